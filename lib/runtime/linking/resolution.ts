/** Resolving symbolic references to classes, fields and methods (JVMS 5.4.3). */
import { Access } from '../../classfile/access-flags.ts';
import { type NameAndType, Tag } from '../../classfile/constant-pool.ts';
import { dotted, sourceSignature, sourceTypeName } from '../../classfile/descriptors.ts';
import { kindName, whereAre } from '../classes/describe.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaField } from '../classes/java-field.ts';
import { JavaMethod } from '../classes/java-method.ts';
import { loadClass } from '../classes/loading.ts';
import { detach, isInstance } from '../exceptions/throwables.ts';
import { JavaException } from '../java-exception.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { checkClassAccess, checkMemberAccess } from './access.ts';
import { maximallySpecificMethods } from './selection.ts';

export function incompatibleChange(message: string): JavaException {
  return new JavaException('java/lang/IncompatibleClassChangeError', message);
}

/**
 * Resolves a constant at most once. A `LinkageError` is remembered, since every later attempt must fail in the same way.
 * If two threads race, the first to finish decides for both.
 */
export function* resolveOnce<T>(vm: Vm, user: JavaClass, index: number, resolve: () => Task<T>): Task<T> {
  const { resolved } = user;
  if (!resolved.has(index)) {
    try {
      const result = yield* resolve();
      if (!resolved.has(index)) resolved.set(index, result);
    } catch (error) {
      if (!isInstance(vm, error, 'java/lang/LinkageError')) throw error;
      if (!resolved.has(index)) {
        resolved.set(index, detach(error));
        throw error;
      }
    }
  }
  const outcome = resolved.get(index);
  if (outcome instanceof JavaException) throw outcome;
  return outcome as T;
}

export function resolveClass(vm: Vm, user: JavaClass, index: number): Task<JavaClass> {
  return resolveOnce(vm, user, index, function* () {
    const name = user.pool.classNameAt(index);
    if (name === user.file?.name) return user;
    const type = yield* loadClass(vm, user.loader, name);
    if (!user.isTrusted) checkClassAccess(vm, user, type);
    return type;
  });
}

export function resolveField(vm: Vm, user: JavaClass, index: number): Task<JavaField> {
  return resolveOnce(vm, user, index, function* () {
    const reference = user.pool.member(index);
    const named = yield* resolveClass(vm, user, reference.classIndex);
    const field = lookUpField(vm, named, reference);
    if (!user.isTrusted) yield* checkMember(vm, user, named, field);
    return field;
  });
}

export function resolveMethod(vm: Vm, user: JavaClass, index: number): Task<JavaMethod> {
  return resolveOnce(vm, user, index, function* () {
    const reference = user.pool.member(index);
    const named = yield* resolveClass(vm, user, reference.classIndex);
    if (named.isInterface !== (user.pool.tag(index) === Tag.InterfaceMethod)) {
      const [found, expected] = named.isInterface ? ['interface', 'class'] : ['class', 'interface'];
      throw incompatibleChange(`Found ${found} ${named.binaryName}, but ${expected} was expected`);
    }
    const method = lookUpMethod(named, reference);
    if (!user.isTrusted) yield* checkMember(vm, user, named, method);
    return method;
  });
}

export function* checkMember(vm: Vm, user: JavaClass, named: JavaClass, member: JavaField | JavaMethod): Task<void> {
  yield* checkMemberAccess(vm, user, named, member);
  const { holder } = member;
  const disputed = vm.classes.constraints.impose(member.descriptor, user.loader, holder.loader);
  if (disputed === undefined) return;
  const what = member instanceof JavaMethod ? `method '${member}'` : `field "${member.name}"`;
  throw new JavaException(
    'java/lang/LinkageError',
    `loader constraint violation: when resolving ${what} the class loader ${user.loader.description} of the current ` +
      `class, ${user.name}, and the class loader ${holder.loader.description} for the member's defining ` +
      `${kindName(holder)}, ${holder.name}, have different Class objects for the type ${dotted(disputed)} used in the ` +
      `signature (${whereAre(user, holder)})`,
  );
}

export function lookUpField(vm: Vm, named: JavaClass, { name, descriptor }: NameAndType): JavaField {
  const search = (type: JavaClass): JavaField | undefined => {
    let field = type.declaredField(name, descriptor);
    if (!field?.info) field = undefined;
    for (const each of type.interfaces) field ??= search(each);
    return field ?? (type.superclass && search(type.superclass));
  };
  const field = search(named);
  if (field) return field;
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
