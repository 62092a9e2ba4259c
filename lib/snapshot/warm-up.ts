/**
 * Before the boot snapshot is saved, this does once what most programs do: it links lambdas, string concatenation and
 * record methods, and initializes common classes. Later launches then find the library's caches for these filled.
 */

import { Tag } from '../classfile/constant-pool.ts';
import { PRIMITIVE_NAMES } from '../classfile/descriptors.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { findBootClass } from '../runtime/classes/loading.ts';
import { makeMethodType, resolveConstant } from '../runtime/invoke/constants.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { initialize } from '../runtime/linking/initialization.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { commonClasses, TEXT_TABLES } from './common-classes.ts';
import { forgettingProperties } from './property-readers.ts';

const FUNCTION = 'Ljava/util/function/Function;';
const INVOKE = 'java/lang/invoke';
const FIELD = 'Ljava/lang/reflect/Field;';
const HANDLE = `L${INVOKE}/MethodHandle;`;
const LOOKUP = `L${INVOKE}/MethodHandles$Lookup;`;
const STREAM = 'Ljava/util/stream/Stream;';
const STRING = 'Ljava/lang/String;';

/** A reference and an `int` are the commonest components of a record. */
const RECORD_STAND_IN = { name: 'java/lang/StackTraceElement', components: ['methodName', 'lineNumber'] };

/** The commonest operands of string concatenation. */
const CONCATENATIONS = [
  '(Ljava/lang/String;)',
  '(Ljava/lang/String;Ljava/lang/String;)',
  '(I)',
  '(Ljava/lang/String;I)',
  '(J)',
];

export function* warmUp(vm: Vm): Task<void> {
  // Every launch initializes it on the way to `main`, and its constants must keep their identity.
  yield* vm.initialize('java/util/Locale');
  yield* forgettingProperties(vm, doCommonWork(vm));
}

function* doCommonWork(vm: Vm): Task<void> {
  yield* linkLibraryLambdas(vm);
  yield* linkConcatenations(vm);
  yield* linkRecordMethods(vm);
  // Only the loaders and primitive classes that the boot has made can be in a program's snapshot.
  const loaders = vm.statics('jdk/internal/loader/ClassLoaders');
  for (const name of ['PLATFORM_LOADER', 'APP_LOADER']) vm.classes.loaderOf(loaders.requireObject(name));
  for (const descriptor of Object.keys(PRIMITIVE_NAMES)) vm.classes.primitive(descriptor);
  for (const type of present(vm, commonClasses(vm.release))) yield* initialize(vm, type);
  for (const type of present(vm, TEXT_TABLES)) yield* resolveStrings(vm, type);
}

/** An update of the library may drop an internal class. */
function present(vm: Vm, names: readonly string[]): JavaClass[] {
  return names.flatMap((name) => findBootClass(vm, name) ?? []);
}

function* linkLibraryLambdas(vm: Vm): Task<void> {
  const identity = yield* vm.callStatic<JavaObject>('java/util/function/Function', `identity()${FUNCTION}`);
  const composed = yield* vm.callVirtual<JavaObject>(identity, `andThen(${FUNCTION})${FUNCTION}`, identity);
  yield* vm.callStatic('java/util/Comparator', `comparing(${FUNCTION})Ljava/util/Comparator;`, composed);
  yield* vm.callStatic('java/util/stream/Collectors', 'toList()Ljava/util/stream/Collector;');

  const stream = yield* vm.callStatic<JavaObject>('java/util/stream/Stream', `empty()${STREAM}`);
  const mapped = yield* vm.callVirtual<JavaObject>(stream, `map(${FUNCTION})${STREAM}`, identity);
  yield* vm.callVirtual(mapped, 'toList()Ljava/util/List;');

  const pattern = '(Ljava/lang/String;)Ljava/util/regex/Pattern;';
  yield* vm.callStatic('java/util/regex/Pattern', `compile${pattern}`, '^(\\s*[a-z]+|\\d{2}|\\w).*?x$');
}

function* linkConcatenations(vm: Vm): Task<void> {
  const factory = `makeConcatWithConstants(${LOOKUP}${STRING}L${INVOKE}/MethodType;${STRING}[Ljava/lang/Object;)L${INVOKE}/CallSite;`;
  for (const parameters of CONCATENATIONS) {
    const type = yield* makeMethodType(vm, vm.bootClass('java/lang/String'), `${parameters}${STRING}`);
    // In a recipe, this character stands for an operand.
    const recipe = 'text \u0001'.repeat(type.requireObject('ptypes').length);
    const constants = vm.newArray('java/lang/Object', 0);
    yield* vm.callStatic(
      `${INVOKE}/StringConcatFactory`,
      factory,
      trustedLookup(vm),
      'concatenate',
      type,
      recipe,
      constants,
    );
  }
}

/** The library shares what it generates among all records with such components, and does not ask for a true record. */
function* linkRecordMethods(vm: Vm): Task<void> {
  const { name, components } = RECORD_STAND_IN;
  const mirror = vm.mirrorOf(vm.bootClass(name));
  const lookup = trustedLookup(vm);
  const getters = vm.newArray(`${INVOKE}/MethodHandle`, components.length);
  for (const [position, component] of components.entries()) {
    const field = yield* vm.callVirtual<JavaObject>(mirror, `getDeclaredField(${STRING})${FIELD}`, component);
    const getter = yield* vm.callVirtual<JavaObject>(lookup, `unreflectGetter(${FIELD})${HANDLE}`, field);
    getters.setElement(position, getter);
  }
  const bootstrap = `bootstrap(${LOOKUP}${STRING}L${INVOKE}/TypeDescriptor;Ljava/lang/Class;${STRING}[${HANDLE})Ljava/lang/Object;`;
  const descriptors = {
    toString: `(L${name};)${STRING}`,
    hashCode: `(L${name};)I`,
    equals: `(L${name};Ljava/lang/Object;)Z`,
  };
  for (const [method, descriptor] of Object.entries(descriptors)) {
    const type = yield* makeMethodType(vm, vm.bootClass(name), descriptor);
    yield* vm.callStatic(
      'java/lang/runtime/ObjectMethods',
      bootstrap,
      lookup,
      method,
      type,
      mirror,
      components.join(';'),
      getters,
    );
  }
}

function trustedLookup(vm: Vm): JavaObject {
  return vm.statics(`${INVOKE}/MethodHandles$Lookup`).requireObject('IMPL_LOOKUP');
}

function* resolveStrings(vm: Vm, type: JavaClass): Task<void> {
  const { pool } = type;
  for (let index = 1; index < pool.size; index++) {
    if (pool.tag(index) === Tag.String) yield* resolveConstant(vm, type.version, index);
  }
}
