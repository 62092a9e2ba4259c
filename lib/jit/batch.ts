/** Compiles a method, with the hot methods that it calls, into one WebAssembly module. */
import { compiledSignature, MAX_COMPILED_ARITY } from '../core/calling-convention.ts';
import { FORWARDED_IMPORTS } from '../core/runtime-calls.ts';
import { SUPPORT_ROUTINES } from '../core/support-routines.ts';
import { LOOP_ENTRY_SIGNATURE } from '../interpreter/interpreter.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import { IMPORT_NAMESPACE, imported, ModuleBuilder, type Routine, routine } from '../wasm/module-builder.ts';
import { FunctionEmitter } from './backend/function-emitter.ts';
import { Bailout } from './bailout.ts';
import type { CodeCache } from './code-cache.ts';
import { Compilation } from './compilation.ts';
import type { CompiledCode } from './compiled-code.ts';
import type { Graph } from './ir/graph.ts';
import type { MethodStates } from './method-state.ts';
import { LARGEST_COMPILED_METHOD, MAX_BATCH } from './policy.ts';

interface Member {
  readonly compilation: Compilation;
  readonly graph: Graph;
}

export class Batch {
  private readonly members: Member[] = [];

  constructor(
    private readonly vm: Vm,
    private readonly states: MethodStates,
    private readonly cache: CodeCache,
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
    if (members.length > 0) this.install();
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
      if (!(error instanceof Bailout)) throw error;
      this.refuse(compilation.code, error.reason);
    }
  }

  private install(): void {
    const { vm, members } = this;
    const imports: WebAssembly.ModuleImports = { __proto__: vm.core.exports as never, memory: vm.memory.wasm };
    const routines = new Map<JavaMethod, Routine>();
    const external: Routine[] = [];
    const definitions = members.map(({ compilation: { code }, graph }) => {
      const { method, loopBci } = code;
      const { params, result } = loopBci === undefined ? signatureOf(method) : LOOP_ENTRY_SIGNATURE;
      const definition = routine(`${code.name} #${code.id}`, params, result, (f) => {
        new FunctionEmitter(f, graph, code, (callee) => routines.get(callee)).emit();
        code.bytes = f.size;
      });
      if (loopBci === undefined) routines.set(method, definition);
      return definition;
    });
    for (const callee of members.flatMap(({ compilation }) => [...compilation.callees.keys()])) {
      const entry = callee.intrinsic ? vm.core.exports[callee.intrinsic.name] : this.states.of(callee).code?.entry;
      if (!entry || routines.has(callee)) continue;
      const { params, result } = signatureOf(callee);
      const link = imported(String(callee.id), params, result);
      imports[link.name] = entry;
      routines.set(callee, link);
      external.push(link);
    }

    const builder = new ModuleBuilder([...SUPPORT_ROUTINES, ...FORWARDED_IMPORTS, ...external]);
    for (const definition of definitions) builder.export(definition);
    const bytes = builder.build();
    try {
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { [IMPORT_NAMESPACE]: imports });
      for (const [index, { compilation }] of members.entries())
        this.cache.install(compilation.code, exports[definitions[index].name]);
    } catch (error) {
      if (!(error instanceof WebAssembly.CompileError || error instanceof RangeError)) throw error;
      for (const { compilation } of members) this.refuse(compilation.code, `V8 refused it: ${error.message}`);
    }
  }
}

/** Whether the method can have compiled code of its own. */
export function isCompilable(method: JavaMethod): boolean {
  return (
    method.cells !== 0 &&
    method.code !== undefined &&
    !method.intrinsic &&
    method.argumentKinds.length <= MAX_COMPILED_ARITY
  );
}

function signatureOf(method: JavaMethod): ReturnType<typeof compiledSignature> {
  return compiledSignature(method.argumentKinds.length);
}
