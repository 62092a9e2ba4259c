/** Makes the snapshot of a VM that has just booted. */

import { MIN_REGION_BYTES } from '../gc/flags.ts';
import { joined } from '../host/huge-pages.ts';
import { type Address, COLLECTOR_CONTROL, OUTGOING_ARGUMENTS } from '../memory/address-map.ts';
import { ArrayHeader, Control, ObjectHeader } from '../memory/layout.ts';
import { ClassState, type JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import type { JavaModule } from '../runtime/classes/modules.ts';
import { type Packed, pack } from '../runtime/packed-map.ts';
import { threadRoots } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import { joinClasses, saveOwners } from './class-tables.ts';
import {
  type Extent,
  MEMORY_SECTIONS,
  type SavedClass,
  type SavedModule,
  type SavedPackage,
  type SnapshotContent,
} from './image.ts';
import type { ProgramArchive } from './program-archive.ts';
import { placeOf, saveClass } from './saved-classes.ts';

/** What the boot did that a snapshot cannot hold, if anything. `isRepeatable` judges each native that was called. */
export function obstacleToCapture(vm: Vm, isRepeatable: (native: JavaMethod) => boolean): string | undefined {
  const { classes, heap, scheduler, collector } = vm;
  if (classes.space.isClosed) return 'its classes take too much room';
  if ([...scheduler.threads.values()].some((thread) => thread !== vm.thread && thread.cpuMillis > 0))
    return 'another thread ran';
  if (heap.requests?.some(([, , object]) => object === 0) || collector.statistics().pauses.count > 0)
    return 'the collector ran';
  if (heap.requests?.some(([, bytes]) => bytes > MIN_REGION_BYTES)) return 'it made a humongous object';
  const oddClass = classes.all
    .made()
    .find(
      (type) =>
        !type.loader.isBoot ||
        (!type.isTrusted && type.file) ||
        [ClassState.Initializing, ClassState.Erroneous].includes(type.state),
    );
  if (oddClass) return `of the class ${oddClass.binaryName}`;
  const oddMethod = classes.methods
    .made()
    .find((method) =>
      method.synthetic
        ? method.synthetic.kind === 'failure'
        : vm.natives.hasBeenCalled(method) && !isRepeatable(method),
    );
  return oddMethod && `it called ${oddMethod}`;
}

/** Undefined if the snapshot that the boot started from can no longer be read. */
export function capture(vm: Vm, archive: ProgramArchive): SnapshotContent | undefined {
  const { classes, memory, heap } = vm;
  const { origin, links } = archive;
  const [programFiles, code] = [origin.read('programFiles'), origin.read('code')];
  if (!programFiles || !code) return undefined;
  fillGaps(vm);
  const loaders = [...classes.builtInLoaders.values()];
  const modules = [...loaders.map(({ unnamedModule }) => unnamedModule), ...classes.modules.values()];
  const types = classes.all.made();
  const owners = saveOwners(vm);
  const { entries, classFiles } = saveClasses(vm, archive, types);
  const { section, ...tables } = joinClasses(vm, archive, entries);
  const boot = {
    classSpaceEnd: classes.space.end,
    usedClasses: types.map(({ id }) => id),
    loaders: loaders.map((loader) => ({
      kind: loader.kind,
      description: loader.description,
      slot: loader.slot,
      unnamedModuleSlot: loader.unnamedModule.slot,
      packages: savePackages(loader, modules),
    })),
    modules: classes.modules.values().map((module) => saveModule(module, loaders, modules)),
    strings: heap.strings.save(),
    ...threadRoots(vm),
  };
  const copy = (name: keyof typeof MEMORY_SECTIONS, end: Address): Buffer =>
    joined([memory.view(MEMORY_SECTIONS[name], end - MEMORY_SECTIONS[name])]);
  return {
    index: { ...origin.index, ...tables, boot, owners, variables: [...classes.space.variables] },
    sections: {
      control: copy('control', COLLECTOR_CONTROL),
      intrinsics: copy('intrinsics', OUTGOING_ARGUMENTS),
      classSpace: copy('classSpace', classes.space.end),
      links: copy('links', links.end),
      heap: copy('heap', memory.word(Control.allocationTop)),
      classes: section,
      classFiles,
      programFiles,
      code,
    },
  };
}

/** Puts dead objects in the room that was left at the ends of regions, so that the heap suits larger regions too. */
function fillGaps(vm: Vm): void {
  const { memory, heap } = vm;
  for (const [top, , object] of heap.requests ?? []) {
    if (top === 0 || object === top) continue;
    const length = object - top - ArrayHeader.elements;
    memory.setWord(top + ObjectHeader.type, vm.bootClass(length < 0 ? 'java/lang/Object' : '[B').record);
    if (length >= 0) memory.setWord(top + ArrayHeader.length, length);
  }
}

function saveClasses(
  vm: Vm,
  archive: ProgramArchive,
  types: readonly JavaClass[],
): { entries: Map<JavaClass, SavedClass>; classFiles: Buffer } {
  const files: Buffer[] = [];
  let end = 0;
  const entries = new Map<JavaClass, SavedClass>();
  for (const type of types) {
    const earlier = archive.classes.find(type.id);
    let classFile: Extent | undefined;
    if (type.isHidden && type.file) {
      classFile = [end, end + type.file.bytes.length];
      end += type.file.bytes.length;
      files.push(type.file.bytes);
    }
    // The other outcomes of resolution can be worked out again.
    const constants = [...type.version.resolved].filter(
      (entry): entry is [number, Address] => typeof entry[1] === 'number',
    );
    const place = earlier?.boot?.place ?? placeOf(vm, type);
    const boot = { state: type.state, classFile, place, subtypes: [...type.subtypeIds], constants };
    entries.set(type, saveClass(type, boot, earlier));
  }
  return { entries, classFiles: Buffer.concat(files) };
}

function positionsIn(set: WeakSet<JavaModule>, modules: readonly JavaModule[]): number[] {
  return modules.flatMap((module, position) => (set.has(module) ? [position] : []));
}

function saveModule(module: JavaModule, loaders: readonly Loader[], modules: readonly JavaModule[]): SavedModule {
  const { loader, name = '', slot, version, location, isOpen, readsAllUnnamed } = module;
  return {
    loader: loaders.indexOf(loader),
    name,
    facts: { slot, version, location, isOpen, readsAllUnnamed },
    reads: positionsIn(module.reads, modules),
  };
}

function savePackages({ packages }: Loader, modules: readonly JavaModule[]): Packed {
  return pack<SavedPackage>(
    packages.entries().map(([name, entry]) => {
      const targets = entry.hasTargets ? positionsIn(entry.targets, modules) : [];
      return [name, [modules.indexOf(entry.module), entry.isExportedToAll, entry.isExportedToUnnamed, targets]];
    }),
  );
}
