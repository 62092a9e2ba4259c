/**
 * Gives loaded classes new code. A method keeps its object and its record, so every resolved call, dispatch table, method
 * handle and `Method` reaches the new body. The old body moves to an *obsolete* method, on which running frames finish.
 */
import { ClassFile } from '../../classfile/class-file.ts';
import { JavaException } from '../../errors/java-exception.ts';
import type { Address } from '../../memory/address-map.ts';
import { Control, FrameRecord, MethodRecord } from '../../memory/layout.ts';
import { writeMethodRecord } from '../classes/class-layout.ts';
import { ClassVersion } from '../classes/class-version.ts';
import { parseOptions } from '../classes/definition.ts';
import type { JavaClass } from '../classes/java-class.ts';
import { JavaMethod } from '../classes/java-method.ts';
import { link } from '../linking/initialization.ts';
import { runVerifier } from '../linking/verifying.ts';
import type { Task } from '../task.ts';
import { allStacks } from '../threads/continuations.ts';
import type { Vm } from '../vm.ts';
import { checkSameShape } from './same-shape.ts';

export interface Redefinition {
  readonly type: JavaClass;
  readonly bytes: Uint8Array;
}

/** The errors that an agent sees carry no details, except for the one whose text HotSpot fixes. */
const MESSAGES: Readonly<Record<string, string | undefined>> = {
  'java/lang/NoClassDefFoundError': "class names don't match",
};

export function isModifiable(type: JavaClass): boolean {
  return type.file !== undefined && !type.isHidden && type.name !== 'jdk/internal/vm/Continuation';
}

/** Either all the classes change or none does. Must start at a safepoint. */
export function* redefine(vm: Vm, requests: readonly Redefinition[]): Task<void> {
  const files: ClassFile[] = [];
  for (const request of requests) files.push(yield* checked(vm, request));
  vm.archive.spoil();
  const moved = new Map<Address, Address>();
  for (const [index, { type }] of requests.entries()) install(vm, type, files[index], moved);
  for (const stack of allStacks(vm)) {
    stack.walk((_, frame) => {
      const obsolete = moved.get(vm.memory.word(frame + FrameRecord.method));
      const hasBegun = vm.memory.word(frame + FrameRecord.pc) !== Control.prepareCell;
      if (obsolete && hasBegun) vm.memory.setWord(frame + FrameRecord.method, obsolete);
      return true;
    });
  }
}

function* checked(vm: Vm, { type, bytes }: Redefinition): Task<ClassFile> {
  try {
    const file = new ClassFile(bytes, { ...parseOptions(vm, type.name), strictness: 'anyNames' });
    if (file.name !== type.name) throw new JavaException('java/lang/NoClassDefFoundError');
    yield* link(vm, type);
    checkSameShape(type.file as ClassFile, file, vm.options.flags.AllowRedefinitionToAddDeleteMethods);
    if (vm.options.flags.BytecodeVerificationRemote) yield* runVerifier(vm, type, file);
    return file;
  } catch (error) {
    if (!(error instanceof JavaException) || error.className === 'java/lang/UnsupportedOperationException') throw error;
    vm.options.log.channel('class', 'load').info(`${type.binaryName} cannot be redefined: ${error.message}`);
    throw new JavaException(error.className, MESSAGES[error.className]);
  }
}

/** `moved` is given the record of the obsolete method for each method that has run. */
function install(vm: Vm, type: JavaClass, file: ClassFile, moved: Map<Address, Address>): void {
  const { declaredMethods, fields } = type;
  vm.compiler?.classRedefined(type);
  type.version = new ClassVersion(type, file);
  for (const [position, info] of file.fields.all.entries()) fields[position].info = info;
  for (const method of declaredMethods) {
    if (method.cells !== 0) moved.set(method.record, setAside(vm, method).record);
    const info = file.methods.find(method.name, method.descriptor);
    if (info) method.replaceBody(info);
    else method.failWith(new JavaException('java/lang/NoSuchMethodError', `'${method}'`));
    vm.memory.zero(method.record, MethodRecord.SIZE);
    writeMethodRecord(vm.memory, method, method.record);
    if (method.intrinsic) vm.core.bindIntrinsic(method, method.intrinsic);
  }
  if (vm.options.flags.AllowRedefinitionToAddDeleteMethods) type.matchMethodsToVersion();
  invalidateReflection(vm, type);
}

/** The obsolete method also takes the id, by which stack traces that were recorded earlier find their line numbers. */
function setAside({ classes, memory }: Vm, method: JavaMethod): JavaMethod {
  const { holder, name, descriptor, accessFlags, info, id } = method;
  const obsolete = new JavaMethod(holder, name, descriptor, accessFlags, info);
  obsolete.version = method.version;
  obsolete.cells = method.cells;
  obsolete.id = id;
  obsolete.record = holder.owner.allocate(MethodRecord.SIZE);
  memory.copy(obsolete.record, method.record, MethodRecord.SIZE);
  classes.methods.set(id, obsolete);
  holder.obsoleteMethods ??= [];
  holder.obsoleteMethods.push(obsolete);
  method.firstId ??= id;
  method.id = classes.methods.add(method);
  return obsolete;
}

/** `Class` drops what it has cached of members and annotations when this count changes. Subclasses cache inherited ones. */
function invalidateReflection(vm: Vm, type: JavaClass): void {
  if (type.owner.isDoomed) return;
  const mark = vm.stack.handleMark;
  const mirror = vm.heap.objectIn(type.mirrorSlot);
  mirror?.set('classRedefinedCount', mirror.getInt('classRedefinedCount') + 1);
  vm.stack.releaseHandles(mark);
  for (const id of type.subtypeIds) {
    const subtype = vm.classes.all.get(id);
    if (subtype.superclass === type || type.isInterface) invalidateReflection(vm, subtype);
  }
}
