/** Access control (JVMS 5.4.4), with HotSpot's messages. */
import { Access } from '../../classfile/access-flags.ts';
import { dotted } from '../../classfile/descriptors.ts';
import { Version } from '../../classfile/format-context.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { whereAre } from '../classes/describe.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaField } from '../classes/java-field.ts';
import { JavaMethod } from '../classes/java-method.ts';
import { protectionDomainField } from '../classes/mirrors.ts';
import type { JavaModule } from '../classes/modules.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { areNestmates, nestFaults } from './nests.ts';

export function illegalAccess(message: string): JavaException {
  return new JavaException('java/lang/IllegalAccessError', message);
}

export function checkClassAccess(vm: Vm, user: JavaClass, type: JavaClass): void {
  const { element } = type;
  if (element.primitive || user.inSamePackageAs(element)) return;
  if (!element.has(Access.PUBLIC) && isLenient(vm, user, element)) return;
  const refusal = element.has(Access.PUBLIC)
    ? moduleRefusal(vm, user.binaryName, user.module, element)
    : `failed to access class ${element.binaryName} from class ${user.binaryName} (${whereAre(element, user)})`;
  if (refusal && !user.bypassesAccessChecks) throw illegalAccess(refusal);
}

/** Why code in a module may not use a public class, if it may not. */
export function moduleRefusal(vm: Vm, userName: string, from: JavaModule, type: JavaClass): string | undefined {
  const to = type.module;
  const reads = from.canRead(to);
  if (reads && to.exportsTo(type.packageName, from)) return undefined;
  const describe = ({ name, slot }: JavaModule): string => {
    if (name !== undefined) return `module ${name}`;
    const object = vm.heap.objectIn(slot);
    const hash = object ? vm.heap.identityHash(object.ref).toString(16) : '0';
    return `unnamed module @0x${vm.release > 17 ? hash.padStart(8, '0') : hash}`;
  };
  const reason = reads
    ? `${describe(to)} does not export ${dotted(type.packageName)} to ${describe(from)}`
    : `${describe(from)} does not read ${describe(to)}`;
  return `class ${userName} (in ${describe(from)}) cannot access class ${type.binaryName} (in ${describe(to)}) because ${reason}`;
}

/** `named` is the class through which the reference names the member. */
export function* checkMemberAccess(
  vm: Vm,
  user: JavaClass,
  named: JavaClass,
  member: JavaField | JavaMethod,
): Task<void> {
  if ((yield* canAccess(vm, user, named, member)) || user.bypassesAccessChecks) return;
  if (isLenient(vm, user, member.holder)) return;
  const word = (flag: number, text: string): string => (member.accessFlags & flag ? text : '');
  const visibility = word(Access.PROTECTED, 'protected ') + word(Access.PRIVATE, 'private ');
  const what =
    member instanceof JavaMethod
      ? `${word(Access.ABSTRACT, 'abstract ')}${visibility}method '${member}'`
      : `${visibility}field ${member.holder.binaryName}.${member.name}`;
  const faults = member.accessFlags & Access.PRIVATE ? nestFaults(vm, user, member.holder) : [];
  const remark = faults.length > 0 ? `, (${faults.join(', ')})` : '';
  throw illegalAccess(`class ${user.binaryName} tried to access ${what} (${whereAre(user, member.holder)})${remark}`);
}

/**
 * Early compilers could emit accesses that the rules forbid. A flag allows those between the old classes of one jar or
 * folder on the class path.
 */
function isLenient(vm: Vm, user: JavaClass, used: JavaClass): boolean {
  const { RelaxAccessControlCheck, BytecodeVerificationLocal } = vm.options.flags;
  if (!RelaxAccessControlCheck || BytecodeVerificationLocal) return false;
  if (user.loader !== used.loader || user.loader.kind !== 'application') return false;
  const isOld = ({ file }: JavaClass): boolean => file !== undefined && file.majorVersion < Version.JAVA_8;
  if (!isOld(user) || !isOld(used)) return false;
  const [ours, theirs] = [user, used].map((type) => vm.mirrorOf(type).getObject(protectionDomainField(vm)));
  return ours?.ref === theirs?.ref;
}

function* canAccess(vm: Vm, user: JavaClass, named: JavaClass, member: JavaField | JavaMethod): Task<boolean> {
  const { holder, accessFlags } = member;
  if (accessFlags & Access.PUBLIC || user === holder) return true;
  if (accessFlags & Access.PRIVATE) return yield* areNestmates(vm, user, holder);
  if (user.inSamePackageAs(holder)) return true;
  if (named.component && member.name === 'clone') return true;
  if (!(accessFlags & Access.PROTECTED) || !user.isSubclassOf(holder)) return false;
  return member.isStatic || named.isSubclassOf(user) || user.isSubclassOf(named);
}
