/**
 * The interpreter: one WebAssembly function, a `br_table` over all the handlers followed by the tails that they share.
 *
 * Java calls do not recurse in it. A thread's frames are all in linear memory, so the function can return at any trap
 * and be entered again later, on the same thread or another. It is re-entered recursively only by compiled code.
 */

import { UNWIND_BUFFER } from '../memory/address-map.ts';
import {
  Control,
  FrameRecord,
  LoopEntry,
  MethodRecord,
  Pending,
  Slot,
  SlotStack,
  ThreadRecord,
} from '../memory/layout.ts';
import { emitCallSite, INTERPRETER_MARK, UNWIND_BOUNDARY } from '../stubs/calling-convention.ts';
import { currentThread } from '../stubs/locks.ts';
import { materializeFrames, Trap, trapToRuntime } from '../stubs/runtime-calls.ts';
import { type Expr, word } from '../wasm/expression.ts';
import type { Label, Local } from '../wasm/function-builder.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';
import { defineControlHandlers, saveRegisters } from './control-handlers.ts';
import { findHandler } from './exception-dispatch.ts';
import { type Define, type Handler, Machine } from './machine.ts';
import { defineObjectHandlers } from './object-handlers.ts';
import { callCompiled, emitPushResult, emitSpill } from './transitions.ts';
import { defineValueHandlers } from './value-handlers.ts';

const VALUES_TOP = ThreadRecord.values + SlotStack.top;

/** Code that is entered at a loop takes the address of the frame's locals, and the budget. */
export const LOOP_ENTRY_SIGNATURE = { params: ['i32', 'i32'], result: 'i64' } as const;

/** `(budget)`: runs the current thread until it returns to its newest entry frame, or an unwind is pending. */
export const interpret: Routine = routine('interpret', ['i32'], undefined, (f, budget) => {
  const m = new Machine(f);
  const result = f.local('i64');
  emitCallSite(f, budget, INTERPRETER_MARK);
  f.loop((reload) => {
    emitReload(m, reload);
    f.loop((dispatch) => {
      const [trap, afterCompiled, hotLoop, interpreted, invoke] = Array.from({ length: 5 }, () => f.openBlock());
      m.exits = { reload, dispatch, trap, hotLoop, interpret: interpreted, invoke };
      emitHandlers(m);
      f.close();
      emitCompiledCall(m, budget, result, afterCompiled);
      f.close();
      emitInterpretedCall(m);
      f.close();
      emitHotLoop(m, budget, result);
      f.close();
      emitAfterCompiled(m, result);
      f.close();
      saveRegisters(m);
      f.run(trapToRuntime, m.trap, 0);
      f.br(reload);
    });
  });
});

function emitHandlers(m: Machine): void {
  const handlers: Handler[] = [];
  const define: Define = (op, handler) => {
    if (handlers[op]) throw new Error(`op ${op} has two handlers`);
    handlers[op] = handler;
  };
  defineValueHandlers(define);
  defineObjectHandlers(define);
  defineControlHandlers(define);
  const { f } = m;
  f.switch(
    m.op,
    handlers.map((handler) => () => f.scoped(() => handler(m, f))),
    () => f.unreachable(),
  );
}

function emitReload(m: Machine, reload: Label): void {
  const { f } = m;
  f.rarely(word(Control.pending), () => {
    f.returnIf(word(Control.pending).eq(Pending.UNWIND));
    f.brIf(f.call(findHandler), reload);
    f.return();
  });
  const thread = f.let(currentThread);
  m.frame.set(word(thread, ThreadRecord.frame));
  m.setTop(word(thread, VALUES_TOP));
  m.pc.set(word(m.frame, FrameRecord.pc));
  m.locals.set(word(m.frame, FrameRecord.locals));
  m.fetch();
}

function emitCompiledCall(m: Machine, budget: Expr, result: Local, afterCompiled: Label): void {
  const { f, callee } = m;
  f.if(word(callee, MethodRecord.compiled), () => {
    m.setTop(m.top.sub(word(callee, MethodRecord.argumentBytes)));
    saveRegisters(m);
    result.set(f.call(callCompiled, callee, m.top, budget));
    f.br(afterCompiled);
  });
}

/** The frame record is pushed before the stack is checked, which the slack in every frame's size allows. */
function emitInterpretedCall(m: Machine): void {
  const { f, callee, frame } = m;
  f.setWord(frame, FrameRecord.pc, m.pc);
  frame.increment(-FrameRecord.SIZE);
  const slot = f.let(m.top);
  m.locals.set(slot.sub(word(callee, MethodRecord.argumentBytes)));
  m.pc.set(word(callee, MethodRecord.start));
  f.setWord(frame, FrameRecord.method, callee);
  f.setWord(frame, FrameRecord.locals, m.locals);
  m.trapIf(slot.add(word(callee, MethodRecord.frameBytes)).gtU(frame), Trap.Enter);
  // What earlier frames left in these slots would look like references to the collector.
  const end = f.let(m.locals.add(word(callee, MethodRecord.localBytes)));
  f.if(slot.ltU(end), () =>
    f.loop((again) => {
      f.store('i64', slot, 0, 0);
      slot.increment(Slot.SIZE);
      f.brIf(slot.ltU(end), again);
    }),
  );
  m.setTop(end);
  m.trapIf(m.countDown(callee).lt(0), Trap.Tick);
  m.dispatch();
}

/** Enters compiled code for the loop at `pc` if there is any. The frame is popped, as if its caller had called that code. */
function emitHotLoop(m: Machine, budget: Expr, result: Local): void {
  const { f, callee } = m;
  callee.set(m.method);
  m.trapIf(word(callee, MethodRecord.countdown).lt(0), Trap.Tick);
  // Code that is entered at a loop does not test its budget.
  f.rarely(budget.lt(0), () => m.dispatch());
  const entry = f.let(word(callee, MethodRecord.loopEntries));
  f.while(word(entry, LoopEntry.pc).ne(m.pc), () => {
    entry.set(word(entry, LoopEntry.next));
    f.if(entry.isZero(), () => m.dispatch());
  });
  const thread = f.let(currentThread);
  f.setWord(thread, ThreadRecord.frame, m.frame.add(FrameRecord.SIZE));
  f.setWord(thread, VALUES_TOP, m.locals);
  result.set(f.callIndirect(LOOP_ENTRY_SIGNATURE, word(entry, LoopEntry.compiled), m.locals, budget));
  f.if(word(Control.pending).ne(Pending.UNWIND).and(word(Control.unwindTop).ne(UNWIND_BUFFER)), () => {
    f.run(materializeFrames);
    f.br(m.exits.reload);
  });
}

/** The registers are read again because the stack may have been moved to grow it. */
function emitAfterCompiled(m: Machine, result: Local): void {
  const { f } = m;
  f.rarely(word(Control.pending), () => {
    f.if(word(Control.pending).eq(Pending.UNWIND), () => emitSpill(f, [UNWIND_BOUNDARY]));
    f.br(m.exits.reload);
  });
  const thread = f.let(currentThread);
  m.frame.set(word(thread, ThreadRecord.frame));
  m.setTop(emitPushResult(f, m.callee, f.let(word(thread, VALUES_TOP)), result));
  m.heedBulkWork();
  m.resumeCaller();
}
