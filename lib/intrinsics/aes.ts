/** AES encryption (FIPS 197), its counter mode, and GCM's hash (NIST SP 800-38D). TLS needs no AES decryption. */

import { SCRATCH } from '../memory/address-map.ts';
import { ArrayHeader, Control, LONG_BYTES, WORD_BYTES, WORD_SHIFT } from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { swapBytes } from '../stubs/bytes.ts';
import { emitLoadField, lengthOf } from '../stubs/objects.ts';
import { type Expr, i32, load, word } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { routine } from '../wasm/module-builder.ts';
import { bytesAt } from './arrays.ts';
import { Table } from './constant-tables.ts';
import { calledInstance, calledStatic, type IntrinsicContext, type IntrinsicTable } from './intrinsic.ts';

const BLOCK_BYTES = 16;
const COLUMNS = [0, 1, 2, 3];
/** Words in the round keys of a key of 128 bits, which has the fewest. */
const LEAST_KEY_WORDS = 44;

const xorAll = (terms: readonly Expr[]): Expr => terms.reduce((sum, term) => sum.xor(term));
const firstElement = (array: Expr): Expr => array.add(ArrayHeader.elements);

/** For each byte, the column that substituting and mixing makes of it: 2, 1, 1 and 3 times its substitute. */
export function aesTable(): [address: number, bytes: Uint8Array] {
  const twice = (x: number): number => (x << 1) ^ (x & 0x80 ? 0x11b : 0);
  const powersOfThree = [1];
  for (let x = 3; x !== 1; x ^= twice(x)) powersOfThree.push(x);
  const columns = Uint32Array.from({ length: 256 }, (_, x) => {
    const inverse = x && powersOfThree[(255 - powersOfThree.indexOf(x)) % 255];
    const spread = inverse ^ (inverse << 1) ^ (inverse << 2) ^ (inverse << 3) ^ (inverse << 4);
    const substitute = (spread ^ (spread >> 8) ^ 0x63) & 0xff;
    return (twice(substitute) << 24) | (substitute << 16) | (substitute << 8) | (twice(substitute) ^ substitute);
  });
  return [Table.aesRound, new Uint8Array(columns.buffer)];
}

/** `(keys, source, target)`: `keys` is the `int[]` of round keys, and the others are the addresses of blocks. */
const encryptBlock = routine('encryptBlock', ['i32', 'i32', 'i32'], undefined, (f, keys, source, target) => {
  const key = f.let(firstElement(keys));
  const lastKey = f.let(key.add(lengthOf(keys).shl(WORD_SHIFT)).sub(BLOCK_BYTES));
  const keyWord = (column: number): Expr => word(key, column * WORD_BYTES);
  f.store('v128', SCRATCH, 0, swapBytes(f.let(load('v128', source)), WORD_BYTES));
  const state = COLUMNS.map((column) => f.let(word(SCRATCH + column * WORD_BYTES).xor(keyWord(column))));
  /** Where the table has the byte that shifting the rows brings to this place. */
  const entryFor = (column: number, row: number): Expr =>
    state[(column + row) % COLUMNS.length]
      .shrU(24 - 8 * row)
      .and(0xff)
      .shl(WORD_SHIFT);
  const round = (part: (entry: Expr, row: number) => Expr): Expr[] =>
    COLUMNS.map((column) => xorAll([keyWord(column), ...COLUMNS.map((row) => part(entryFor(column, row), row))]));

  key.increment(BLOCK_BYTES);
  f.loop((again) => {
    f.setAll(
      state,
      round((entry, row) => word(entry, Table.aesRound).apply('rotr', 8 * row)),
    );
    key.increment(BLOCK_BYTES);
    f.brIf(key.ltU(lastKey), again);
  });
  // The last round does not mix, and the second byte of an entry is the plain substitute.
  f.setAll(
    state,
    round((entry, row) => load('u8', entry, Table.aesRound + 1).shl(24 - 8 * row)),
  );
  for (const column of COLUMNS) {
    const swapped = state[column].and(0x00ff_00ff).apply('rotr', 8).or(state[column].apply('rotl', 8).and(0x00ff_00ff));
    f.setWord(target, column * WORD_BYTES, swapped);
  }
});

function keysOf({ f, declineIf }: IntrinsicContext, cipher: Expr): Expr {
  const keys = emitLoadField(f, cipher, Control.aesKeysOffset);
  declineIf(lengthOf(keys).ltU(LEAST_KEY_WORDS));
  return keys;
}

const encrypt = calledInstance('writes', (context, cipher, source, sourceStart, target, targetStart) => {
  const from = bytesAt(context, source, sourceStart, i32(BLOCK_BYTES));
  context.f.run(encryptBlock, keysOf(context, cipher), from, bytesAt(context, target, targetStart, i32(BLOCK_BYTES)));
});

function emitIncrement(f: FunctionBuilder, counter: Expr): void {
  const at = f.let(counter.add(BLOCK_BYTES));
  f.loop((again) => {
    at.increment(-1);
    f.store('u8', at, 0, load('u8', at).add(1));
    f.brIf(load('u8', at).isZero().and(at.ne(counter)), again);
  });
}

const cryptWithCounter = calledInstance('writes', (context, mode, source, sourceStart, count, target, targetStart) => {
  const { f, declineIf } = context;
  const counter = emitLoadField(f, mode, Control.counterOffset);
  // The provider's other ciphers have smaller blocks.
  declineIf(lengthOf(counter).ne(BLOCK_BYTES));
  const keys = keysOf(context, emitLoadField(f, mode, Control.embeddedCipherOffset));
  const keyStream = f.let(firstElement(emitLoadField(f, mode, Control.keyStreamOffset)));
  const [from, to] = [bytesAt(context, source, sourceStart, count), bytesAt(context, target, targetStart, count)];
  const usedField = f.let(mode.add(word(Control.keyStreamUsedOffset)));
  const [used, done] = [f.let(word(usedField)), f.let(0)];
  const combine = (access: 'u8' | 'v128', bytes: number) => (): void => {
    f.store(access, to.add(done), 0, load(access, from.add(done)).xor(load(access, keyStream.add(used))));
    used.increment(bytes);
    done.increment(bytes);
  };
  f.while(done.ltU(count), () => {
    f.if(used.geU(BLOCK_BYTES), () => {
      f.run(encryptBlock, keys, firstElement(counter), keyStream);
      emitIncrement(f, f.let(firstElement(counter)));
      used.set(0);
    });
    f.if(used.isZero().and(count.sub(done).geU(BLOCK_BYTES)), combine('v128', BLOCK_BYTES), combine('u8', 1));
  });
  f.setWord(usedField, 0, used);
  emitBulkWork(f, count.mul(BLOCK_BYTES));
  return count;
});

/** With every fourth bit of each factor, an integer product's carries die out before the next bit that counts. */
const SPARSE_BITS = COLUMNS.map((shift) => BigInt.asIntN(64, 0x1111_1111_1111_1111n << BigInt(shift)));

/** The product without carries of two 32-bit numbers. It takes the same time for all, as the library's own loop does. */
function carrylessProduct(f: FunctionBuilder, x: Expr, y: Expr): Expr {
  const [xs, ys] = [x, y].map((factor) => SPARSE_BITS.map((mask) => f.let(factor.and(mask))));
  const parts = SPARSE_BITS.map((mask, sum) =>
    xorAll(xs.map((each, shift) => each.mul(ys[(sum - shift) & 3]))).and(mask),
  );
  return f.let(xorAll(parts));
}

/** Karatsuba's three products: of the low halves, of the high halves, and the middle term. */
function karatsuba<T>(x: Expr[], y: Expr[], multiply: (a: Expr, b: Expr) => T): [low: T, high: T, ofSums: T] {
  return [multiply(x[0], y[0]), multiply(x[1], y[1]), multiply(x[0].xor(x[1]), y[0].xor(y[1]))];
}

/** Of two longs, as two longs, the low one first. */
function wideCarrylessProduct(f: FunctionBuilder, x: Expr, y: Expr): Expr[] {
  const halves = (value: Expr): Expr[] => [f.let(value.to('i32').zeroExtend()), f.let(value.shrU(32))];
  const [low, high, ofSums] = karatsuba(halves(x), halves(y), (a, b) => carrylessProduct(f, a, b));
  const middle = f.let(xorAll([ofSums, low, high]));
  return [f.let(low.xor(middle.shl(32))), f.let(high.xor(middle.shrU(32)))];
}

/** In GCM's field the highest bit is the constant term, so it is the low half of a product that has to be reduced. */
function fieldProduct(f: FunctionBuilder, x: Expr[], y: Expr[]): Expr[] {
  const [low, high, ofSums] = karatsuba(x, y, (a, b) => wideCarrylessProduct(f, a, b));
  const middle = (half: number): Expr => xorAll([ofSums[half], low[half], high[half]]);
  const raw = [low[0], low[1].xor(middle(0)), high[0].xor(middle(1)), high[1]].map((part) => f.let(part));
  const product = raw.map((part, index) => f.let(index === 0 ? part.shl(1) : part.shl(1).or(raw[index - 1].shrU(63))));
  // x^128 = 1 + x + x^2 + x^7
  const terms = [1, 2, 7];
  for (const index of [0, 1]) {
    const excess = product[index];
    product[index + 1].set(xorAll([product[index + 1], ...terms.map((power) => excess.shl(64 - power))]));
    product[index + 2].set(xorAll([product[index + 2], excess, ...terms.map((power) => excess.shrU(power))]));
  }
  return product.slice(2);
}

/** The state and the key are arrays with the high long first. */
const hashBlocks = calledStatic('writes', (context, data, start, blocks, stateArray, keyArray) => {
  const { f, declineIf } = context;
  declineIf(
    lengthOf(stateArray)
      .ltU(2)
      .or(lengthOf(keyArray).ltU(2))
      .or(blocks.gtU(lengthOf(data).shrU(4))),
  );
  const bytes = f.let(blocks.mul(BLOCK_BYTES));
  const first = bytesAt(context, data, start, bytes);
  const lowThenHigh = (address: Expr): Expr[] => [load('i64', address, LONG_BYTES), load('i64', address)];
  const [state, key] = [stateArray, keyArray].map((array) =>
    lowThenHigh(firstElement(array)).map((half) => f.let(half)),
  );
  f.forRange(first, first.add(bytes), BLOCK_BYTES, (block) => {
    f.store('v128', SCRATCH, 0, swapBytes(f.let(load('v128', block)), LONG_BYTES));
    const sum = lowThenHigh(i32(SCRATCH)).map((half, index) => f.let(half.xor(state[index])));
    f.setAll(state, fieldProduct(f, sum, key));
  });
  f.store('i64', stateArray, ArrayHeader.elements, state[1]);
  f.store('i64', stateArray, ArrayHeader.elements + LONG_BYTES, state[0]);
  emitBulkWork(f, bytes.mul(BLOCK_BYTES));
});

export const AES_INTRINSICS: IntrinsicTable = {
  'com/sun/crypto/provider/AESCrypt': { 'implEncryptBlock([BI[BI)V': encrypt },
  'com/sun/crypto/provider/CounterMode': { 'implCrypt([BII[BI)I': cryptWithCounter },
  'com/sun/crypto/provider/GHASH': { 'processBlocks([BII[J[J)V': hashBlocks },
};
