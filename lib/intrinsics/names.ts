/**
 * `String.intern` and `Class.forName`, for names that have been asked for before. The runtime's own tables are in
 * JavaScript, so their natives note each answer in a cache that WebAssembly can search. An entry may be stale or another
 * name's, and is believed only after the text has been compared.
 */

import { loadWeak } from '../gc/barriers.ts';
import { NAME_CACHE, NAME_CACHE_BYTES } from '../memory/address-map.ts';
import {
  ClassRecord,
  Control,
  INITIALIZED,
  INJECTED_FIELD,
  LONG_BYTES,
  NAMES_CLASS,
  NameEntry,
} from '../memory/layout.ts';
import { emitBulkWork } from '../stubs/bulk-work.ts';
import { findMismatch } from '../stubs/bytes.ts';
import { emitLoadField, emitLoadMirror, lengthOf } from '../stubs/objects.ts';
import { type Expr, i32, i64, load, select, word } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { routine } from '../wasm/module-builder.ts';
import { elementAddress } from './arrays.ts';
import { calledInstance, calledStatic, type IntrinsicContext } from './intrinsic.ts';

/** A name can be in any of the entries of one bucket, the newest first. */
const BUCKET_BYTES = 8 * NameEntry.SIZE;
const GOLDEN_RATIO = BigInt.asIntN(64, 0x9e37_79b9_7f4a_7c15n);

const bytesOf = (f: FunctionBuilder, string: Expr): Expr => emitLoadField(f, string, Control.stringValueOffset);
const coderOf = (string: Expr): Expr => load('u8', string.add(word(Control.stringCoderOffset)));
const bucketOf = (hash: Expr): Expr =>
  hash
    .mul(BUCKET_BYTES)
    .and(NAME_CACHE_BYTES - 1)
    .add(NAME_CACHE);

/** `(string, loader) → hash`. One text has a different hash for each loader, so an entry need not name its loader. */
const hashName = routine('hashName', ['i32', 'i32'], 'i32', (f, string, loader) => {
  const value = bytesOf(f, string);
  const start = f.let(elementAddress(value, i32(0)));
  const hash = f.let(i64(0));
  // An array is padded with zeros to a whole number of longs.
  f.forRange(start, start.add(lengthOf(value)), LONG_BYTES, (at) =>
    hash.set(hash.apply('rotl', 23).xor(load('i64', at)).mul(GOLDEN_RATIO)),
  );
  emitBulkWork(f, lengthOf(value));
  const mixed = hash.xor(hash.shrU(32)).mul(GOLDEN_RATIO).shrU(32).to('i32');
  f.return(mixed.add(select(loader, word(loader, INJECTED_FIELD).add(1), 0)));
});

/** `(string, other) → boolean`. The other may be null. */
const haveSameText = routine('haveSameText', ['i32', 'i32'], 'i32', (f, string, other) => {
  f.returnIf(string.eq(other), 1);
  f.returnIf(other.isZero().or(coderOf(string).ne(coderOf(other))), 0);
  const [first, second] = [bytesOf(f, string), bytesOf(f, other)];
  const length = f.let(lengthOf(first));
  f.returnIf(length.ne(lengthOf(second)), 0);
  f.return(f.call(findMismatch, elementAddress(first, i32(0)), elementAddress(second, i32(0)), length).eq(length));
});

/** `(string, loader, value)`: makes an entry, in place of the oldest of its bucket. */
export const rememberName = routine('rememberName', ['i32', 'i32', 'i32'], undefined, (f, string, loader, value) => {
  const hash = f.let(f.call(hashName, string, loader));
  const bucket = f.let(bucketOf(hash));
  for (let entry = BUCKET_BYTES - NameEntry.SIZE; entry > 0; entry -= NameEntry.SIZE)
    f.store('i64', bucket, entry, load('i64', bucket, entry - NameEntry.SIZE));
  f.setWord(bucket, NameEntry.hash, hash);
  f.setWord(bucket, NameEntry.value, value);
});

/** Offers each entry of the kind that has the name's hash to `consider`, and declines if that never finishes. */
function search(
  context: IntrinsicContext,
  name: Expr,
  loader: Expr,
  kind: number,
  consider: (value: Expr) => void,
): void {
  const { f, declineIf } = context;
  const hash = f.let(f.call(hashName, name, loader));
  const bucket = f.let(bucketOf(hash));
  f.forRange(bucket, bucket.add(BUCKET_BYTES), NameEntry.SIZE, (entry) => {
    const value = f.let(word(entry, NameEntry.value));
    const isCandidate = word(entry, NameEntry.hash).eq(hash).and(value.and(NAMES_CLASS).eq(kind));
    f.if(isCandidate, () => consider(f.let(value.sub(kind))));
  });
  declineIf(i32(1));
}

export const intern = calledInstance('reads', (context, string) =>
  search(context, string, i32(0), 0, (slot) => {
    const interned = context.f.let(context.f.call(loadWeak, slot));
    context.finishIf(context.f.call(haveSameText, string, interned), interned);
  }),
);

export const forName = calledStatic('writes', (context, name, initializes, loader) => {
  const { f, declineIf, finishIf } = context;
  declineIf(name.isZero());
  search(context, name, loader, NAMES_CLASS, (type) => {
    declineIf(initializes.and(word(type, ClassRecord.initializer).ne(INITIALIZED)));
    const mirror = emitLoadMirror(f, type);
    const known = emitLoadField(f, mirror, Control.classNameOffset);
    finishIf(f.call(haveSameText, name, known), mirror);
  });
});
