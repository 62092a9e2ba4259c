/** Deriving a class from a class file (JVMS 5.3.5). */
import { Access } from '../../classfile/access-flags.ts';
import { readIndices } from '../../classfile/attributes.ts';
import { ClassFile, type ParseOptions } from '../../classfile/class-file.ts';
import { dotted, packageOf } from '../../classfile/descriptors.ts';
import { Agents } from '../agents.ts';
import type { DormantClass } from '../archive-interface.ts';
import { JavaException } from '../java-exception.ts';
import type { JavaObject } from '../java-object.ts';
import { checkNesting, makeRoomForClass } from '../limits.ts';
import { moduleRefusal } from '../linking/access.ts';
import { nestHostOf } from '../linking/nests.ts';
import { strictnessFor } from '../linking/verifying.ts';
import type { Task } from '../task.ts';
import type { ThreadStack } from '../threads/thread-stack.ts';
import type { Vm } from '../vm.ts';
import { kindName, whereIs } from './describe.ts';
import type { ClassDefinition, JavaClass } from './java-class.ts';
import type { Loader } from './loader.ts';
import { findBootClass, loadClass, noClassDefFound } from './loading.ts';
import { adoptMirror, newMirror, protectionDomainField } from './mirrors.ts';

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

/** The classes whose supertypes are being loaded, to find one that is its own ancestor. */
class Definitions {
  readonly inProgress: { loader: Loader; name: string; stack: ThreadStack }[] = [];
}

export function parseOptions(vm: Vm, name: string | undefined): ParseOptions {
  return { name, release: vm.release, enablePreview: vm.options.enablePreview };
}

export function checkName(file: ClassFile, expected: string | undefined): void {
  if (file.accessFlags & Access.MODULE)
    throw noClassDefFound(`${file.name} is not a class because access_flag ACC_MODULE is set`);
  if (expected === undefined || file.name === expected) return;
  throw noClassDefFound(`${expected} (wrong name: ${file.name})`);
}

/** Notes that a definition has begun, and gives the function that ends it. */
function begin(vm: Vm, loader: Loader, name: string): () => void {
  const { inProgress } = vm.state(Definitions);
  const { stack } = vm;
  if (inProgress.some((each) => each.name === name && each.loader === loader && each.stack === stack)) {
    throw new JavaException('java/lang/ClassCircularityError', name);
  }
  checkNesting('supertypes', inProgress.filter((each) => each.stack === stack).length);
  const entry = { loader, name, stack };
  inProgress.push(entry);
  return () => inProgress.splice(inProgress.lastIndexOf(entry), 1);
}

export function defineBootClass(vm: Vm, file: ClassFile, source: string): JavaClass {
  const { boot } = vm.classes;
  const supertype = (name: string): JavaClass => {
    const type = findBootClass(vm, name);
    if (!type) throw noClassDefFound(name);
    return type;
  };
  const end = begin(vm, boot, file.name);
  try {
    const interfaces = file.interfaceNames.map(supertype);
    const superclass = file.superName === undefined ? undefined : supertype(file.superName);
    const isTrusted = source.startsWith('jrt:');
    const definition = { name: file.name, file, loader: boot, owner: boot.owner, superclass, interfaces, isTrusted };
    if (!isTrusted) checkSupertypes(vm, definition);
    const checksum = isTrusted ? undefined : vm.archive?.checksumOf(file.bytes);
    const dormant = vm.archive?.findDormant(boot, file.name, checksum);
    const fitting = dormant?.fits(definition) ? dormant : undefined;
    return install(vm, { ...definition, checksum, isPrivileged: true }, source, fitting);
  } finally {
    end();
  }
}

/** Must start at a safepoint. */
export function* defineClass(vm: Vm, request: DefineRequest): Task<JavaClass> {
  const { loader, hidden } = request;
  if (!loader.isBoot) yield* makeRoomForClass(vm);
  const agents = vm.state(Agents);
  const bytes = agents.all.length > 0 && !hidden ? yield* agents.transform(request) : request.bytes;
  const isTrusted =
    (loader.isBoot && hidden !== undefined) ||
    (loader.owner.isPermanent && request.source?.startsWith('jrt:') === true);
  const isUnloadedAlone = hidden !== undefined && !hidden.isStrong && !vm.classes.space.isBooting;
  const archive = loader.bit === 0 || isUnloadedAlone ? undefined : vm.archive;
  const checksum = archive?.checksumOf(bytes);
  const dormant = request.name === undefined ? undefined : archive?.findDormant(loader, request.name, checksum);
  const strictness = dormant?.isTrusted === isTrusted ? undefined : strictnessFor(vm, loader, isTrusted);
  const file = new ClassFile(bytes, { ...parseOptions(vm, request.name), strictness });
  checkName(file, hidden ? undefined : request.name);
  const name = request.name ?? file.name;
  const isPlatform = loader.isBoot || loader.description === "'platform'";
  if (!isPlatform && name.startsWith('java/')) {
    throw new JavaException('java/lang/SecurityException', `Prohibited package name: ${dotted(packageOf(name))}`);
  }

  const interfaces: JavaClass[] = [];
  let superclass: JavaClass | undefined;
  const end = begin(vm, loader, name);
  try {
    for (const each of file.interfaceNames) interfaces.push(yield* loadClass(vm, loader, each));
    if (file.superName !== undefined) superclass = yield* loadClass(vm, loader, file.superName);
  } finally {
    end();
  }
  const nestHost = hidden?.nestmateOf && (yield* nestHostOf(vm, hidden.nestmateOf));
  const isPrivileged = isPlatform || hidden?.isPrivileged;
  const traits = { isHidden: hidden !== undefined, isTrusted, isPrivileged };
  const parts = { name, file, checksum, loader, superclass, interfaces, nestHost, ...traits };
  const fitting = dormant?.fits(parts) ? dormant : undefined;
  if (!isTrusted) checkSupertypes(vm, parts, fitting !== undefined);
  const existing = hidden ? undefined : loader.classes.get(name);
  if (existing) {
    const what = `duplicate ${kindName(existing)} definition for ${existing.binaryName}`;
    throw new JavaException(
      'java/lang/LinkageError',
      `loader ${loader.description} attempted ${what}. (${whereIs(existing)})`,
    );
  }

  // A new owner lives only through its mirror, so no collection may come between the two.
  const mirror = newMirror(vm);
  const owner = isUnloadedAlone ? vm.classes.newOwner(false) : loader.owner;
  const type = install(vm, { ...parts, owner }, request.source ?? '__JVM_DefineClass__', fitting);
  if (hidden) type.nestHost ??= type;
  adoptMirror(vm, type, mirror);
  mirror.set(protectionDomainField(vm), request.protectionDomain);
  if (hidden) mirror.set('classData', hidden.classData);
  if (nestHost) owner.dependOn(nestHost);
  const loaderObject = vm.heap.objectIn(loader.slot);
  if (loaderObject && !hidden) yield* vm.callVirtual(loaderObject, 'addClass(Ljava/lang/Class;)V', mirror);
  return type;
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

type Derivation = Pick<ClassDefinition, 'name' | 'loader' | 'superclass'> & {
  readonly file: ClassFile;
  readonly interfaces: readonly JavaClass[];
};

function incompatible(message: string): JavaException {
  return new JavaException('java/lang/IncompatibleClassChangeError', message);
}

/** If the same classes passed in an earlier run, only what their modules allow can have changed. */
function checkSupertypes(vm: Vm, derivation: Derivation, passedBefore = false): void {
  const { superclass, interfaces, file } = derivation;
  const name = dotted(derivation.name);
  for (const each of interfaces) {
    if (each.isInterface) continue;
    throw incompatible(
      `class ${name} can not implement ${each.binaryName}, because it is not an interface (${whereIs(each)})`,
    );
  }
  if (!superclass) return;
  if (superclass.isInterface) throw incompatible(`class ${name} has interface ${superclass.binaryName} as super class`);
  if (superclass.has(Access.FINAL))
    throw incompatible(`class ${name} cannot inherit from final class ${superclass.binaryName}`);
  for (const each of [superclass, ...interfaces]) {
    checkNesting('supertypes', each.height + 1);
    if (!isPermitted(derivation, each)) {
      const verb = !each.isInterface
        ? 'inherit from sealed class'
        : file.accessFlags & Access.INTERFACE
          ? 'extend sealed interface'
          : 'implement sealed interface';
      throw incompatible(`class ${name} cannot ${verb} ${each.binaryName}`);
    }
    checkSupertypeAccess(vm, derivation, each);
  }
  if (!passedBefore) checkFinalMethods(derivation, superclass);
}

function isInPackageOf({ loader, name }: Derivation, other: JavaClass): boolean {
  return loader === other.loader && packageOf(name) === other.packageName;
}

function isPermitted(derivation: Derivation, supertype: JavaClass): boolean {
  const permitted = supertype.file && readIndices(supertype.file.attributes, 'PermittedSubclasses');
  if (!permitted) return true;
  if (derivation.loader.moduleOf(packageOf(derivation.name)) !== supertype.module) return false;
  if (!(derivation.file.accessFlags & Access.PUBLIC) && !isInPackageOf(derivation, supertype)) return false;
  return permitted.some((index) => supertype.pool.classNameAt(index) === derivation.name);
}

function checkSupertypeAccess(vm: Vm, derivation: Derivation, supertype: JavaClass): void {
  if (isInPackageOf(derivation, supertype) || derivation.superclass?.bypassesAccessChecks) return;
  const name = dotted(derivation.name);
  const role = supertype.isInterface ? 'superinterface' : 'superclass';
  const module = derivation.loader.moduleOf(packageOf(derivation.name));
  const refuse = (message: string): JavaException => new JavaException('java/lang/IllegalAccessError', message);
  if (!supertype.has(Access.PUBLIC)) {
    const abstract = !supertype.isInterface && supertype.isAbstract ? 'abstract ' : '';
    throw refuse(`class ${name} cannot access its ${abstract}${role} ${supertype.binaryName} (${whereIs(supertype)})`);
  }
  const refusal = moduleRefusal(vm, name, module, supertype);
  if (refusal) throw refuse(`${role} ${supertype.isInterface ? 'check' : 'access check'} failed: ${refusal}`);
}

function checkFinalMethods(derivation: Derivation, superclass: JavaClass): void {
  for (const { name, descriptor, accessFlags } of derivation.file.methods.all) {
    if (accessFlags & (Access.PRIVATE | Access.STATIC) || name[0] === '<') continue;
    for (let each: JavaClass | undefined = superclass; each; each = each.superclass) {
      const flags = each.file?.methods.find(name, descriptor)?.accessFlags ?? 0;
      if ((flags & (Access.FINAL | Access.PRIVATE | Access.STATIC)) !== Access.FINAL) continue;
      if (!(flags & (Access.PUBLIC | Access.PROTECTED)) && !isInPackageOf(derivation, each)) continue;
      throw incompatible(
        `class ${dotted(derivation.name)} overrides final method ${each.binaryName}.${name}${descriptor}`,
      );
    }
  }
}
