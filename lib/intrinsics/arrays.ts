/** Copying, comparing and making arrays, and the rest of `System`. */

import { MEMORY_ACCESS } from '../bytecode/table.ts';
import { type Kind, LOG2_BYTES } from '../classfile/descriptors.ts';
import { copyReferences, emitLoadReference, emitStoreReference } from '../gc/barriers.ts';
import { ArrayHeader, ClassRecord, Shape, WORD_BYTES, WORD_SHIFT } from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { copyBytes, findMismatch, VECTOR_BYTES } from '../stubs/bytes.ts';
import { allocateArray, emitSubtypeCheck, isArrayType, isSubtype, lengthOf, typeOf } from '../stubs/objects.ts';
import { currentTimeMillis, nanoTime } from '../stubs/runtime-calls.ts';
import { type Expr, i32, lanewise, type Operand, select, word } from '../wasm/expression.ts';
import { INTEGER_LANES } from '../wasm/opcodes.ts';
import { calledStatic, type Intrinsic, type IntrinsicContext, type IntrinsicTable, inlineStatic } from './intrinsic.ts';
import { emitIdentityHash, recordOf } from './objects.ts';
import { unsafeAddress } from './unsafe.ts';

export function elementAddress(array: Expr, index: Expr, log2Bytes: Operand = 0): Expr {
  return array.add(index.shl(log2Bytes)).add(ArrayHeader.elements);
}

/** True unless `count` elements from `start` lie within the length. Negative values are out of range too. */
export function isOutOfRange(start: Expr, count: Expr, length: Expr): Expr {
  return start.or(count).lt(0).or(start.add(count).gtU(length));
}

/** The address of a run of bytes, which must be within the array. */
export function bytesAt({ f, declineIf }: IntrinsicContext, array: Expr, start: Expr, count: Expr): Expr {
  declineIf(array.isZero().or(isOutOfRange(start, count, lengthOf(array))));
  return f.let(elementAddress(array, start));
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
    emitBulkWork(f, count.shl(log2Bytes));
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

/** The slot of an element. Arrays of primitives, which need boxes, are declined. */
function referenceElement({ f, declineIf }: IntrinsicContext, array: Expr, index: Expr): Expr {
  declineIf(
    word(typeOf(array), ClassRecord.shape)
      .ne(Shape.REFERENCE_ARRAY)
      .or(index.geU(lengthOf(array))),
  );
  return f.let(elementAddress(array, index, WORD_SHIFT));
}

function emitFill(
  { f, declineIf }: IntrinsicContext,
  kind: Kind,
  array: Expr,
  from: Expr,
  to: Expr,
  value: Expr,
): void {
  const log2Bytes = LOG2_BYTES[kind];
  declineIf(
    array
      .isZero()
      .or(isOutOfRange(from, to.sub(from), lengthOf(array)))
      .or(to.lt(0)),
  );
  const at = f.let(elementAddress(array, from, log2Bytes));
  const end = f.let(elementAddress(array, to, log2Bytes));
  emitBulkWork(f, end.sub(at));
  const lanes = f.let(
    lanewise('splat', INTEGER_LANES[log2Bytes], kind === 'F' || kind === 'D' ? value.reinterpret() : value),
  );
  f.while(end.sub(at).geU(VECTOR_BYTES), () => {
    f.store('v128', at, 0, lanes);
    at.increment(VECTOR_BYTES);
  });
  f.forRange(at, end, 1 << log2Bytes, (element) => f.store(MEMORY_ACCESS[kind], element, 0, value));
}

function fills(kind: Kind): [string, Intrinsic][] {
  return [
    [
      `fill([${kind}${kind})V`,
      calledStatic('writes', (context, array, value) => emitFill(context, kind, array, i32(0), lengthOf(array), value)),
    ],
    [
      `fill([${kind}II${kind})V`,
      calledStatic('writes', (context, array, from, to, value) => emitFill(context, kind, array, from, to, value)),
    ],
  ];
}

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
  'java/util/Arrays': Object.fromEntries((['Z', 'B', 'C', 'S', 'I', 'J', 'F', 'D'] as const).flatMap(fills)),
  'java/lang/reflect/Array': {
    'getLength(Ljava/lang/Object;)I': inlineStatic('reads', ({ declineIf }, array) => {
      declineIf(array.isZero());
      declineIf(isArrayType(typeOf(array)).isZero());
      return lengthOf(array);
    }),
    'get(Ljava/lang/Object;I)Ljava/lang/Object;': calledStatic('reads', (context, array, index) => {
      const element = context.f.local('i32');
      emitLoadReference(context.f, element, referenceElement(context, array, index), 0);
      return element;
    }),
    'set(Ljava/lang/Object;ILjava/lang/Object;)V': calledStatic('writes', (context, array, index, value) => {
      const { f, declineIf } = context;
      const slot = referenceElement(context, array, index);
      const component = f.let(word(typeOf(array), ClassRecord.component));
      f.if(value, () => emitSubtypeCheck(f, typeOf(value), component, () => declineIf(i32(1))));
      emitStoreReference(f, slot, 0, value);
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
        emitBulkWork(f, index.shl(log2Bytes));
        return select(index.eq(count), ~0, index);
      },
    ),
  },
};
