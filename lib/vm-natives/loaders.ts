/** `ClassLoader`, `BootLoader` and `Module`. */

import { isValidClassName, packageOf, slashed } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { Agents } from '../runtime/agents/agents.ts';
import { defineClass, type HiddenClassOptions } from '../runtime/classes/definition.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import { findBootClass, findClass } from '../runtime/classes/loading.ts';
import { JavaModule, JavaPackage } from '../runtime/classes/modules.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { link } from '../runtime/linking/initialization.ts';
import { illegalArgument, type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import type { AssertionDirective } from '../vm-options.ts';

const DefineFlag = { NESTMATE: 1, HIDDEN: 2, STRONG: 4, VM_ANNOTATIONS: 8 } as const;

const LOADER = 'Ljava/lang/ClassLoader;';
const STRING = 'Ljava/lang/String;';
const CLASS = 'Ljava/lang/Class;';
const DOMAIN = 'Ljava/security/ProtectionDomain;';
const MODULE = 'Ljava/lang/Module;';

/** A copy, since the class keeps its bytes. */
export function classBytes(array: Nullable, offset: number, length: number): Uint8Array {
  const { length: available } = nonNull(array);
  if (offset < 0 || length < 0 || offset + length > available)
    throw new JavaException('java/lang/ArrayIndexOutOfBoundsException');
  return Buffer.from(nonNull(array).bytes(offset, length));
}

export function* define(
  vm: Vm,
  loader: Nullable,
  name: Nullable,
  bytes: Uint8Array,
  protectionDomain: Nullable,
  source: string | undefined,
  hidden?: HiddenClassOptions,
): Task<JavaObject> {
  const request = {
    loader: vm.classes.loaderOf(loader),
    name: name ? slashed(name.text) : undefined,
    bytes,
    protectionDomain,
    source,
    hidden,
  };
  return vm.mirrorOf(yield* defineClass(vm, request));
}

type LookupDefinition = [Nullable, JavaObject, Nullable, Nullable, number, number, Nullable, boolean, number, Nullable];

function* defineForLookup(vm: Vm, ...args: LookupDefinition): Task<JavaObject> {
  const [loader, lookup, name, array, offset, length, domain, initializes, flags, classData] = args;
  const host = vm.classOf(lookup);
  const hidden = {
    nestmateOf: flags & DefineFlag.NESTMATE ? host : undefined,
    isStrong: (flags & DefineFlag.STRONG) !== 0,
    isPrivileged: (flags & DefineFlag.VM_ANNOTATIONS) !== 0,
    classData,
  };
  const bytes = classBytes(array, offset, length);
  const mirror = yield* define(
    vm,
    loader,
    name,
    bytes,
    domain,
    host.binaryName,
    flags & DefineFlag.HIDDEN ? hidden : undefined,
  );
  if (classData) mirror.set('classData', classData);
  yield* initializes ? vm.initialize(vm.classOf(mirror)) : link(vm, vm.classOf(mirror));
  return mirror;
}

function* findWatchedBootClass(vm: Vm, name: string): Task<JavaObject | undefined> {
  const type = yield* findClass(vm, vm.classes.boot, name);
  return type && vm.mirrorOf(type);
}

function* retrieveDirectives(vm: Vm): Task<JavaObject> {
  const { classes, packages, userDefault } = vm.options.assertions;
  const directives = vm.allocate(yield* vm.initialize('java/lang/AssertionStatusDirectives'));
  const fill = (names: string, switches: string, list: readonly AssertionDirective[]): void => {
    directives.set(
      names,
      vm.newArray(
        'java/lang/String',
        list.map(({ name }) => name),
      ),
    );
    directives.set(switches, vm.newPrimitiveArray('Z', list.length));
    directives
      .requireObject(switches)
      .bytes()
      .set(list.map(({ enabled }) => Number(enabled)));
  };
  fill('classes', 'classEnabled', classes);
  fill('packages', 'packageEnabled', packages);
  directives.set('deflt', userDefault);
  return directives;
}

function defineModule(
  vm: Vm,
  object: JavaObject,
  isOpen: boolean,
  version: Nullable,
  location: Nullable,
  names: Nullable,
): void {
  const { classes } = vm;
  const loader = classes.loaderOf(object.getObject('loader'));
  const name = object.getText('name');
  const packages = names?.elements().map((each) => slashed(nonNull(each).text)) ?? [];
  checkModule(vm, loader, name, packages);
  const isBase = name === 'java.base' && loader.provisionalModule;
  const module = isBase || new JavaModule(loader, name);
  module.isOpen = isOpen;
  module.version = version?.text;
  module.location = location?.text;
  module.slot = loader.owner.hold(object);
  module.id = classes.modules.add(module);
  object.set('vmId', module.id);
  loader.modules.push(module);
  for (const each of packages) loader.packages.set(each, new JavaPackage(module));
  vm.options.log.channel('module', 'load').info(`${name} location: ${module.location ?? 'null'}`);
  if (!isBase) return;
  loader.provisionalModule = undefined;
  for (const type of classes.all.made()) vm.heap.objectIn(type.mirrorSlot)?.set('module', object);
}

function checkModule(vm: Vm, loader: Loader, name: string | undefined, packages: readonly string[]): void {
  const illegalState = (message: string): JavaException =>
    new JavaException('java/lang/IllegalStateException', message);
  const illegalArgument = (message: string): JavaException =>
    new JavaException('java/lang/IllegalArgumentException', message);
  if (name === 'java.base' && !loader.isBoot) throw illegalArgument('Class loader must be the boot class loader');
  const prohibited = loader.isPlatformOrBoot ? undefined : packages.find((each) => /^java(\/|$)/.test(each));
  if (prohibited) {
    const loaderClass = vm.heap.objectIn(loader.slot)?.type.binaryName;
    throw illegalArgument(
      `Class loader (instance of): ${loaderClass} tried to define prohibited package name: ${prohibited.replaceAll('/', '.')}`,
    );
  }
  if (loader.modules.some((module) => module.name === name)) throw illegalState(`Module ${name} is already defined`);
  const populated = loader.isBoot ? [] : [...loader.classes.values()].filter((type) => type.loader === loader);
  const unnamed = new Set(populated.map((type) => type.packageName));
  for (const each of packages) {
    const other = loader.packages.get(each)?.module.name;
    const subject = (): string => `Package ${each.replaceAll('/', '.')} for module ${name} is already in`;
    if (other) throw illegalState(`${subject()} another module, ${other}, defined to the class loader`);
    if (unnamed.has(each)) throw illegalState(`${subject()} the unnamed module defined to the class loader`);
  }
}

/** Undefined for an unnamed or open module, which exports everything already. */
function packageIn(vm: Vm, from: JavaObject, name: JavaObject): JavaPackage | undefined {
  const module = vm.classes.moduleOf(from);
  if (module.name === undefined || module.isOpen) return undefined;
  const entry = module.loader.packages.get(slashed(name.text));
  if (entry?.module !== module) throw illegalArgument(`Package ${name.text} not found in from_module ${module.name}`);
  return entry;
}

/** Where the boot loader found the classes of a package. Undefined if it has none, or has only generated ones. */
function bootPackageLocation({ classes: { boot }, options }: Vm, name: string): string | undefined {
  const member = boot.classes.keys().find((each) => each.startsWith(name) && packageOf(each) === name);
  const module = boot.moduleOf(name);
  return member && (module.name === undefined ? options.bootClassPath.find(member, null)?.source : module.location);
}

function bootPackageNames(vm: Vm): JavaObject {
  const names = new Set(vm.classes.boot.classes.keys().map(packageOf));
  return vm.newArray(
    'java/lang/String',
    [...names].filter((name) => name !== '' && bootPackageLocation(vm, name)),
  );
}

export const LOADER_NATIVES: VmNatives = {
  'java/lang/ClassLoader': {
    [`defineClass0(${LOADER}${CLASS}${STRING}[BII${DOMAIN}ZILjava/lang/Object;)${CLASS}`]: defineForLookup,
    [`defineClass1(${LOADER}${STRING}[BII${DOMAIN}${STRING})${CLASS}`]: (
      vm: Vm,
      ...[loader, name, array, offset, length, domain, source]: [
        Nullable,
        Nullable,
        Nullable,
        number,
        number,
        Nullable,
        Nullable,
      ]
    ) => define(vm, loader, name, classBytes(array, offset, length), domain, source?.text),
    [`defineClass2(${LOADER}${STRING}Ljava/nio/ByteBuffer;II${DOMAIN}${STRING})${CLASS}`]: (
      vm: Vm,
      ...[loader, name, buffer, offset, length, domain, source]: [
        Nullable,
        Nullable,
        JavaObject,
        number,
        number,
        Nullable,
        Nullable,
      ]
    ) => {
      const bytes = Buffer.from(vm.nativeMemory.view(buffer.getLong('address') + BigInt(offset), length));
      return define(vm, loader, name, bytes, domain, source?.text);
    },
    [`findBootstrapClass(${STRING})${CLASS}`]: (vm: Vm, name: Nullable) => {
      const internal = slashed(name?.text ?? '');
      if (!isValidClassName(internal) || internal[0] === '[') return null;
      if (vm.state(Agents).areWatching) return findWatchedBootClass(vm, internal);
      const type = findBootClass(vm, internal);
      return type && vm.mirrorOf(type);
    },
    [`findLoadedClass0(${STRING})${CLASS}`]: (vm: Vm, self: JavaObject, name: Nullable) => {
      const type = name && vm.classes.loaderOf(self).classes.get(slashed(name.text));
      return type && vm.mirrorOf(type);
    },
    'retrieveDirectives()Ljava/lang/AssertionStatusDirectives;': retrieveDirectives,
  },
  'jdk/internal/loader/BootLoader': {
    [`setBootLoaderUnnamedModule0(${MODULE})V`]: ({ classes: { boot } }: Vm, module: JavaObject) => {
      boot.unnamedModule.slot = boot.owner.hold(module);
    },
    [`getSystemPackageNames()[${STRING}`]: bootPackageNames,
    [`getSystemPackageLocation(${STRING})${STRING}`]: (vm: Vm, name: JavaObject) => bootPackageLocation(vm, name.text),
  },
  'java/lang/Module': {
    [`defineModule0(${MODULE}Z${STRING}${STRING}[Ljava/lang/Object;)V`]: defineModule,
    [`addReads0(${MODULE}${MODULE})V`]: ({ classes }: Vm, from: JavaObject, to: Nullable) => {
      if (to) classes.moduleOf(from).reads.add(classes.moduleOf(to));
      else classes.moduleOf(from).readsAllUnnamed = true;
    },
    [`addExports0(${MODULE}${STRING}${MODULE})V`]: (vm: Vm, from: JavaObject, name: JavaObject, to: JavaObject) => {
      packageIn(vm, from, name)?.targets.add(vm.classes.moduleOf(to));
    },
    [`addExportsToAll0(${MODULE}${STRING})V`]: (vm: Vm, from: JavaObject, name: JavaObject) => {
      const entry = packageIn(vm, from, name);
      if (!entry || entry.isExportedToAll) return;
      entry.isExportedToAll = true;
      entry.isExportedLate = !vm.classes.space.isBooting;
    },
    [`addExportsToAllUnnamed0(${MODULE}${STRING})V`]: (vm: Vm, from: JavaObject, name: JavaObject) => {
      const entry = packageIn(vm, from, name);
      if (entry) entry.isExportedToUnnamed = true;
    },
  },
};
