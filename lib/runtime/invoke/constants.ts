/** Loadable constants (JVMS 5.4.3.5, 5.4.3.6). The class library's `MethodHandleNatives` builds the objects. */

import { type BootstrapMethod, readBootstrapMethods } from '../../classfile/attributes.ts';
import type { ClassFile } from '../../classfile/class-file.ts';
import { ReferenceKind, Tag } from '../../classfile/constant-pool.ts';
import { parseMethodType, sourceSignature } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import type { Address } from '../../memory/address-map.ts';
import { box } from '../boxing.ts';
import type { ClassVersion } from '../classes/class-version.ts';
import type { JavaClass } from '../classes/java-class.ts';
import { loadType } from '../classes/loading.ts';
import { isInstance } from '../exceptions/throwables.ts';
import type { JavaObject } from '../java-object.ts';
import { checkNesting } from '../limits.ts';
import { checkClassAccess } from '../linking/access.ts';
import { incompatibleChange, known, lookUpField, lookUpMethod, resolveClass, settle } from '../linking/resolution.ts';
import type { Argument, Value } from '../native-interface.ts';
import { type Task, UNWIND } from '../task.ts';
import type { ThreadStack } from '../threads/thread-stack.ts';
import type { Vm } from '../vm.ts';

class BootstrapTables {
  readonly byVersion = new WeakMap<ClassVersion, BootstrapMethod[]>();
  /** How many bootstrap methods each thread is in the middle of. */
  readonly depths = new WeakMap<ThreadStack, number>();
}

/** Calls one of the library's linking methods, none of which is overloaded. */
export function* callLinker<T extends Value>(vm: Vm, name: string, ...args: Argument[]): Task<T> {
  const linker = yield* vm.initialize('java/lang/invoke/MethodHandleNatives');
  return yield* vm.call<T>(linker.methodAt(linker.positionsOfMethods(name)[0]), ...args);
}

/** The root slot that holds a constant's object. That of a primitive dynamic constant holds its box. */
export function* resolveConstant(vm: Vm, user: ClassVersion, index: number): Task<Address> {
  if (user.pool.tag(index) === Tag.Class) yield* resolveClass(vm, user, index);
  return constantAtHand(vm, user, index) ?? (yield* settle(vm, user, index, holdConstant(vm, user, index)));
}

/** The same, if that takes no class loading and no call of Java. */
export function constantAtHand(vm: Vm, user: ClassVersion, index: number): Address | undefined {
  const tag = user.pool.tag(index);
  if (tag === Tag.Class) {
    const type = known<JavaClass>(user, index);
    return type && vm.mirrorOf(type) && type.mirrorSlot;
  }
  if (tag === Tag.String && !user.resolved.has(index)) {
    user.resolved.set(index, user.holder.owner.hold(vm.heap.strings.intern(user.pool.string(index))));
  }
  return known(user, index);
}

function* holdConstant(vm: Vm, user: ClassVersion, index: number): Task<Address> {
  yield UNWIND;
  return user.holder.owner.hold(yield* makeConstant(vm, user, index));
}

function* objectOfConstant(vm: Vm, user: ClassVersion, index: number): Task<JavaObject | null> {
  return vm.heap.objectIn(yield* resolveConstant(vm, user, index));
}

function* makeConstant(vm: Vm, user: ClassVersion, index: number): Task<JavaObject | null> {
  const { pool } = user;
  switch (pool.tag(index)) {
    case Tag.Integer:
      return box(vm, 'I', pool.integer(index));
    case Tag.Float:
      return box(vm, 'F', pool.float(index));
    case Tag.Long:
      return box(vm, 'J', pool.long(index));
    case Tag.Double:
      return box(vm, 'D', pool.double(index));
    case Tag.MethodType:
      return yield* makeMethodType(vm, user.holder, pool.methodType(index));
    case Tag.MethodHandle:
      return yield* makeMethodHandle(vm, user, index);
    default:
      return yield* bootstrap(vm, user, index, 'linkDynamicConstant');
  }
}

function* accessibleMirror(vm: Vm, user: JavaClass, descriptor: string): Task<JavaObject> {
  const type = yield* loadType(vm, user, descriptor);
  if (!user.isTrusted) checkClassAccess(vm, user, type);
  return vm.mirrorOf(type);
}

export function* makeMethodType(vm: Vm, user: JavaClass, descriptor: string): Task<JavaObject> {
  const { parameters, result } = parseMethodType(descriptor);
  const mirrors: JavaObject[] = [];
  for (const each of parameters) mirrors.push(yield* accessibleMirror(vm, user, each));
  const resultMirror = yield* accessibleMirror(vm, user, result);
  return yield* callLinker<JavaObject>(
    vm,
    'findMethodHandleType',
    resultMirror,
    vm.newArray('java/lang/Class', mirrors),
  );
}

function* makeMethodHandle(vm: Vm, user: ClassVersion, index: number): Task<JavaObject> {
  const { kind, memberIndex } = user.pool.methodHandle(index);
  const reference = user.pool.member(memberIndex);
  const { classIndex, name, descriptor } = reference;
  const named = yield* resolveClass(vm, user, classIndex);
  const isField = kind <= ReferenceKind.PutStatic;
  // A missing member is reported before any class that is missing from its type.
  if (isField) {
    lookUpField(vm, named, reference);
  } else {
    checkSortOfReference(user, index, named);
    lookUpMethod(named, reference);
  }
  const type = yield* isField
    ? accessibleMirror(vm, user.holder, descriptor)
    : makeMethodType(vm, user.holder, descriptor);
  return yield* callLinker<JavaObject>(
    vm,
    'linkMethodHandleConstant',
    vm.mirrorOf(user.holder),
    kind,
    vm.mirrorOf(named),
    name,
    type,
  );
}

function checkSortOfReference({ pool }: ClassVersion, index: number, named: JavaClass): void {
  const { memberIndex } = pool.methodHandle(index);
  if (named.isInterface === (pool.tag(memberIndex) === Tag.InterfaceMethod)) return;
  const { name, descriptor } = pool.member(memberIndex);
  const [found, expected] = named.isInterface ? ['Method', 'InterfaceMethod'] : ['InterfaceMethod', 'Method'];
  throw incompatibleChange(
    `Inconsistent constant pool data in classfile for class ${named.name}. Method '${sourceSignature(name, descriptor)}' ` +
      `at index ${index} is CONSTANT_${found}Ref and should be CONSTANT_${expected}Ref`,
  );
}

/** Runs the bootstrap method of a dynamic constant or call site, through the library's `linker` method. */
export function* bootstrap(
  vm: Vm,
  user: ClassVersion,
  index: number,
  linker: string,
  ...extra: Argument[]
): Task<JavaObject | null> {
  const { byVersion, depths } = vm.state(BootstrapTables);
  const table = byVersion.get(user) ?? readBootstrapMethods((user.file as ClassFile).attributes);
  byVersion.set(user, table);
  const { bootstrapIndex, name, descriptor } = user.pool.dynamic(index);
  const { handleIndex, argumentIndices } = table[bootstrapIndex];
  const { stack } = vm;
  const depth = depths.get(stack) ?? 0;
  checkNesting('dynamic constants', depth + 1);
  depths.set(stack, depth + 1);
  try {
    const handle = yield* objectOfConstant(vm, user, handleIndex);
    const type = yield* descriptor[0] === '('
      ? makeMethodType(vm, user.holder, descriptor)
      : accessibleMirror(vm, user.holder, descriptor);
    const args: (JavaObject | null)[] = [];
    for (const each of argumentIndices) args.push(yield* objectOfConstant(vm, user, each));
    const staticArguments = args.length === 0 ? null : vm.newArray('java/lang/Object', args);
    const caller = vm.release > 17 ? [vm.mirrorOf(user.holder)] : [vm.mirrorOf(user.holder), index];
    return yield* callLinker<JavaObject | null>(vm, linker, ...caller, handle, name, type, staticArguments, ...extra);
  } catch (error) {
    if (!(error instanceof JavaException) || isInstance(vm, error, 'java/lang/Error')) throw error;
    throw new JavaException('java/lang/BootstrapMethodError', 'bootstrap method initialization exception', {
      cause: error,
    });
  } finally {
    depths.set(stack, depth);
  }
}
