/** The loops that `BigInteger` spends its time in. Magnitudes are arrays of 32-bit digits, the most significant first. */

import { WORD_BYTES } from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { lengthOf } from '../stubs/objects.ts';
import { type Expr, i32, word } from '../wasm/expression.ts';
import { elementAddress, isOutOfRange } from './arrays.ts';
import { calledStatic, type IntrinsicContext, type IntrinsicTable } from './intrinsic.ts';
import { MAX_MONTGOMERY_DIGITS, montgomery } from './montgomery.ts';

const DIGIT_SHIFT = 2;
const DIGIT_BITS = 32;

/** Adds `factor` times the first `count` digits of `source` into `target`, `skipped` digits from its end. Gives the carry. */
const multiplyAdd = calledStatic('writes', ({ f, declineIf }, target, source, skipped, count, factor) => {
  declineIf(isOutOfRange(skipped, count, lengthOf(target)).or(isOutOfRange(i32(0), count, lengthOf(source))));
  const first = f.let(elementAddress(source, i32(0)));
  const from = f.let(first.add(count.shl(DIGIT_SHIFT)));
  const to = f.let(elementAddress(target, lengthOf(target).sub(skipped), DIGIT_SHIFT));
  const wideFactor = f.let(factor.zeroExtend());
  const carry = f.let(i32(0).zeroExtend());
  f.while(from.ne(first), () => {
    from.increment(-WORD_BYTES);
    to.increment(-WORD_BYTES);
    carry.increment(word(from).zeroExtend().mul(wideFactor).add(word(to).zeroExtend()));
    f.setWord(to, 0, carry.to('i32'));
    carry.set(carry.shrU(DIGIT_BITS));
  });
  emitBulkWork(f, count.shl(DIGIT_SHIFT));
  return carry.to('i32');
});

function emitMontgomery({ f, declineIf }: IntrinsicContext, ...[a, b, modulus, count, inverse, product]: Expr[]): Expr {
  declineIf(count.sub(1).geU(MAX_MONTGOMERY_DIGITS).or(modulus.eq(product)));
  for (const array of [a, b, modulus, product]) declineIf(lengthOf(array).ltU(count));
  const [first, second, third, result] = [a, b, modulus, product].map((array) => elementAddress(array, i32(0)));
  f.run(montgomery, first, second, third, count.shl(DIGIT_SHIFT), inverse.to('i32'), result);
  emitBulkWork(f, count.mul(count).shl(DIGIT_SHIFT));
  return product;
}

export const BIG_INTEGER_INTRINSICS: IntrinsicTable = {
  'java/math/BigInteger': {
    'mulAdd([I[IIII)I': multiplyAdd,
    'implMontgomeryMultiply([I[I[IIJ[I)[I': calledStatic('writes', emitMontgomery),
    'implMontgomerySquare([I[IIJ[I)[I': calledStatic('writes', (context, a, ...rest) =>
      emitMontgomery(context, a, a, ...rest),
    ),
  },
};
