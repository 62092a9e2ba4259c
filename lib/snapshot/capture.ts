import {
  type Address,
  BOOT_DATA,
  COLLECTOR_CONTROL,
  CONTROL_BLOCK,
  HEAP_BASE,
  INTRINSIC_METHODS,
  OUTGOING_ARGUMENTS,
} from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import { ClassState, type JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import type { JavaModule } from '../runtime/classes/modules.ts';
import { threadRoots } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import type { Extent, SavedClass, SavedMethod, SavedModule, Snapshot } from './image.ts';

/** What the boot did that a snapshot cannot hold, if anything. `isRepeatable` judges each native that was called. */
export function obstacleToCapture(vm: Vm, isRepeatable: (native: JavaMethod) => boolean): string | undefined {
  const { classes, heap, scheduler, collector } = vm;
  if (classes.bootDataEnd === 0) return 'its classes take too much room';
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

export function capture(vm: Vm): Snapshot {
  const { classes, memory, heap } = vm;
  const types = classes.all.values();
  const methods = classes.methods.values();
  const allocations = heap.requests ?? [];
  const parts: Uint8Array[] = [];
  let length = 0;
  const append = (bytes: Uint8Array): Extent => {
    parts.push(bytes);
    length += bytes.length;
    return [length - bytes.length, length];
  };
  const heapEnd = Math.max(
    memory.word(Control.allocationTop),
    ...allocations.map(([, bytes, object]) => object + bytes),
  );
  const ranges: [Address, Address][] = [
    [CONTROL_BLOCK, COLLECTOR_CONTROL],
    [INTRINSIC_METHODS, OUTGOING_ARGUMENTS],
    [BOOT_DATA, classes.bootDataEnd],
    [HEAP_BASE, heapEnd],
  ];
  const loaders = [classes.boot, ...classes.loaders.values()];
  const index = {
    memory: ranges.map(([address, end]) => ({ address, content: append(memory.view(address, end - address)) })),
    allocations,
    bootDataEnd: classes.bootDataEnd,
    loaders: loaders.map(({ owner, description, slot, unnamedModule }) => ({
      owner: owner.save(),
      description,
      slot,
      unnamedModuleSlot: unnamedModule.slot,
    })),
    modules: saveModules(loaders, classes.modules.values()),
    classes: types.map((type) =>
      append(Buffer.from(JSON.stringify(saveClass(type, type.file && append(type.file.bytes))))),
    ),
    classIds: Object.fromEntries(
      classes.boot.classes.keys().map((name) => [name, classes.boot.classes.get(name)?.id ?? 0]),
    ),
    primitiveIds: Object.fromEntries(types.flatMap(({ primitive, id }) => (primitive ? [[primitive, id]] : []))),
    methodHolders: methods.map(({ holder }) => holder.id),
    strings: heap.strings.save(),
    ...threadRoots(vm),
  };
  return { index, data: Buffer.concat(parts) };
}

function saveModules(loaders: readonly Loader[], named: readonly JavaModule[]): SavedModule[] {
  const all = [...loaders.map(({ unnamedModule }) => unnamedModule), ...named];
  const positionsIn = (set: WeakSet<JavaModule>): number[] =>
    all.flatMap((module, position) => (set.has(module) ? [position] : []));
  return named.map((module) => {
    const { loader, name = '', slot, version, location, isOpen, readsAllUnnamed } = module;
    const packages = [...loader.packages].filter(([, entry]) => entry.module === module);
    return {
      loader: loaders.indexOf(loader),
      name,
      facts: { slot, version, location, isOpen, readsAllUnnamed },
      reads: positionsIn(module.reads),
      packages: packages.map(([each, entry]) => [
        each,
        entry.isExportedToAll,
        entry.isExportedToUnnamed,
        entry.hasTargets ? positionsIn(entry.targets) : [],
      ]),
    };
  });
}

function saveClass(type: JavaClass, bytes: Extent | undefined): SavedClass {
  const { name, primitive, isHidden, state, record, mirrorSlot, hasFinalizer, selections } = type;
  const saveMethod = ({ id, record, cells }: JavaMethod, source: SavedMethod['source']): SavedMethod => ({
    id,
    record,
    cells,
    source,
  });
  return {
    name,
    bytes,
    primitive,
    isHidden,
    state,
    superclass: type.superclass?.id ?? 0,
    interfaces: type.interfaces.map(({ id }) => id),
    component: type.component?.id ?? 0,
    nestHost: isHidden ? (type.nestHost?.id ?? 0) : 0,
    subtypes: [...type.subtypeIds],
    facts: { record, mirrorSlot, hasFinalizer, selections },
    staticAddresses: type.fields.filter(({ isStatic }) => isStatic).map(({ offset }) => offset),
    // The other outcomes of resolution can be worked out again.
    constants: [...type.resolved].filter((entry): entry is [number, Address] => typeof entry[1] === 'number'),
    methods: [
      ...type.methods.flatMap((method, position) => (method ? [saveMethod(method, position)] : [])),
      ...type.syntheticMethods.map((method) =>
        saveMethod(method, [method.name, method.descriptor, method.accessFlags]),
      ),
    ],
  };
}
