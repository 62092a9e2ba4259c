/** Lays out a new class's fields, and writes the records of classes and methods. */
import { Access } from '../../classfile/access-flags.ts';
import { readCode } from '../../classfile/attributes.ts';
import { LOG2_BYTES, type ReturnKind, slotsOf } from '../../classfile/descriptors.ts';
import { type Address, alignUp } from '../../memory/address-map.ts';
import {
  ClassFlag,
  ClassRecord,
  Control,
  DISPLAY_DEPTH,
  DispatchEntry,
  FrameRecord,
  INITIALIZED,
  MethodRecord,
  OBJECT_ALIGNMENT,
  ObjectHeader,
  ResultKind,
  Shape,
  Slot,
  WORD_BYTES,
} from '../../memory/layout.ts';
import type { Memory } from '../../memory/memory.ts';
import type { FieldLayout, JavaClass } from './java-class.ts';
import { JavaField } from './java-field.ts';
import type { JavaMethod } from './java-method.ts';

/** Fields that the VM adds to the library's classes. The first of each lies at `INJECTED_FIELD`. */
const INJECTED_FIELDS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  'java/lang/Class': { vmRecord: 'I', vmProtectionDomain: 'Ljava/lang/Object;', vmSigners: 'Ljava/lang/Object;' },
  'java/lang/ClassLoader': { vmId: 'I', vmAnchor: 'Ljava/lang/Object;' },
  'java/lang/Module': { vmId: 'I' },
  'java/lang/invoke/MemberName': { vmTarget: 'I' },
  'java/lang/invoke/ResolvedMethodName': { vmTarget: 'I' },
};

/** The control words that hold the offsets of the library's fields, by class. */
const PUBLISHED_FIELDS: Readonly<Record<string, Readonly<Record<string, Address>>>> = {
  'java/lang/ref/Reference': {
    referent: Control.referentOffset,
    discovered: Control.discoveredOffset,
    next: Control.referenceNextOffset,
  },
  'java/lang/String': { value: Control.stringValueOffset, coder: Control.stringCoderOffset },
  'java/lang/Class': { name: Control.classNameOffset },
  'java/lang/ref/SoftReference': { timestamp: Control.softTimestampOffset },
  'java/lang/invoke/MethodHandle': { form: Control.handleFormOffset },
  'java/lang/invoke/LambdaForm': { vmentry: Control.formEntryOffset },
  'com/sun/crypto/provider/AESCrypt': { K: Control.aesKeysOffset },
  'com/sun/crypto/provider/FeedbackCipher': { embeddedCipher: Control.embeddedCipherOffset },
  'com/sun/crypto/provider/CounterMode': {
    counter: Control.counterOffset,
    encryptedCounter: Control.keyStreamOffset,
    used: Control.keyStreamUsedOffset,
  },
  'sun/security/provider/MD5': { state: Control.md5StateOffset },
  'sun/security/provider/SHA': { state: Control.sha1StateOffset },
  'sun/security/provider/SHA2': { state: Control.sha256StateOffset },
  'sun/security/provider/SHA5': { state: Control.sha512StateOffset },
};

const SHAPES: Readonly<Record<string, number>> = {
  'java/lang/Class': Shape.MIRROR,
  'java/lang/ref/SoftReference': Shape.SOFT_REFERENCE,
  'java/lang/ref/WeakReference': Shape.WEAK_REFERENCE,
  'java/lang/ref/FinalReference': Shape.FINAL_REFERENCE,
  'java/lang/ref/PhantomReference': Shape.PHANTOM_REFERENCE,
};

/** Room above a frame's operands: for an appendix or a result, and for the records of this frame and its callee. */
export const FRAME_SLACK_BYTES = 3 * Slot.SIZE + 2 * FrameRecord.SIZE;

/** Looks up one of the tables above, which concern only the boot loader's classes. */
function ruleFor<T>(table: Readonly<Record<string, T>>, type: JavaClass): T | undefined {
  return type.loader.isBoot && Object.hasOwn(table, type.name) ? table[type.name] : undefined;
}

/** Whether WebAssembly needs something that only `layOutFields` tells it. */
export function publishesFields(type: JavaClass): boolean {
  return ruleFor(PUBLISHED_FIELDS, type) !== undefined;
}

/** A class of a snapshot has the addresses of its static fields already. */
export function layOutFields(memory: Memory, type: JavaClass, staticAddresses?: readonly Address[]): FieldLayout {
  const inherited = type.superclass?.layout;
  const declared = type.file?.fields.all.map((info) => new JavaField(type, info.name, info.descriptor, info)) ?? [];
  const injected = Object.entries(ruleFor(INJECTED_FIELDS, type) ?? {}).map(
    ([name, descriptor]) => new JavaField(type, name, descriptor),
  );
  const fields = [...declared, ...injected];

  let end = inherited?.end ?? ObjectHeader.SIZE;
  const place = (field: JavaField): void => {
    const bytes = 1 << LOG2_BYTES[field.kind];
    field.offset = alignUp(end, bytes);
    end = field.offset + bytes;
  };
  injected.forEach(place);
  // Widest first, but a field that is already aligned goes before one that would leave a gap.
  const unplaced = declared.filter((field) => !field.isStatic).sort((a, b) => LOG2_BYTES[b.kind] - LOG2_BYTES[a.kind]);
  while (unplaced.length > 0) {
    const aligned = unplaced.findIndex((field) => end % (1 << LOG2_BYTES[field.kind]) === 0);
    place(unplaced.splice(Math.max(aligned, 0), 1)[0]);
  }

  const referenceOffsets = [...(inherited?.referenceOffsets ?? [])];
  const published = ruleFor(PUBLISHED_FIELDS, type);
  let statics = 0;
  for (const field of fields) {
    const control = published && Object.hasOwn(published, field.name) ? published[field.name] : undefined;
    if (field.isStatic)
      field.offset =
        staticAddresses?.[statics++] ?? (field.kind === 'L' ? type.owner.newSlot() : type.owner.allocateVariable(8));
    else if (field.kind === 'L' && control !== Control.referentOffset) referenceOffsets.push(field.offset);
    if (control !== undefined) memory.setWord(control, field.offset);
  }
  return { fields, end, referenceOffsets };
}

/** A `finalize` that only returns needs no call. */
export function declaresOrInheritsFinalizer(type: JavaClass): boolean {
  const info = type.file?.methods.find('finalize', '()V');
  if (!info || info.accessFlags & (Access.STATIC | Access.PRIVATE)) return type.superclass?.hasFinalizer ?? false;
  return readCode(info)?.bytes.length !== 1;
}

export function writeClassRecord(memory: Memory, type: JavaClass, emptyDispatchTable: Address): void {
  const { owner, superclass, component, layout } = type;
  const record = owner.allocate(ClassRecord.SIZE);
  const set = (field: number, value: number): void => memory.setWord(record + field, value);
  type.record = record;
  type.mirrorSlot = owner.newSlot();
  if (component) {
    set(ClassRecord.shape, component.primitive ? Shape.PRIMITIVE_ARRAY : Shape.REFERENCE_ARRAY);
    set(ClassRecord.size, LOG2_BYTES[component.kind]);
    set(ClassRecord.component, component.record);
    set(ClassRecord.byteStoreMask, component.kind === 'Z' ? 1 : 0xff);
    memory.setWord(component.record + ClassRecord.arrayType, record);
  } else {
    const inherited = superclass ? memory.word(superclass.record + ClassRecord.shape) : Shape.INSTANCE;
    set(ClassRecord.shape, ruleFor(SHAPES, type) ?? inherited);
    set(ClassRecord.size, alignUp(layout.end, OBJECT_ALIGNMENT));
  }
  set(ClassRecord.referenceOffsets, owner.allocateList(layout.referenceOffsets));
  set(ClassRecord.owner, owner.record);
  set(ClassRecord.dispatchTable, emptyDispatchTable);
  set(ClassRecord.mirrorSlot, type.mirrorSlot);
  set(ClassRecord.initializer, type.isInitialized ? INITIALIZED : 0);
  set(ClassRecord.initiators, type.loader.bit);
  set(ClassRecord.flags, flagsOf(type));
  set(ClassRecord.superclass, type.isInterface ? 0 : (type.superclass?.record ?? 0));
  set(ClassRecord.accessFlags, type.accessFlags);
  set(ClassRecord.id, type.id);

  const others = type.allInterfaces.map((each) => each.record);
  for (let each: JavaClass | undefined = type; each; each = each.superclass) {
    if (isInDisplay(each)) set(displayOffset(each), each.record);
    else others.push(each.record);
  }
  set(ClassRecord.checkOffset, isInDisplay(type) ? displayOffset(type) : ClassRecord.lastSupertype);
  set(ClassRecord.otherSupertypes, owner.allocateList(others));
}

/** Arrays of references are covariant, so that they have no one chain of superclasses. */
export function isInDisplay(type: JavaClass): boolean {
  return type.depth < DISPLAY_DEPTH && !type.isInterface && type.component?.kind !== 'L';
}

export function displayOffset(type: JavaClass): number {
  return ClassRecord.display + type.depth * WORD_BYTES;
}

function flagsOf(type: JavaClass): number {
  const isCloneable = type.allInterfaces.some((each) => each.name === 'java/lang/Cloneable');
  return (
    (type.isInterface ? ClassFlag.INTERFACE : 0) |
    (type.primitive ? ClassFlag.PRIMITIVE : 0) |
    (isCloneable ? ClassFlag.CLONEABLE : 0) |
    (type.hasFinalizer ? ClassFlag.HAS_FINALIZER : 0) |
    (type.isAbstract ? ClassFlag.ABSTRACT : 0) |
    (type.isHidden ? ClassFlag.HIDDEN : 0)
  );
}

function resultKindOf(kind: ReturnKind): number {
  if (kind === 'L') return ResultKind.REFERENCE;
  return [ResultKind.VOID, ResultKind.WORD, ResultKind.WIDE][slotsOf(kind)];
}

/** Writes the record of a method that has not been prepared, in zeroed memory. */
export function writeMethodRecord(
  memory: Memory,
  method: JavaMethod,
  record = method.holder.owner.allocate(MethodRecord.SIZE),
): void {
  const set = (field: number, value: number): void => memory.setWord(record + field, value);
  method.record = record;
  let references = 0;
  let wide = 0;
  method.argumentKinds.forEach((kind, index) => {
    if (kind === 'L') references |= 1 << index;
    if (slotsOf(kind) === 2) wide |= 1 << index;
  });
  set(MethodRecord.holder, method.holder.record);
  set(MethodRecord.start, Control.prepareCell);
  set(MethodRecord.argumentBytes, method.argumentSlots * Slot.SIZE);
  set(MethodRecord.localBytes, method.argumentSlots * Slot.SIZE);
  set(MethodRecord.frameBytes, FRAME_SLACK_BYTES);
  set(MethodRecord.countdown, 1);
  set(MethodRecord.arity, method.argumentKinds.length);
  set(MethodRecord.referenceArguments, references);
  set(MethodRecord.wideArguments, wide);
  set(MethodRecord.result, resultKindOf(method.type.resultKind));
  set(MethodRecord.locks, Number(method.isSynchronized));
  set(MethodRecord.dispatchHash, dispatchHashOf(method));
  set(MethodRecord.id, method.id);
}

/** Methods that are used together were mostly first needed together, so consecutive numbers collide least. */
export function dispatchHashOf(method: JavaMethod): number {
  return (method.firstId ?? method.id) * DispatchEntry.SIZE;
}
