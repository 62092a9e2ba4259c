/** Resolving symbolic references to classes, fields and methods (JVMS 5.4.3). */

import { Access } from '../../classfile/access-flags.ts';
import { type NameAndType, Tag } from '../../classfile/constant-pool.ts';
import { dotted, sourceSignature, sourceTypeName } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import type { ClassVersion } from '../classes/class-version.ts';
import { kindName, whereIsWithParent } from '../classes/describe.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaField } from '../classes/java-field.ts';
import { JavaMethod } from '../classes/java-method.ts';
import { loadedClass } from '../classes/loading.ts';
import { isRestricted, loadClassFor } from '../classes/package-access.ts';
import { detach, isInstance } from '../exceptions/throwables.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { checkClassAccess, checkMemberAccess } from './access.ts';
import { maximallySpecificMethods } from './selection.ts';

export function incompatibleChange(message: string): JavaException {
  return new JavaException('java/lang/IncompatibleClassChangeError', message);
}

/** What a constant has been resolved to, if it has. */
export function known<T>(user: ClassVersion, index: number): T | undefined {
  const outcome = user.resolved.get(index);
  if (outcome instanceof JavaException) throw outcome;
  return outcome as T | undefined;
}

/**
 * Runs the first resolution of a constant. A `LinkageError` is remembered, since every later attempt must fail in the
 * same way. If two threads race, the first to finish decides for both.
 */
export function* settle<T>(vm: Vm, user: ClassVersion, index: number, resolution: Task<T>): Task<T> {
  const { resolved } = user;
  try {
    const result = yield* resolution;
    if (!resolved.has(index)) resolved.set(index, result);
  } catch (error) {
    if (!isInstance(vm, error, 'java/lang/LinkageError')) throw error;
    if (!resolved.has(index)) {
      resolved.set(index, detach(error));
      throw error;
    }
  }
  return known(user, index) as T;
}

export function* resolveClass(vm: Vm, user: ClassVersion, index: number): Task<JavaClass> {
  return known(user, index) ?? (yield* settle(vm, user, index, linkClass(vm, user, index)));
}

function* linkClass(vm: Vm, { holder: user, pool }: ClassVersion, index: number): Task<JavaClass> {
  const name = pool.classNameAt(index);
  if (name === user.file?.name) return user;
  const loaded = isRestricted(vm, user) ? undefined : user.loader.classes.get(name);
  const type = loaded ?? (yield* loadClassFor(vm, user, name));
  if (!user.isTrusted) checkClassAccess(vm, user, type);
  return type;
}

/** The first resolution of a field or method reference. */
export function* linkMember(vm: Vm, user: ClassVersion, index: number): Task<JavaField | JavaMethod> {
  const reference = user.pool.member(index);
  const tag = user.pool.tag(index);
  const named = known<JavaClass>(user, reference.classIndex) ?? (yield* resolveClass(vm, user, reference.classIndex));
  if (tag !== Tag.Field && named.isInterface !== (tag === Tag.InterfaceMethod)) throw wrongSortOfClass(named);
  const member = tag === Tag.Field ? lookUpField(vm, named, reference) : lookUpMethod(named, reference);
  const { holder } = user;
  if (!holder.isTrusted && member.holder !== holder) yield* checkMember(vm, holder, named, member);
  return member;
}

/** What a resolved instruction refers to. Its class does not know if it was resolved in an earlier run. */
export function linkedClass(vm: Vm, user: ClassVersion, index: number): JavaClass {
  const name = (): string => user.pool.classNameAt(index);
  return known(user, index) ?? (name() === user.file?.name ? user.holder : loadedClass(vm, user.holder.loader, name()));
}

export function linkedField(vm: Vm, user: ClassVersion, index: number): JavaField {
  return (
    known(user, index) ?? lookUpField(vm, linkedClass(vm, user, user.pool.operand(index, 0)), user.pool.member(index))
  );
}

export function wrongSortOfClass(named: JavaClass): JavaException {
  const [found, expected] = named.isInterface ? ['interface', 'class'] : ['class', 'interface'];
  return incompatibleChange(`Found ${found} ${named.binaryName}, but ${expected} was expected`);
}

export function* checkMember(vm: Vm, user: JavaClass, named: JavaClass, member: JavaField | JavaMethod): Task<void> {
  yield* checkMemberAccess(vm, user, named, member);
  const { holder } = member;
  const disputed = vm.classes.constraints.impose(member.descriptor, user.loader, holder.loader);
  if (disputed === undefined) return;
  const [ours, theirs] = [user, holder].map(({ loader }) => `the class loader ${loader.description}`);
  const dispute =
    member instanceof JavaMethod
      ? `${named.isInterface ? 'interface ' : ''}method '${member}' ${ours} of the current class, ${user.name}, and ` +
        `${theirs} for the method's defining class, ${holder.name}, have different Class objects for the type ` +
        `${disputed} used in the signature`
      : `field "${member.name}" of type ${dotted(disputed)}, ${ours} of the current class, ${user.binaryName}, and ` +
        `${theirs} for the field's defining ${kindName(holder)}, ${holder.binaryName}, have different Class objects ` +
        `for type ${dotted(disputed)}`;
  throw new JavaException(
    'java/lang/LinkageError',
    `loader constraint violation: when resolving ${dispute} (${whereIsWithParent(user)}; ${whereIsWithParent(holder)})`,
  );
}

export function lookUpField(vm: Vm, named: JavaClass, { name, descriptor }: NameAndType): JavaField {
  const declaredIn = (type: JavaClass): JavaField | undefined => {
    const field = type.declaredField(name, descriptor);
    return field?.info && field;
  };
  for (let type: JavaClass | undefined = named; type; type = type.superclass) {
    let field = declaredIn(type);
    // The class's own interfaces follow the inherited ones in `allInterfaces`, but are searched first.
    for (const direct of type.interfaces) {
      field ??= declaredIn(direct);
      for (const each of direct.allInterfaces) field ??= declaredIn(each);
    }
    if (field) return field;
  }
  const message = `Class ${named.binaryName} does not have member field '${sourceTypeName(descriptor)} ${name}'`;
  throw new JavaException('java/lang/NoSuchFieldError', vm.release > 17 ? message : name);
}

export function findMethod(named: JavaClass, { name, descriptor }: NameAndType): JavaMethod | undefined {
  if (name === '<init>') return named.declaredMethod(name, descriptor);
  const method = named.inheritedMethod(name, descriptor) ?? signaturePolymorphicMethod(named, name);
  const isHiddenInObject =
    named.isInterface && method?.holder !== named && (method?.isStatic || !method?.has(Access.PUBLIC));
  if (method && !isHiddenInObject) return method;
  const candidates = maximallySpecificMethods(named, name, descriptor);
  return candidates.find((candidate) => !candidate.isAbstract) ?? candidates[0];
}

export function lookUpMethod(named: JavaClass, reference: NameAndType): JavaMethod {
  const method = findMethod(named, reference);
  if (method) return method;
  const signature = sourceSignature(`${named.binaryName}.${reference.name}`, reference.descriptor);
  throw new JavaException('java/lang/NoSuchMethodError', `'${signature}'`);
}

/** JVMS 2.9.3: such a method takes whatever descriptor its caller gives. */
export function isSignaturePolymorphic(method: JavaMethod): boolean {
  const { name } = method.holder;
  if (!method.isNative || !method.has(Access.VARARGS)) return false;
  return name === 'java/lang/invoke/MethodHandle' || name === 'java/lang/invoke/VarHandle';
}

function signaturePolymorphicMethod(named: JavaClass, name: string): JavaMethod | undefined {
  if (named.packageName !== 'java/lang/invoke') return undefined;
  for (let type: JavaClass | undefined = named; type; type = type.superclass) {
    const [position] = type.positionsOfMethods(name);
    if (position !== undefined && isSignaturePolymorphic(type.methodAt(position))) return type.methodAt(position);
  }
  return undefined;
}
