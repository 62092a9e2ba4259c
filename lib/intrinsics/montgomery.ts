/**
 * Montgomery multiplication. WebAssembly has neither a carry flag nor a 128-bit product, so the 32-bit digits are first
 * cut into limbs of 27 bits. Their products can then be added up in vectors, and the carries be left to the end.
 */

import { SCRATCH } from '../memory/address-map.ts';
import { WORD_BYTES, wordSequence } from '../memory/layout.ts';
import { VECTOR_BYTES } from '../stubs/bytes.ts';
import { type Expr, i64, lanewise, load, vector, word } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { routine } from '../wasm/module-builder.ts';

const DIGIT_BITS = 32;
const LIMB_BITS = 27;
const LIMB_MASK = 2 ** LIMB_BITS - 1;
const SUM_BYTES = 8;

/** With more, a sum could overflow. */
export const MAX_MONTGOMERY_DIGITS = 384;
const MAX_LIMBS = 512;

const area = wordSequence(SCRATCH);
/** Limbs, the lowest first, followed by zeros up to a whole vector. The lowest sum is shifted out into `dropped`. */
const Work = {
  a: area(MAX_LIMBS),
  b: area(MAX_LIMBS),
  modulus: area(MAX_LIMBS),
  dropped: area(2),
  sums: area(2 * MAX_LIMBS),
  digits: area(MAX_MONTGOMERY_DIGITS),
} as const;

/** From the lowest digit, which is the last. */
function eachDigit(f: FunctionBuilder, bytes: Expr, body: (offset: Expr) => void): void {
  const offset = f.let(bytes);
  f.loop((again) => {
    offset.increment(-WORD_BYTES);
    body(offset);
    f.brIf(offset, again);
  });
}

/** `(limbs, digits, bytes, shift)`: the number is shifted to the left by less than a limb. */
const cutIntoLimbs = routine(
  'cutIntoLimbs',
  ['i32', 'i32', 'i32', 'i32'],
  undefined,
  (f, limb, digits, bytes, count) => {
    const bits = f.let(i64(0));
    eachDigit(f, bytes, (offset) => {
      bits.set(bits.or(word(digits.add(offset)).zeroExtend().shl(count.zeroExtend())));
      count.increment(DIGIT_BITS);
      f.while(count.ge(LIMB_BITS), () => {
        f.setWord(limb, 0, bits.to('i32').and(LIMB_MASK));
        limb.increment(WORD_BYTES);
        bits.set(bits.shrU(LIMB_BITS));
        count.increment(-LIMB_BITS);
      });
    });
    f.store('v128', limb, WORD_BYTES, 0);
    f.setWord(limb, 0, bits.to('i32'));
  },
);

/** For each limb of `b`, adds a multiple of `a` and the multiple of the modulus that clears the lowest sum, and drops that. */
function emitRows(f: FunctionBuilder, limbBytes: Expr, inverse: Expr): Expr {
  const carry = f.let(i64(0));
  f.fill(Work.sums, 0, limbBytes.add(VECTOR_BYTES).mul(2));
  f.forRange(0, limbBytes, WORD_BYTES, (row) => {
    const factor = f.let(word(row, Work.b));
    const lowest = f.let(load('i64', Work.sums).add(carry).add(word(Work.a).zeroExtend().mul(factor.zeroExtend())));
    const clearing = f.let(lowest.to('i32').mul(inverse).and(LIMB_MASK));
    carry.set(lowest.add(word(Work.modulus).zeroExtend().mul(clearing.zeroExtend())).shrU(LIMB_BITS));
    const [factors, clearings] = [factor, clearing].map((each) => f.let(lanewise('splat', 'i32', each)));
    f.forRange(0, limbBytes, VECTOR_BYTES, (at) => {
      const [a, modulus, sums] = [load('v128', at, Work.a), load('v128', at, Work.modulus), at.mul(2)].map((each) =>
        f.let(each),
      );
      for (const [half, multiply] of (['i64x2.extendedMulLowU', 'i64x2.extendedMulHighU'] as const).entries()) {
        const offset = Work.sums + half * VECTOR_BYTES;
        const products = lanewise('add', 'i64', vector(multiply, a, factors), vector(multiply, modulus, clearings));
        f.store('v128', sums, offset - SUM_BYTES, lanewise('add', 'i64', load('v128', sums, offset), products));
      }
    });
  });
  return carry;
}

/** Turns the sums into digits, and gives what does not fit in them. */
function emitJoin(f: FunctionBuilder, bytes: Expr, firstCarry: Expr): Expr {
  const [carry, bits, count, sum] = [f.let(firstCarry), f.let(i64(0)), f.let(0), f.let(Work.sums)];
  const refill = (): void =>
    f.while(count.lt(DIGIT_BITS), () => {
      carry.increment(load('i64', sum));
      sum.increment(SUM_BYTES);
      bits.set(bits.or(carry.and(LIMB_MASK).shl(count.zeroExtend())));
      carry.set(carry.shrU(LIMB_BITS));
      count.increment(LIMB_BITS);
    });
  refill();
  eachDigit(f, bytes, (offset) => {
    f.setWord(offset, Work.digits, bits.to('i32'));
    bits.set(bits.shrU(DIGIT_BITS));
    count.increment(-DIGIT_BITS);
    refill();
  });
  return bits;
}

/** `(a, b, modulus, bytes, inverse, result)`: the numbers are given by the addresses of their highest digits. */
export const montgomery = routine(
  'montgomery',
  ['i32', 'i32', 'i32', 'i32', 'i32', 'i32'],
  undefined,
  (f, a, b, modulus, bytes, inverse, result) => {
    const limbs = f.let(
      bytes
        .mul(8)
        .add(LIMB_BITS - 1)
        .apply('divU', LIMB_BITS),
    );
    f.run(cutIntoLimbs, Work.a, a, bytes, 0);
    f.run(cutIntoLimbs, Work.modulus, modulus, bytes, 0);
    // Each row divides by a limb, which in all is this many bits too much.
    f.run(cutIntoLimbs, Work.b, b, bytes, limbs.mul(LIMB_BITS).sub(bytes.mul(8)));
    const overflow = f.let(emitJoin(f, bytes, emitRows(f, f.let(limbs.mul(WORD_BYTES)), inverse)));
    // The modulus is taken away until that gives a negative number. The one before is the result.
    f.loop((again) => {
      const borrow = f.let(i64(0));
      eachDigit(f, bytes, (offset) => {
        f.setWord(result.add(offset), 0, word(offset, Work.digits));
        borrow.increment(
          word(offset, Work.digits)
            .zeroExtend()
            .sub(word(modulus.add(offset)).zeroExtend()),
        );
        f.setWord(offset, Work.digits, borrow.to('i32'));
        borrow.set(borrow.shr(DIGIT_BITS));
      });
      overflow.increment(borrow);
      f.brIf(overflow.ge(0), again);
    });
  },
);
