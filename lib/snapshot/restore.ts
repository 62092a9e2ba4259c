/** Puts a snapshot into a new VM. */
import { MIN_REGION_BYTES } from '../gc/flags.ts';
import { askForHugePages } from '../host/huge-pages.ts';
import { CARD_TABLE, CLASS_SPACE, HEAP_BASE } from '../memory/address-map.ts';
import { Control, OwnerRecord } from '../memory/layout.ts';
import { Loader } from '../runtime/classes/loader.ts';
import { JavaModule, JavaPackage } from '../runtime/classes/modules.ts';
import type { OwnerState } from '../runtime/classes/owner.ts';
import type { Vm } from '../runtime/vm.ts';
import { type BootIndex, MEMORY_SECTIONS, type SavedPackage, type Section, type Snapshot } from './image.ts';
import { SavedClasses } from './saved-classes.ts';

/** Undefined if the snapshot is damaged or the collector cannot take its heap. The VM is then of no use. */
export function restore(vm: Vm, snapshot: Snapshot): SavedClasses | undefined {
  const { classes, heap } = vm;
  const { boot, owners, variables } = snapshot.index;
  useHugePages(vm);
  const saved = readClasses(vm, snapshot);
  if (!saved || !claimHeap(vm, snapshot.lengthOf('heap')) || !restoreMemory(vm, snapshot)) return undefined;
  classes.metadataBytes = snapshot.lengthOf('classSpace');
  classes.space.end = CLASS_SPACE + classes.metadataBytes;
  classes.space.variables = variables;
  classes.savedOwners = owners;
  classes.boot.owner.restore(owners.boot as OwnerState);
  heap.strings.slotOwner(owners.strings);
  saved.install();
  if (!boot) return saved;
  restoreModules(vm, boot, restoreLoaders(vm, boot));
  heap.strings.restore(boot.strings);
  classes.space.endBoot(boot.classSpaceEnd);
  vm.canThrow = true;
  return saved;
}

export function readClasses(vm: Vm, snapshot: Snapshot): SavedClasses | undefined {
  const section = snapshot.read('classes');
  const classFiles = snapshot.read('classFiles');
  return section && classFiles && new SavedClasses(vm, snapshot.index, section, classFiles);
}

/** Most of the time that reading a snapshot takes would otherwise go to page faults. */
function useHugePages({ memory, options: { flags } }: Vm): void {
  if (!flags.UseTransparentHugePages || memory.grows) return;
  askForHugePages(memory.view(CLASS_SPACE, CARD_TABLE - CLASS_SPACE));
  askForHugePages(memory.view(HEAP_BASE, flags.MaxHeapSize));
}

/** Asks for pieces that no region is too small for, and that the collector is to place one after the other. */
function claimHeap({ collector }: Vm, bytes: number): boolean {
  for (let offset = 0; offset < bytes; offset += MIN_REGION_BYTES) {
    if (collector.tryAllocate(Math.min(bytes - offset, MIN_REGION_BYTES)) !== HEAP_BASE + offset) return false;
  }
  return true;
}

function restoreMemory({ memory, classes }: Vm, snapshot: Snapshot): boolean {
  // These words belong to this VM's own thread and collector.
  const controls = [Control.thread, Control.allocationTop, Control.allocationEnd];
  const values = controls.map((control) => memory.word(control));
  const ownWords = memory.view(
    classes.boot.owner.record + OwnerRecord.collector,
    OwnerRecord.SIZE - OwnerRecord.collector,
  );
  const kept = Buffer.from(ownWords);
  for (const [name, address] of Object.entries(MEMORY_SECTIONS) as [Section, number][]) {
    if (!snapshot.read(name, memory.view(address, snapshot.lengthOf(name)))) return false;
  }
  for (const [position, control] of controls.entries()) memory.setWord(control, values[position]);
  kept.copy(ownWords);
  return true;
}

function restoreLoaders({ classes }: Vm, boot: BootIndex): Loader[] {
  classes.boot.provisionalModule = undefined;
  return boot.loaders.map(({ kind, description, slot, unnamedModuleSlot }) => {
    const owner = classes.savedOwners[kind];
    const loader = kind === 'boot' ? classes.boot : new Loader(kind, classes.newOwner(true, owner), description, slot);
    if (!loader.isBoot) classes.addLoader(loader);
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
