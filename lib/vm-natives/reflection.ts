/** Reflective calls, `java.lang.reflect.Array`, and the constant pool that annotations are parsed against. */

import { type ConstantPool, Tag } from '../classfile/constant-pool.ts';
import type { Kind } from '../classfile/descriptors.ts';
import type { MemberInfo } from '../classfile/members.ts';
import { JavaException } from '../errors/java-exception.ts';
import { UNSAFE_TYPES } from '../intrinsics/unsafe.ts';
import type { Address } from '../memory/address-map.ts';
import { ArrayHeader } from '../memory/layout.ts';
import { box, type Primitive, unbox, widen } from '../runtime/boxing.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { canBeComponent } from '../runtime/classes/loading.ts';
import { throwableOf } from '../runtime/exceptions/throwables.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { resolveClass } from '../runtime/linking/resolution.ts';
import { illegalArgument, type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Native, NativeResult, PrimitiveCode, Value } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { attributeBytes, reflectedField, reflectedMethod } from './reflected-members.ts';

const OBJECT = 'Ljava/lang/Object;';
const MISMATCH = 'argument type mismatch';

function widened(primitive: Primitive | undefined, to: Kind): Value {
  const value = primitive && widen(primitive, to);
  if (value === undefined) throw illegalArgument(MISMATCH);
  return value;
}

function unboxArguments(vm: Vm, executable: JavaObject, array: Nullable): Value[] {
  const types = (executable.requireObject('parameterTypes').elements() as JavaObject[]).map((each) => vm.classOf(each));
  const args = array?.elements() ?? [];
  if (args.length !== types.length) {
    throw illegalArgument(
      `wrong number of arguments${vm.release > 17 ? `: ${args.length} expected: ${types.length}` : ''}`,
    );
  }
  return args.map((argument, index) => {
    const type = types[index];
    if (!type.primitive && argument && !argument.type.isSubtypeOf(type)) throw illegalArgument(MISMATCH);
    if (!type.primitive) return argument;
    if (!argument) throw illegalArgument();
    return widened(unbox(argument), type.kind);
  });
}

function* wrappingExceptions<T>(vm: Vm, call: Task<T>): Task<T> {
  try {
    return yield* call;
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    throw JavaException.constructed(
      'java/lang/reflect/InvocationTargetException',
      '(Ljava/lang/Throwable;)V',
      yield* throwableOf(vm, error),
    );
  }
}

function* invoke(vm: Vm, reflected: JavaObject, receiver: Nullable, array: Nullable): Task<Nullable> {
  const method = reflectedMethod(vm, reflected);
  yield* vm.initialize(method.holder);
  if (!method.isStatic && !nonNull(receiver).type.isSubtypeOf(method.holder)) {
    throw illegalArgument('object is not an instance of declaring class');
  }
  const args = unboxArguments(vm, reflected, array);
  const result = yield* wrappingExceptions(
    vm,
    method.isStatic ? vm.call(method, ...args) : vm.callSelected(method, nonNull(receiver), ...args),
  );
  const { resultKind } = method.type;
  return resultKind === 'V' ? null : box(vm, resultKind, result);
}

export function* instantiateChecked(vm: Vm, type: JavaClass): Task<JavaObject> {
  if (type.isAbstract) throw new JavaException('java/lang/InstantiationException', type.binaryName);
  return vm.allocate(yield* vm.initialize(type));
}

function* newInstance(vm: Vm, reflected: JavaObject, array: Nullable): Task<JavaObject> {
  const method = reflectedMethod(vm, reflected);
  const object = yield* instantiateChecked(vm, method.holder);
  yield* wrappingExceptions(vm, vm.call(method, object, ...unboxArguments(vm, reflected, array)));
  return object;
}

function* parameters(vm: Vm, self: JavaObject): Task<Nullable> {
  const info = reflectedMethod(vm, self).info as MemberInfo;
  const reader = info.find('MethodParameters');
  if (!reader) return null;
  const entries = Array.from({ length: reader.u1() }, () => ({ nameIndex: reader.u2(), flags: reader.u2() }));
  const objects: JavaObject[] = [];
  for (const [index, { nameIndex, flags }] of entries.entries()) {
    if (nameIndex !== 0 && info.pool.tag(nameIndex) !== Tag.Utf8)
      throw illegalArgument('Wrong type at constant pool index');
    const name = nameIndex === 0 ? null : info.pool.text(nameIndex);
    const descriptor = '(Ljava/lang/String;ILjava/lang/reflect/Executable;I)V';
    objects.push(yield* vm.construct('java/lang/reflect/Parameter', descriptor, name, flags, self, index));
  }
  return vm.newArray('java/lang/reflect/Parameter', objects);
}

function componentOf(array: Nullable): JavaClass {
  const { component } = nonNull(array).type;
  if (!component) throw illegalArgument('Argument is not an array');
  return component;
}

function elementAt(array: Nullable, index: number): { address: Address; kind: Kind } {
  const { kind } = componentOf(array);
  const { ref, length, type } = nonNull(array);
  if (index < 0 || index >= length) throw new JavaException('java/lang/ArrayIndexOutOfBoundsException');
  return { address: ref + ArrayHeader.elements + index * type.elementBytes, kind };
}

function setElement(vm: Vm, array: Nullable, index: number, value: Nullable): void {
  const component = componentOf(array);
  if (component.primitive && !value) throw illegalArgument();
  const { address, kind } = elementAt(array, index);
  if (!component.primitive && value && !value.type.isSubtypeOf(component))
    throw illegalArgument('array element type mismatch');
  vm.heap.write(address, kind, component.primitive ? widened(unbox(nonNull(value)), kind) : value);
}

function primitiveAccessors(): Record<string, Native<Vm>> {
  const natives: Record<string, Native<Vm>> = {};
  const primitiveAt = (array: Nullable, index: number): { address: Address; kind: PrimitiveCode } => {
    if (!componentOf(array).primitive) throw illegalArgument('Argument is not an array of primitive type');
    return elementAt(array, index) as { address: Address; kind: PrimitiveCode };
  };
  for (const [name, kind] of Object.entries(UNSAFE_TYPES)) {
    if (kind === 'L') continue;
    natives[`get${name}(${OBJECT}I)${kind}`] = (vm, array: Nullable, index: number) => {
      const element = primitiveAt(array, index);
      return widened({ kind: element.kind, value: vm.heap.read(element.address, element.kind) }, kind);
    };
    natives[`set${name}(${OBJECT}I${kind})V`] = (vm, array: Nullable, index: number, value: Value) => {
      const element = primitiveAt(array, index);
      vm.heap.write(element.address, element.kind, widened({ kind, value }, element.kind));
    };
  }
  return natives;
}

function* newArray(vm: Vm, component: Nullable, lengths: readonly number[]): Task<JavaObject> {
  let type = vm.classOf(nonNull(component));
  if (lengths.length === 0) throw illegalArgument('Wrong number of dimensions');
  for (const length of lengths) {
    if (length < 0) throw new JavaException('java/lang/NegativeArraySizeException', String(length));
    if (!canBeComponent(type)) throw illegalArgument();
    type = vm.classes.arrayOf(type);
  }
  return vm.heap.allocateMultiArray(type, lengths);
}

/** A native of `ConstantPool`, whose arguments are the pool object, the class's mirror and an index. */
function constant(
  tags: readonly Tag[],
  read: (pool: ConstantPool, index: number, vm: Vm, type: JavaClass) => NativeResult | Task<NativeResult>,
): Native<Vm> {
  return (vm, self: JavaObject, _: Nullable, index: number) => {
    const type = vm.classOf(self.requireObject('constantPoolOop'));
    const { pool } = type;
    if (index <= 0 || index >= pool.size) throw illegalArgument('Constant pool index out of bounds');
    if (tags.length > 0 && !tags.includes(pool.tag(index) as Tag))
      throw illegalArgument('Wrong type at constant pool index');
    return read(pool, index, vm, type);
  };
}

const MEMBER_TAGS = [Tag.Field, Tag.Method, Tag.InterfaceMethod];
const INVOKE = { [`invoke0(Ljava/lang/reflect/Method;${OBJECT}[${OBJECT})${OBJECT}`]: invoke };
const NEW_INSTANCE = { [`newInstance0(Ljava/lang/reflect/Constructor;[${OBJECT})${OBJECT}`]: newInstance };
const TYPE_ANNOTATIONS = 'RuntimeVisibleTypeAnnotations';

export const REFLECTION_NATIVES: VmNatives = {
  'jdk/internal/reflect/NativeMethodAccessorImpl': INVOKE,
  'jdk/internal/reflect/DirectMethodHandleAccessor$NativeAccessor': INVOKE,
  'jdk/internal/reflect/NativeConstructorAccessorImpl': NEW_INSTANCE,
  'jdk/internal/reflect/DirectConstructorHandleAccessor$NativeAccessor': NEW_INSTANCE,
  'java/lang/reflect/Executable': {
    'getParameters0()[Ljava/lang/reflect/Parameter;': parameters,
    'getTypeAnnotationBytes0()[B': (vm, self: JavaObject) =>
      attributeBytes(vm, reflectedMethod(vm, self).info, TYPE_ANNOTATIONS),
  },
  'java/lang/reflect/Field': {
    'getTypeAnnotationBytes0()[B': (vm, self: JavaObject) =>
      attributeBytes(vm, reflectedField(vm, self).info, TYPE_ANNOTATIONS),
  },
  'java/lang/reflect/Array': {
    ...primitiveAccessors(),
    [`getLength(${OBJECT})I`]: (_: Vm, array: Nullable) => componentOf(array) && nonNull(array).length,
    [`get(${OBJECT}I)${OBJECT}`]: (vm: Vm, array: Nullable, index: number) => {
      const { address, kind } = elementAt(array, index);
      return box(vm, kind, vm.heap.read(address, kind));
    },
    [`set(${OBJECT}I${OBJECT})V`]: setElement,
    [`newArray(Ljava/lang/Class;I)${OBJECT}`]: (vm: Vm, component: Nullable, length: number) =>
      newArray(vm, component, [length]),
    [`multiNewArray(Ljava/lang/Class;[I)${OBJECT}`]: (vm: Vm, component: Nullable, lengths: Nullable) =>
      newArray(vm, component, [...nonNull(lengths).ints()]),
  },
  'jdk/internal/reflect/ConstantPool': {
    [`getSize0(${OBJECT})I`]: (vm: Vm, self: JavaObject) => vm.classOf(self.requireObject('constantPoolOop')).pool.size,
    [`getTagAt0(${OBJECT}I)B`]: constant([], (pool, index) => pool.tag(index)),
    [`getIntAt0(${OBJECT}I)I`]: constant([Tag.Integer], (pool, index) => pool.integer(index)),
    [`getLongAt0(${OBJECT}I)J`]: constant([Tag.Long], (pool, index) => pool.long(index)),
    [`getFloatAt0(${OBJECT}I)F`]: constant([Tag.Float], (pool, index) => pool.float(index)),
    [`getDoubleAt0(${OBJECT}I)D`]: constant([Tag.Double], (pool, index) => pool.double(index)),
    [`getUTF8At0(${OBJECT}I)Ljava/lang/String;`]: constant([Tag.Utf8], (pool, index) => pool.text(index)),
    [`getStringAt0(${OBJECT}I)Ljava/lang/String;`]: constant([Tag.String], (pool, index, vm) =>
      vm.heap.strings.intern(pool.string(index)),
    ),
    [`getClassAt0(${OBJECT}I)Ljava/lang/Class;`]: constant([Tag.Class], function* (_, index, vm, type) {
      return vm.mirrorOf(yield* resolveClass(vm, type.version, index));
    }),
    [`getClassAtIfLoaded0(${OBJECT}I)Ljava/lang/Class;`]: constant([Tag.Class], (pool, index, vm, type) => {
      const loaded = type.loader.classes.get(pool.classNameAt(index));
      return loaded && vm.mirrorOf(loaded);
    }),
    [`getClassRefIndexAt0(${OBJECT}I)I`]: constant(MEMBER_TAGS, (pool, index) => pool.operand(index, 0)),
    [`getNameAndTypeRefIndexAt0(${OBJECT}I)I`]: constant([...MEMBER_TAGS, Tag.InvokeDynamic], (pool, index) =>
      pool.operand(index, 1),
    ),
    [`getNameAndTypeRefInfoAt0(${OBJECT}I)[Ljava/lang/String;`]: constant([Tag.NameAndType], (pool, index, vm) => {
      const { name, descriptor } = pool.nameAndType(index);
      return vm.newArray('java/lang/String', [name, descriptor]);
    }),
    [`getMemberRefInfoAt0(${OBJECT}I)[Ljava/lang/String;`]: constant(MEMBER_TAGS, (pool, index, vm) => {
      const { classIndex, name, descriptor } = pool.member(index);
      return vm.newArray('java/lang/String', [pool.classNameAt(classIndex), name, descriptor]);
    }),
  },
};
