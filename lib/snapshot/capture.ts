/** Makes the snapshot of a VM that has just booted. */
import { type Address, COLLECTOR_CONTROL, LINKS, OUTGOING_ARGUMENTS } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import { ClassState, type JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import type { JavaModule } from '../runtime/classes/modules.ts';
import type { OwnerState } from '../runtime/classes/owner.ts';
import { type Packed, pack } from '../runtime/packed-map.ts';
import { threadRoots } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import { type Extent, MEMORY_SECTIONS, type SavedModule, type SavedPackage, type SnapshotContent } from './image.ts';
import { joinClasses, placeOf, saveClass } from './saved-classes.ts';

/** What the boot did that a snapshot cannot hold, if anything. `isRepeatable` judges each native that was called. */
export function obstacleToCapture(vm: Vm, isRepeatable: (native: JavaMethod) => boolean): string | undefined {
  const { classes, heap, scheduler, collector } = vm;
  if (classes.space.isClosed) return 'its classes take too much room';
  if ([...scheduler.threads.values()].some((thread) => thread !== vm.thread && thread.cpuMillis > 0))
    return 'another thread ran';
  if (heap.requests?.some(([, , object]) => object === 0) || collector.statistics().pauses.count > 0)
    return 'the collector ran';
  const oddClass = classes.all
    .values()
    .find(
      ({ loader, isTrusted, file, state }) =>
        !loader.isBoot || (file && !isTrusted) || state === ClassState.Initializing || state === ClassState.Erroneous,
    );
  if (oddClass) return `of the class ${oddClass.binaryName}`;
  const oddMethod = classes.methods
    .values()
    .find((method) =>
      method.synthetic
        ? method.synthetic.kind === 'failure'
        : method.isNative && method.cells !== 0 && !isRepeatable(method),
    );
  return oddMethod && `it called ${oddMethod}`;
}

export function capture(vm: Vm): SnapshotContent {
  const { classes, memory, heap } = vm;
  const types = classes.all.values();
  const allocations = heap.requests ?? [];
  const loaders = [classes.boot, ...classes.loaders.values()];
  const owners = saveOwners(vm, loaders.length);
  const modules = [...loaders.map(({ unnamedModule }) => unnamedModule), ...classes.modules.values()];
  const { entries, classFiles } = saveClasses(vm, types);
  const { section, classEnds } = joinClasses(entries);
  const boot = {
    allocations,
    classSpaceEnd: classes.space.end,
    classCount: types.length,
    loaders: loaders.map((loader) => ({
      kind: loader.kind,
      description: loader.description,
      slot: loader.slot,
      unnamedModuleSlot: loader.unnamedModule.slot,
      packages: savePackages(loader, modules),
    })),
    modules: classes.modules.values().map((module) => saveModule(module, loaders, modules)),
    primitiveIds: pack(classes.primitives.entries().map(([descriptor, { id }]) => [descriptor, id])),
    strings: heap.strings.save(),
    ...threadRoots(vm),
  };
  const classIds = pack(classes.boot.classes.values().map(({ name, id }) => [name, id]));
  const methodHolders = [0, ...classes.methods.values().map(({ holder }) => holder.id)];
  const heapEnd = Math.max(
    memory.word(Control.allocationTop),
    ...allocations.map(([, bytes, object]) => object + bytes),
  );
  const copy = (name: keyof typeof MEMORY_SECTIONS, end: Address): Buffer =>
    Buffer.from(memory.view(MEMORY_SECTIONS[name], end - MEMORY_SECTIONS[name]));
  return {
    index: {
      boot,
      generation: 0,
      owners,
      variables: classes.space.variables,
      classEnds,
      methodHolders,
      classIds,
      dormant: [],
    },
    sections: {
      control: copy('control', COLLECTOR_CONTROL),
      intrinsics: copy('intrinsics', OUTGOING_ARGUMENTS),
      classSpace: copy('classSpace', classes.space.end),
      links: copy('links', LINKS),
      heap: copy('heap', heapEnd),
      classes: section,
      classFiles,
      programFiles: new Uint8Array(),
      code: new Uint8Array(),
    },
  };
}

export function saveOwners({ classes, heap }: Vm, loaderCount: number): OwnerState[] {
  const loaders = [classes.boot, ...classes.loaders.values()].slice(0, loaderCount);
  return [...loaders.map(({ owner }) => owner), heap.strings.slotOwner()].map((owner) => owner.save());
}

function saveClasses(vm: Vm, types: readonly JavaClass[]): { entries: Uint8Array[]; classFiles: Buffer } {
  const files: Buffer[] = [];
  let end = 0;
  const entries = types.map((type) => {
    let classFile: Extent | undefined;
    if (type.file && type.isHidden) {
      classFile = [end, end + type.file.bytes.length];
      end += type.file.bytes.length;
      files.push(type.file.bytes);
    }
    // The other outcomes of resolution can be worked out again.
    const constants = [...type.version.resolved].filter(
      (entry): entry is [number, Address] => typeof entry[1] === 'number',
    );
    const saved = saveClass(type, {
      state: type.state,
      classFile,
      place: placeOf(vm, type),
      subtypes: [...type.subtypeIds],
      constants,
    });
    return Buffer.from(JSON.stringify(saved));
  });
  return { entries: [new Uint8Array(), ...entries], classFiles: Buffer.concat(files) };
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
