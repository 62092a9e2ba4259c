/** What JVMS 5.3.5 demands of a new class's superclass and interfaces. */
import { Access } from '../../classfile/access-flags.ts';
import { readIndices } from '../../classfile/attributes.ts';
import type { ClassFile } from '../../classfile/class-file.ts';
import { dotted, packageOf } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { checkNesting } from '../limits.ts';
import { moduleRefusal } from '../linking/access.ts';
import type { Vm } from '../vm.ts';
import { whereAre, whereIs } from './describe.ts';
import type { ClassDefinition, JavaClass } from './java-class.ts';

type Derivation = Pick<ClassDefinition, 'name' | 'loader' | 'superclass'> & {
  readonly file: ClassFile;
  readonly interfaces: readonly JavaClass[];
};

/** Only what this loader defines for the library's reflection may inherit the right to bypass access checks. */
const ACCESSOR_LOADER = 'jdk/internal/reflect/DelegatingClassLoader';

function incompatible(message: string): JavaException {
  return new JavaException('java/lang/IncompatibleClassChangeError', message);
}

/** If the same classes passed in an earlier run, only what their modules allow can have changed. */
export function checkSupertypes(vm: Vm, derivation: Derivation, passedBefore = false): void {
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
  if (isInPackageOf(derivation, supertype)) return;
  const { loader, superclass } = derivation;
  const name = dotted(derivation.name);
  const refuse = (message: string): JavaException => new JavaException('java/lang/IllegalAccessError', message);
  if (superclass?.bypassesAccessChecks) {
    if (loader.isBoot || vm.heap.objectIn(loader.slot)?.type === vm.bootClass(ACCESSOR_LOADER)) return;
    throw refuse(
      `class ${name} loaded by ${loader.description} cannot access jdk/internal/reflect superclass ${superclass.binaryName}`,
    );
  }
  const role = supertype.isInterface ? 'superinterface' : 'superclass';
  const module = loader.moduleOf(packageOf(derivation.name));
  if (!supertype.has(Access.PUBLIC)) {
    const places = whereAre({ binaryName: name, module, loader }, supertype);
    const abstract = !supertype.isInterface && supertype.isAbstract ? 'abstract ' : '';
    throw refuse(`class ${name} cannot access its ${abstract}${role} ${supertype.binaryName} (${places})`);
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
