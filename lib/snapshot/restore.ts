/** Puts a snapshot into a new VM. The runtime's objects for its classes and methods are made only when they are needed. */
import { ClassFile } from '../classfile/class-file.ts';
import { Control, OwnerRecord } from '../memory/layout.ts';
import { layOutFields } from '../runtime/classes/class-layout.ts';
import { parseOptions } from '../runtime/classes/definition.ts';
import { JavaClass } from '../runtime/classes/java-class.ts';
import { JavaMethod } from '../runtime/classes/java-method.ts';
import { Loader } from '../runtime/classes/loader.ts';
import { JavaModule, JavaPackage } from '../runtime/classes/modules.ts';
import type { Vm } from '../runtime/vm.ts';
import type { SavedClass, SavedMethod, Snapshot, SnapshotIndex } from './image.ts';

/** False if the collector does not lay out the heap as it did, after which the VM is of no use. */
export function restore(vm: Vm, snapshot: Snapshot): boolean {
  const { memory, classes, collector } = vm;
  const { index, data } = snapshot;
  for (const [top, bytes, object] of index.allocations) {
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
  for (const { address, content } of index.memory)
    data.copy(memory.view(address, content[1] - content[0]), 0, ...content);
  memory.setWord(Control.thread, thread);
  kept.copy(ownWords);

  classes.endBoot(index.bootDataEnd);
  restoreModules(vm, index, restoreLoaders(vm, index));
  vm.heap.strings.restore(index.strings);
  new ClassRestorer(vm, snapshot).install();
  vm.canThrow = true;
  return true;
}

function restoreLoaders({ classes }: Vm, index: SnapshotIndex): Loader[] {
  classes.boot.provisionalModule = undefined;
  return index.loaders.map(({ owner, description, slot, unnamedModuleSlot }) => {
    const loader = slot === 0 ? classes.boot : new Loader(classes.newOwner(true, owner), description, slot);
    if (loader.isBoot) loader.owner.restore(owner);
    else loader.id = classes.loaders.add(loader);
    loader.unnamedModule.slot = unnamedModuleSlot;
    return loader;
  });
}

function restoreModules({ classes }: Vm, index: SnapshotIndex, loaders: readonly Loader[]): void {
  const named = index.modules.map(({ loader, name, facts }) =>
    Object.assign(new JavaModule(loaders[loader], name), facts),
  );
  const all = [...loaders.map(({ unnamedModule }) => unnamedModule), ...named];
  named.forEach((module, position) => {
    const { reads, packages } = index.modules[position];
    module.id = classes.modules.add(module);
    module.loader.modules.push(module);
    for (const other of reads) module.reads.add(all[other]);
    for (const saved of packages) {
      const entry = new JavaPackage(module);
      [, entry.isExportedToAll, entry.isExportedToUnnamed] = saved;
      for (const target of saved[3]) entry.targets.add(all[target]);
      module.loader.packages.set(saved[0], entry);
    }
  });
}

class ClassRestorer {
  private readonly savedMethods = new Map<JavaClass, readonly SavedMethod[]>();

  constructor(
    private readonly vm: Vm,
    private readonly snapshot: Snapshot,
  ) {}

  install(): void {
    const { classes } = this.vm;
    const { index } = this.snapshot;
    classes.all.reserve(index.classes.length, (id) => this.restoreClass(id));
    classes.methods.reserve(index.methodHolders.length, (id) => this.findMethod(id));
    classes.boot.classes.archive(index.classIds, classes.all);
    classes.primitives.archive(index.primitiveIds, classes.all);
  }

  private restoreClass(id: number): JavaClass {
    const { vm } = this;
    const { all, boot } = vm.classes;
    const { index, data } = this.snapshot;
    const saved: SavedClass = JSON.parse(data.toString('utf8', ...index.classes[id - 1]));
    const { name, primitive, isHidden, state } = saved;
    const file = saved.bytes && new ClassFile(data.subarray(...saved.bytes), parseOptions(vm, name));
    const supertypes = {
      superclass: all.find(saved.superclass),
      interfaces: saved.interfaces.map((each) => all.get(each)),
    };
    const trust = { isTrusted: file !== undefined, isPrivileged: file !== undefined };
    const type = new JavaClass(
      {
        name,
        primitive,
        isHidden,
        state,
        file,
        loader: boot,
        owner: boot.owner,
        component: all.find(saved.component),
        ...supertypes,
        ...trust,
      },
      this.makeMethod,
    );
    Object.assign(type, saved.facts);
    type.id = id;
    type.nestHost = saved.nestHost === id ? type : all.find(saved.nestHost);
    for (const each of saved.subtypes) type.subtypeIds.add(each);
    for (const [constant, slot] of saved.constants) type.resolved.set(constant, slot);
    layOutFields(vm.memory, type, saved.staticAddresses);
    this.savedMethods.set(type, saved.methods);
    for (const method of saved.methods) {
      if (typeof method.source === 'number') continue;
      type.syntheticMethods.push(
        adopt(new JavaMethod(type, ...method.source, undefined, { kind: 'polymorphic' }), method),
      );
    }
    return type;
  }

  private findMethod(id: number): JavaMethod {
    const holder = this.vm.classes.all.get(this.snapshot.index.methodHolders[id - 1]);
    const source = this.savedMethods.get(holder)?.find((method) => method.id === id)?.source;
    return typeof source === 'number'
      ? holder.methodAt(source)
      : (holder.syntheticMethods.find((method) => method.id === id) as JavaMethod);
  }

  private readonly makeMethod = (holder: JavaClass, position: number): JavaMethod => {
    const { classes } = this.vm;
    const saved = this.savedMethods.get(holder)?.find(({ source }) => source === position);
    return saved ? adopt(classes.declareMethod(holder, position), saved) : classes.makeDeclaredMethod(holder, position);
  };
}

function adopt(method: JavaMethod, { id, record, cells }: SavedMethod): JavaMethod {
  method.id = id;
  method.record = record;
  method.cells = cells;
  return method;
}
