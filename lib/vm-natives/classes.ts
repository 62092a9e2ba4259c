/** `java.lang.Class`. */

import { Access } from '../classfile/access-flags.ts';
import { readIndices, readInnerClasses, readText } from '../classfile/attributes.ts';
import { isValidClassName, PRIMITIVE_NAMES, slashed } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { ClassRecord } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { findClass } from '../runtime/classes/loading.ts';
import { protectionDomainField } from '../runtime/classes/mirrors.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { link } from '../runtime/linking/initialization.ts';
import { areNestmates, nestHostOf, tryResolve } from '../runtime/linking/nests.ts';
import { incompatibleChange, resolveClass } from '../runtime/linking/resolution.ts';
import { type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Native, NativeResult } from '../runtime/native-interface.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { attributeBytes, newExecutable, newField, newRecordComponents, resolveMirrors } from './reflected-members.ts';

const CLASS = 'Ljava/lang/Class;';

/** A native whose first argument is a `Class`, as a function of the class that it stands for. */
function ofClass<Rest extends unknown[]>(
  body: (vm: Vm, type: JavaClass, ...rest: Rest) => NativeResult | Task<NativeResult>,
): Native<Vm> {
  return ((vm: Vm, mirror: JavaObject, ...rest: Rest) =>
    body(vm, vm.classOf(mirror), ...rest)) as unknown as Native<Vm>;
}

const mirrorsOf = (vm: Vm, types: readonly JavaClass[]): JavaObject =>
  vm.newArray(
    'java/lang/Class',
    types.map((type) => vm.mirrorOf(type)),
  );

function initName(vm: Vm, mirror: JavaObject): JavaObject {
  const name = vm.heap.strings.intern(vm.classOf(mirror).binaryName);
  mirror.set('name', name);
  return name;
}

function modifiers({ memory }: Vm, type: JavaClass): number {
  memory.setWord(type.record + ClassRecord.modifiers, ~type.modifiers);
  return type.modifiers;
}

/** A class that is ready needs no task, and the intrinsic will find it next time. */
function forName(vm: Vm, name: Nullable, initializes: boolean, loader: Nullable): JavaObject | Task<JavaObject> {
  const binaryName = nonNull(name).text;
  const known = vm.classes.loaderOf(loader).classes.get(slashed(binaryName));
  const isReady = known && !binaryName.includes('/') && (!initializes || known.isInitialized);
  if (!isReady) return loadByName(vm, binaryName, initializes, loader);
  const mirror = vm.mirrorOf(known);
  vm.classes.rememberName(initName(vm, mirror), loader, known);
  return mirror;
}

function* loadByName(vm: Vm, binaryName: string, initializes: boolean, loader: Nullable): Task<JavaObject> {
  const name = slashed(binaryName);
  const isWellFormed = !binaryName.includes('/') && isValidClassName(name);
  const type = isWellFormed ? yield* findClass(vm, vm.classes.loaderOf(loader), name) : undefined;
  if (!type) throw new JavaException('java/lang/ClassNotFoundException', name);
  if (initializes) yield* vm.initialize(type);
  return vm.mirrorOf(type);
}

function* declaredExecutables(
  vm: Vm,
  type: JavaClass,
  onlyPublic: boolean,
  sort: 'Method' | 'Constructor',
): Task<JavaObject> {
  yield* link(vm, type);
  const members: JavaObject[] = [];
  for (const method of type.declaredMethods) {
    const isWanted = sort === 'Constructor' ? method.isConstructor : method.name[0] !== '<';
    if (isWanted && (!onlyPublic || method.has(Access.PUBLIC))) members.push(yield* newExecutable(vm, method));
  }
  return vm.newArray(`java/lang/reflect/${sort}`, members);
}

function* declaredFields(vm: Vm, type: JavaClass, onlyPublic: boolean): Task<JavaObject> {
  yield* link(vm, type);
  const members: JavaObject[] = [];
  for (const field of type.fields) {
    if (field.info && (!onlyPublic || field.accessFlags & Access.PUBLIC)) members.push(yield* newField(vm, field));
  }
  return vm.newArray('java/lang/reflect/Field', members);
}

function* declaringClass(vm: Vm, type: JavaClass): Task<Nullable> {
  const index = type.innerClassEntry?.outerIndex;
  if (!index) return null;
  const outer = yield* resolveClass(vm, type.version, index);
  // No entry can name a hidden class.
  const entries = outer.file && !type.isHidden ? readInnerClasses(outer.attributes) : [];
  if (entries.some(({ innerIndex }) => outer.pool.classNameAt(innerIndex) === type.name)) return vm.mirrorOf(outer);
  throw incompatibleChange(`${outer.binaryName} and ${type.binaryName} disagree on InnerClasses attribute`);
}

function declaredClasses(vm: Vm, type: JavaClass): Task<JavaObject> {
  const entries = type.file ? readInnerClasses(type.attributes) : [];
  const members = entries.filter(
    ({ outerIndex }) => outerIndex !== 0 && type.pool.classNameAt(outerIndex) === type.name,
  );
  return resolveMirrors(
    vm,
    type,
    members.map(({ innerIndex }) => innerIndex),
  );
}

function* enclosingMethod(vm: Vm, type: JavaClass): Task<Nullable> {
  const reader = type.file?.attributes.find('EnclosingMethod');
  if (!reader) return null;
  const enclosing = vm.mirrorOf(yield* resolveClass(vm, type.version, reader.u2()));
  const index = reader.u2();
  const method = index === 0 ? undefined : type.pool.nameAndType(index);
  return vm.newArray('java/lang/Object', [enclosing, method?.name ?? null, method?.descriptor ?? null]);
}

/** The classes that an attribute lists, less those that cannot be loaded. */
function* loadableClasses(vm: Vm, type: JavaClass, attribute: string): Task<JavaClass[] | undefined> {
  const indices = type.file && readIndices(type.attributes, attribute);
  if (!indices) return undefined;
  const types: JavaClass[] = [];
  for (const index of indices) {
    const outcome = yield* tryResolve(vm, type, index);
    if (!(outcome instanceof JavaException)) types.push(outcome);
  }
  return types;
}

function* nestMembers(vm: Vm, type: JavaClass): Task<JavaObject> {
  const host = yield* nestHostOf(vm, type);
  const members = [host];
  for (const each of (yield* loadableClasses(vm, host, 'NestMembers')) ?? []) {
    if ((yield* nestHostOf(vm, each)) === host) members.push(each);
  }
  return mirrorsOf(vm, members);
}

function primitiveClass(vm: Vm, name: JavaObject): JavaObject {
  const { text } = name;
  const descriptor = Object.keys(PRIMITIVE_NAMES).find((each) => PRIMITIVE_NAMES[each] === text);
  if (!descriptor) throw new JavaException('java/lang/ClassNotFoundException', text);
  return vm.mirrorOf(vm.classes.primitive(descriptor));
}

export const CLASS_NATIVES: VmNatives = {
  'java/lang/Class': {
    [`forName0(Ljava/lang/String;ZLjava/lang/ClassLoader;${CLASS})${CLASS}`]: forName,
    [`getPrimitiveClass(Ljava/lang/String;)${CLASS}`]: primitiveClass,
    [`desiredAssertionStatus0(${CLASS})Z`]: ofClass((vm, type) =>
      vm.options.assertions.enabledFor(type.name, type.loader.isBoot),
    ),
    [`isAssignableFrom(${CLASS})Z`]: ofClass((vm, type, other: Nullable) =>
      vm.classOf(nonNull(other)).isSubtypeOf(type),
    ),
    'initClassName()Ljava/lang/String;': initName,
    [`getSuperclass()${CLASS}`]: ofClass((vm, { superclass, isInterface }) =>
      superclass && !isInterface ? vm.mirrorOf(superclass) : null,
    ),
    [`getInterfaces0()[${CLASS}`]: ofClass((vm, type) => mirrorsOf(vm, type.interfaces)),
    'getModifiers()I': ofClass(modifiers),
    'getClassAccessFlagsRaw0()I': ofClass((_, type) => (type.component ? 0 : type.accessFlags)),
    'getClassFileVersion0()I': ofClass((vm, type) => {
      const file = type.file ?? vm.bootClass('java/lang/Object').file;
      return file && (file.minorVersion << 16) | file.majorVersion;
    }),
    'isRecord0()Z': ofClass((_, type) => type.isRecord),
    'getSigners()[Ljava/lang/Object;': (vm, self: JavaObject) => {
      const signers = self.getObject('vmSigners');
      return signers && vm.newArray(signers.type.component as JavaClass, signers.elements());
    },
    'setSigners([Ljava/lang/Object;)V': (_, self: JavaObject, signers: Nullable) => self.set('vmSigners', signers),
    'getProtectionDomain0()Ljava/security/ProtectionDomain;': ofClass((vm, type) =>
      vm.mirrorOf(type.element).getObject(protectionDomainField(vm)),
    ),
    'getGenericSignature0()Ljava/lang/String;': ofClass(
      (_, { file }) => file && readText(file.attributes, 'Signature'),
    ),
    'getRawAnnotations()[B': ofClass((vm, { file }) =>
      attributeBytes(vm, file?.attributes, 'RuntimeVisibleAnnotations'),
    ),
    'getRawTypeAnnotations()[B': ofClass((vm, { file }) =>
      attributeBytes(vm, file?.attributes, 'RuntimeVisibleTypeAnnotations'),
    ),
    *'getConstantPool()Ljdk/internal/reflect/ConstantPool;'(vm, self: JavaObject) {
      if (!vm.classOf(self).file) return null;
      const pool = vm.allocate(yield* vm.initialize('jdk/internal/reflect/ConstantPool'));
      pool.set('constantPoolOop', self);
      return pool;
    },
    'getDeclaredFields0(Z)[Ljava/lang/reflect/Field;': ofClass(declaredFields),
    'getDeclaredMethods0(Z)[Ljava/lang/reflect/Method;': ofClass((vm, type, onlyPublic: boolean) =>
      declaredExecutables(vm, type, onlyPublic, 'Method'),
    ),
    'getDeclaredConstructors0(Z)[Ljava/lang/reflect/Constructor;': ofClass((vm, type, onlyPublic: boolean) =>
      declaredExecutables(vm, type, onlyPublic, 'Constructor'),
    ),
    'getRecordComponents0()[Ljava/lang/reflect/RecordComponent;': ofClass(newRecordComponents),
    [`getDeclaredClasses0()[${CLASS}`]: ofClass(declaredClasses),
    [`getDeclaringClass0()${CLASS}`]: ofClass(declaringClass),
    'getEnclosingMethod0()[Ljava/lang/Object;': ofClass(enclosingMethod),
    'getSimpleBinaryName0()Ljava/lang/String;': ofClass((vm, type) => {
      const index = type.innerClassEntry?.nameIndex;
      return index ? vm.heap.strings.intern(type.pool.text(index)) : null;
    }),
    [`getNestHost0()${CLASS}`]: ofClass(function* (vm, type) {
      return vm.mirrorOf(yield* nestHostOf(vm, type));
    }),
    [`getNestMembers0()[${CLASS}`]: ofClass(nestMembers),
    [`getPermittedSubclasses0()[${CLASS}`]: ofClass(function* (vm, type) {
      const permitted = yield* loadableClasses(vm, type, 'PermittedSubclasses');
      return permitted && mirrorsOf(vm, permitted);
    }),
  },
  'jdk/internal/reflect/Reflection': {
    [`getClassAccessFlags(${CLASS})I`]: ofClass((_, type) => type.accessFlags),
    [`areNestMates(${CLASS}${CLASS})Z`]: ofClass((vm, type, other: JavaObject) =>
      areNestmates(vm, type, vm.classOf(other)),
    ),
  },
  'java/io/ObjectStreamClass': {
    [`hasStaticInitializer(${CLASS})Z`]: ofClass(function* (vm, type) {
      yield* vm.initialize(type);
      return type.positionOfMethod('<clinit>', '()V') >= 0;
    }),
  },
};
