/** Copying, comparing and making arrays, and the rest of `System`. */
import { copyBytes, findMismatch } from '../core/bytes.ts';
import { allocateArray, emitSubtypeCheck, isArrayType, isSubtype, lengthOf, typeOf } from '../core/objects.ts';
import { currentTimeMillis, nanoTime } from '../core/runtime-calls.ts';
import { copyReferences, emitLoadReference } from '../gc/barriers.ts';
import { ArrayHeader, ClassRecord, Shape, WORD_BYTES } from '../memory/layout.ts';
import { type Expr, i32, type Operand, select, word } from '../wasm/expression.ts';
import { calledStatic, type IntrinsicTable, inlineStatic } from './intrinsic.ts';
import { emitIdentityHash, recordOf } from './objects.ts';
import { unsafeAddress } from './unsafe.ts';

export function elementAddress(array: Expr, index: Expr, log2Bytes: Operand = 0): Expr {
  return array.add(index.shl(log2Bytes)).add(ArrayHeader.elements);
}

/** True unless `count` elements from `start` lie within the length. Negative values are out of range too. */
export function isOutOfRange(start: Expr, count: Expr, length: Expr): Expr {
  return start.or(count).lt(0).or(start.add(count).gtU(length));
}

const arraycopy = calledStatic(
  'writes',
  ({ f, declineIf, finishIf }, source, sourceIndex, target, targetIndex, count) => {
    declineIf(source.isZero().or(target.isZero()));
    const [sourceType, targetType] = [f.let(typeOf(source)), f.let(typeOf(target))];
    const shape = f.let(word(sourceType, ClassRecord.shape));
    declineIf(shape.ltU(Shape.PRIMITIVE_ARRAY).or(shape.ne(word(targetType, ClassRecord.shape))));
    declineIf(
      isOutOfRange(sourceIndex, count, lengthOf(source)).or(isOutOfRange(targetIndex, count, lengthOf(target))),
    );
    const log2Bytes = f.let(word(sourceType, ClassRecord.size));
    const from = f.let(elementAddress(source, sourceIndex, log2Bytes));
    const to = f.let(elementAddress(target, targetIndex, log2Bytes));
    f.if(shape.eq(Shape.PRIMITIVE_ARRAY), () => {
      declineIf(sourceType.ne(targetType));
      f.run(copyBytes, to, from, count.shl(log2Bytes));
      finishIf(i32(1));
    });
    f.if(sourceType.ne(targetType), () =>
      f.if(f.call(isSubtype, sourceType, targetType).isZero(), () => {
        const component = f.let(word(targetType, ClassRecord.component));
        const element = f.local('i32');
        f.forRange(from, from.add(count.mul(WORD_BYTES)), WORD_BYTES, (slot) => {
          emitLoadReference(f, element, slot, 0);
          f.if(element, () => emitSubtypeCheck(f, typeOf(element), component, () => declineIf(i32(1))));
        });
      }),
    );
    f.run(copyReferences, to, from, count);
  },
);

export const ARRAY_INTRINSICS: IntrinsicTable = {
  'java/lang/System': {
    'arraycopy(Ljava/lang/Object;ILjava/lang/Object;II)V': arraycopy,
    'identityHashCode(Ljava/lang/Object;)I': inlineStatic('reads', (context, object) => {
      context.finishIf(object.isZero(), 0);
      return emitIdentityHash(context, object);
    }),
    'nanoTime()J': inlineStatic('reads', ({ f }) => f.call(nanoTime).to('i64')),
    'currentTimeMillis()J': inlineStatic('reads', ({ f }) => f.call(currentTimeMillis).to('i64')),
  },
  'java/lang/reflect/Array': {
    'getLength(Ljava/lang/Object;)I': inlineStatic('reads', ({ declineIf }, array) => {
      declineIf(array.isZero());
      declineIf(isArrayType(typeOf(array)).isZero());
      return lengthOf(array);
    }),
    'newArray(Ljava/lang/Class;I)Ljava/lang/Object;': calledStatic('reads', ({ f, declineIf }, component, length) => {
      declineIf(component.isZero());
      const type = f.let(word(recordOf(component), ClassRecord.arrayType));
      declineIf(type.isZero());
      const array = f.let(f.call(allocateArray, type, length));
      declineIf(array.isZero());
      return array;
    }),
  },
  'jdk/internal/util/ArraysSupport': {
    // Without a mismatch, the result is the complement of the number of elements left unchecked.
    'vectorizedMismatch(Ljava/lang/Object;JLjava/lang/Object;JII)I': calledStatic(
      'reads',
      (context, first, firstOffset, second, secondOffset, count, log2Bytes) => {
        const { f } = context;
        const addresses = [unsafeAddress(context, first, firstOffset), unsafeAddress(context, second, secondOffset)];
        const index = f.let(f.call(findMismatch, ...addresses, count.shl(log2Bytes)).shrU(log2Bytes));
        return select(index.eq(count), ~0, index);
      },
    ),
  },
};
