/** All the classes, methods, loaders and modules of a VM, from their making to their unloading. */

import { PRIMITIVE_NAMES } from '../../classfile/descriptors.ts';
import { findIntrinsic, INTRINSICS } from '../../intrinsics/index.ts';
import type { LogChannel } from '../../logging/log.ts';
import type { Address } from '../../memory/address-map.ts';
import { NAME_CACHE, NAME_CACHE_BYTES } from '../../memory/address-map.ts';
import { ClassRecord, DispatchEntry, MethodRecord, NAMES_CLASS, ObjectHeader } from '../../memory/layout.ts';
import type { DormantClass } from '../archive-interface.ts';
import type { JavaObject } from '../java-object.ts';
import { LoaderConstraints } from '../linking/constraints.ts';
import type { Vm } from '../vm.ts';
import { declaresOrInheritsFinalizer, layOutFields, writeClassRecord, writeMethodRecord } from './class-layout.ts';
import { ClassSpace } from './class-space.ts';
import { describeLoader } from './describe.ts';
import { Dictionary } from './dictionary.ts';
import { type ClassDefinition, type FieldLayout, JavaClass, type MemberMaker } from './java-class.ts';
import { JavaMethod, type SyntheticBody } from './java-method.ts';
import { Loader, type LoaderKind } from './loader.ts';
import { JavaModule } from './modules.ts';
import { Owner, type OwnerState } from './owner.ts';
import { Registry } from './registry.ts';

const BUILT_IN_LOADERS: Readonly<Record<string, LoaderKind | undefined>> = {
  'jdk/internal/loader/ClassLoaders$PlatformClassLoader': 'platform',
  'jdk/internal/loader/ClassLoaders$AppClassLoader': 'application',
};

const LOADER_BITS: Readonly<Record<LoaderKind, number>> = { boot: 1, platform: 2, application: 4, custom: 0 };

export class ClassTable implements MemberMaker {
  metadataBytes = 0;
  unloadedCount = 0;
  /** The classes that the boot that was restored had used. */
  bootClassIds: readonly number[] = [];
  /** The memory that a snapshot has for the built-in loaders' classes. */
  savedOwners: Partial<Record<LoaderKind, OwnerState>> = {};
  /** The first loader of each built-in kind. */
  readonly builtInLoaders = new Map<LoaderKind, Loader>();
  readonly all = new Registry<JavaClass>();
  readonly methods = new Registry<JavaMethod>();
  readonly loaders = new Registry<Loader>();
  readonly modules = new Registry<JavaModule>();
  readonly constraints = new LoaderConstraints();
  boot!: Loader;
  private emptyDispatchTable: Address = 0;
  private readonly owners = new Map<Address, Owner>();
  readonly primitives = new Dictionary<JavaClass>();
  readonly space = new ClassSpace();
  loadLog!: LogChannel;
  /** Whether the name cache may have a loader or a class that can be unloaded. */
  private hasMortalNames = false;

  constructor(private readonly vm: Vm) {}

  /** Owners need the table and the collector, so the boot loader cannot be made with them. */
  createBootLoader(): void {
    this.loadLog = this.vm.options.log.channel('class', 'load');
    this.boot = new Loader('boot', this.newOwner(true), describeLoader(null), 0);
    this.addBuiltInLoader(this.boot);
    this.boot.provisionalModule = new JavaModule(this.boot, 'java.base');
    this.emptyDispatchTable = this.boot.owner.allocate(DispatchEntry.SIZE);
  }

  newOwner(isPermanent: boolean, saved?: OwnerState): Owner {
    const owner = new Owner(this.vm, isPermanent, saved);
    this.owners.set(owner.record, owner);
    this.vm.collector.addOwner(owner.record, isPermanent);
    return owner;
  }

  /** A snapshot has library classes ready that this run may never need. They count once it has asked for them. */
  loadedClasses(): JavaClass[] {
    for (const id of this.bootClassIds) this.all.find(id);
    return this.all.made();
  }

  classAt(record: Address): JavaClass {
    return this.all.get(this.vm.memory.word(record + ClassRecord.id));
  }

  /** For an address in a profile, whose class may have been unloaded since. */
  classIfLoadedAt(record: Address): JavaClass | undefined {
    const type = this.all.find(this.vm.memory.word(record + ClassRecord.id));
    return type?.record === record ? type : undefined;
  }

  methodAt(record: Address): JavaMethod {
    return this.methods.get(this.vm.memory.word(record + MethodRecord.id));
  }

  /** Makes a class whose supertypes are loaded and checked, or wakes it. No loader knows it by name yet. */
  create(definition: ClassDefinition, dormant?: DormantClass): JavaClass {
    const type = dormant?.wake(definition) ?? this.layOut(definition);
    type.owner.classes.push(type);
    type.superclass?.subtypeIds.add(type.id);
    for (const each of type.interfaces) each.subtypeIds.add(type.id);
    this.vm.compiler?.classAdded(type);
    return type;
  }

  private layOut(definition: ClassDefinition): JavaClass {
    const { memory, options, archive } = this.vm;
    const type = new JavaClass(definition, this);
    type.hasFinalizer = options.enableFinalization && declaresOrInheritsFinalizer(type);
    type.id = this.all.add(type);
    writeClassRecord(memory, type, this.emptyDispatchTable);
    if (!definition.isRewritten) archive.classCreated(type);
    return type;
  }

  primitive(descriptor: string): JavaClass {
    let type = this.primitives.get(descriptor);
    if (!type) {
      type = this.create({
        name: PRIMITIVE_NAMES[descriptor],
        primitive: descriptor,
        loader: this.boot,
        owner: this.boot.owner,
      });
      this.primitives.set(descriptor, type);
    }
    return type;
  }

  existingArrayOf(component: JavaClass): JavaClass | undefined {
    const record = this.vm.memory.word(component.record + ClassRecord.arrayType);
    return record === 0 ? undefined : this.classAt(record);
  }

  arrayOf(component: JavaClass): JavaClass {
    const { vm } = this;
    return (
      this.existingArrayOf(component) ??
      this.create({
        name: `[${component.descriptor}`,
        loader: component.loader,
        owner: component.owner,
        superclass: vm.bootClass('java/lang/Object'),
        interfaces: [vm.bootClass('java/lang/Cloneable'), vm.bootClass('java/io/Serializable')],
        component,
      })
    );
  }

  synthesize(
    holder: JavaClass,
    name: string,
    descriptor: string,
    accessFlags: number,
    body: SyntheticBody,
  ): JavaMethod {
    const method = this.register(new JavaMethod(holder, name, descriptor, accessFlags, undefined, body));
    holder.syntheticMethods.push(method);
    return method;
  }

  /** The VM's side of a `ClassLoader`, made on first use. */
  loaderOf(object: JavaObject | null): Loader {
    if (!object) return this.boot;
    const known = this.loaders.find(object.getInt('vmId'));
    if (known) return known;

    const { heap, memory } = this.vm;
    const objectClass = this.vm.bootClass('java/lang/Object');
    const anchor = heap.allocate(objectClass);
    const kind = (object.type.loader.isBoot && BUILT_IN_LOADERS[object.type.name]) || 'custom';
    const owner = this.newOwner(kind !== 'custom', this.builtInLoaders.has(kind) ? undefined : this.savedOwners[kind]);
    // The collector finds an owner alive through its classes' instances. The anchor is one, even if it has no classes.
    const anchorRecord = owner.allocate(ClassRecord.SIZE);
    memory.copy(anchorRecord, objectClass.record, ClassRecord.SIZE);
    memory.setWord(anchorRecord + ClassRecord.owner, owner.record);
    memory.setWord(anchor.ref + ObjectHeader.type, anchorRecord);
    object.set('vmAnchor', anchor);

    const loader = new Loader(kind, owner, describeLoader(object), owner.hold(object));
    if (kind === 'custom') loader.parentDescription = describeLoader(object.getObject('parent'));
    loader.unnamedModule.slot = owner.hold(object.getObject('unnamedModule'));
    this.addLoader(loader);
    object.set('vmId', loader.id);
    return loader;
  }

  addLoader(loader: Loader): void {
    loader.id = this.loaders.add(loader);
    if (loader.kind !== 'custom' && !this.builtInLoaders.has(loader.kind)) this.addBuiltInLoader(loader);
  }

  private addBuiltInLoader(loader: Loader): void {
    loader.bit = LOADER_BITS[loader.kind];
    this.builtInLoaders.set(loader.kind, loader);
  }

  moduleOf(object: JavaObject): JavaModule {
    return this.modules.find(object.getInt('vmId')) ?? this.loaderOf(object.getObject('loader')).unnamedModule;
  }

  /** Lets `Class.forName` find a class without leaving WebAssembly. */
  rememberName(name: JavaObject, loader: JavaObject | null, type: JavaClass): void {
    this.hasMortalNames ||= !this.loaderOf(loader).owner.isPermanent || !type.owner.isPermanent;
    this.vm.core.exports.rememberName(name.ref, loader?.ref ?? 0, type.record + NAMES_CLASS);
  }

  /** Frees all that belongs to owners that the collector found dead. */
  unload(records: readonly Address[]): void {
    const dead = new Set(records.map((record) => this.owners.get(record) as Owner));
    const log = this.vm.options.log.channel('class', 'unload');
    this.vm.compiler?.ownersUnloaded(dead);
    if (this.hasMortalNames) this.vm.memory.zero(NAME_CACHE, NAME_CACHE_BYTES);
    this.hasMortalNames = false;
    for (const loader of this.loaders.values()) {
      if (!dead.has(loader.owner)) continue;
      this.loaders.remove(loader.id);
      for (const module of loader.modules) this.modules.remove(module.id);
      this.constraints.forget(loader);
    }
    for (const owner of dead) {
      for (const type of owner.classes) {
        if (type.file) this.unloadedCount++;
        if (type.file && log.isEnabled()) log.info(`unloading class ${type.binaryName}`);
        this.remove(type);
      }
      this.owners.delete(owner.record);
      owner.release();
    }
  }

  private remove(type: JavaClass): void {
    this.all.remove(type.id);
    type.superclass?.subtypeIds.delete(type.id);
    for (const each of type.interfaces) each.subtypeIds.delete(type.id);
    for (const method of [...type.methods, ...type.syntheticMethods, ...(type.obsoleteMethods ?? [])]) {
      if (method) this.methods.remove(method.id);
    }
  }

  /** A method of a class file, as yet without a record. */
  declareMethod(holder: JavaClass, position: number): JavaMethod {
    const info = holder.file?.methods.at(position);
    if (!info) throw new Error(`${holder.name} has no method ${position}`);
    const method = new JavaMethod(holder, info.name, info.descriptor, info.accessFlags, info);
    if (holder.isTrusted && holder.name in INTRINSICS) method.intrinsic = findIntrinsic(holder.name, method.key);
    return method;
  }

  makeMethod(holder: JavaClass, position: number): JavaMethod {
    const method = this.register(this.declareMethod(holder, position));
    if (method.intrinsic) this.vm.core.bindIntrinsic(method, method.intrinsic);
    return method;
  }

  layOutFields(type: JavaClass): FieldLayout {
    return layOutFields(this.vm.memory, type);
  }

  private register(method: JavaMethod): JavaMethod {
    method.id = this.methods.add(method);
    writeMethodRecord(this.vm.memory, method);
    return method;
  }
}
