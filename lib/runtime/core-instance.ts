/** This VM's instance of the core module, and the table of all compiled code. */

import { readFileSync } from 'node:fs';
import { artifactPath } from '../host/artifacts.ts';
import { uptimeMillis } from '../host/clock.ts';
import { compileWasm } from '../host/v8-settings.ts';
import { CALL_METHOD } from '../interpreter/transitions.ts';
import { type BoundIntrinsic, INTRINSIC_NAMES } from '../intrinsics/index.ts';
import { type Address, INTRINSIC_METHODS, type Ref } from '../memory/address-map.ts';
import { MethodRecord, WORD_BYTES } from '../memory/layout.ts';
import { MATH_FUNCTIONS } from '../stubs/runtime-calls.ts';
import { IMPORT_NAMESPACE } from '../wasm/module-builder.ts';
import type { JavaMethod } from './classes/java-method.ts';
import { selectAndRemember } from './linking/selection.ts';
import { materializeFrames } from './threads/unwinding.ts';
import type { Vm } from './vm.ts';

const FIRST_TABLE_SIZE = 256;

/** The routines that TypeScript calls. WebAssembly gives addresses as signed numbers. */
export type CoreExports = WebAssembly.Exports & {
  interpret(budget: number): void;
  healReference(slot: Address): number;
  storeReference(slot: Address, value: Ref): void;
  exchangeReference(slot: Address, expected: Ref, value: Ref): number;
  copyReferences(target: Address, source: Address, count: number): void;
  afterClone(copy: Ref): void;
  loadWeak(slot: Address): number;
  clearWeak(slot: Address): void;
  holdsLock(object: Ref): number;
  identityHash(object: Ref): number;
  rememberName(name: Ref, loader: Ref, value: number): void;
};

export class CoreInstance {
  readonly exports: CoreExports;
  /** By arity, the table index of what stands in for a method that has no code. */
  readonly standIns: readonly number[];
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: FIRST_TABLE_SIZE });
  /** Index 0 stands for no code. */
  private nextIndex = 1;
  private readonly freeIndices: number[] = [];

  constructor(private readonly vm: Vm) {
    const { collector } = vm;
    const imports = {
      memory: vm.memory.wasm,
      table: this.table,
      trapToRuntime: (trap: number, operand: number) => vm.engine.trap(trap, operand),
      tryAllocate: (bytes: number) => vm.heap.tryAllocate(bytes >>> 0),
      selectMethod: (type: number, resolved: number) =>
        selectAndRemember(vm, vm.classes.classAt(type), vm.classes.methodAt(resolved)).record,
      monitorReleased: (object: number) => vm.monitors.released(object >>> 0),
      reserveStack: (bytes: number) => vm.stack.reserve(bytes),
      materializeFrames: () => materializeFrames(vm),
      pollRuntime: (code: number, reason: number) => vm.compiler?.poll(code, reason),
      endTimeSlice: () => vm.scheduler.endTimeSlice(),
      tryDowncall: (entryPoint: number) => vm.foreign.tryDowncall(vm, entryPoint >>> 0),
      nanoTime: () => uptimeMillis() * 1e6,
      currentTimeMillis: Date.now,
      floatingRemainder: (dividend: number, divisor: number) => dividend % divisor,
      renewCopyBuffer: (destination: number, bytes: number) => collector.renewCopyBuffer(destination, bytes),
      stopCopying: () => collector.stopCopying(),
      ...Object.fromEntries(MATH_FUNCTIONS.map((name) => [name, Math[name]])),
    };
    const module = compileWasm(readFileSync(artifactPath('core.wasm')));
    const instance = new WebAssembly.Instance(module, { [IMPORT_NAMESPACE]: imports });
    this.exports = instance.exports as CoreExports;
    // Intrinsics have fixed places, since method records in a snapshot name them.
    for (const name of INTRINSIC_NAMES) this.addCode(this.exports[name]);
    this.standIns = CALL_METHOD.map(({ name }) => this.addCode(this.exports[name]));
  }

  /** Puts a function in the table, and gives its index. */
  addCode(code: WebAssembly.ExportValue): number {
    const index = this.freeIndices.pop() ?? this.nextIndex++;
    if (index === this.table.length) this.table.grow(this.table.length);
    this.table.set(index, code);
    return index;
  }

  removeCode(index: number): void {
    this.table.set(index, null);
    this.freeIndices.push(index);
  }

  /** An intrinsic is compiled code that a method has from the start. */
  bindIntrinsic({ record }: JavaMethod, { index }: BoundIntrinsic): void {
    const { memory } = this.vm;
    memory.setWord(INTRINSIC_METHODS + index * WORD_BYTES, record);
    memory.setWord(record + MethodRecord.compiled, index + 1);
  }
}
