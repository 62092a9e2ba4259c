/** Nests (JVMS 5.4.4): the classes that share their private members. */
import { readIndices } from '../../classfile/attributes.ts';
import type { JavaClass } from '../classes/java-class.ts';
import { isInstance } from '../exceptions/throwables.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { resolveClass } from './resolution.ts';

/** A class whose claim to a nest does not hold up is its own host. */
export function* nestHostOf(vm: Vm, type: JavaClass): Task<JavaClass> {
  if (type.nestHost) return type.nestHost;
  const index = type.file?.attributes.find('NestHost')?.u2();
  const claimed = index === undefined ? undefined : yield* resolveQuietly(vm, type, index);
  const members = claimed?.file && readIndices(claimed.file.attributes, 'NestMembers');
  const isListed = members?.some((member) => claimed?.pool.classNameAt(member) === type.name);
  type.nestHost = claimed && isListed && claimed.inSamePackageAs(type) ? claimed : type;
  return type.nestHost;
}

export function* areNestmates(vm: Vm, first: JavaClass, second: JavaClass): Task<boolean> {
  return (yield* nestHostOf(vm, first)) === (yield* nestHostOf(vm, second));
}

/** Undefined if the class cannot be resolved, unless the VM itself is in trouble. */
export function* resolveQuietly(vm: Vm, user: JavaClass, index: number): Task<JavaClass | undefined> {
  try {
    return yield* resolveClass(vm, user.version, index);
  } catch (error) {
    if (isInstance(vm, error, 'java/lang/Throwable') && !isInstance(vm, error, 'java/lang/VirtualMachineError'))
      return undefined;
    throw error;
  }
}
