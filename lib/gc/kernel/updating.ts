/**
 * Pointing references at the copies of their objects, once evacuation is over.
 *
 * Each stale slot costs a cache miss on the old copy's header, and then a compare-and-swap, which the processor will
 * not run ahead of. So stale slots are gathered in the thread's batch, and the misses of a whole batch overlap.
 */
import { FORWARDED, OBJECT_ALIGNMENT, ObjectHeader, WORD_BYTES } from '../../memory/layout.ts';
import { type Expr, word } from '../../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import { BATCH_ENTRIES, Context, StaleSlot } from '../shared-state.ts';
import { emitRedirect } from './evacuation.ts';
import { allMarks, emitForEachMarked, emitForEachSlot, emitSizeOf, mayHaveMoved } from './objects.ts';

/** `(context, end)`: updates the slots in the batch. */
const updateBatch = routine('updateBatch', ['i32', 'i32'], undefined, (f, context, end) => {
  const start = context.add(Context.batch);
  const headerOf = (entry: Expr): Expr => word(word(entry, StaleSlot.object), ObjectHeader.type);
  const warmed = f.let(0);
  f.forRange(start, end, StaleSlot.SIZE, (entry) => warmed.increment(headerOf(entry)));
  f.setWord(context, Context.sink, warmed);
  f.forRange(start, end, StaleSlot.SIZE, (entry) => {
    const header = f.let(headerOf(entry));
    f.if(header.and(FORWARDED), () =>
      emitRedirect(f, word(entry, StaleSlot.slot), word(entry, StaleSlot.object), header.xor(FORWARDED)),
    );
  });
});

/** Gives what the slot held, which may be stale. */
export type SlotUpdater = (slot: Expr) => Local;

/** Emits a body that updates slots. They are all up to date only when it has ended. */
export function emitUpdating(f: FunctionBuilder, context: Expr, body: (update: SlotUpdater) => void): void {
  const start = context.add(Context.batch);
  const end = f.let(start);
  body((slot) => {
    const object = f.let(word(slot));
    f.if(mayHaveMoved(object), () => {
      f.setWord(end, StaleSlot.slot, slot);
      f.setWord(end, StaleSlot.object, object);
      end.increment(StaleSlot.SIZE);
      f.rarely(end.eq(start.add(BATCH_ENTRIES * StaleSlot.SIZE)), () => {
        f.run(updateBatch, context, end);
        end.set(start);
      });
    });
    return object;
  });
  f.run(updateBatch, context, end);
}

function emitUpdateObject(f: FunctionBuilder, object: Expr, update: SlotUpdater): Local {
  const type = f.let(word(object, ObjectHeader.type));
  emitForEachSlot(f, object, type, update);
  return emitSizeOf(f, object, type);
}

/** `(context, start, end)`: updates a range of slots. */
export const updateSlots = routine('updateSlots', ['i32', 'i32', 'i32'], undefined, (f, context, start, end) => {
  emitUpdating(f, context, (update) => f.forRange(start, end, WORD_BYTES, update));
});

/** `(context, start, end)`: updates the marked objects that start in a range. */
export const updateMarked = routine('updateMarked', ['i32', 'i32', 'i32'], undefined, (f, context, start, end) => {
  emitUpdating(f, context, (update) =>
    emitForEachMarked(f, allMarks, start, end, (object) => emitUpdateObject(f, object, update)),
  );
});

/** `(context, start, end)`: updates every object of a range. Memory that was allocated but never used is zero. */
export const updateAll = routine('updateAll', ['i32', 'i32', 'i32'], undefined, (f, context, at, end) => {
  emitUpdating(f, context, (update) =>
    f.while(at.ltU(end), () =>
      f.rarely(
        word(at, ObjectHeader.type).isZero(),
        () => at.increment(OBJECT_ALIGNMENT),
        () => at.increment(emitUpdateObject(f, at, update)),
      ),
    ),
  );
});
