/**
 * The inner loops of a full collection's sliding compaction. It uses no forwarding pointers, so headers stay whole, and
 * one pass can both move an object and correct its slots.
 *
 * New addresses are computed from the two mark bitmaps instead, which have one word each for every block of 256 bytes.
 * Planning rewrites both words. The strong word gets a bit for every 8 bytes of the live objects that start in the
 * block, and the finalizable word gets the new address of the first of them. An object's new address is then that
 * address plus the live bytes before it in its block.
 */
import { ObjectHeader } from '../../memory/layout.ts';
import { type Expr, i32, select, word } from '../../wasm/expression.ts';
import type { FunctionBuilder } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import { BLOCK_BYTES, CopyBuffer, Gc } from '../shared-state.ts';
import {
  ALIGNMENT_SHIFT,
  allMarks,
  emitCopyObject,
  emitForEachMarked,
  emitForEachSlot,
  emitSizeOf,
  finalizableMarks,
  markBit,
  markWord,
  strongMarks,
} from './objects.ts';

/**
 * `(buffer, start, end) → address`: gives the marked objects of a range places in a `CopyBuffer`. Returns
 * the first block whose objects do not fit, or `end`.
 */
export const planSlide = routine('planSlide', ['i32', 'i32', 'i32'], 'i32', (f, buffer, start, end) => {
  f.forRange(start, end, BLOCK_BYTES, (block) => {
    const starts = f.let(allMarks(block));
    f.if(starts, () => {
      const cover = f.let(0);
      const bytes = f.let(0);
      f.while(starts, () => {
        const place = f.let(starts.apply('ctz'));
        const object = f.let(block.add(place.shl(ALIGNMENT_SHIFT)));
        const size = emitSizeOf(f, object, word(object, ObjectHeader.type));
        const ones = select(size.geU(BLOCK_BYTES), -1, i32(1).shl(size.shrU(ALIGNMENT_SHIFT)).sub(1));
        cover.set(cover.or(ones.shl(place)));
        bytes.increment(size);
        starts.set(starts.and(starts.sub(1)));
      });
      const target = f.let(word(buffer, CopyBuffer.top));
      f.returnIf(bytes.gtU(word(buffer, CopyBuffer.end).sub(target)), block);
      f.setWord(markWord(Gc.strongMarks, block), 0, cover);
      f.setWord(markWord(Gc.finalizableMarks, block), 0, target);
      f.setWord(buffer, CopyBuffer.top, target.add(bytes));
    });
  });
  f.return(end);
});

const destinationOf = (object: Expr): Expr =>
  finalizableMarks(object).add(strongMarks(object).and(markBit(object).sub(1)).apply('popcnt').shl(ALIGNMENT_SHIFT));

function emitRelocateSlot(f: FunctionBuilder, slot: Expr): void {
  const object = f.let(word(slot));
  f.if(object, () => f.setWord(slot, 0, destinationOf(object)));
}

/** `(start, end, step)`: points root slots at where their objects are going. */
export const relocateRoots = routine('relocateRoots', ['i32', 'i32', 'i32'], undefined, (f, start, end, step) => {
  f.forRange(start, end, step, (slot) => emitRelocateSlot(f, slot));
});

/** `(start, end)`: corrects and moves the objects that start in a range. Ranges must be taken in address order. */
export const slide = routine('slide', ['i32', 'i32'], undefined, (f, start, end) => {
  emitForEachMarked(f, strongMarks, start, end, (object) => {
    const type = f.let(word(object, ObjectHeader.type));
    const size = emitSizeOf(f, object, type);
    emitForEachSlot(f, object, type, (slot) => emitRelocateSlot(f, slot));
    const target = f.let(destinationOf(object));
    f.if(target.ne(object), () => emitCopyObject(f, target, object, size));
    return size;
  });
});
