/** `MemberName`, the library's symbolic reference. Resolving one stores a method's record, or a field's offset, in it. */
import { ReferenceKind } from '../../classfile/constant-pool.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaField } from '../classes/java-field.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import type { JavaObject } from '../java-object.ts';
import type { Vm } from '../vm.ts';

/** The bits of `MemberName.flags` above the member's modifiers. */
export const MemberFlag = {
  METHOD: 0x10000,
  CONSTRUCTOR: 0x20000,
  FIELD: 0x40000,
  CALLER_SENSITIVE: 0x100000,
  TRUSTED_FINAL: 0x200000,
  HIDDEN: 0x400000,
} as const;

const REFERENCE_KIND_SHIFT = 24;
const REFERENCE_KIND_MASK = 0xf;

export function referenceKindOf(member: JavaObject): ReferenceKind {
  return (member.getInt('flags') >>> REFERENCE_KIND_SHIFT) & REFERENCE_KIND_MASK;
}

/** What the VM stored in a resolved `MemberName` or `ResolvedMethodName`. */
export function targetOf(member: JavaObject): number {
  return member.getInt('vmTarget') >>> 0;
}

export function methodOf(vm: Vm, member: JavaObject): JavaMethod {
  return vm.classes.methodAt(targetOf(member));
}

/** `named` is the class through which the method was found. */
export function describeMethod(
  vm: Vm,
  member: JavaObject,
  method: JavaMethod,
  dispatch: 'direct' | 'virtual',
  named: JavaClass = method.holder,
): void {
  let kind = method.isStatic ? ReferenceKind.InvokeStatic : ReferenceKind.InvokeSpecial;
  let { holder } = method;
  if (dispatch === 'virtual' && !method.isStatic && !method.isBound) {
    const isInterfaceCall = holder.isInterface && named.isInterface;
    kind = isInterfaceCall ? ReferenceKind.InvokeInterface : ReferenceKind.InvokeVirtual;
    if (holder.isInterface && !isInterfaceCall) holder = named;
  }
  const sort = method.isConstructor ? MemberFlag.CONSTRUCTOR : MemberFlag.METHOD;
  const sensitivity = method.isCallerSensitive ? MemberFlag.CALLER_SENSITIVE : 0;
  describe(vm, member, holder, kind, method.accessFlags | sort | sensitivity, method.record);
}

export function describeField(vm: Vm, member: JavaObject, field: JavaField, isSetter: boolean): void {
  const getter = field.isStatic ? ReferenceKind.GetStatic : ReferenceKind.GetField;
  const kind = isSetter ? getter + ReferenceKind.PutField - ReferenceKind.GetField : getter;
  const trust = field.isTrustedFinal ? MemberFlag.TRUSTED_FINAL : 0;
  describe(vm, member, field.holder, kind, field.accessFlags | MemberFlag.FIELD | trust, field.offset);
}

function describe(
  vm: Vm,
  member: JavaObject,
  holder: JavaClass,
  kind: ReferenceKind,
  flags: number,
  target: number,
): void {
  member.set('clazz', vm.mirrorOf(holder));
  member.set('flags', flags | (kind << REFERENCE_KIND_SHIFT));
  member.set('vmTarget', target);
}
