/** How the collector's WebAssembly reads objects, regions and mark bitmaps. */

import { CARD_SHIFT, CARD_TABLE, COLLECTION_SET_MAP, GRANULE_SHIFT } from '../../memory/address-map.ts';
import {
  ArrayHeader,
  ClassRecord,
  Control,
  FORWARDED,
  OBJECT_ALIGNMENT,
  ObjectHeader,
  Shape,
  WORD_BYTES,
  WORD_SHIFT,
} from '../../memory/layout.ts';
import { type Expr, i32, load, word } from '../../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import { BLOCK_BYTES, BLOCK_SHIFT, Gc, Region, Strength } from '../shared-state.ts';

export const ALIGNMENT_SHIFT = Math.log2(OBJECT_ALIGNMENT);

/** V8 calls out to C for `memory.copy`, which a loop beats up to about this size. */
const LARGEST_LOOP_COPY = 128;

/** True if the object may have moved. Null never has. */
export const mayHaveMoved = (reference: Expr): Expr => load('u8', reference.shrU(GRANULE_SHIFT), COLLECTION_SET_MAP);

export const regionNumber = (address: Expr): Expr => address.shrU(word(Gc.regionShift));

/** The record of the region that holds an address. */
export const regionOf = (address: Expr): Expr => word(Gc.regions).add(regionNumber(address).mul(Region.SIZE));

export const generationOf = (object: Expr): Expr => word(regionOf(object), Region.generation);

/** Reads a field of `Gc` that has a word for each generation, for the generation of the region with this record. */
export const forGenerationOf = (region: Expr, field: number): Expr =>
  word(word(region, Region.generation).shl(WORD_SHIFT), field);

/** True for an object that the current cycle's marking leaves out, and that therefore counts as marked. */
export const isNew = (object: Expr): Expr =>
  word(regionOf(object), Region.birth).geU(forGenerationOf(regionOf(object), Gc.coveredBefore));

/** The address of the word that covers an address, in the bitmap that the given word of `Gc` names. */
export const markWord = (bitmap: number, address: Expr): Expr =>
  word(bitmap).add(address.shrU(BLOCK_SHIFT).shl(WORD_SHIFT));

/** A shift count is taken modulo 32, which picks the bit within the block. */
export const markBit = (object: Expr): Expr => i32(1).shl(object.shrU(ALIGNMENT_SHIFT));

export const strongMarks = (address: Expr): Expr => word(markWord(Gc.strongMarks, address));
export const finalizableMarks = (address: Expr): Expr => word(markWord(Gc.finalizableMarks, address));
export const allMarks = (address: Expr): Expr => strongMarks(address).or(finalizableMarks(address));

/** Enters an object in the bitmap of old objects. No other thread may be writing to the same region. */
export function emitRecordOldObject(f: FunctionBuilder, object: Expr): void {
  const starts = f.let(markWord(Gc.oldObjects, object));
  f.setWord(starts, 0, word(starts).or(markBit(object)));
}

export const isReferenceShape = (shape: Expr): Expr =>
  shape.sub(Shape.SOFT_REFERENCE).leU(Shape.PHANTOM_REFERENCE - Shape.SOFT_REFERENCE);

export const referentSlot = (reference: Expr): Expr => reference.add(word(Control.referentOffset));

export const elementsEnd = (array: Expr): Expr =>
  array.add(word(array, ArrayHeader.length).shl(WORD_SHIFT)).add(ArrayHeader.elements);

export function emitSizeOf(f: FunctionBuilder, object: Expr, type: Expr): Local {
  const size = f.let(word(type, ClassRecord.size));
  f.if(word(type, ClassRecord.shape).geU(Shape.PRIMITIVE_ARRAY), () => {
    const unaligned = word(object, ArrayHeader.length).shl(size);
    size.set(unaligned.add(ArrayHeader.elements + OBJECT_ALIGNMENT - 1).and(-OBJECT_ALIGNMENT));
  });
  return size;
}

/** Replaces a reference by its object's copy, if it has one. */
export function emitResolve(f: FunctionBuilder, reference: Local): void {
  f.if(mayHaveMoved(reference), () => {
    const header = f.let(load('atomic32', reference, ObjectHeader.type));
    f.if(header.and(FORWARDED), () => reference.set(header.xor(FORWARDED)));
  });
}

/** Copies an object downwards, or to a place that it does not overlap. */
export function emitCopyObject(f: FunctionBuilder, target: Expr, source: Expr, size: Expr): void {
  f.if(
    size.leU(LARGEST_LOOP_COPY),
    () => f.forRange(0, size, OBJECT_ALIGNMENT, (at) => f.store('i64', target.add(at), 0, load('i64', source.add(at)))),
    () => f.copy(target, source, size),
  );
}

type SlotVisitor = (slot: Local) => void;

/** The reference fields of an instance, without a `Reference`'s referent. */
export function emitForEachField(f: FunctionBuilder, object: Expr, type: Expr, visit: SlotVisitor): void {
  const offsets = f.let(word(type, ClassRecord.referenceOffsets));
  f.while(word(offsets), () => {
    visit(f.let(object.add(word(offsets))));
    offsets.increment(WORD_BYTES);
  });
}

/** The reference fields of an instance, with a `Reference`'s referent. */
export function emitForEachInstanceSlot(f: FunctionBuilder, object: Expr, type: Expr, visit: SlotVisitor): void {
  emitForEachField(f, object, type, visit);
  f.rarely(isReferenceShape(word(type, ClassRecord.shape)), () => visit(f.let(referentSlot(object))));
}

/** All the reference slots of any object. */
export function emitForEachSlot(f: FunctionBuilder, object: Expr, type: Expr, visit: SlotVisitor): void {
  const shape = f.let(word(type, ClassRecord.shape));
  f.if(
    shape.ltU(Shape.PRIMITIVE_ARRAY),
    () => emitForEachInstanceSlot(f, object, type, visit),
    () =>
      f.if(shape.eq(Shape.REFERENCE_ARRAY), () =>
        f.forRange(object.add(ArrayHeader.elements), elementsEnd(object), WORD_BYTES, visit),
      ),
  );
}

/** Dirties the card of a slot that has been given a reference. */
export function emitMarkCard(f: FunctionBuilder, slot: Expr): void {
  f.store('u8', slot.shrU(CARD_SHIFT), CARD_TABLE, 1);
}

/** Visits the objects that start at the set bits of a range. The visitor says how many bytes to go on by. */
export function emitForEachMarked(
  f: FunctionBuilder,
  marks: (address: Expr) => Expr,
  start: Expr,
  end: Expr,
  visit: (object: Local) => Expr,
): void {
  const at = f.let(start);
  f.while(at.ltU(end), () => {
    const bits = f.let(marks(at).shrU(at.shrU(ALIGNMENT_SHIFT)));
    f.if(
      bits,
      () => {
        at.increment(bits.apply('ctz').shl(ALIGNMENT_SHIFT));
        at.increment(visit(at));
      },
      () => at.set(at.or(BLOCK_BYTES - 1).add(1)),
    );
  });
}

/**
 * `(object) → Strength`. An object that moved after marking has its marks at the old place, and one that moved before
 * or during it has them at the new.
 */
export const strengthOf = routine('strengthOf', ['i32'], 'i32', (f, object) => {
  f.loop((again) => {
    f.returnIf(isNew(object), Strength.STRONG);
    f.returnIf(strongMarks(object).and(markBit(object)), Strength.STRONG);
    f.returnIf(finalizableMarks(object).and(markBit(object)), Strength.FINALIZABLE);
    const original = f.let(object);
    emitResolve(f, object);
    f.brIf(object.ne(original), again);
  });
  f.return(Strength.DEAD);
});

/** `(address, bytes)`: V8 turns this into `memset`, which no typed array's `fill` is on shared memory. */
export const zeroMemory = routine('zeroMemory', ['i32', 'i32'], undefined, (f, address, bytes) => {
  f.fill(address, 0, bytes);
});
