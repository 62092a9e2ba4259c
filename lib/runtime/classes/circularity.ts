/** Finds a class that is its own ancestor (JVMS 5.3.5), also when several threads load parts of the circle. */
import { JavaException } from '../../errors/java-exception.ts';
import { checkNesting } from '../limits.ts';
import type { ThreadStack } from '../threads/thread-stack.ts';
import type { Vm } from '../vm.ts';
import type { Loader } from './loader.ts';

class Derivations {
  readonly inProgress: Derivation[] = [];
}

/** A class whose supertypes are being loaded. */
export class Derivation {
  private readonly inProgress: Derivation[];
  private readonly stack: ThreadStack;
  private supertype: string | undefined;

  constructor(
    vm: Vm,
    private readonly loader: Loader,
    private readonly name: string,
  ) {
    this.inProgress = vm.state(Derivations).inProgress;
    this.stack = vm.stack;
    const enclosing = this.inProgress.filter((each) => each.stack === this.stack);
    if (enclosing.some((each) => each.name === name && each.loader === loader)) throw circularity(name);
    checkNesting('supertypes', enclosing.length);
    this.inProgress.push(this);
  }

  /** Call this before asking the loader, whose lock for the supertype may be held by a thread that waits for this class. */
  needs(supertype: string): void {
    if (this.loader.classes.has(supertype)) return;
    for (let each = this.find(supertype), steps = 0; each && steps < this.inProgress.length; steps++) {
      if (each.supertype === this.name) throw circularity(supertype);
      each = this.find(each.supertype);
    }
    this.supertype = supertype;
  }

  end(): void {
    this.inProgress.splice(this.inProgress.lastIndexOf(this), 1);
  }

  private find(name: string | undefined): Derivation | undefined {
    return this.inProgress.find((each) => each.name === name && each.loader === this.loader);
  }
}

function circularity(name: string): JavaException {
  return new JavaException('java/lang/ClassCircularityError', name);
}
