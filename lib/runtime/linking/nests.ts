/** Nests (JVMS 5.4.4): the classes that share their private members. */
import { readIndices } from '../../classfile/attributes.ts';
import { dotted } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import type { JavaClass } from '../classes/java-class.ts';
import { isInstance, throwableOf } from '../exceptions/throwables.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { resolveClass } from './resolution.ts';

/** Why the claims of classes to a nest did not hold up. */
class NestFaults {
  readonly byClass = new WeakMap<JavaClass, string>();
}

/** A class whose claim to a nest does not hold up is its own host. */
export function* nestHostOf(vm: Vm, type: JavaClass): Task<JavaClass> {
  if (type.nestHost) return type.nestHost;
  const index = type.file?.attributes.find('NestHost')?.u2();
  const outcome = index === undefined ? type : yield* claimedHost(vm, type, index);
  if (typeof outcome === 'string') vm.state(NestFaults).byClass.set(type, outcome);
  type.nestHost ??= typeof outcome === 'string' ? type : outcome;
  return type.nestHost;
}

export function nestFaults(vm: Vm, ...types: JavaClass[]): string[] {
  return types.flatMap((type) => vm.state(NestFaults).byClass.get(type) ?? []);
}

/** The host, or what is wrong with the claim. */
function* claimedHost(vm: Vm, type: JavaClass, index: number): Task<JavaClass | string> {
  const host = yield* tryResolve(vm, type, index);
  if (host instanceof JavaException) {
    const message = (yield* throwableOf(vm, host)).getText('detailMessage');
    const failure = dotted(host.className) + (message === undefined ? '' : `: ${message}`);
    return `Nest host resolution of ${type.binaryName} with host ${type.pool.classNameAt(index)} failed: ${failure}`;
  }
  const fault = membershipFault(type, host);
  if (!fault) return host;
  const [member, nest] = [type, host].map((each) => `${each.binaryName} (loader: ${each.loader.description})`);
  return `Type ${member} is not a nest member of type ${nest}: ${fault}`;
}

function membershipFault(type: JavaClass, host: JavaClass): string | undefined {
  if (!host.inSamePackageAs(type)) return 'types are in different packages';
  if (!host.file) return 'host is not an instance class';
  const members = readIndices(host.file.attributes, 'NestMembers');
  const isListed = members?.some((member) => host.pool.classNameAt(member) === type.name);
  return isListed ? undefined : 'current type is not listed as a nest member';
}

export function* areNestmates(vm: Vm, first: JavaClass, second: JavaClass): Task<boolean> {
  return (yield* nestHostOf(vm, first)) === (yield* nestHostOf(vm, second));
}

/** The class or why it cannot be resolved. Throws only if the VM itself is in trouble. */
export function* tryResolve(vm: Vm, user: JavaClass, index: number): Task<JavaClass | JavaException> {
  try {
    return yield* resolveClass(vm, user.version, index);
  } catch (error) {
    if (error instanceof JavaException && !isInstance(vm, error, 'java/lang/VirtualMachineError')) return error;
    throw error;
  }
}
