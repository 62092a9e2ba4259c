/** Finding a class by name (JVMS 5.3). The boot loader calls Java only for an agent, so its classes can load without a task. */

import { ClassFile } from '../../classfile/class-file.ts';
import { classNameIn, dotted, MAX_ARRAY_DIMENSIONS, PRIMITIVE_NAMES, packageOf } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import type { BootClassFile } from '../../image/library.ts';
import { ClassRecord } from '../../memory/layout.ts';
import { Agents } from '../agents/agents.ts';
import { isInstance } from '../exceptions/throwables.ts';
import type { JavaObject } from '../java-object.ts';
import { strictnessFor } from '../linking/verifying.ts';
import { type Task, UNWIND } from '../task.ts';
import type { Vm } from '../vm.ts';
import { checkName, defineBootClass, parseOptions } from './definition.ts';
import type { JavaClass } from './java-class.ts';
import type { Loader } from './loader.ts';

export function noClassDefFound(name: string, cause?: JavaException): JavaException {
  return new JavaException('java/lang/NoClassDefFoundError', name, { cause });
}

export function findBootClass(vm: Vm, name: string): JavaClass | undefined {
  const { boot } = vm.classes;
  const loaded = boot.classes.get(name);
  if (loaded) return loaded;
  if (name[0] === '[') {
    const descriptor = name.slice(1);
    const component = isPrimitive(descriptor)
      ? vm.classes.primitive(descriptor)
      : findBootClass(vm, classNameIn(descriptor));
    const array = component && vm.classes.arrayOf(component);
    if (array) boot.classes.set(name, array);
    return array;
  }
  const found = readBootClass(vm, name);
  return found && defineBootClass(vm, parseBootClass(vm, name, found.bytes), found.source);
}

/** Until the module system is up, only java.base is in sight. */
function readBootClass({ classes, options }: Vm, name: string): BootClassFile | undefined {
  return options.bootClassPath.find(name, classes.boot.moduleOf(packageOf(name)).name ?? null);
}

function parseBootClass(vm: Vm, name: string, bytes: Uint8Array): ClassFile {
  const file = new ClassFile(bytes, {
    ...parseOptions(vm, name),
    strictness: strictnessFor(vm, vm.classes.boot, true),
  });
  checkName(file, name);
  return file;
}

/** Does what `findBootClass` does, but shows the class and its supertypes to the agents' transformers first. */
function* findTransformedBootClass(vm: Vm, name: string): Task<JavaClass | undefined> {
  const { boot } = vm.classes;
  const found = readBootClass(vm, name);
  if (!found) return undefined;
  yield UNWIND;
  const bytes = yield* vm.state(Agents).transform({ loader: boot, name, protectionDomain: null }, found.bytes);
  const file = parseBootClass(vm, name, bytes);
  // A class of the appended path may be its own ancestor, which only the definition itself can report.
  const supertypes = found.module === undefined ? [] : [...file.interfaceNames, file.superName as string];
  for (const each of supertypes) yield* findClass(vm, boot, each);
  // A transformer, or another thread, may have needed the class meanwhile.
  return boot.classes.get(name) ?? defineBootClass(vm, file, found.source, bytes !== found.bytes);
}

/** A class that the loader is known to have loaded, or an array of one. */
export function loadedClass(vm: Vm, loader: Loader, name: string): JavaClass {
  if (loader.isBoot) return vm.bootClass(name);
  if (name[0] !== '[') return loader.classes.get(name) as JavaClass;
  const descriptor = name.slice(1);
  return isPrimitive(descriptor)
    ? vm.bootClass(name)
    : vm.classes.arrayOf(loadedClass(vm, loader, classNameIn(descriptor)));
}

function isPrimitive(descriptor: string): boolean {
  return descriptor.length === 1 && descriptor in PRIMITIVE_NAMES;
}

/** Undefined if the loader gives no such class. What the loader throws, `ClassNotFoundException` too, passes through. */
export function* findClass(vm: Vm, loader: Loader, name: string): Task<JavaClass | undefined> {
  const known = loader.classes.get(name);
  if (known) return known;
  if (loader.isBoot && !vm.state(Agents).areWatching) return findBootClass(vm, name);
  if (name[0] === '[') {
    const descriptor = name.slice(1);
    const component = isPrimitive(descriptor)
      ? vm.classes.primitive(descriptor)
      : yield* findClass(vm, loader, classNameIn(descriptor));
    return component && vm.classes.arrayOf(component);
  }
  if (loader.isBoot) return yield* findTransformedBootClass(vm, name);
  yield UNWIND;
  const object = vm.heap.objectIn(loader.slot) as JavaObject;
  const ask = vm.callVirtual<JavaObject | null>(object, 'loadClass(Ljava/lang/String;)Ljava/lang/Class;', dotted(name));
  // HotSpot locks a loader that has not declared itself parallel capable, and old loaders count on that.
  const mirror = yield* object.getObject('parallelLockMap')
    ? ask
    : vm.monitors.holding(object, inTurn(vm, loader, name, ask));
  const type = mirror && vm.classOf(mirror);
  if (type?.name !== name || type.isHidden) return undefined;
  if (!loader.classes.has(name)) {
    vm.classes.constraints.checkLoad(loader, type);
    loader.owner.dependOn(type);
    loader.classes.set(name, type);
    const initiators = type.record + ClassRecord.initiators;
    vm.memory.setWord(initiators, vm.memory.word(initiators) | loader.bit);
  }
  return loader.classes.get(name);
}

/**
 * A locked loader may let go of its lock by waiting. On 17, a second thread that then needs the same class wakes the
 * first and waits for it, so that the class is not defined twice.
 */
function* inTurn<T>(vm: Vm, loader: Loader, name: string, ask: Task<T>): Task<T> {
  const { monitors, stack } = vm;
  const { requests } = loader;
  if (vm.release > 17 || requests.get(name)?.stack === stack) return yield* ask;
  const object = vm.heap.objectIn(loader.slot) as JavaObject;
  for (let earlier = requests.get(name); earlier; earlier = requests.get(name)) {
    if (!earlier.isAwaited) monitors.notify(object, Number.POSITIVE_INFINITY);
    earlier.isAwaited = true;
    yield* monitors.wait(object, Number.POSITIVE_INFINITY, false);
  }
  const request = { stack, isAwaited: false };
  requests.set(name, request);
  try {
    return yield* ask;
  } finally {
    requests.delete(name);
    if (request.isAwaited) monitors.notify(object, Number.POSITIVE_INFINITY);
  }
}

/** Loads a class that other code needs, so that failing to find it is a `NoClassDefFoundError`. */
export function* loadClass(vm: Vm, loader: Loader, name: string): Task<JavaClass> {
  try {
    const type = yield* findClass(vm, loader, name);
    if (type) return type;
  } catch (error) {
    if (isInstance(vm, error, 'java/lang/ClassNotFoundException')) throw noClassDefFound(name, error);
    throw error;
  }
  throw noClassDefFound(name);
}

/** The class that a descriptor names in a member of `user`. */
export function* loadType(vm: Vm, user: JavaClass, descriptor: string): Task<JavaClass> {
  return isPrimitive(descriptor)
    ? vm.classes.primitive(descriptor)
    : yield* loadClass(vm, user.loader, classNameIn(descriptor));
}

export function* loadMirrors(vm: Vm, user: JavaClass, descriptors: readonly string[]): Task<JavaObject> {
  const mirrors: JavaObject[] = [];
  for (const descriptor of descriptors) mirrors.push(vm.mirrorOf(yield* loadType(vm, user, descriptor)));
  return vm.newArray('java/lang/Class', mirrors);
}

export function canBeComponent(type: JavaClass): boolean {
  return type.primitive !== 'V' && !type.name.startsWith('['.repeat(MAX_ARRAY_DIMENSIONS));
}
