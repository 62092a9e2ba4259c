/**
 * The compression functions of MD5 (RFC 1321), SHA-1 and SHA-2 (FIPS 180-4), unrolled so that all their state is in
 * locals. The library's own loops, compiled, take over twice as long.
 */

import { type Address, SCRATCH } from '../memory/address-map.ts';
import { ArrayHeader, Control } from '../memory/layout.ts';
import { swapBytes, VECTOR_BYTES } from '../stubs/bytes.ts';
import { emitLoadField, lengthOf } from '../stubs/objects.ts';
import { type Expr, i32, load } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { elementAddress, isOutOfRange } from './arrays.ts';
import { calledInstance, type IntrinsicTable } from './intrinsic.ts';

const BLOCK_WORDS = 16;

interface Algorithm {
  readonly type: 'i32' | 'i64';
  readonly stateWords: number;
  readonly isBigEndian: boolean;
  /** Runs all rounds on a copy of the state, and gives its words in their final order. */
  rounds(state: Local[], block: Local[]): Local[];
}

const rotateLeft = (x: Expr, bits: number): Expr => x.apply('rotl', bits);
const rotateRight = (x: Expr, bits: number): Expr => x.apply('rotr', bits);
const choose = (x: Expr, y: Expr, z: Expr): Expr => z.xor(x.and(y.xor(z)));
const majority = (x: Expr, y: Expr, z: Expr): Expr => x.and(y).or(z.and(x.or(y)));
const parity = (x: Expr, y: Expr, z: Expr): Expr => x.xor(y).xor(z);

/** After a round the last word is the first. Renaming the locals costs nothing. */
const rotated = (state: Local[]): Local[] => [state[state.length - 1], ...state.slice(0, -1)];

/** For each sixteen rounds: the mixing function, the first word of the block, the step to the next, and the rotations. */
const MD5_QUARTERS = [
  { mix: choose, first: 0, step: 1, shifts: [7, 12, 17, 22] },
  { mix: (x: Expr, y: Expr, z: Expr) => choose(z, x, y), first: 1, step: 5, shifts: [5, 9, 14, 20] },
  { mix: parity, first: 5, step: 3, shifts: [4, 11, 16, 23] },
  { mix: (x: Expr, y: Expr, z: Expr) => y.xor(x.or(z.xor(-1))), first: 0, step: 7, shifts: [6, 10, 15, 21] },
];

const MD5: Algorithm = {
  type: 'i32',
  stateWords: 4,
  isBigEndian: false,
  rounds(initial, block) {
    let state = initial;
    for (let round = 0; round < MD5_QUARTERS.length * BLOCK_WORDS; round++) {
      const { mix, first, step, shifts } = MD5_QUARTERS[Math.floor(round / BLOCK_WORDS)];
      const [a, b, c, d] = state;
      const constant = Math.floor(Math.abs(Math.sin(round + 1)) * 2 ** 32) | 0;
      const sum = a.add(block[(first + step * round) % BLOCK_WORDS]).add(constant);
      a.set(b.add(rotateLeft(sum.add(mix(b, c, d)), shifts[round % shifts.length])));
      state = rotated(state);
    }
    return state;
  },
};

/** Each mixing function serves twenty rounds, with the square root of a number as their constant. */
const SHA1_STAGES = [
  { mix: choose, root: 2 },
  { mix: parity, root: 3 },
  { mix: majority, root: 5 },
  { mix: parity, root: 10 },
];
const SHA1_STAGE_ROUNDS = 20;

const SHA1: Algorithm = {
  type: 'i32',
  stateWords: 5,
  isBigEndian: true,
  rounds(initial, block) {
    let state = initial;
    for (let round = 0; round < SHA1_STAGES.length * SHA1_STAGE_ROUNDS; round++) {
      const { mix, root } = SHA1_STAGES[Math.floor(round / SHA1_STAGE_ROUNDS)];
      const ago = (rounds: number): Local => block[(round + BLOCK_WORDS - rounds) % BLOCK_WORDS];
      if (round >= BLOCK_WORDS) ago(0).set(rotateLeft(parity(ago(3), ago(8), ago(14)).xor(ago(16)), 1));
      const [a, b, c, d, e] = state;
      const constant = Math.floor(Math.sqrt(root) * 2 ** 30) | 0;
      e.increment(
        ago(0)
          .add(constant)
          .add(mix(b, c, d))
          .add(rotateLeft(a, 5)),
      );
      b.set(rotateLeft(b, 30));
      state = rotated(state);
    }
    return state;
  },
};

/** The first `bits` bits of the fractions of the cube roots of the first primes. */
function sha2Constants(count: number, bits: number): bigint[] {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < count; candidate++) {
    if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
  }
  return primes.map((prime) => {
    const cube = BigInt(prime) << BigInt(3 * bits);
    let root = 0n;
    for (let bit = 1n << BigInt(bits + 3); bit > 0n; bit >>= 1n) if ((root | bit) ** 3n <= cube) root |= bit;
    return BigInt.asIntN(bits, root);
  });
}

type Distances = readonly [number, number, number];

/** The standard's four functions, each by its three distances. In the schedule's two, the last is a shift. */
interface Sha2Shape {
  readonly type: Algorithm['type'];
  readonly roundCount: number;
  readonly sums: readonly [Distances, Distances];
  readonly schedule: readonly [Distances, Distances];
}

function sha2({ type, roundCount, sums, schedule }: Sha2Shape): Algorithm {
  const sum = (x: Expr, [p, q, r]: Distances): Expr => parity(rotateRight(x, p), rotateRight(x, q), rotateRight(x, r));
  const spread = (x: Expr, [p, q, r]: Distances): Expr => parity(rotateRight(x, p), rotateRight(x, q), x.shrU(r));
  const rounds: Algorithm['rounds'] = (initial, block) => {
    let state = initial;
    for (const [round, constant] of sha2Constants(roundCount, type === 'i32' ? 32 : 64).entries()) {
      const ago = (count: number): Local => block[(round + BLOCK_WORDS - count) % BLOCK_WORDS];
      if (round >= BLOCK_WORDS)
        ago(0).increment(
          spread(ago(15), schedule[0])
            .add(ago(7))
            .add(spread(ago(2), schedule[1])),
        );
      const [a, b, c, d, e, f, g, h] = state;
      h.increment(ago(0).add(type === 'i32' ? Number(constant) : constant));
      h.increment(choose(e, f, g).add(sum(e, sums[1])));
      d.increment(h);
      h.increment(majority(a, b, c).add(sum(a, sums[0])));
      state = rotated(state);
    }
    return state;
  };
  return { type, stateWords: 8, isBigEndian: true, rounds };
}

const SHA256 = sha2({
  type: 'i32',
  roundCount: 64,
  sums: [
    [2, 13, 22],
    [6, 11, 25],
  ],
  schedule: [
    [7, 18, 3],
    [17, 19, 10],
  ],
});
const SHA512 = sha2({
  type: 'i64',
  roundCount: 80,
  sums: [
    [28, 34, 39],
    [14, 18, 41],
  ],
  schedule: [
    [1, 8, 7],
    [19, 61, 6],
  ],
});

/** Gives where the block's words are in the machine's byte order. */
function emitSwapBytes(f: FunctionBuilder, block: Expr, wordBytes: number): Expr {
  for (let offset = 0; offset < BLOCK_WORDS * wordBytes; offset += VECTOR_BYTES) {
    const bytes = f.let(load('v128', block, offset));
    f.store('v128', SCRATCH, offset, swapBytes(bytes, wordBytes));
  }
  return i32(SCRATCH);
}

/** `stateOffset` is the control word that has the offset of the class's `state` field. */
function compression(algorithm: Algorithm, stateOffset: Address): IntrinsicTable[string] {
  const { type, stateWords, isBigEndian } = algorithm;
  const wordBytes = type === 'i32' ? Int32Array.BYTES_PER_ELEMENT : BigInt64Array.BYTES_PER_ELEMENT;
  const compress = calledInstance('writes', ({ f, declineIf }, digest, input, start) => {
    const array = emitLoadField(f, digest, stateOffset);
    declineIf(
      lengthOf(array)
        .ltU(stateWords)
        .or(isOutOfRange(start, i32(BLOCK_WORDS * wordBytes), lengthOf(input))),
    );
    const bytes = f.let(elementAddress(input, start));
    const words = isBigEndian ? emitSwapBytes(f, bytes, wordBytes) : bytes;
    const block = Array.from({ length: BLOCK_WORDS }, (_, index) => f.let(load(type, words, index * wordBytes)));
    const offsets = Array.from({ length: stateWords }, (_, index) => ArrayHeader.elements + index * wordBytes);
    const before = offsets.map((offset) => f.let(load(type, array, offset)));
    for (const [index, value] of algorithm.rounds(before, block).entries()) {
      f.store(type, array, offsets[index], value.add(load(type, array, offsets[index])));
    }
  });
  return { 'implCompress0([BI)V': compress };
}

export const DIGEST_INTRINSICS: IntrinsicTable = {
  'sun/security/provider/MD5': compression(MD5, Control.md5StateOffset),
  'sun/security/provider/SHA': compression(SHA1, Control.sha1StateOffset),
  'sun/security/provider/SHA2': compression(SHA256, Control.sha256StateOffset),
  'sun/security/provider/SHA5': compression(SHA512, Control.sha512StateOffset),
};
