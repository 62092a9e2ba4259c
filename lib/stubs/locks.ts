/**
 * Uncontended monitors. The header says that an object is locked, and the owner's lock stack says by whom, so neither
 * locking nor an identity hash ever needs a side table. Threads are switched only at traps, so nothing here is atomic.
 */
import { Control, Mark, ObjectHeader, Slot, SlotStack, ThreadRecord } from '../memory/layout.ts';
import { type Expr, word } from '../wasm/expression.ts';
import { routine } from '../wasm/module-builder.ts';
import { monitorReleased } from './runtime-calls.ts';

export const currentThread: Expr = word(Control.thread);

/** Where the running thread's `ThreadSlot`s are. */
export const threadSlots: Expr = word(currentThread, ThreadRecord.handles + SlotStack.base);

const LOCKS_TOP = ThreadRecord.locks + SlotStack.top;

/** `(object) → boolean`: whether the running thread holds the monitor. */
export const holdsLock = routine('holdsLock', ['i32'], 'i32', (f, object) => {
  const entry = f.let(word(currentThread, LOCKS_TOP));
  f.while(entry.ne(word(currentThread, ThreadRecord.locks + SlotStack.base)), () => {
    entry.increment(-Slot.SIZE);
    f.returnIf(word(entry, Slot.reference).eq(object), 1);
  });
  f.return(0);
});

/** `(object) → boolean`: false if the monitor is another thread's, or the lock stack is full. */
export const tryLock = routine('tryLock', ['i32'], 'i32', (f, object) => {
  const thread = f.let(currentThread);
  const top = f.let(word(thread, LOCKS_TOP));
  const mark = f.let(word(object, ObjectHeader.mark));
  f.rarely(top.eq(word(thread, ThreadRecord.locks + SlotStack.limit)), () => f.return(0));
  f.rarely(mark.and(Mark.LOCKED), () => f.returnIf(f.call(holdsLock, object).isZero(), 0));
  f.setWord(object, ObjectHeader.mark, mark.or(Mark.LOCKED));
  f.setWord(top, Slot.primitive, mark.and(Mark.LOCKED));
  f.setWord(top, Slot.reference, object);
  f.setWord(thread, LOCKS_TOP, top.add(Slot.SIZE));
  f.return(1);
});

/** The object that the running thread locked last. An empty slot lies at the bottom of each lock stack. */
export const newestLock: Expr = word(word(currentThread, LOCKS_TOP), Slot.reference - Slot.SIZE);

/** Leaves the monitor that was entered last. */
export const unlockNewest = routine('unlockNewest', [], undefined, (f) => {
  const thread = f.let(currentThread);
  const entry = f.let(word(thread, LOCKS_TOP).sub(Slot.SIZE));
  const object = f.let(word(entry, Slot.reference));
  f.rarely(object.isZero(), () => f.return());
  f.setWord(thread, LOCKS_TOP, entry);
  f.returnIf(word(entry, Slot.primitive));
  const mark = f.let(word(object, ObjectHeader.mark));
  f.setWord(object, ObjectHeader.mark, mark.and(~Mark.LOCKED));
  f.rarely(mark.and(Mark.CONTENDED), () => f.run(monitorReleased, object));
});
