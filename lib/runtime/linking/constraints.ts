/** Loader constraints (JVMS 5.3.4): two loaders whose classes share a member must agree on the classes in its descriptor. */
import { classNameIn, dimensionsOf, parseMethodType } from '../../classfile/descriptors.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { kindName, whereIsWithParent } from '../classes/describe.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { Loader } from '../classes/loader.ts';

export class LoaderConstraints {
  /** For each class name, the groups of loaders that must agree on it. */
  private readonly groups = new Map<string, Set<Loader>[]>();

  /** Gives the name of a class on which the two loaders already disagree, if there is one. */
  impose(descriptor: string, first: Loader, second: Loader): string | undefined {
    if (first === second) return undefined;
    const type = descriptor[0] === '(' ? parseMethodType(descriptor) : { parameters: [], result: descriptor };
    for (const each of [...type.parameters, type.result]) {
      const element = each.slice(dimensionsOf(each));
      // Only the boot and platform loaders can define these, and no name belongs to both.
      if (element[0] !== 'L' || element.startsWith('Ljava/')) continue;
      if (!this.unite(classNameIn(element), first, second)) return classNameIn(element);
    }
    return undefined;
  }

  /** Throws if the loader may not take this class for its name. */
  checkLoad(loader: Loader, type: JavaClass): void {
    const group = this.groups.get(type.name)?.find((loaders) => loaders.has(loader));
    const other = group && agreedClass(group, type.name);
    if (!other || other === type) return;
    throw new JavaException(
      'java/lang/LinkageError',
      `loader constraint violation: loader ${loader.description} wants to load ${kindName(type)} ${type.binaryName}. ` +
        `A different ${kindName(other)} with the same name was previously loaded by ${other.loader.description}. ` +
        `(${whereIsWithParent(other)})`,
    );
  }

  forget(loader: Loader): void {
    for (const [name, groups] of this.groups) {
      for (const group of groups) group.delete(loader);
      const remaining = groups.filter((group) => group.size > 1);
      if (remaining.length === 0) this.groups.delete(name);
      else this.groups.set(name, remaining);
    }
  }

  private unite(name: string, first: Loader, second: Loader): boolean {
    const groups = this.groups.get(name) ?? [];
    const [one, other] = [first, second].map(
      (loader) => groups.find((group) => group.has(loader)) ?? new Set([loader]),
    );
    if (one === other) return true;
    const [oneClass, otherClass] = [agreedClass(one, name), agreedClass(other, name)];
    if (oneClass && otherClass && oneClass !== otherClass) return false;
    this.groups.set(name, [...groups.filter((group) => group !== one && group !== other), new Set([...one, ...other])]);
    return true;
  }
}

function agreedClass(group: ReadonlySet<Loader>, name: string): JavaClass | undefined {
  for (const loader of group) {
    const type = loader.classes.get(name);
    if (type) return type;
  }
  return undefined;
}
