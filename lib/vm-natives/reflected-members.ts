/** `Field`, `Method` and `Constructor` objects. The `slot` of one is the member's position in its class file. */
import { readIndices, readRecordComponents, readText } from '../classfile/attributes.ts';
import type { Attributes, MemberInfo } from '../classfile/members.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaField } from '../runtime/classes/java-field.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { loadMirrors, loadType } from '../runtime/classes/loading.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { resolveClass } from '../runtime/linking/resolution.ts';
import type { Nullable } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

export function reflectedField(vm: Vm, field: JavaObject): JavaField {
  return vm.classOf(field.requireObject('clazz')).fields[field.getInt('slot')];
}

export function reflectedMethod(vm: Vm, executable: JavaObject): JavaMethod {
  return vm.classOf(executable.requireObject('clazz')).methodAt(executable.getInt('slot'));
}

export function attributeBytes(vm: Vm, owner: Attributes | undefined, name: string): Nullable {
  const reader = owner?.find(name);
  return reader ? vm.newBytes(reader.rest()) : null;
}

export function* resolveMirrors(vm: Vm, user: JavaClass, indices: readonly number[]): Task<JavaObject> {
  const mirrors: JavaObject[] = [];
  for (const index of indices) mirrors.push(vm.mirrorOf(yield* resolveClass(vm, user.version, index)));
  return vm.newArray('java/lang/Class', mirrors);
}

/** An object with the fields that all reflected members have. */
function* newMember(vm: Vm, className: string, holder: JavaClass, attributes: Attributes): Task<JavaObject> {
  const member = vm.allocate(yield* vm.initialize(className));
  member.set('clazz', vm.mirrorOf(holder));
  member.set('signature', readText(attributes, 'Signature') ?? null);
  member.set('annotations', attributeBytes(vm, attributes, 'RuntimeVisibleAnnotations'));
  return member;
}

export function* newField(vm: Vm, field: JavaField): Task<JavaObject> {
  const { holder } = field;
  const member = yield* newMember(vm, 'java/lang/reflect/Field', holder, field.info as MemberInfo);
  member.set('slot', holder.fields.indexOf(field));
  member.set('name', vm.heap.strings.intern(field.name));
  member.set('type', vm.mirrorOf(yield* loadType(vm, holder, field.descriptor)));
  member.set('modifiers', field.accessFlags);
  member.set('trustedFinal', field.isTrustedFinal);
  return member;
}

export function* newExecutable(vm: Vm, method: JavaMethod): Task<JavaObject> {
  const { holder, type } = method;
  const info = method.info as MemberInfo;
  const member = yield* newMember(
    vm,
    `java/lang/reflect/${method.isConstructor ? 'Constructor' : 'Method'}`,
    holder,
    info,
  );
  member.set('slot', holder.methods.indexOf(method));
  member.set('modifiers', method.accessFlags);
  member.set('parameterTypes', yield* loadMirrors(vm, holder, type.parameters));
  member.set('exceptionTypes', yield* resolveMirrors(vm, holder, readIndices(info, 'Exceptions') ?? []));
  member.set('parameterAnnotations', attributeBytes(vm, info, 'RuntimeVisibleParameterAnnotations'));
  if (method.isConstructor) return member;
  member.set('name', vm.heap.strings.intern(method.name));
  member.set('returnType', vm.mirrorOf(yield* loadType(vm, holder, type.result)));
  member.set('annotationDefault', attributeBytes(vm, info, 'AnnotationDefault'));
  return member;
}

export function* newRecordComponents(vm: Vm, type: JavaClass): Task<Nullable> {
  const components = type.file && readRecordComponents(type.attributes);
  if (!components) return null;
  const members: JavaObject[] = [];
  for (const { name, descriptor, attributes } of components) {
    const member = yield* newMember(vm, 'java/lang/reflect/RecordComponent', type, attributes);
    const accessor = type.declaredMethod(name, `()${descriptor}`);
    member.set('name', vm.heap.strings.intern(name));
    member.set('type', vm.mirrorOf(yield* loadType(vm, type, descriptor)));
    const signature = readText(attributes, 'Signature');
    if (signature !== undefined) member.set('signature', vm.heap.strings.intern(signature));
    member.set('accessor', accessor ? yield* newExecutable(vm, accessor) : null);
    member.set('typeAnnotations', attributeBytes(vm, attributes, 'RuntimeVisibleTypeAnnotations'));
    members.push(member);
  }
  return vm.newArray('java/lang/reflect/RecordComponent', members);
}
