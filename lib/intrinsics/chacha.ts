/** ChaCha20 and Poly1305 (RFC 8439). Release 17 has no methods that take more than one block of either. */

import { ArrayHeader, WORD_BYTES } from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { VECTOR_BYTES } from '../stubs/bytes.ts';
import { lengthOf } from '../stubs/objects.ts';
import { type Expr, i32, lanewise, load, shuffle, typed, word } from '../wasm/expression.ts';
import type { Local } from '../wasm/function-builder.ts';
import { bytesAt } from './arrays.ts';
import { calledInstance, calledStatic, type IntrinsicTable } from './intrinsic.ts';

const STATE_WORDS = 16;
const BLOCK_BYTES = STATE_WORDS * WORD_BYTES;
const COUNTER_WORD = 12;
const DOUBLE_ROUNDS = 10;
/** Each lane of the vectors works on a block of its own. */
const LANES = [0, 1, 2, 3];
const LANE_NUMBERS = LANES.reduce((bits, lane) => bits | (BigInt(lane) << BigInt(32 * lane)), 0n);
const CONSTANTS = 'expand 32-byte k';

function rotateLanes(lanes: Local, bits: number): Expr {
  if (bits % 8 !== 0)
    return lanewise('shl', 'i32', lanes, i32(bits)).or(lanewise('shrU', 'i32', lanes, i32(32 - bits)));
  const order = Array.from({ length: VECTOR_BYTES }, (_, byte) => (byte & ~3) | ((byte - bits / 8) & 3));
  return shuffle(lanes, lanes, order);
}

function quarterRound([a, b, c, d]: Local[]): void {
  for (const [sum, addend, mixed, bits] of [
    [a, b, d, 16],
    [c, d, b, 12],
    [a, b, d, 8],
    [c, d, b, 7],
  ] as const) {
    sum.set(lanewise('add', 'i32', sum, addend));
    mixed.set(mixed.xor(sum));
    mixed.set(rotateLanes(mixed, bits));
  }
}

/** One lane of each of four vectors. */
function gather([a, b, c, d]: readonly Expr[], lane: number): Expr {
  const words = (...picked: number[]): number[] =>
    picked.flatMap((each) => LANES.map((byte) => each * WORD_BYTES + byte));
  const pair = (first: Expr, second: Expr): Expr =>
    shuffle(first, second, words(lane & 2, 4 + (lane & 2), lane | 1, 4 + (lane | 1)));
  const half = 2 * (lane & 1);
  return shuffle(pair(a, b), pair(c, d), words(half, half + 1, half + 4, half + 5));
}

/** Gives how many bytes of key stream it made. */
const keyStream = calledStatic('writes', (context, stateArray, result) => {
  const { f, declineIf } = context;
  declineIf(lengthOf(stateArray).ltU(STATE_WORDS));
  const target = bytesAt(context, result, i32(0), i32(LANES.length * BLOCK_BYTES));
  const constants = Buffer.from(CONSTANTS);
  const initial = Array.from({ length: STATE_WORDS }, (_, index) => {
    const offset = index * WORD_BYTES;
    const value =
      offset < constants.length ? i32(constants.readInt32LE(offset)) : word(stateArray, ArrayHeader.elements + offset);
    const lanes = lanewise('splat', 'i32', value);
    return index === COUNTER_WORD ? lanewise('add', 'i32', lanes, typed(LANE_NUMBERS, 'v128')) : lanes;
  });
  const state = initial.map((lanes) => f.let(lanes));
  f.forRange(0, DOUBLE_ROUNDS, 1, () => {
    // The columns of the square of words, and then its diagonals.
    for (const slope of [0, 1])
      for (const column of LANES) quarterRound(LANES.map((row) => state[4 * row + ((column + slope * row) & 3)]));
  });
  for (const [index, lanes] of state.entries()) lanes.set(lanewise('add', 'i32', lanes, initial[index]));
  for (const row of LANES) {
    const words = state.slice(4 * row, 4 * row + 4);
    for (const lane of LANES) f.store('v128', target, lane * BLOCK_BYTES + row * VECTOR_BYTES, gather(words, lane));
  }
  return i32(LANES.length * BLOCK_BYTES);
});

/** The library keeps a number modulo 2^130 - 5 in signed limbs, the lowest first. */
const LIMBS = [0, 1, 2, 3, 4];
const LIMB_BITS = 26;
const LIMB_BYTES = 8;
const LIMB_MASK = 2 ** LIMB_BITS - 1;
/** What 2^130 is worth. */
const WRAP = 5;
const MESSAGE_BYTES = 16;

const authenticate = calledInstance('writes', (context, _, input, start, count, sumArray, keyArray) => {
  const { f, declineIf } = context;
  declineIf(lengthOf(sumArray).ne(LIMBS.length).or(lengthOf(keyArray).ne(LIMBS.length)));
  const first = bytesAt(context, input, start, count);
  const limbOffset = (limb: number): number => ArrayHeader.elements + limb * LIMB_BYTES;
  const [sum, key] = [sumArray, keyArray].map((array) =>
    LIMBS.map((limb) => f.let(load('i64', array, limbOffset(limb)))),
  );
  const wrappedKey = key.map((limb) => f.let(limb.mul(WRAP)));
  f.forRange(first, first.add(count.and(-MESSAGE_BYTES)), MESSAGE_BYTES, (block) => {
    for (const limb of LIMBS) {
      const byte = Math.min(Math.floor((limb * LIMB_BITS) / 8), MESSAGE_BYTES - WORD_BYTES);
      sum[limb].increment(
        word(block, byte)
          .shrU(limb * LIMB_BITS - 8 * byte)
          .and(LIMB_MASK)
          .zeroExtend(),
      );
    }
    // A one follows each block.
    sum[4].increment(2 ** (8 * MESSAGE_BYTES - 4 * LIMB_BITS));
    const term = (limb: number, from: number): Expr =>
      sum[from].mul(from <= limb ? key[limb - from] : wrappedKey[limb - from + LIMBS.length]);
    f.setAll(
      sum,
      LIMBS.map((limb) => LIMBS.map((from) => term(limb, from)).reduce((total, each) => total.add(each))),
    );
    for (const limb of [...LIMBS, 0]) {
      const carry = sum[limb].shr(LIMB_BITS);
      if (limb === 4) sum[0].increment(carry.mul(WRAP));
      else sum[limb + 1].increment(carry);
      sum[limb].set(sum[limb].and(LIMB_MASK));
    }
  });
  for (const limb of LIMBS) f.store('i64', sumArray, limbOffset(limb), sum[limb]);
  emitBulkWork(f, count);
});

export const CHACHA_INTRINSICS: IntrinsicTable = {
  'com/sun/crypto/provider/ChaCha20Cipher': { 'implChaCha20Block([I[B)I': keyStream },
  'com/sun/crypto/provider/Poly1305': { 'processMultipleBlocks([BII[J[J)V': authenticate },
};
