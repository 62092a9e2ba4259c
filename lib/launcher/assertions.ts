import type { AssertionDirective, Assertions } from '../vm-options.ts';

const AND_SUBPACKAGES = '...';

/** What `-ea` and its family ask for. */
export class AssertionSettings implements Assertions {
  readonly classes: AssertionDirective[] = [];
  readonly packages: AssertionDirective[] = [];
  userDefault = false;
  systemDefault = false;

  /** The target is what follows the colon: a class, a package with three dots, or nothing. */
  add(target: string, enabled: boolean): void {
    const name = target.replaceAll('/', '.');
    if (name === '') this.userDefault = enabled;
    else if (name.endsWith(AND_SUBPACKAGES))
      this.packages.push({ name: name.slice(0, -AND_SUBPACKAGES.length), enabled });
    else this.classes.push({ name, enabled });
  }

  setSystemDefault(enabled: boolean): void {
    this.systemDefault = enabled;
  }

  /** The most specific directive decides, and of equals the last. */
  enabledFor(className: string, isSystemClass: boolean): boolean {
    const name = className.replaceAll('/', '.');
    const directive = this.classes.findLast((each) => each.name === name) ?? this.packageDirective(name);
    return directive?.enabled ?? (isSystemClass ? this.systemDefault : this.userDefault);
  }

  private packageDirective(className: string): AssertionDirective | undefined {
    const parts = className.split('.').slice(0, -1);
    // The unnamed package is tried only for a class that is in it: it is not the parent of the others.
    do {
      const name = parts.join('.');
      const directive = this.packages.findLast((each) => each.name === name);
      if (directive) return directive;
      parts.pop();
    } while (parts.length > 0);
    return undefined;
  }
}
