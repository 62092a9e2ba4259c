/** JNI's functions on methods and fields. */
import { type Kind, sourceSignature } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { POINTER_BYTES } from '../foreign/c-runtime.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaField } from '../runtime/classes/java-field.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { findMethod } from '../runtime/linking/resolution.ts';
import { type Nullable, nonNull } from '../runtime/native-arguments.ts';
import type { Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import { newExecutable, newField, reflectedField, reflectedMethod } from '../vm-natives/reflected-members.ts';
import { instantiateChecked } from '../vm-natives/reflection.ts';
import { type ArgumentList, vaList, valueArray } from './argument-lists.ts';
import { Bindings } from './bindings.ts';
import { type Environment, JNI_ERR, JNI_OK, type JniFunction } from './environment.ts';
import { FIELD_TYPES, RESULT_TYPES } from './table.ts';

/** `JNINativeMethod` is a name, a descriptor and a function. */
const REGISTRATION_WORDS = 3;

/** Makes a call, given the parameters that come before the method's id. */
type Invoker = (method: JavaMethod, args: Value[], ...leading: never[]) => Task<Value>;

function narrow(env: Environment, kind: Kind, raw: number | bigint): Value {
  if (typeof raw === 'number' || kind === 'J') return raw;
  if (kind === 'L') return env.references.get(Number(raw));
  if (kind === 'Z') return BigInt.asUintN(8, raw) !== 0n;
  if (kind === 'C') return Number(BigInt.asUintN(16, raw));
  return Number(BigInt.asIntN({ B: 8, S: 16 }[kind as string] ?? 32, raw));
}

/** A function in its three forms. */
function callForms(
  env: Environment,
  name: string,
  leading: string,
  result: string,
  invoke: Invoker,
): Record<string, JniFunction> {
  const { nativeMemory } = env.vm;
  const form = (shape: string, listOf: (last: never) => ArgumentList): JniFunction => [
    `${leading}J${shape}:${result}`,
    (...all: never[]) => {
      const [id, last] = all.slice(leading.length);
      const method = env.methods.get(id);
      const next = listOf(last);
      const args = method.type.parameterKinds.map((kind) => narrow(env, kind, next(kind)));
      return invoke(method, args, ...all.slice(0, leading.length));
    },
  ];
  return {
    [name]: form('.', (list: ArgumentList) => list),
    [`${name}V`]: form('J', (list: bigint) => vaList(nativeMemory, list)),
    [`${name}A`]: form('J', (values: bigint) => valueArray(nativeMemory, values)),
  };
}

function findField(type: JavaClass, name: string, descriptor: string, isStatic: boolean): JavaField | undefined {
  const supertypes: JavaClass[] = [];
  for (let each: JavaClass | undefined = type; each; each = each.superclass) supertypes.push(each);
  return [...supertypes, ...type.allInterfaces]
    .map((each) => each.declaredField(name, descriptor))
    .find((field) => field?.isStatic === isStatic);
}

export function memberFunctions(env: Environment): Record<string, JniFunction> {
  const { vm, methods, fields } = env;
  const bindings = vm.state(Bindings);

  function* methodId(isStatic: boolean, type: JavaClass, name: string, descriptor: string): Task<number> {
    yield* vm.initialize(type);
    const method = name === '<init>' ? type.declaredMethod(name, descriptor) : findMethod(type, { name, descriptor });
    if (method?.isStatic !== isStatic) throw new JavaException('java/lang/NoSuchMethodError', name);
    return methods.idOf(method);
  }

  function* fieldId(isStatic: boolean, type: JavaClass, name: string, descriptor: string): Task<number> {
    yield* vm.initialize(type);
    const field = findField(type, name, descriptor, isStatic);
    if (field) return fields.idOf(field);
    throw new JavaException('java/lang/NoSuchFieldError', isStatic ? name : `${type.binaryName}.${name} ${descriptor}`);
  }

  function* construct(method: JavaMethod, args: Value[], type: JavaClass): Task<Value> {
    const object = yield* instantiateChecked(vm, type);
    yield* vm.call(method, object, ...args);
    return object;
  }

  function* register(type: JavaClass, table: bigint, count: number): Task<number> {
    const entries = vm.nativeMemory.view(table, count * REGISTRATION_WORDS * POINTER_BYTES);
    for (let index = 0; index < count; index++) {
      const word = (at: number): bigint => entries.readBigInt64LE((index * REGISTRATION_WORDS + at) * POINTER_BYTES);
      const [name, descriptor] = [env.textAt(word(0)), env.textAt(word(1))];
      const method = findMethod(type, { name, descriptor });
      if (!method?.isNative) {
        const fault = method ? 'is not declared as native' : 'name or signature does not match';
        const message = `Method '${sourceSignature(`${type.binaryName}.${name}`, descriptor)}' ${fault}`;
        env.setPending(yield* vm.construct('java/lang/NoSuchMethodError', '(Ljava/lang/String;)V', message));
        return JNI_ERR;
      }
      bindings.bind(method, word(2));
    }
    return JNI_OK;
  }

  function unregister(type: JavaClass): number {
    for (const method of type.declaredMethods) bindings.bind(method, 0n);
    return JNI_OK;
  }

  const callExactly: Invoker = (method, args, receiver: Nullable) => vm.call(method, nonNull(receiver), ...args);
  const callVirtually: Invoker = (method, args, receiver: Nullable) =>
    method.isConstructor || method.isPrivate
      ? vm.call(method, nonNull(receiver), ...args)
      : vm.callSelected(method, nonNull(receiver), ...args);

  type Lookup = [type: JavaClass, name: string, descriptor: string];
  const functions: Record<string, JniFunction> = {
    GetMethodID: ['KTT:J', (...lookup: Lookup) => methodId(false, ...lookup)],
    GetStaticMethodID: ['KTT:J', (...lookup: Lookup) => methodId(true, ...lookup)],
    GetFieldID: ['KTT:J', (...lookup: Lookup) => fieldId(false, ...lookup)],
    GetStaticFieldID: ['KTT:J', (...lookup: Lookup) => fieldId(true, ...lookup)],
    FromReflectedMethod: [
      'L:J',
      function* (executable: JavaObject) {
        const method = reflectedMethod(vm, executable);
        yield* vm.initialize(method.holder);
        return methods.idOf(method);
      },
    ],
    FromReflectedField: [
      'L:J',
      function* (reflected: JavaObject) {
        const field = reflectedField(vm, reflected);
        yield* vm.initialize(field.holder);
        return fields.idOf(field);
      },
    ],
    ToReflectedMethod: ['KJ:L', (_: JavaClass, id: bigint) => newExecutable(vm, methods.get(id))],
    ToReflectedField: ['KJ:L', (_: JavaClass, id: bigint) => newField(vm, fields.get(id))],
    RegisterNatives: ['KJI:I', register],
    UnregisterNatives: ['K:I', unregister],
    ...callForms(env, 'NewObject', 'K', 'L', construct),
  };
  for (const [name, kind] of Object.entries(RESULT_TYPES)) {
    Object.assign(
      functions,
      callForms(env, `Call${name}Method`, 'L', kind, callVirtually),
      callForms(env, `CallNonvirtual${name}Method`, 'LK', kind, callExactly),
      callForms(env, `CallStatic${name}Method`, 'K', kind, (method, args) => vm.call(method, ...args)),
    );
  }
  const placeOf = (object: JavaObject, { isStatic, offset }: JavaField): number => (isStatic ? 0 : object.ref) + offset;
  for (const [name, kind] of Object.entries(FIELD_TYPES)) {
    const get = (object: JavaObject, id: bigint): Value => vm.heap.read(placeOf(object, fields.get(id)), kind);
    // As with `putfield`, a boolean keeps its lowest bit.
    const set = (object: JavaObject, id: bigint, value: Value): void =>
      vm.heap.write(placeOf(object, fields.get(id)), kind, kind === 'Z' ? Number(value) & 1 : value);
    for (const sort of ['', 'Static']) {
      functions[`Get${sort}${name}Field`] = [`LJ:${kind}`, get];
      functions[`Set${sort}${name}Field`] = [`LJ${kind === 'Z' ? 'B' : kind}:V`, set];
    }
  }
  return functions;
}
