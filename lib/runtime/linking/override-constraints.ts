/** JVMS 5.4.2: a method and one that it overrides or implements in another loader's class must agree on their types. */
import { Access } from '../../classfile/access-flags.ts';
import { dotted } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { kindName, whereIsWithParent } from '../classes/describe.ts';
import type { JavaClass } from '../classes/java-class.ts';
import { JavaMethod } from '../classes/java-method.ts';
import type { Vm } from '../vm.ts';
import { trySelect } from './selection.ts';

export function constrainOverriding(vm: Vm, type: JavaClass): void {
  const supertypes: JavaClass[] = [];
  for (let each = type.superclass; each; each = each.superclass) supertypes.push(each);
  if (!type.isInterface) supertypes.push(...type.allInterfaces);
  for (const supertype of supertypes) {
    if (supertype.loader !== type.loader) constrainOwnMethods(vm, type, supertype);
  }
  // The built-in loaders ask their parents first, so they agree on what they inherit.
  if (type.loader.kind !== 'custom' || type.isInterface) return;
  for (const each of type.allInterfaces) {
    if (!each.isTrusted && !type.superclass?.isSubtypeOf(each)) constrainInheritedMethods(vm, type, each);
  }
}

function constrainOwnMethods(vm: Vm, type: JavaClass, supertype: JavaClass): void {
  for (const { name, descriptor, accessFlags } of type.file?.methods.all ?? []) {
    if (accessFlags & (Access.PRIVATE | Access.STATIC) || name[0] === '<') continue;
    const flags = supertype.file?.methods.find(name, descriptor)?.accessFlags ?? 0;
    if (!(flags & (Access.PUBLIC | Access.PROTECTED)) || flags & Access.STATIC) continue;
    const disputed = vm.classes.constraints.impose(descriptor, type.loader, supertype.loader);
    if (disputed === undefined) continue;
    const method = type.declaredMethod(name, descriptor) as JavaMethod;
    throw type.superclass?.isSubtypeOf(supertype)
      ? overridingViolation(method, supertype, disputed)
      : implementingViolation(type, supertype.declaredMethod(name, descriptor) as JavaMethod, method, disputed);
  }
}

/** A class may implement an interface with methods that it inherits from elsewhere. */
function constrainInheritedMethods(vm: Vm, type: JavaClass, implemented: JavaClass): void {
  for (const { name, descriptor, accessFlags } of implemented.file?.methods.all ?? []) {
    if (accessFlags & (Access.PRIVATE | Access.STATIC) || type.file?.methods.find(name, descriptor)) continue;
    const declared = implemented.declaredMethod(name, descriptor) as JavaMethod;
    const selected = trySelect(type, declared);
    if (!(selected instanceof JavaMethod)) continue;
    const disputed = vm.classes.constraints.impose(descriptor, implemented.loader, selected.holder.loader);
    if (disputed !== undefined) throw implementingViolation(type, declared, selected, disputed);
  }
}

function overridingViolation(method: JavaMethod, supertype: JavaClass, disputed: string): JavaException {
  const { holder } = method;
  return new JavaException(
    'java/lang/LinkageError',
    `loader constraint violation for class ${holder.binaryName}: when selecting overriding method '${method}' the ` +
      `class loader ${holder.loader.description} of the selected method's type ${holder.binaryName}, and the class ` +
      `loader ${supertype.loader.description} for its super type ${supertype.binaryName} ` +
      disagreement(disputed, holder, supertype),
  );
}

function implementingViolation(
  type: JavaClass,
  declared: JavaMethod,
  { holder }: JavaMethod,
  disputed: string,
): JavaException {
  const implemented = declared.holder;
  return new JavaException(
    'java/lang/LinkageError',
    `loader constraint violation in interface itable initialization for class ${type.binaryName}: when selecting ` +
      `method '${declared}' the class loader ${implemented.loader.description} for super interface ` +
      `${implemented.binaryName}, and the class loader ${holder.loader.description} of the selected method's ` +
      `${kindName(holder)}, ${holder.binaryName} ${disagreement(disputed, implemented, holder)}`,
  );
}

function disagreement(disputed: string, first: JavaClass, second: JavaClass): string {
  const places = `${whereIsWithParent(first)}; ${whereIsWithParent(second)}`;
  return `have different Class objects for the type ${dotted(disputed)} used in the signature (${places})`;
}
