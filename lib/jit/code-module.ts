import { compileWasm } from '../host/v8-settings.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Vm } from '../runtime/vm.ts';
import { IMPORT_NAMESPACE } from '../wasm/module-builder.ts';
import type { CallSlot } from './compiled-code.ts';
import type { MethodStates } from './method-state.ts';

export interface ModuleParts {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** What each slot of the module's own table holds at first: a routine of the core module, by name. */
  readonly slots: readonly string[];
  /** Whether it imports the table of all code. */
  readonly dispatchesDirectly: boolean;
}

/** A function of such a module. */
export interface Origin {
  readonly module: CodeModule;
  readonly name: string;
}

/** An instance of a module of compiled methods. */
export class CodeModule {
  readonly exports: WebAssembly.Exports;
  readonly table: WebAssembly.Table;
  /** By export name, the methods of those of its functions that have been installed for calls. */
  readonly methods = new Map<string, JavaMethod>();

  constructor(
    { core, memory }: Vm,
    readonly parts: ModuleParts,
    /** By slot, any functions that take the place of those that `parts` names. */
    others: readonly (WebAssembly.ExportValue | undefined)[] = [],
  ) {
    const { bytes, slots } = parts;
    this.table = new WebAssembly.Table({ element: 'anyfunc', initial: slots.length, maximum: slots.length });
    for (const [slot, name] of slots.entries()) this.table.set(slot, others[slot] ?? core.exports[name]);
    const imports = { memory: memory.wasm, links: this.table, table: core.table };
    this.exports = new WebAssembly.Instance(compileWasm(bytes), { [IMPORT_NAMESPACE]: imports }).exports;
  }

  /** Points a slot at the callee's code, if it has any. */
  link(slot: number, callee: JavaMethod, states: MethodStates): CallSlot {
    const entry = states.of(callee).code?.entry;
    if (entry) this.table.set(slot, entry);
    return { callee, table: this.table, slot };
  }
}
