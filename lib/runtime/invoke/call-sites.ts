/**
 * Linking `invokedynamic` and the signature-polymorphic methods. The library answers each with an ordinary static
 * method and an *appendix*, an object to pass as its last argument.
 */

import type { Instruction } from '../../bytecode/instruction.ts';
import { Access } from '../../classfile/access-flags.ts';
import { ReferenceKind } from '../../classfile/constant-pool.ts';
import { parseMethodType } from '../../classfile/descriptors.ts';
import { Op } from '../../interpreter/cells.ts';
import { Slot } from '../../memory/layout.ts';
import type { ClassVersion } from '../classes/class-version.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import type { JavaObject } from '../java-object.ts';
import type { QuickForm } from '../linking/quickening.ts';
import { known, settle } from '../linking/resolution.ts';
import { type Task, UNWIND } from '../task.ts';
import type { Vm } from '../vm.ts';
import { bootstrap, callLinker, makeMethodType } from './constants.ts';
import { methodOf } from './member-names.ts';

/** The polymorphic methods that the interpreter carries out itself. Only the library's lambda forms use them. */
const POLYMORPHIC_OPS = new Map([
  ['invokeBasic', Op.InvokeBasic],
  ['linkToStatic', Op.LinkToStatic],
  ['linkToSpecial', Op.LinkToSpecial],
  ['linkToVirtual', Op.LinkToVirtual],
  ['linkToInterface', Op.LinkToVirtual],
]);

/** The one polymorphic method that is a native, with a body for any descriptor. */
export const LINK_TO_NATIVE = 'linkToNative';

/** More than a method has bytes of code. */
const SITES_PER_METHOD = 0x10000;

export function polymorphicForm(name: string, argumentSlots: number): QuickForm | undefined {
  const op = POLYMORPHIC_OPS.get(name);
  return op === undefined ? undefined : { op, small: argumentSlots * Slot.SIZE };
}

/** One of those methods with an exact descriptor, so that a `MemberName` can name it. */
export function polymorphicInstance(vm: Vm, generic: JavaMethod, descriptor: string): JavaMethod {
  const { holder, name, accessFlags } = generic;
  const known = holder.syntheticMethods.find((method) => method.name === name && method.descriptor === descriptor);
  return (
    known ??
    vm.classes.synthesize(holder, name, descriptor, (accessFlags & ~Access.VARARGS) | Access.SYNTHETIC, {
      kind: 'polymorphic',
    })
  );
}

/**
 * The form of an `invokedynamic`, or of a call of the polymorphic method `generic`, or else the task that links it. Each
 * instruction is a site of its own, so its outcome is kept under a key beyond the constant pool's.
 */
export function linkedSite(
  vm: Vm,
  caller: JavaMethod,
  { index, bci }: Instruction,
  generic?: JavaMethod,
): QuickForm | Task<QuickForm> {
  const user = caller.version;
  const key = caller.id * SITES_PER_METHOD + bci;
  if (!generic) return known(user, key) ?? settle(vm, user, key, linkCallSite(vm, user, index));
  const { descriptor } = user.pool.member(index);
  const slots = parseMethodType(descriptor).parameterSlots + (generic.isStatic ? 0 : 1);
  if (generic.name === LINK_TO_NATIVE)
    return { op: Op.InvokeStatic, first: polymorphicInstance(vm, generic, descriptor).record };
  return (
    polymorphicForm(generic.name, slots) ??
    known(user, key) ??
    settle(vm, user, key, linkInvoker(vm, user.holder, generic, descriptor, slots))
  );
}

function* linkCallSite(vm: Vm, user: ClassVersion, index: number): Task<QuickForm> {
  yield UNWIND;
  const appendix = vm.newArray('java/lang/Object', 1);
  return linkedForm(
    vm,
    user.holder,
    (yield* bootstrap(vm, user, index, 'linkCallSite', appendix)) as JavaObject,
    appendix,
  );
}

/** Links a call of `MethodHandle.invoke`, `invokeExact` or an access mode of `VarHandle`. */
function* linkInvoker(
  vm: Vm,
  user: JavaClass,
  generic: JavaMethod,
  descriptor: string,
  slots: number,
): Task<QuickForm> {
  yield UNWIND;
  const type = yield* makeMethodType(vm, user, descriptor);
  const appendix = vm.newArray('java/lang/Object', 1);
  const [caller, holder] = [vm.mirrorOf(user), vm.mirrorOf(generic.holder)];
  const member = yield* callLinker<JavaObject>(
    vm,
    'linkMethod',
    caller,
    ReferenceKind.InvokeVirtual,
    holder,
    generic.name,
    type,
    appendix,
  );
  return { ...linkedForm(vm, user, member, appendix), small: slots * Slot.SIZE };
}

function linkedForm(vm: Vm, user: JavaClass, member: JavaObject, appendixHolder: JavaObject): QuickForm {
  const target = methodOf(vm, member);
  const appendix = appendixHolder.element(0);
  user.owner.dependOn(target.holder);
  return { op: Op.InvokeLinked, first: target.record, second: appendix ? user.owner.hold(appendix) : 0 };
}
