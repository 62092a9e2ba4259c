import {
  Control,
  FrameRecord,
  HandlerRecord,
  MethodRecord,
  Pending,
  Slot,
  SlotStack,
  ThreadRecord,
  ThreadSlot,
} from '../memory/layout.ts';
import { emitCount } from '../stubs/dispatch.ts';
import { currentThread, unlockNewest } from '../stubs/locks.ts';
import { isSubtype, typeOf } from '../stubs/objects.ts';
import { Trap, trapToRuntime } from '../stubs/runtime-calls.ts';
import { word } from '../wasm/expression.ts';
import { routine } from '../wasm/module-builder.ts';
import { writeSlots } from './machine.ts';

const VALUES_TOP = ThreadRecord.values + SlotStack.top;

/**
 * Pops frames until one has a handler for the pending exception, and gives true. Gives false, with the exception still
 * pending, at an entry frame, but not at a relay frame. It may also stop, with true, to have a catch type resolved.
 */
export const findHandler = routine('findHandler', [], 'i32', (f) => {
  const thread = f.let(currentThread);
  const handles = f.let(word(thread, ThreadRecord.handles + SlotStack.base));
  const exception = f.let(word(handles, ThreadSlot.exception));
  f.loop((nextFrame) => {
    const frame = f.let(word(thread, ThreadRecord.frame));
    const method = f.let(word(frame, FrameRecord.method));
    const pc = f.let(word(frame, FrameRecord.pc));
    // The method of a relay frame reads, in the null page, as one with no handlers and no monitor.
    f.returnIf(method.isZero().and(pc.ltU(Control.returningRelay)), 0);
    const locals = f.let(word(frame, FrameRecord.locals));

    const tryHandler = f.let(word(method, MethodRecord.handlers));
    f.if(tryHandler, () =>
      f.while(word(tryHandler, HandlerRecord.start), () => {
        f.block((noMatch) => {
          f.brIf(
            pc.ltU(word(tryHandler, HandlerRecord.start)).or(pc.geU(word(tryHandler, HandlerRecord.end))),
            noMatch,
          );
          const catchType = f.let(word(tryHandler, HandlerRecord.catchType));
          f.if(catchType.and(1), () => {
            f.setWord(Control.pending, 0, Pending.NONE);
            f.run(trapToRuntime, Trap.ResolveCatchType, tryHandler);
            f.return(1);
          });
          emitCount(f, tryHandler, HandlerRecord.visits);
          f.if(catchType, () => f.brIf(f.call(isSubtype, typeOf(exception), catchType).isZero(), noMatch));
          emitCount(f, tryHandler, HandlerRecord.catches);
          const operands = f.let(locals.add(word(method, MethodRecord.localBytes)));
          writeSlots(f, 'L', operands, 0, exception);
          f.setWord(thread, VALUES_TOP, operands.add(Slot.SIZE));
          f.setWord(frame, FrameRecord.pc, word(tryHandler, HandlerRecord.target));
          f.setWord(handles, ThreadSlot.exception, 0);
          f.setWord(Control.pending, 0, Pending.NONE);
          f.return(1);
        });
        tryHandler.increment(HandlerRecord.SIZE);
      }),
    );

    // A synchronized method that is still at its first cell has not got its monitor.
    f.if(word(method, MethodRecord.locks).and(pc.ne(word(method, MethodRecord.start))), () => f.run(unlockNewest));
    f.setWord(thread, VALUES_TOP, locals);
    f.setWord(thread, ThreadRecord.frame, frame.add(FrameRecord.SIZE));
    f.br(nextFrame);
  });
});
