/**
 * Converts the runtime's objects for classes and methods to their saved form, and back. A restored VM makes each object
 * only when it is first needed.
 */
import { ClassFile } from '../classfile/class-file.ts';
import { packageOf } from '../classfile/descriptors.ts';
import type { ImagePlace } from '../image/library.ts';
import { ClassRecord } from '../memory/layout.ts';
import type { DormantClass } from '../runtime/archive-interface.ts';
import { layOutFields, publishesFields } from '../runtime/classes/class-layout.ts';
import { parseOptions } from '../runtime/classes/definition.ts';
import { type ClassDefinition, type FieldLayout, JavaClass, type MemberMaker } from '../runtime/classes/java-class.ts';
import { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import type { SavedBootState, SavedClass, SavedMethod, SnapshotIndex } from './image.ts';

/** `earlier` has what this run may have made no object for: the fields, and some of the methods. */
export function saveClass(type: JavaClass, boot?: SavedBootState, earlier?: SavedClass): SavedClass {
  const methods = new Map(earlier?.methods.map((method) => [method.id, method]));
  const add = ({ id, record, cells }: JavaMethod, source: SavedMethod['source']): unknown =>
    methods.set(id, { id, record, cells, source });
  type.methods.forEach((method, position) => {
    if (method) add(method, position);
  });
  for (const method of type.syntheticMethods) add(method, [method.name, method.descriptor, method.accessFlags]);
  const { name, primitive, isHidden, isTrusted, record, mirrorSlot, hasFinalizer, selections } = type;
  return {
    name,
    accessFlags: type.accessFlags,
    primitive,
    isHidden,
    isTrusted,
    superclass: type.superclass?.id ?? 0,
    interfaces: type.interfaces.map(({ id }) => id),
    component: type.component?.id ?? 0,
    nestHost: isHidden && type.nestHost !== type ? (type.nestHost?.id ?? 0) : 0,
    record,
    mirrorSlot,
    hasFinalizer,
    staticAddresses:
      earlier?.staticAddresses ?? type.fields.filter(({ isStatic }) => isStatic).map(({ offset }) => offset),
    selections,
    methods: [...methods.values()],
    boot,
  };
}

export function placeOf({ options }: Vm, type: JavaClass): ImagePlace | undefined {
  const { name } = type.module;
  return type.file && !type.isHidden && name ? options.bootClassPath.placeOf(type.name, name) : undefined;
}

export class SavedClasses implements MemberMaker {
  private readonly parsed: (SavedClass | undefined)[] = [];

  constructor(
    private readonly vm: Vm,
    private readonly index: SnapshotIndex,
    private readonly section: Buffer,
    private readonly classFiles: Buffer,
  ) {}

  /** For a VM that has no classes yet. */
  install(): void {
    const { classes } = this.vm;
    const { classEnds, methodHolders, classIds, primitiveIds, boot } = this.index;
    classes.all.reserve(classEnds.length - 1, (id) => this.restoreClass(id));
    classes.methods.reserve(methodHolders.length - 1, (id) => this.findMethod(id));
    classes.boot.classes.archive(classIds, (id: number, name) =>
      this.isInSight(name) ? classes.all.get(id) : undefined,
    );
    classes.primitives.archive(primitiveIds, (id: number) => classes.all.get(id));
    classes.bootClassIds = boot?.usedClasses ?? [];
  }

  /** The run that saved a class may have had modules that this one lacks. */
  private isInSight(name: string): boolean {
    return name[0] === '[' || this.vm.classes.boot.moduleOf(packageOf(name)).name !== undefined;
  }

  /** The entries from one id up to another. */
  jsonOf(first: number, end: number): Buffer {
    const { section, index } = this;
    return section.subarray(index.classEnds[first - 1] ?? section.length, index.classEnds[end - 1] ?? section.length);
  }

  find(id: number): SavedClass | undefined {
    const { classEnds } = this.index;
    if (id >= classEnds.length || classEnds[id] === classEnds[id - 1]) return undefined;
    this.parsed[id] ??= JSON.parse(this.section.toString('utf8', classEnds[id - 1], classEnds[id]));
    return this.parsed[id];
  }

  dormant(id: number): DormantClass {
    const { classes, memory } = this.vm;
    const saved = this.find(id) as SavedClass;
    return {
      fits: ({ superclass, interfaces = [], nestHost, isHidden = false }) =>
        classes.all.peek(id) === undefined &&
        saved.isHidden === isHidden &&
        saved.nestHost === (nestHost?.id ?? 0) &&
        saved.superclass === superclass?.id &&
        interfaces.every((each, position) => each.id === saved.interfaces[position]),
      wake: (definition) => {
        const type = this.makeClass(id, saved, definition);
        classes.all.set(id, type);
        memory.setWord(type.record + ClassRecord.initiators, type.loader.bit);
        return type;
      },
    };
  }

  makeMethod(holder: JavaClass, position: number): JavaMethod {
    const { classes } = this.vm;
    const saved = this.find(holder.id)?.methods.find((method) => method.source === position);
    return saved ? this.adopt(classes.declareMethod(holder, position), saved) : classes.makeMethod(holder, position);
  }

  layOutFields(type: JavaClass): FieldLayout {
    return layOutFields(this.vm.memory, type, this.find(type.id)?.staticAddresses);
  }

  /** Undefined for a class that is dormant, or an array of one. */
  private restoreClass(id: number): JavaClass | undefined {
    const { all, boot } = this.vm.classes;
    const saved = this.find(id);
    const component = saved && all.find(saved.component);
    if (!saved || !(saved.boot || component)) return undefined;
    const { name, primitive, isHidden, isTrusted } = saved;
    const { loader, owner } = component ?? { loader: boot, owner: boot.owner };
    const read = (): ClassFile => new ClassFile(this.classBytes(saved), parseOptions(this.vm, name));
    const type = this.makeClass(id, saved, {
      name,
      primitive,
      isHidden,
      isTrusted,
      isPrivileged: isTrusted,
      state: saved.boot?.state,
      deferredFile: component || primitive ? undefined : { accessFlags: saved.accessFlags, read },
      loader,
      owner,
      component,
      superclass: all.find(saved.superclass),
      interfaces: saved.interfaces.map((each) => all.get(each)),
      nestHost: all.find(saved.nestHost),
    });
    if (isHidden) type.nestHost ??= type;
    for (const each of saved.boot?.subtypes ?? []) type.subtypeIds.add(each);
    for (const [index, slot] of saved.boot?.constants ?? []) type.version.resolved.set(index, slot);
    return type;
  }

  private classBytes({ name, boot }: SavedClass): Uint8Array {
    const { options, classes } = this.vm;
    if (boot?.classFile) return this.classFiles.subarray(...boot.classFile);
    if (boot?.place) return options.bootClassPath.readPlace(boot.place);
    return options.bootClassPath.find(name, classes.boot.moduleOf(packageOf(name)).name)?.bytes as Uint8Array;
  }

  private makeClass(id: number, saved: SavedClass, definition: ClassDefinition): JavaClass {
    const type = new JavaClass(definition, this);
    type.id = id;
    type.record = saved.record;
    type.mirrorSlot = saved.mirrorSlot;
    type.hasFinalizer = saved.hasFinalizer;
    type.selections = saved.selections;
    // WebAssembly reads these offsets without asking, so they cannot wait until TypeScript needs the fields.
    if (publishesFields(type)) void type.layout;
    for (const method of saved.methods) {
      const { source } = method;
      if (typeof source === 'number') continue;
      type.syntheticMethods.push(
        this.adopt(new JavaMethod(type, ...source, undefined, { kind: 'polymorphic' }), method),
      );
    }
    return type;
  }

  private findMethod(id: number): JavaMethod | undefined {
    const holder = this.vm.classes.all.find(this.index.methodHolders[id]);
    const source = holder && this.find(holder.id)?.methods.find((method) => method.id === id)?.source;
    return typeof source === 'number' ? holder?.methodAt(source) : this.vm.classes.methods.peek(id);
  }

  private adopt(method: JavaMethod, { id, record, cells }: SavedMethod): JavaMethod {
    method.id = id;
    method.record = record;
    method.cells = cells;
    this.vm.classes.methods.set(id, method);
    return method;
  }
}
