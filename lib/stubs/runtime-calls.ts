/** The functions of the runtime that the core module imports. None of them reaches a safepoint. */
import { floatingRemainder } from '../bytecode/arithmetic.ts';
import { imported, type Routine } from '../wasm/module-builder.ts';

/** Why the interpreter calls the runtime. The top frame is at the cell concerned, with its operands still on the stack. */
export enum Trap {
  Resolve,
  Initialize,
  /** The top frame has its arguments but no other locals yet: the method needs preparing, or the stack needs growing. */
  Enter,
  CallNative,
  /** A method's countdown ran out. */
  Tick,
  /** The runtime is to carry out an allocating instruction. */
  Allocate,
  RegisterFinalizer,
  MonitorEnter,
  MonitorExit,
  CheckLocking,
  /** The operand is a handler record. */
  ResolveCatchType,
  NullPointer,
  DivisionByZero,
  ArrayIndex,
  ArrayStore,
  ClassCast,
  WrongReceiver,
}

/** `(trap, operand)`. The runtime may change the top frame, and may set `Control.pending`. */
export const trapToRuntime = imported('trapToRuntime', ['i32', 'i32']);

/** `(bytes) → memory`: `Collector.tryAllocate`. */
export const tryAllocate = imported('tryAllocate', ['i32'], 'i32');

/** `(class, resolved) → method`: selects a method and enters it in the class's dispatch table. It cannot fail. */
export const selectMethod = imported('selectMethod', ['i32', 'i32'], 'i32');

/** `(object)`: a monitor that has queues is free. */
export const monitorReleased = imported('monitorReleased', ['i32']);

/** `(bytes)`: makes room on the running thread's stack, whatever its limit. */
export const reserveStack = imported('reserveStack', ['i32']);

/** `()`: makes interpreter frames of the one record in the unwind buffer. */
export const materializeFrames = imported('materializeFrames', []);

/** `(code, reason) → boolean`: compiled code reports a `PollReason`. If the answer is true, it must leave. */
export const pollRuntime = imported('pollRuntime', ['i32', 'i32'], 'i32');

/** Another thread may run as soon as this one next reports. */
export const endTimeSlice = imported('endTimeSlice', []);

/** `(entryPoint) → boolean`: calls C with `OUTGOING_ARGUMENTS` and leaves the result there, unless it may call back. */
export const tryDowncall = imported('tryDowncall', ['i32'], 'i32');

export const nanoTime = imported('nanoTime', [], 'f64');
export const currentTimeMillis = imported('currentTimeMillis', [], 'f64');

/** V8 computes these with the same fdlibm algorithms that `StrictMath` specifies. */
export const MATH_FUNCTIONS = ['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'log', 'log10', 'exp'] as const;
export const MATH_IMPORTS: readonly Routine[] = MATH_FUNCTIONS.map((name) => imported(name, ['f64'], 'f64'));

/** Compiled code calls these too. Its table holds only WebAssembly, so the core module exports a forwarder for each. */
export const FORWARDED_IMPORTS: readonly Routine[] = [
  tryAllocate,
  pollRuntime,
  endTimeSlice,
  tryDowncall,
  nanoTime,
  currentTimeMillis,
  floatingRemainder,
  ...MATH_IMPORTS,
];

export const RUNTIME_IMPORTS: readonly Routine[] = [
  trapToRuntime,
  selectMethod,
  monitorReleased,
  reserveStack,
  materializeFrames,
  ...FORWARDED_IMPORTS,
];
