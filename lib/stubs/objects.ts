/** Allocation and type tests, as the interpreter, the intrinsics and compiled code all do them. */

import { emitLoadReference, emitStoreReference } from '../gc/barriers.ts';
import { type Address, MAX_HEAP_BYTES } from '../memory/address-map.ts';
import {
  ArrayHeader,
  ClassFlag,
  ClassRecord,
  Control,
  Mark,
  OBJECT_ALIGNMENT,
  ObjectHeader,
  Shape,
  Slot,
  WORD_BYTES,
} from '../memory/layout.ts';
import { type Expr, i32, type Operand, word } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';
import { tryAllocate } from './runtime-calls.ts';

export const typeOf = (object: Operand): Expr => word(object, ObjectHeader.type);
export const lengthOf = (array: Operand): Expr => word(array, ArrayHeader.length);
export const isArrayType = (type: Operand): Expr => word(type, ClassRecord.shape).geU(Shape.PRIMITIVE_ARRAY);

/** The bytes of an array whose length is known not to overflow. */
export function arrayBytes(length: Expr, log2ElementBytes: Operand): Expr {
  return length
    .shl(log2ElementBytes)
    .add(ArrayHeader.elements + OBJECT_ALIGNMENT - 1)
    .and(-OBJECT_ALIGNMENT);
}

/** Allocates zeroed memory into `target` and gives it its class. `failed` must not fall through. */
export function emitAllocate(
  f: FunctionBuilder,
  target: Local,
  type: Operand,
  bytes: Operand,
  failed: () => void,
  afterSlowPath?: () => void,
): void {
  target.set(word(Control.allocationTop));
  f.rarely(
    word(Control.allocationEnd).sub(target).ltU(bytes),
    () => {
      target.set(f.call(tryAllocate, bytes));
      f.if(target.isZero(), failed);
      afterSlowPath?.();
    },
    () => f.setWord(Control.allocationTop, 0, target.add(bytes)),
  );
  f.setWord(target, ObjectHeader.type, type);
}

/** Arrays longer than this need the runtime's arithmetic, and a negative length is one of them when taken as unsigned. */
export const MAX_INLINE_ARRAY_LENGTH = MAX_HEAP_BYTES / 8;

/** `(arrayClass, length) → array`, or 0 if the runtime must do it. */
export const allocateArray = routine('allocateArray', ['i32', 'i32'], 'i32', (f, type, length) => {
  f.returnIf(length.gtU(MAX_INLINE_ARRAY_LENGTH), 0);
  const array = f.local('i32');
  emitAllocate(f, array, type, f.let(arrayBytes(length, word(type, ClassRecord.size))), () => f.return(0));
  f.setWord(array, ArrayHeader.length, length);
  f.return(array);
});

/** `(arrayClass, lengthSlots, dimensions) → array`, or 0 if the runtime must do it. */
export const allocateMultiArray: Routine = routine(
  'allocateMultiArray',
  ['i32', 'i32', 'i32'],
  'i32',
  (f, type, lengths, dimensions) => {
    f.forRange(lengths, lengths.add(dimensions.mul(Slot.SIZE)), Slot.SIZE, (slot) => f.returnIf(word(slot).lt(0), 0));
    const array = f.let(f.call(allocateArray, type, word(lengths)));
    f.returnIf(array.isZero().or(dimensions.eq(1)), array);
    f.forRange(array, array.add(lengthOf(array).mul(WORD_BYTES)), WORD_BYTES, (at) => {
      const row = f.let(
        f.call(allocateMultiArray, word(type, ClassRecord.component), lengths.add(Slot.SIZE), dimensions.sub(1)),
      );
      f.returnIf(row.isZero(), 0);
      emitStoreReference(f, at, ArrayHeader.elements, row);
    });
    f.return(array);
  },
);

/** The one load that proves most subtypings, and disproves those whose target is in the display. */
export const isQuickSubtype = (type: Expr, target: Operand): Expr =>
  word(type.add(word(target, ClassRecord.checkOffset))).eq(target);

/** `(class, target) → boolean` */
export const isSubtype: Routine = routine('isSubtype', ['i32', 'i32'], 'i32', (f, type, target) => {
  f.returnIf(isQuickSubtype(type, target).or(type.eq(target)), 1);
  f.returnIf(word(target, ClassRecord.checkOffset).ne(ClassRecord.lastSupertype), 0);
  const remember = (): void => {
    f.setWord(type, ClassRecord.lastSupertype, target);
    f.return(1);
  };
  f.if(word(target, ClassRecord.shape).eq(Shape.REFERENCE_ARRAY), () => {
    f.returnIf(word(type, ClassRecord.shape).ne(Shape.REFERENCE_ARRAY), 0);
    f.if(f.call(isSubtype, word(type, ClassRecord.component), word(target, ClassRecord.component)), remember);
    f.return(0);
  });
  const entry = f.let(word(type, ClassRecord.otherSupertypes));
  f.while(word(entry), () => {
    f.if(word(entry).eq(target), remember);
    entry.increment(WORD_BYTES);
  });
  f.return(0);
});

/** Runs `otherwise` unless `type` is a subtype of `target`. Both are evaluated more than once. */
export function emitSubtypeCheck(f: FunctionBuilder, type: Expr, target: Operand, otherwise: () => void): void {
  f.rarely(isQuickSubtype(type, target).isZero(), () => f.if(f.call(isSubtype, type, target).isZero(), otherwise));
}

/** The class's `Class` object, or null if none has been made yet. */
export function emitLoadMirror(f: FunctionBuilder, type: Operand): Local {
  const mirror = f.local('i32');
  emitLoadReference(f, mirror, f.let(word(i32(type), ClassRecord.mirrorSlot)), 0);
  return mirror;
}

/** The reference in a field of the library, whose offset is in a control word. */
export function emitLoadField(f: FunctionBuilder, object: Expr, offsetWord: Address): Local {
  const value = f.local('i32');
  emitLoadReference(f, value, f.let(object.add(word(offsetWord))), 0);
  return value;
}

/** `(object) → hash`. New hashes come from a xorshift generator, and are never 0. */
export const identityHash = routine('identityHash', ['i32'], 'i32', (f, object) => {
  const mark = f.let(word(object, ObjectHeader.mark));
  f.while(mark.shrU(Mark.HASH_SHIFT).isZero(), () => {
    const seed = f.let(word(Control.hashSeed));
    seed.set(seed.xor(seed.shl(13)));
    seed.set(seed.xor(seed.shrU(17)));
    seed.set(seed.xor(seed.shl(5)));
    f.setWord(Control.hashSeed, 0, seed);
    mark.set(mark.or(seed.shl(Mark.HASH_SHIFT)));
    f.setWord(object, ObjectHeader.mark, mark);
  });
  f.return(mark.shrU(Mark.HASH_SHIFT));
});

export function hasFinalizer(type: Expr): Expr {
  return word(type, ClassRecord.flags).and(ClassFlag.HAS_FINALIZER);
}
