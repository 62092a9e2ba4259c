/** Puts a snapshot into a new VM. */
import { CLASS_SPACE } from '../memory/address-map.ts';
import { Control, OwnerRecord } from '../memory/layout.ts';
import { Loader } from '../runtime/classes/loader.ts';
import { JavaModule, JavaPackage } from '../runtime/classes/modules.ts';
import type { Vm } from '../runtime/vm.ts';
import {
  type BootIndex,
  MEMORY_SECTIONS,
  type SavedPackage,
  type Section,
  type Snapshot,
  type SnapshotIndex,
} from './image.ts';
import { SavedClasses } from './saved-classes.ts';

/** Undefined if the snapshot is damaged or the collector does not lay out the heap as it did. The VM is then of no use. */
export function restore(vm: Vm, snapshot: Snapshot): SavedClasses | undefined {
  const { classes, heap } = vm;
  const { index } = snapshot;
  const saved = readClasses(vm, snapshot);
  if (!saved || !restoreMemory(vm, snapshot)) return undefined;
  classes.metadataBytes = snapshot.lengthOf('classSpace');
  classes.space.end = CLASS_SPACE + classes.metadataBytes;
  classes.space.variables = index.variables;
  restoreModules(vm, index.boot, restoreLoaders(vm, index));
  heap.strings.slotOwner(index.owners.at(-1));
  heap.strings.restore(index.boot.strings);
  classes.space.endBoot(index.boot.classSpaceEnd);
  saved.install();
  vm.canThrow = true;
  return saved;
}

export function readClasses(vm: Vm, snapshot: Snapshot): SavedClasses | undefined {
  const section = snapshot.read('classes');
  const classFiles = snapshot.read('classFiles');
  return section && classFiles && new SavedClasses(vm, snapshot.index, section, classFiles);
}

function restoreMemory({ memory, classes, collector }: Vm, snapshot: Snapshot): boolean {
  for (const [top, bytes, object] of snapshot.index.boot.allocations) {
    memory.setWord(Control.allocationTop, top);
    if (collector.tryAllocate(bytes) !== object) return false;
  }

  // These words belong to this VM's own thread and collector.
  const thread = memory.word(Control.thread);
  const ownWords = memory.view(
    classes.boot.owner.record + OwnerRecord.collector,
    OwnerRecord.SIZE - OwnerRecord.collector,
  );
  const kept = Buffer.from(ownWords);
  for (const [name, address] of Object.entries(MEMORY_SECTIONS) as [Section, number][]) {
    if (!snapshot.read(name, memory.view(address, snapshot.lengthOf(name)))) return false;
  }
  memory.setWord(Control.thread, thread);
  kept.copy(ownWords);
  return true;
}

function restoreLoaders({ classes }: Vm, { boot, owners }: SnapshotIndex): Loader[] {
  classes.boot.provisionalModule = undefined;
  return boot.loaders.map(({ kind, description, slot, unnamedModuleSlot }, position) => {
    const owner = owners[position];
    const loader = kind === 'boot' ? classes.boot : new Loader(kind, classes.newOwner(true, owner), description, slot);
    if (loader.isBoot) loader.owner.restore(owner);
    else classes.addLoader(loader);
    loader.unnamedModule.slot = unnamedModuleSlot;
    return loader;
  });
}

function restoreModules({ classes }: Vm, index: BootIndex, loaders: readonly Loader[]): void {
  const named = index.modules.map(({ loader, name, facts }) =>
    Object.assign(new JavaModule(loaders[loader], name), facts),
  );
  const all = [...loaders.map(({ unnamedModule }) => unnamedModule), ...named];
  named.forEach((module, position) => {
    module.id = classes.modules.add(module);
    module.loader.modules.push(module);
    for (const other of index.modules[position].reads) module.reads.add(all[other]);
  });
  const restorePackage = ([module, toAll, toUnnamed, targets]: SavedPackage): JavaPackage => {
    const entry = new JavaPackage(all[module]);
    entry.isExportedToAll = toAll;
    entry.isExportedToUnnamed = toUnnamed;
    for (const target of targets) entry.targets.add(all[target]);
    return entry;
  };
  for (const [position, { packages }] of loaders.entries())
    packages.archive(index.loaders[position].packages, restorePackage);
}
