/** Copying and comparing runs of bytes. Most runs are short, and V8's `memory.copy` is a call into C. */

import { WORD_BYTES, WORD_SHIFT } from '../memory/layout.ts';
import { type Expr, load, type Operand, shuffle, vector } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { routine } from '../wasm/module-builder.ts';
import type { Access } from '../wasm/opcodes.ts';
import { emitBulkWork } from './bulk-work.ts';

export const VECTOR_BYTES = 16;

/** `(target, source, count)`. The runs may overlap. */
export const copyBytes = routine('copyBytes', ['i32', 'i32', 'i32'], undefined, (f, target, source, count) => {
  // Two pieces, one from each end, cover any length up to twice theirs. All is read before anything is written.
  const copyEnds = (access: Access, width: number, pieces: number): void => {
    const offsets = Array.from({ length: pieces }, (_, piece) => piece * width);
    const tail = f.let(count.sub(pieces * width));
    const heads = offsets.map((offset) => f.let(load(access, source, offset)));
    const tails = offsets.map((offset) => f.let(load(access, source.add(tail), offset)));
    offsets.forEach((offset, piece) => {
      f.store(access, target, offset, heads[piece]);
      f.store(access, target.add(tail), offset, tails[piece]);
    });
    f.return();
  };
  f.if(count.leU(VECTOR_BYTES), () => {
    f.if(count.geU(8), () => copyEnds('i64', 8, 1));
    f.if(count.geU(4), () => copyEnds('i32', 4, 1));
    f.if(count.geU(2), () => copyEnds('u16', 2, 1));
    f.if(count, () => f.store('u8', target, 0, load('u8', source)));
    f.return();
  });
  for (const pieces of [1, 2, 4])
    f.if(count.leU(2 * pieces * VECTOR_BYTES), () => copyEnds('v128', VECTOR_BYTES, pieces));
  f.copy(target, source, count);
});

/** Reverses the bytes of each lane of so many. */
export function swapBytes(lanes: Expr, laneBytes: number): Expr {
  const order = Array.from({ length: VECTOR_BYTES }, (_, index) => index ^ (laneBytes - 1));
  return shuffle(lanes, lanes, order);
}

/** `copyBytes` for a place that mostly copies a few. Each range of lengths is covered by pieces that may overlap. */
export function emitCopyBytes(
  f: FunctionBuilder,
  target: Expr,
  source: Expr,
  count: Expr,
  afterBulk: () => void,
): void {
  const copyPieces = (access: Access, offsets: readonly Operand[]): void => {
    const pieces = offsets.map((offset) => f.let(load(access, source.add(offset))));
    for (const [index, offset] of offsets.entries()) f.store(access, target.add(offset), 0, pieces[index]);
  };
  const copyWords = (): void => {
    const last = f.let(count.sub(WORD_BYTES));
    const inner = f.let(count.shrU(3).shl(WORD_SHIFT));
    copyPieces('i32', [0, inner, last.sub(inner), last]);
  };
  const copyOthers = (): void =>
    f.if(
      count.gtU(VECTOR_BYTES),
      () => {
        f.run(copyBytes, target, source, count);
        emitBulkWork(f, count);
        afterBulk();
      },
      () => f.if(count, () => copyPieces('u8', [0, count.shrU(1), count.sub(1)])),
    );
  f.if(count.sub(WORD_BYTES).leU(VECTOR_BYTES - WORD_BYTES), copyWords, copyOthers);
}

/** The position of the lowest set bit. */
export const firstSet = (mask: Expr): Expr => mask.apply('ctz');

/**
 * `(first, second, count) → offset` of the first byte that differs, or `count`. It reads whole vectors, up to 15 bytes
 * past the runs, which is harmless in a memory whose last page is unused.
 */
export const findMismatch = routine('findMismatch', ['i32', 'i32', 'i32'], 'i32', (f, first, second, count) => {
  f.forRange(0, count, VECTOR_BYTES, (at, done) => {
    const differs = f.let(
      vector('i8x16.bitmask', vector('i8x16.ne', load('v128', first.add(at)), load('v128', second.add(at)))),
    );
    f.if(differs, () => {
      at.increment(firstSet(differs));
      f.brIf(at.geU(count), done);
      f.return(at);
    });
  });
  f.return(count);
});
