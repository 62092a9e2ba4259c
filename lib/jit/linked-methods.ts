import { CALL_METHOD } from '../interpreter/transitions.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { compiledSignature } from '../stubs/calling-convention.ts';
import { imported, type Routine } from '../wasm/module-builder.ts';

/** The methods that a module being built calls through its table, each with the routine that stands for it. */
export class LinkedMethods {
  private readonly routines = new Map<JavaMethod, Routine>();
  private readonly methods = new Map<Routine, JavaMethod>();

  routineFor(method: JavaMethod): Routine {
    let routine = this.routines.get(method);
    if (!routine) {
      const { params, result } = compiledSignature(method.argumentKinds.length);
      routine = imported(method.name, params, result);
      this.routines.set(method, routine);
      this.methods.set(routine, method);
    }
    return routine;
  }

  /** The method's place among the module's linked routines, or -1 if the module does not call it that way. */
  slotOf(method: JavaMethod, linked: readonly Routine[]): number {
    return linked.indexOf(this.routines.get(method) as Routine);
  }

  /** `ModuleParts.slots` for the module's linked routines. */
  slotNames(linked: readonly Routine[]): string[] {
    return linked.map((routine) => {
      const method = this.methods.get(routine);
      return method ? (method.intrinsic ?? CALL_METHOD[method.argumentKinds.length]).name : routine.name;
    });
  }
}
