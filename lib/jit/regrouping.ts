/**
 * Copies the hottest code of a large program into one module. A program that has run for a while has hundreds of modules,
 * and each call between two of them goes through a table and an instance that are seldom in the processor's cache.
 * Within a module it is a direct call. A copy keeps its records and its sites, so nothing but its entry changes.
 */

import { CALL_METHOD } from '../interpreter/transitions.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import { imported, ModuleBuilder, type Routine, type Signature } from '../wasm/module-builder.ts';
import { type CallTargets, type FinishedFunction, FinishedModule } from '../wasm/relinking.ts';
import type { CodeCache } from './code-cache.ts';
import { CodeModule, type Origin } from './code-module.ts';
import type { CompiledCode } from './compiled-code.ts';
import { LinkedMethods } from './linked-methods.ts';
import type { MethodStates } from './method-state.ts';

export class Regrouping {
  private readonly sources = new Map<CodeModule, FinishedModule>();
  private readonly copies = new Map<CompiledCode, Routine>();
  /** Routines of the core module and thunks, by name. The trampolines get copies too. */
  private readonly shared = new Map<string, Routine>(CALL_METHOD.map((routine) => [routine.name, routine]));
  /** The methods that are called but not copied. */
  private readonly linked = new LinkedMethods();
  /** Functions that are called directly but not copied. Their callers name no method, so no stand-in would do. */
  private readonly leftBehind = new Map<Routine, WebAssembly.ExportValue>();
  private readonly callees = new Map<CompiledCode, Set<JavaMethod>>();

  constructor(
    private readonly vm: Vm,
    private readonly states: MethodStates,
    private readonly cache: CodeCache,
  ) {}

  run(members: readonly CompiledCode[]): void {
    const builder = new ModuleBuilder([], (routine) => !routine.encode && !CALL_METHOD.includes(routine));
    for (const code of members) this.copies.set(code, this.copy(code));
    for (const copy of this.copies.values()) builder.export(copy);
    const bytes = builder.build();
    const slots = this.linked.slotNames(builder.linked);
    const module = new CodeModule(this.vm, { bytes, slots, dispatchesDirectly: true }, this.leftBehindIn(builder));
    for (const [code, { name }] of this.copies) {
      const links = [...(this.callees.get(code) ?? [])].map((callee) =>
        module.link(this.linked.slotOf(callee, builder.linked), callee, this.states),
      );
      this.cache.move(code, module.exports[name], links);
    }
  }

  private leftBehindIn({ linked }: ModuleBuilder): (WebAssembly.ExportValue | undefined)[] {
    return linked.map((routine) => this.leftBehind.get(routine));
  }

  private copy(code: CompiledCode): Routine {
    const { module, name } = code.origin as Origin;
    const source = this.sources.get(module) ?? new FinishedModule(module.parts.bytes);
    this.sources.set(module, source);
    this.callees.set(code, new Set());
    const targets: CallTargets = {
      ofFunction: (callee) =>
        callee.name in module.exports
          ? this.sibling(module, callee)
          : this.once(callee.name, () => source.move(callee, targets)),
      ofSlot: (slot, signature) => this.inSlot(code, slot, signature),
    };
    return source.move(source.functions.find((each) => each.name === name) as FinishedFunction, targets);
  }

  private copyFor(method: JavaMethod | undefined): Routine | undefined {
    const code = method && this.states.of(method).code;
    return code && this.copies.get(code);
  }

  private sibling(module: CodeModule, { name, params, result }: FinishedFunction): Routine {
    const copy = this.copyFor(module.methods.get(name));
    if (copy) return copy;
    const routine = imported(name, params, result);
    this.leftBehind.set(routine, module.exports[name]);
    return routine;
  }

  private inSlot(code: CompiledCode, slot: number, { params, result }: Signature): Routine {
    const { table, parts } = (code.origin as Origin).module;
    const method = code.links.find((link) => link.table === table && link.slot === slot)?.callee;
    if (!method) return this.once(parts.slots[slot], () => imported(parts.slots[slot], params, result));
    const copy = this.copyFor(method);
    if (copy) return copy;
    this.callees.get(code)?.add(method);
    return this.linked.routineFor(method);
  }

  private once(name: string, make: () => Routine): Routine {
    const routine = this.shared.get(name) ?? make();
    this.shared.set(name, routine);
    return routine;
  }
}
