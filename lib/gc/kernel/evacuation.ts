/** Copying objects out of the collection set. */
import { FORWARDED, ObjectHeader } from '../../memory/layout.ts';
import { atomicUpdate, type Expr, load, word } from '../../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../wasm/function-builder.ts';
import { imported, routine } from '../../wasm/module-builder.ts';
import { Context, CopyBuffer, Copying, Gc, OLD_SPACE, Region } from '../shared-state.ts';
import {
  allMarks,
  emitCopyObject,
  emitForEachMarked,
  emitRecordOldObject,
  emitResolve,
  emitSizeOf,
  mayHaveMoved,
  regionOf,
} from './objects.ts';

/** `(destination, bytes) → boolean`: makes room for that many bytes in one of the calling thread's copy buffers. */
export const renewCopyBuffer = imported('renewCopyBuffer', ['i32', 'i32'], 'i32');

/** `()`: forbids all further copying, and returns once no thread is in the middle of a copy. */
export const stopCopying = imported('stopCopying', []);

export const COPYING_IMPORTS = [renewCopyBuffer, stopCopying];

/**
 * `(context, object) → object`: the one copy of an object in the collection set, made here if there is none yet.
 * Threads may race to copy it; the first to swap the header wins, and the others take their copies back. If space has
 * run out, the object stays where it is. The caller has set `Context.isCopying`.
 */
export const evacuate = routine('evacuate', ['i32', 'i32'], 'i32', (f, context, object) => {
  const type = f.let(load('atomic32', object, ObjectHeader.type));
  f.returnIf(type.and(FORWARDED), type.xor(FORWARDED));
  f.block((noSpace) => {
    f.brIf(load('atomic32', Gc.copying), noSpace, false);
    const size = emitSizeOf(f, object, type);
    const destination = f.let(word(regionOf(object), Region.destination));
    const buffer = f.let(context.add(Context.copyBuffers).add(destination.mul(CopyBuffer.SIZE)));
    const room = word(buffer, CopyBuffer.end).sub(word(buffer, CopyBuffer.top));
    f.rarely(size.gtU(room), () => f.brIf(f.call(renewCopyBuffer, destination, size).isZero(), noSpace));
    const copy = f.let(word(buffer, CopyBuffer.top));
    emitCopyObject(f, copy, object, size);
    const witness = f.let(atomicUpdate('compareExchange', 'i32', object, type, copy.or(FORWARDED)));
    f.rarely(witness.ne(type), () => f.return(witness.xor(FORWARDED)));
    f.setWord(buffer, CopyBuffer.top, copy.add(size));
    f.if(destination.eq(OLD_SPACE), () => emitRecordOldObject(f, copy));
    f.return(copy);
  });
  f.if(load('atomic32', Gc.copying).ne(Copying.STOPPED), () => f.run(stopCopying));
  emitResolve(f, object);
  f.return(object);
});

/** Java may store to the slot at the same moment, and its value must win. */
export function emitRedirect(f: FunctionBuilder, slot: Expr, stale: Expr, current: Expr): void {
  f.drop(atomicUpdate('compareExchange', 'i32', slot, stale, current));
}

/**
 * Reads a slot, and first points it at its object's copy if that is in the collection set. The read is atomic, so that
 * if another thread has just pointed the slot at a copy, this one sees the whole of that copy.
 */
export function emitLoadCurrent(f: FunctionBuilder, context: Expr, slot: Expr): Local {
  const reference = f.let(load('atomic32', slot));
  f.if(mayHaveMoved(reference), () => {
    const stale = f.let(reference);
    reference.set(f.call(evacuate, context, stale));
    emitRedirect(f, slot, stale, reference);
  });
  return reference;
}

/** `(context, start, end)`: copies the marked objects of a range. */
export const evacuateRange = routine('evacuateRange', ['i32', 'i32', 'i32'], undefined, (f, context, start, end) => {
  emitForEachMarked(f, allMarks, start, end, (object) => {
    const copy = f.let(f.call(evacuate, context, object));
    f.returnIf(copy.eq(object));
    return emitSizeOf(f, copy, f.let(word(copy, ObjectHeader.type)));
  });
});
