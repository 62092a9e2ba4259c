/** `MethodHandleNatives`: how the library's method handles find members. */

import { ReferenceKind } from '../classfile/constant-pool.ts';
import { JavaException } from '../errors/java-exception.ts';
import { isInstance } from '../runtime/exceptions/throwables.ts';
import { LINK_TO_NATIVE, polymorphicForm, polymorphicInstance } from '../runtime/invoke/call-sites.ts';
import {
  describeField,
  describeMethod,
  MemberFlag,
  methodOf,
  referenceKindOf,
  targetOf,
} from '../runtime/invoke/member-names.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { checkClassAccess, checkMemberAccess } from '../runtime/linking/access.ts';
import { link } from '../runtime/linking/initialization.ts';
import { checkInvokeKind, selectSpecial } from '../runtime/linking/quickening.ts';
import {
  checkMember,
  isSignaturePolymorphic,
  lookUpField,
  lookUpMethod,
  wrongSortOfClass,
} from '../runtime/linking/resolution.ts';
import { illegalArgument, type Nullable, type VmNatives } from '../runtime/native-arguments.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { reflectedField, reflectedMethod } from './reflected-members.ts';

const MEMBER = 'Ljava/lang/invoke/MemberName;';

/** The mode of `MethodHandles.publicLookup`. The library's own lookup, which has every bit set, has no caller to check. */
const UNCONDITIONAL = 0x20;

/** A `MemberName`'s type may be a `MethodType`, a `Class` or a descriptor. */
function descriptorOf(vm: Vm, type: JavaObject): string {
  if (type.type.name === 'java/lang/String') return type.text;
  if (type.type.name === 'java/lang/Class') return vm.classOf(type).descriptor;
  const parameters = type.requireObject('ptypes').elements() as JavaObject[];
  return `(${parameters.map((each) => vm.classOf(each).descriptor).join('')})${vm.classOf(type.requireObject('rtype')).descriptor}`;
}

function* resolve(vm: Vm, member: JavaObject, callerMirror: Nullable, mode: number): Task<void> {
  const [mirror, name, type] = [member.getObject('clazz'), member.getText('name'), member.getObject('type')];
  if (!mirror || name === undefined || !type) throw illegalArgument('nothing to resolve');
  const named = vm.classOf(mirror);
  const caller = callerMirror ? vm.classOf(callerMirror) : undefined;
  const checked = caller?.isTrusted ? undefined : caller;
  if (checked) checkClassAccess(vm, checked, named);
  yield* link(vm, named);
  const reference = { name, descriptor: descriptorOf(vm, type) };
  const kind = referenceKindOf(member);

  if (member.getInt('flags') & MemberFlag.FIELD) {
    // The library checks access to a field by itself.
    return describeField(vm, member, lookUpField(vm, named, reference), kind >= ReferenceKind.PutField);
  }
  if (named.isInterface ? kind === ReferenceKind.InvokeVirtual : kind === ReferenceKind.InvokeInterface) {
    throw wrongSortOfClass(named);
  }
  let method = lookUpMethod(named, reference);
  const isVirtual = kind === ReferenceKind.InvokeVirtual || kind === ReferenceKind.InvokeInterface;
  checkInvokeKind(
    method,
    kind === ReferenceKind.InvokeStatic ? 'static' : kind === ReferenceKind.InvokeVirtual ? 'virtual' : 'special',
  );
  if (isSignaturePolymorphic(method)) {
    if (name !== LINK_TO_NATIVE && !polymorphicForm(name, 0))
      throw new JavaException('java/lang/NoSuchMethodError', 'method resolution failed');
    method = polymorphicInstance(vm, method, reference.descriptor);
  } else if (checked) {
    // A public lookup is not tied to the loader of its lookup class.
    yield* (mode & UNCONDITIONAL ? checkMemberAccess : checkMember)(vm, checked, named, method);
  }
  if (kind === ReferenceKind.InvokeSpecial) {
    if (caller) method = selectSpecial(vm, caller, named, method);
    if (method.isAbstract) throw new JavaException('java/lang/AbstractMethodError', `'${method}'`);
  }
  describeMethod(vm, member, method, isVirtual ? 'virtual' : 'direct', named);
}

function setTarget(vm: Vm, site: JavaObject, target: JavaObject): void {
  site.set('target', target);
  vm.compiler?.callSiteChanged(site);
}

function reflectiveCallOf(name: string): () => never {
  return () => {
    throw new JavaException('java/lang/UnsupportedOperationException', `cannot reflectively invoke ${name}`);
  };
}

export const METHOD_HANDLE_NATIVES: VmNatives = {
  'java/lang/invoke/MethodHandleNatives': {
    *[`resolve(${MEMBER}Ljava/lang/Class;IZ)${MEMBER}`](
      vm: Vm,
      member: JavaObject,
      caller: Nullable,
      mode: number,
      isSpeculative: boolean,
    ) {
      try {
        if (targetOf(member) === 0) yield* resolve(vm, member, caller, mode);
        return member;
      } catch (error) {
        if (isSpeculative && isInstance(vm, error, 'java/lang/LinkageError')) return null;
        throw error;
      }
    },
    [`init(${MEMBER}Ljava/lang/Object;)V`]: (vm: Vm, member: JavaObject, reflected: JavaObject) => {
      if (reflected.type.name === 'java/lang/reflect/Field')
        return describeField(vm, member, reflectedField(vm, reflected), false);
      const method = reflectedMethod(vm, reflected);
      // The library makes an invoker for a polymorphic method, which it knows by its being left unresolved.
      if (!isSignaturePolymorphic(method)) describeMethod(vm, member, method, 'virtual');
    },
    [`expand(${MEMBER})V`]: (vm: Vm, member: JavaObject) => {
      if (targetOf(member) === 0) throw new JavaException('java/lang/InternalError', 'nothing to expand');
      const isField = member.getInt('flags') & MemberFlag.FIELD;
      const fields = vm.classOf(member.requireObject('clazz')).fields;
      const found = isField ? fields.find(({ offset }) => offset === targetOf(member)) : methodOf(vm, member);
      if (found && !member.getObject('name')) member.set('name', vm.heap.strings.intern(found.name));
      if (found && !member.getObject('type')) member.set('type', found.descriptor);
    },
    [`objectFieldOffset(${MEMBER})J`]: (_: Vm, member: JavaObject) => BigInt(targetOf(member)),
    [`staticFieldOffset(${MEMBER})J`]: (_: Vm, member: JavaObject) => toJavaAddress(targetOf(member)),
    [`staticFieldBase(${MEMBER})Ljava/lang/Object;`]: (_: Vm, member: JavaObject) => member.getObject('clazz'),
    // The library's assertions ask for these two: a dispatch index, negative for a direct call, and its holder.
    [`getMemberVMInfo(${MEMBER})Ljava/lang/Object;`]: function* (vm: Vm, member: JavaObject) {
      const kind = referenceKindOf(member);
      const isField = kind <= ReferenceKind.PutStatic;
      const isDispatched = kind === ReferenceKind.InvokeVirtual || kind === ReferenceKind.InvokeInterface;
      const index = yield* vm.construct(
        'java/lang/Long',
        '(J)V',
        isField || isDispatched ? BigInt(targetOf(member)) : -1n,
      );
      return vm.newArray('java/lang/Object', [index, isField ? member.getObject('clazz') : member]);
    },
    'getNamedCon(I[Ljava/lang/Object;)I': () => 0,
    'setCallSiteTargetNormal(Ljava/lang/invoke/CallSite;Ljava/lang/invoke/MethodHandle;)V': setTarget,
    'setCallSiteTargetVolatile(Ljava/lang/invoke/CallSite;Ljava/lang/invoke/MethodHandle;)V': setTarget,
    // The VM keeps nothing in a call site's context.
    'clearCallSiteContext(Ljava/lang/invoke/MethodHandleNatives$CallSiteContext;)V': () => {},
  },
  'java/lang/invoke/MethodHandle': {
    'invoke([Ljava/lang/Object;)Ljava/lang/Object;': reflectiveCallOf('MethodHandle'),
    'invokeExact([Ljava/lang/Object;)Ljava/lang/Object;': reflectiveCallOf('MethodHandle'),
  },
};
