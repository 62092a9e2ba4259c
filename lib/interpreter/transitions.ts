/** Calls between the interpreter and compiled code, in both directions. */

import { OUTGOING_ARGUMENTS, UNWIND_BUFFER } from '../memory/address-map.ts';
import {
  Control,
  FrameRecord,
  MethodRecord,
  Pending,
  ResultKind,
  Slot,
  SlotStack,
  ThreadRecord,
} from '../memory/layout.ts';
import {
  ARGUMENT_BYTES,
  budgetFor,
  compiledSignature,
  MAX_CALLABLE_ARITY,
  MAX_COMPILED_ARITY,
  SITE_CATCHES,
} from '../stubs/calling-convention.ts';
import { currentThread } from '../stubs/locks.ts';
import { materializeFrames, reserveStack } from '../stubs/runtime-calls.ts';
import { type Expr, load, type Operand, select, word } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';
import { interpret } from './interpreter.ts';
import { readSlots, writeSlots } from './machine.ts';

const VALUES_TOP = ThreadRecord.values + SlotStack.top;

/** What the interpreter's own frame and these routines take of V8's stack, unoptimized. */
const INTERPRETER_COST = budgetFor(4096);

const ARITIES = Array.from({ length: MAX_COMPILED_ARITY + 1 }, (_, arity) => arity);

/** A slot's word, whichever half it is in. */
const slotValue = (slot: Expr): Expr => word(slot, Slot.primitive).or(word(slot, Slot.reference)).zeroExtend();

/** `(method, argumentSlots, budget) → result`: calls a method's compiled code. */
export const callCompiled = routine('callCompiled', ['i32', 'i32', 'i32'], 'i64', (f, method, slot, budget) => {
  const wide = f.let(word(method, MethodRecord.wideArguments));
  const args: Local[] = [];
  for (const arity of ARITIES) {
    f.if(word(method, MethodRecord.arity).eq(arity), () =>
      f.tailCallIndirect(compiledSignature(arity), word(method, MethodRecord.compiled), ...args, budget),
    );
    const argument = f.let(slotValue(slot));
    f.if(wide.and(1 << arity), () => {
      argument.set(readSlots('J', slot, 0));
      slot.increment(Slot.SIZE);
    });
    slot.increment(Slot.SIZE);
    args.push(argument);
  }
});

/** Runs the frames above the newest entry frame, which compiled code made, and then takes that frame away. */
const finishNested: Routine = routine('finishNested', ['i32'], 'i64', (f, budget) => {
  f.setWord(Control.nesting, 0, word(Control.nesting).add(1));
  f.run(interpret, budget.sub(INTERPRETER_COST));
  // In an unwind the entry frame stays, to mark where the callers' frames belong.
  f.returnIf(word(Control.pending).eq(Pending.UNWIND), 0);
  f.setWord(Control.nesting, 0, word(Control.nesting).sub(1));
  const thread = f.let(currentThread);
  const frame = f.let(word(thread, ThreadRecord.frame));
  const result = f.let(word(frame, FrameRecord.locals));
  const isWide = f.let(word(thread, VALUES_TOP).sub(result).gt(Slot.SIZE));
  f.setWord(thread, VALUES_TOP, result);
  f.setWord(thread, ThreadRecord.frame, frame.add(FrameRecord.SIZE));
  f.return(select(isWide, readSlots('J', result, 0), slotValue(result)));
});

/** Room for an entry frame, its arguments and the callee's frame record, with the slack that every frame leaves. */
const ENTRY_BYTES = 4 * FrameRecord.SIZE + 2 * MAX_CALLABLE_ARITY * Slot.SIZE;

/** Pushes an entry frame for a caller with this budget. Gives the first free slot. */
function emitEntryFrame(f: FunctionBuilder, budget: Expr): Local {
  const thread = f.let(currentThread);
  f.rarely(word(thread, ThreadRecord.frame).sub(word(thread, VALUES_TOP)).lt(ENTRY_BYTES), () =>
    f.run(reserveStack, ENTRY_BYTES),
  );
  const frame = f.let(word(thread, ThreadRecord.frame).sub(FrameRecord.SIZE));
  const slot = f.let(word(thread, VALUES_TOP));
  f.setWord(frame, FrameRecord.method, 0);
  f.setWord(frame, FrameRecord.pc, Control.compiledEntry);
  f.setWord(frame, FrameRecord.locals, slot);
  f.setWord(frame, FrameRecord.budget, budget);
  f.setWord(thread, ThreadRecord.frame, frame);
  return slot;
}

/** `(method, budget) → result`: interprets a method whose arguments are at `OUTGOING_ARGUMENTS`. */
export const callInterpreted = routine('callInterpreted', ['i32', 'i32'], 'i64', (f, method, budget) => {
  const slot = emitEntryFrame(f, budget);
  f.setWord(Control.callee, 0, method);
  f.forRange(0, word(method, MethodRecord.arity), 1, (index) => {
    const argument = f.let(load('i64', index.mul(ARGUMENT_BYTES), OUTGOING_ARGUMENTS));
    const has = (mask: number): Expr => word(method, mask).shrU(index).and(1);
    const half = has(MethodRecord.referenceArguments).mul(32).zeroExtend();
    f.store('i64', slot, 0, argument.to('i32').zeroExtend().shl(half));
    f.if(has(MethodRecord.wideArguments), () => {
      slot.increment(Slot.SIZE);
      f.store('i64', slot, 0, argument.shrU(32));
    });
    slot.increment(Slot.SIZE);
  });
  f.setWord(currentThread, VALUES_TOP, slot);
  f.tailCall(finishNested, budget);
});

export function emitOutgoingArguments(f: FunctionBuilder, args: readonly Operand[]): void {
  for (const [index, argument] of args.entries())
    f.store('i64', OUTGOING_ARGUMENTS + index * ARGUMENT_BYTES, 0, argument);
}

/**
 * By arity, a stand-in for the compiled code of the method in `Control.callee`: calls whatever that method has. Compiled
 * modules call through these because a module that imports the table of all code is costly to instantiate.
 */
export const CALL_METHOD: readonly Routine[] = ARITIES.map((arity) => {
  const signature = compiledSignature(arity);
  return routine(`callMethod${arity}`, signature.params, 'i64', (f, ...params) => {
    const budget = params[arity];
    const method = f.let(word(Control.callee));
    const args = params.slice(0, arity);
    const compiled = f.let(word(method, MethodRecord.compiled));
    f.if(compiled, () => f.tailCallIndirect(signature, compiled, ...args, budget), undefined, true);
    emitOutgoingArguments(f, args);
    f.tailCall(callInterpreted, method, budget);
  });
});

/** Appends 64-bit values to the unwind buffer. */
export function emitSpill(f: FunctionBuilder, values: readonly Operand[]): void {
  const top = f.let(word(Control.unwindTop));
  for (const [index, value] of values.entries()) f.store('i64', top, index * ARGUMENT_BYTES, value);
  f.setWord(Control.unwindTop, 0, top.add(values.length * ARGUMENT_BYTES));
}

/** By the number of values: compiled code spills through these, which is much smaller than doing it inline. */
export const SPILL: readonly Routine[] = [0, 1, 2, 3, 4, 5].map((count) =>
  routine(`spill${count}`, new Array(count).fill('i64'), undefined, (f, ...values) => emitSpill(f, values)),
);

/**
 * `(site, budget, fromLoop) → result`: ends a compiled activation whose values have been spilled, given its caller's
 * budget. An unwind leaves them in the buffer, and an exception that these frames do not care for drops them. Otherwise the
 * interpreter finishes the frames. Code that was entered at a loop just returns, since the interpreter that entered it takes
 * the frames back.
 */
export const leaveCompiled = routine('leaveCompiled', ['i32', 'i32', 'i32'], 'i64', (f, site, budget, fromLoop) => {
  const pending = f.let(word(Control.pending));
  f.if(pending.eq(Pending.EXCEPTION).and(site.and(SITE_CATCHES).isZero()), () => {
    f.setWord(Control.unwindTop, 0, UNWIND_BUFFER);
    f.return(0);
  });
  emitSpill(f, [site.zeroExtend()]);
  f.returnIf(pending.eq(Pending.UNWIND).or(fromLoop), 0);
  emitEntryFrame(f, budget);
  f.run(materializeFrames);
  f.tailCall(finishNested, budget);
});

/** Pushes the result of compiled code at `top`, and gives the new top. */
export function emitPushResult(f: FunctionBuilder, method: Expr, top: Expr, result: Expr): Expr {
  const kind = f.let(word(method, MethodRecord.result));
  f.if(
    kind.eq(ResultKind.REFERENCE),
    () => writeSlots(f, 'L', top, 0, result.to('i32')),
    () => writeSlots(f, 'J', top, 0, result),
  );
  return top.add(kind.ne(ResultKind.VOID).add(kind.eq(ResultKind.WIDE)).mul(Slot.SIZE));
}
