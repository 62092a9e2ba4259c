/** Compiles a method, with the hot methods that it calls, into one WebAssembly module. */

import { healReference, storeReference } from '../gc/barriers.ts';
import { LOOP_ENTRY_SIGNATURE } from '../interpreter/interpreter.ts';
import { leaveCompiled, SPILL } from '../interpreter/transitions.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import { compiledSignature, MAX_COMPILED_ARITY } from '../stubs/calling-convention.ts';
import { findMethod } from '../stubs/dispatch.ts';
import { pollRuntime, tryAllocate } from '../stubs/runtime-calls.ts';
import { ModuleBuilder, type Routine, routine } from '../wasm/module-builder.ts';
import { FunctionEmitter, type Linker } from './backend/function-emitter.ts';
import { Bailout } from './bailout.ts';
import type { CodeCache } from './code-cache.ts';
import { CodeModule } from './code-module.ts';
import { Compilation } from './compilation.ts';
import type { CompiledCode } from './compiled-code.ts';
import type { Graph } from './ir/graph.ts';
import { LinkedMethods } from './linked-methods.ts';
import type { MethodStates } from './method-state.ts';
import { LARGEST_COMPILED_METHOD, MAX_BATCH } from './policy.ts';
import type { SavedCode } from './reuse/saved-code.ts';

const SLOW_PATHS = [healReference, storeReference, tryAllocate, findMethod, pollRuntime, leaveCompiled, ...SPILL];

interface Member {
  readonly compilation: Compilation;
  readonly graph: Graph;
}

export class Batch implements Linker {
  standIns: readonly number[] | undefined;
  private readonly members: Member[] = [];
  /** A call of a member goes straight to its function, and any other through the module's table. */
  private readonly definitions = new Map<JavaMethod, Routine>();
  private readonly linked = new LinkedMethods();

  constructor(
    private readonly vm: Vm,
    private readonly states: MethodStates,
    private readonly cache: CodeCache,
    private readonly saved: SavedCode | undefined,
    /** The heat from which a callee's profile is good enough to compile it early. */
    private readonly calleeHeat: number,
    private readonly refuse: (code: CompiledCode, reason: string) => void,
  ) {}

  compile(method: JavaMethod, loopBci: number | undefined): void {
    const { members, states } = this;
    this.add(method, loopBci);
    // The list grows as it is walked.
    for (const { compilation } of members) {
      for (const [callee, isHot] of compilation.callees) {
        if (!isHot || members.length >= MAX_BATCH || !isCompilable(callee) || this.memberFor(callee)) continue;
        const { code, isRefused } = states.of(callee);
        if (!code && !isRefused && states.heatOf(callee) >= this.calleeHeat) this.add(callee, undefined);
      }
    }
    try {
      if (members.length > 0) this.install();
    } catch (error) {
      for (const { compilation } of members)
        if (!compilation.code.entry) this.refuse(compilation.code, reasonFor(error));
    }
  }

  private memberFor(method: JavaMethod): Member | undefined {
    return this.members.find(({ compilation }) => compilation.method === method && compilation.loopBci === undefined);
  }

  private add(method: JavaMethod, loopBci: number | undefined): void {
    const compilation = new Compilation(this.vm, this.states, this.cache.create(method, loopBci));
    try {
      if ((method.code?.bytes.length ?? 0) > LARGEST_COMPILED_METHOD) throw new Bailout('it is too large');
      this.members.push({ compilation, graph: compilation.run() });
    } catch (error) {
      this.refuse(compilation.code, reasonFor(error));
    }
  }

  private install(): void {
    const { exports: core } = this.vm.core;
    const dispatchesOften = this.members.some(({ compilation }) => compilation.dispatchesOften);
    if (dispatchesOften && this.cache.grantDirectDispatch()) this.standIns = this.vm.core.standIns;
    const builder = new ModuleBuilder([], ({ body, name }) => !body || name in core, SLOW_PATHS);
    const definitions = this.members.map((member) => this.define(member));
    for (const definition of definitions) builder.export(definition);
    const bytes = builder.build();
    const slots = this.linked.slotNames(builder.linked);
    const parts = { bytes, slots, dispatchesDirectly: this.standIns !== undefined };
    const module = new CodeModule(this.vm, parts);
    const functions = this.members.map(({ compilation: { code, callees, observations } }, index) => {
      for (const callee of callees.keys()) {
        const slot = this.linked.slotOf(callee, builder.linked);
        if (slot >= 0 && !callee.intrinsic) code.links.push(module.link(slot, callee, this.states));
      }
      const exportName = definitions[index].name;
      this.cache.install(code, { module, name: exportName });
      return { code, exportName, observations };
    });
    this.saved?.add(parts, functions);
  }

  private define({ compilation: { code }, graph }: Member): Routine {
    const { method, loopBci } = code;
    const { params, result } =
      loopBci === undefined ? compiledSignature(method.argumentKinds.length) : LOOP_ENTRY_SIGNATURE;
    const definition = routine(`${code.name} #${code.id}`, params, result, (f) => {
      new FunctionEmitter(f, graph, code, this).emit();
      code.bytes = f.size;
    });
    if (loopBci === undefined) this.definitions.set(method, definition);
    return definition;
  }

  linkTo(callee: JavaMethod): ReturnType<Linker['linkTo']> {
    const target = this.definitions.get(callee) ?? this.linked.routineFor(callee);
    return { routine: target, isCompiled: target.body !== undefined || callee.intrinsic !== undefined };
  }
}

/** Whatever stops a compilation, V8's refusal or a fault of the JIT itself, the interpreter can still run the method. */
export function reasonFor(error: unknown): string {
  return error instanceof Bailout
    ? error.reason
    : `the compiler failed: ${error instanceof Error ? error.stack : error}`;
}

/** Whether the method can have compiled code of its own. */
export function isCompilable(method: JavaMethod): boolean {
  return (
    method.cells !== 0 &&
    method.code !== undefined &&
    !method.intrinsic &&
    !method.registersFinalizer &&
    method.argumentKinds.length <= MAX_COMPILED_ARITY
  );
}
