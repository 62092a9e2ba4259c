/**
 * The work lists of marking, which are made of chunks. A thread fills and empties one private chunk at a time, and
 * trades whole chunks with other threads through shared stacks. The stacks are lock-free, so a worker that the system
 * has put to sleep can never hold up Java's barriers.
 */
import { atomicUpdate, type Expr, load, word } from '../../wasm/expression.ts';
import type { FunctionBuilder } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import { Chunk, ChunkCursor, Gc, WorkEntry } from '../shared-state.ts';

/** A stack's word with a new top chunk and the next count of changes. */
const withTop = (stack: Expr, chunk: Expr): Expr => stack.shrU(32).add(1).shl(32).or(chunk.zeroExtend());

/** `(stack, chunk)` */
export const pushChunk = routine('pushChunk', ['i32', 'i32'], undefined, (f, stack, chunk) => {
  f.loop((again) => {
    const seen = f.let(load('atomic64', stack));
    f.setWord(chunk, Chunk.next, seen.to('i32'));
    f.brIf(atomicUpdate('compareExchange', 'i64', stack, seen, withTop(seen, chunk)).ne(seen), again);
  });
});

/** `(stack) → chunk`, or 0 if it is empty. */
export const popChunk = routine('popChunk', ['i32'], 'i32', (f, stack) => {
  f.loop((again) => {
    const seen = f.let(load('atomic64', stack));
    const chunk = f.let(seen.to('i32'));
    f.returnIf(chunk.isZero(), 0);
    const rest = withTop(seen, word(chunk, Chunk.next));
    f.brIf(atomicUpdate('compareExchange', 'i64', stack, seen, rest).ne(seen), again);
    f.return(chunk);
  });
});

/** `() → chunk`, or 0 if the pool is dry. */
export const newChunk = routine('newChunk', [], 'i32', (f) => {
  const recycled = f.let(f.call(popChunk, Gc.freeChunks));
  f.returnIf(recycled, recycled);
  f.returnIf(word(Gc.chunkPoolUsed).geU(word(Gc.chunkPoolBytes)), 0);
  const offset = f.let(atomicUpdate('add', 'i32', Gc.chunkPoolUsed, Chunk.SIZE));
  f.returnIf(offset.geU(word(Gc.chunkPoolBytes)), 0);
  f.return(word(Gc.chunkPool).add(offset));
});

/** The first entry of the chunk that a cursor holds. */
export const firstEntry = (cursor: Expr): Expr => word(cursor, ChunkCursor.limit).sub(Chunk.SIZE - Chunk.entries);

export const isFull = (cursor: Expr): Expr => word(cursor, ChunkCursor.top).eq(word(cursor, ChunkCursor.limit));

export function emitHold(f: FunctionBuilder, cursor: Expr, chunk: Expr, top: Expr): void {
  f.setWord(cursor, ChunkCursor.top, top);
  f.setWord(cursor, ChunkCursor.limit, chunk.add(Chunk.SIZE));
}

/** Adds an entry to a chunk that has room for it. */
export function emitAppend(f: FunctionBuilder, cursor: Expr, start: Expr, end: Expr | number): void {
  const top = f.let(word(cursor, ChunkCursor.top));
  f.setWord(top, WorkEntry.start, start);
  f.setWord(top, WorkEntry.end, end);
  f.setWord(cursor, ChunkCursor.top, top.add(WorkEntry.SIZE));
}

/** `(cursor, stack)`: gives up the cursor's chunk, to the stack if it has entries and otherwise to the pool. */
export const releaseChunk = routine('releaseChunk', ['i32', 'i32'], undefined, (f, cursor, stack) => {
  f.returnIf(word(cursor, ChunkCursor.limit).isZero());
  const chunk = f.let(word(cursor, ChunkCursor.limit).sub(Chunk.SIZE));
  f.setWord(chunk, Chunk.top, word(cursor, ChunkCursor.top));
  f.if(word(cursor, ChunkCursor.top).eq(firstEntry(cursor)), () => stack.set(Gc.freeChunks));
  f.run(pushChunk, stack, chunk);
  f.setWord(cursor, ChunkCursor.top, 0);
  f.setWord(cursor, ChunkCursor.limit, 0);
});

/** `(cursor, stack) → boolean`: trades a full chunk for an empty one. False, with no change, if there is none. */
export const renewChunk = routine('renewChunk', ['i32', 'i32'], 'i32', (f, cursor, stack) => {
  const chunk = f.let(f.call(newChunk));
  f.returnIf(chunk.isZero(), 0);
  f.run(releaseChunk, cursor, stack);
  emitHold(f, cursor, chunk, chunk.add(Chunk.entries));
  f.return(1);
});

/** `(cursor, stack)`: puts the older half of the cursor's entries on the stack, for other threads to take. */
export const shareHalf = routine('shareHalf', ['i32', 'i32'], undefined, (f, cursor, stack) => {
  f.returnIf(word(cursor, ChunkCursor.limit).isZero());
  const first = f.let(firstEntry(cursor));
  const bytes = f.let(word(cursor, ChunkCursor.top).sub(first));
  const half = f.let(bytes.shrU(1).and(-WorkEntry.SIZE));
  f.returnIf(half.isZero());
  const chunk = f.let(f.call(newChunk));
  f.returnIf(chunk.isZero());
  f.copy(chunk.add(Chunk.entries), first, half);
  f.setWord(chunk, Chunk.top, chunk.add(Chunk.entries).add(half));
  f.run(pushChunk, stack, chunk);
  f.copy(first, first.add(half), bytes.sub(half));
  f.setWord(cursor, ChunkCursor.top, first.add(bytes.sub(half)));
});
