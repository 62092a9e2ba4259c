/** Deriving a class from a class file (JVMS 5.3.5). */

import { ClassFile, type ParseOptions } from '../../classfile/class-file.ts';
import { dotted, packageOf } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { Agents } from '../agents/agents.ts';
import type { DormantClass } from '../archive-interface.ts';
import type { JavaObject } from '../java-object.ts';
import { makeRoomForClass } from '../limits.ts';
import { nestHostOf } from '../linking/nests.ts';
import { strictnessFor } from '../linking/verifying.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { Derivation } from './circularity.ts';
import { kindName, whereIsWithParent } from './describe.ts';
import type { ClassDefinition, JavaClass } from './java-class.ts';
import type { Loader } from './loader.ts';
import { findBootClass, loadClass, noClassDefFound } from './loading.ts';
import { adoptMirror, newMirror, protectionDomainField } from './mirrors.ts';
import { PackageAccess } from './package-access.ts';
import { checkSupertypes } from './supertype-checks.ts';

export interface DefineRequest {
  readonly loader: Loader;
  /** In internal form; the class file's own name if there is none. */
  readonly name: string | undefined;
  readonly bytes: Uint8Array;
  readonly protectionDomain: JavaObject | null;
  readonly source: string | undefined;
  readonly hidden?: HiddenClassOptions;
}

export interface HiddenClassOptions {
  /** The class whose nest it joins. */
  readonly nestmateOf: JavaClass | undefined;
  /** It stays loaded for as long as its loader does. */
  readonly isStrong: boolean;
  readonly isPrivileged: boolean;
  readonly classData: JavaObject | null;
}

interface Supertypes {
  readonly superclass: JavaClass | undefined;
  readonly interfaces: readonly JavaClass[];
}

export function parseOptions(vm: Vm, name: string | undefined): ParseOptions {
  return { name, release: vm.release, enablePreview: vm.options.enablePreview };
}

export function checkName(file: ClassFile, expected: string | undefined): void {
  if (expected === undefined || file.name === expected) return;
  throw noClassDefFound(`${expected} (wrong name: ${file.name})`);
}

export function defineBootClass(vm: Vm, file: ClassFile, source: string, isRewritten = false): JavaClass {
  const { boot } = vm.classes;
  const supertype = (name: string): JavaClass => {
    const type = findBootClass(vm, name);
    if (!type) throw noClassDefFound(name);
    return type;
  };
  const derivation = new Derivation(vm, boot, file.name);
  try {
    const interfaces = file.interfaceNames.map(supertype);
    const superclass = file.superName === undefined ? undefined : supertype(file.superName);
    const isTrusted = source.startsWith('jrt:');
    const definition = { name: file.name, file, loader: boot, owner: boot.owner, superclass, interfaces, isTrusted };
    if (!isTrusted) checkSupertypes(vm, definition);
    const dormant = isRewritten ? undefined : vm.archive.recall(boot, file.name, file.bytes, isTrusted);
    return install(
      vm,
      { ...definition, isPrivileged: true, isRewritten },
      source,
      dormant?.fits(definition) ? dormant : undefined,
    );
  } finally {
    derivation.end();
  }
}

/** Must start at a safepoint. */
export function* defineClass(vm: Vm, request: DefineRequest): Task<JavaClass> {
  const { loader, hidden } = request;
  if (!loader.isBoot) yield* makeRoomForClass(vm);
  const bytes = hidden ? request.bytes : yield* vm.state(Agents).transform(request, request.bytes);
  const isRewritten = bytes !== request.bytes;
  const isTrusted = isLibraryCode(request);
  const isUnloadedAlone = hidden !== undefined && !hidden.isStrong && !vm.classes.space.isBooting;
  const recalled =
    isUnloadedAlone || isRewritten ? undefined : vm.archive.recall(loader, request.name ?? '', bytes, isTrusted);

  // Parse the class file, and check its format, version and name.
  const strictness = recalled ? undefined : strictnessFor(vm, loader, isTrusted);
  const file = new ClassFile(bytes, { ...parseOptions(vm, request.name), strictness });
  checkName(file, hidden ? undefined : request.name);
  const name = request.name ?? file.name;
  checkPackage(loader, name);

  // Load the supertypes, and check that the class may extend them.
  const supertypes = yield* loadSupertypes(vm, request, name, file);
  const nestHost = hidden?.nestmateOf && (yield* nestHostOf(vm, hidden.nestmateOf));
  const isPrivileged = loader.isPlatformOrBoot || hidden?.isPrivileged;
  const parts = {
    name,
    file,
    loader,
    ...supertypes,
    nestHost,
    isHidden: hidden !== undefined,
    isTrusted,
    isPrivileged,
  };
  const dormant = recalled?.fits(parts) ? recalled : undefined;
  if (!isTrusted) checkSupertypes(vm, parts, dormant !== undefined);
  if (!hidden) checkNotDefined(loader, name);

  // Create the class. A new owner lives only through its mirror, so no collection may come between the two.
  const mirror = newMirror(vm);
  const owner = isUnloadedAlone ? vm.classes.newOwner(false) : loader.owner;
  const type = install(vm, { ...parts, owner, isRewritten }, request.source ?? '__JVM_DefineClass__', dormant);
  adoptMirror(vm, type, mirror);
  mirror.set(protectionDomainField(vm), request.protectionDomain);
  if (nestHost) owner.dependOn(nestHost);
  if (hidden) {
    type.nestHost ??= type;
    mirror.set('classData', hidden.classData);
  } else if (!loader.isBoot) {
    yield* vm.callVirtual(vm.heap.objectIn(loader.slot) as JavaObject, 'addClass(Ljava/lang/Class;)V', mirror);
  }
  return type;
}

/** The library's own classes, and those that it generates for itself, need neither verifying nor access checks. */
function isLibraryCode({ loader, hidden, source }: DefineRequest): boolean {
  return (loader.isBoot && hidden !== undefined) || (loader.kind !== 'custom' && source?.startsWith('jrt:') === true);
}

function checkPackage(loader: Loader, name: string): void {
  if (loader.isPlatformOrBoot || !name.startsWith('java/')) return;
  throw new JavaException('java/lang/SecurityException', `Prohibited package name: ${dotted(packageOf(name))}`);
}

function* loadSupertypes(vm: Vm, request: DefineRequest, name: string, file: ClassFile): Task<Supertypes> {
  const { loader, protectionDomain } = request;
  const packages = isLibraryCode(request) ? undefined : vm.state(PackageAccess);
  const derivation = new Derivation(vm, loader, name);
  const load = (supertype: string): Task<JavaClass> => {
    derivation.needs(supertype);
    return packages?.isRestricted
      ? packages.load(loader, protectionDomain, supertype)
      : loadClass(vm, loader, supertype);
  };
  try {
    const interfaces: JavaClass[] = [];
    for (const each of file.interfaceNames) interfaces.push(yield* load(each));
    const superclass = file.superName === undefined ? undefined : yield* load(file.superName);
    return { superclass, interfaces };
  } finally {
    derivation.end();
  }
}

function checkNotDefined(loader: Loader, name: string): void {
  const existing = loader.classes.get(name);
  if (!existing) return;
  const what = `duplicate ${kindName(existing)} definition for ${existing.binaryName}`;
  throw new JavaException(
    'java/lang/LinkageError',
    `loader ${loader.description} attempted ${what}. (${whereIsWithParent(existing)})`,
  );
}

function install(vm: Vm, definition: ClassDefinition, source: string, dormant: DormantClass | undefined): JavaClass {
  const type = vm.classes.create(definition, dormant);
  if (!type.isHidden) {
    vm.classes.constraints.checkLoad(type.loader, type);
    type.loader.classes.set(type.name, type);
  }
  const log = vm.classes.loadLog;
  if (log.isEnabled()) log.info(`${type.binaryName} source: ${source}`);
  return type;
}
