/** The inner loops of `String` and its coders, sixteen bytes at a time. Searches may read past the end; nothing writes there. */

import { emitBulkWork } from '../stubs/bulk-work.ts';
import { findMismatch, firstSet, VECTOR_BYTES } from '../stubs/bytes.ts';
import { lengthOf } from '../stubs/objects.ts';
import { type Expr, i32, lanewise, load, select, vector } from '../wasm/expression.ts';
import { bytesAt, elementAddress, isOutOfRange } from './arrays.ts';
import {
  calledStatic,
  type Intrinsic,
  type IntrinsicContext,
  type IntrinsicTable,
  inlineStatic,
  pure,
} from './intrinsic.ts';
import { intern } from './names.ts';

const CHAR_SHIFT = 1;
const CHARS_PER_VECTOR = VECTOR_BYTES >> CHAR_SHIFT;
const ZERO = i32(0);

const smaller = (a: Expr, b: Expr): Expr => select(a.lt(b), a, b);

/** How an array holds characters: one a byte, one in each pair of bytes, or as a `char[]`. */
type Encoding = 'latin1' | 'utf16' | 'chars';

/** The address of a run of characters, which must be within the array. */
function runOf(context: IntrinsicContext, encoding: Encoding, array: Expr, start: Expr, count: Expr): Expr {
  if (encoding === 'latin1') return bytesAt(context, array, start, count);
  const { f, declineIf } = context;
  declineIf(array.isZero());
  declineIf(isOutOfRange(start, count, lengthOf(array).shrU(encoding === 'utf16' ? CHAR_SHIFT : 0)));
  return f.let(elementAddress(array, start, CHAR_SHIFT));
}

/** The offset of the first byte whose lane `test` sets the top bit of, or `count`. */
function scan({ f }: IntrinsicContext, start: Expr, count: Expr, test: (bytes: Expr) => Expr): Expr {
  const found = f.let(count);
  f.forRange(0, count, VECTOR_BYTES, (at, done) => {
    const mask = f.let(vector('i8x16.bitmask', test(load('v128', start.add(at)))));
    f.if(mask, () => {
      found.set(smaller(at.add(firstSet(mask)), count));
      f.br(done);
    });
  });
  emitBulkWork(f, found);
  return found;
}

function countPositives(context: IntrinsicContext, bytes: Expr, start: Expr, count: Expr): Expr {
  return scan(context, bytesAt(context, bytes, start, count), count, (lanes) => lanes);
}

function indexOfByte(context: IntrinsicContext, bytes: Expr, character: Expr, start: Expr, end: Expr): Expr {
  const { f, finishIf } = context;
  finishIf(character.gtU(0xff).or(start.ge(end)), -1);
  const count = f.let(end.sub(start));
  const wanted = f.let(lanewise('splat', 'i8', character));
  const offset = scan(context, bytesAt(context, bytes, start, count), count, (lanes) =>
    vector('i8x16.eq', lanes, wanted),
  );
  return select(offset.eq(count), -1, start.add(offset));
}

function inflater(encoding: Encoding): Intrinsic {
  return calledStatic('writes', (context, source, sourceStart, target, targetStart, count) => {
    const { f } = context;
    const from = bytesAt(context, source, sourceStart, count);
    const to = runOf(context, encoding, target, targetStart, count);
    emitBulkWork(f, count);
    const whole = f.let(count.and(-CHARS_PER_VECTOR));
    f.forRange(0, whole, CHARS_PER_VECTOR, (at) =>
      f.store('v128', to.add(at.shl(CHAR_SHIFT)), 0, lanewise('extendLowU', 'i16', load('v128', from.add(at)))),
    );
    f.forRange(whole, count, 1, (at) => f.store('u16', to.add(at.shl(CHAR_SHIFT)), 0, load('u8', from.add(at))));
  });
}

/** Narrows characters up to the first that is above `highest`, and gives how many that were. */
function narrow(context: IntrinsicContext, encoding: Encoding, highest: number, args: Expr[]): Expr {
  const { f } = context;
  const [source, sourceStart, target, targetStart, count] = args;
  const from = runOf(context, encoding, source, sourceStart, count);
  const to = bytesAt(context, target, targetStart, count);
  const at = f.let(0);
  const character = (access: 'v128' | 'u16', offset = 0): Expr => load(access, from.add(at.shl(CHAR_SHIFT)), offset);
  f.while(at.add(VECTOR_BYTES).le(count), (done) => {
    const [low, high] = [f.let(character('v128')), f.let(character('v128', VECTOR_BYTES))];
    f.brIf(vector('v128.anyTrue', low.or(high).and(lanewise('splat', 'i16', i32(~highest)))), done);
    f.store('v128', to.add(at), 0, vector('i8x16.narrowU', low, high));
    at.increment(VECTOR_BYTES);
  });
  f.while(at.lt(count), (done) => {
    f.brIf(character('u16').gt(highest), done);
    f.store('u8', to.add(at), 0, character('u16'));
    at.increment(1);
  });
  emitBulkWork(f, at);
  return at;
}

/** The releases differ in what they return when a character does not fit, so that is left to their own code. */
function compressor(encoding: Encoding): Intrinsic {
  return calledStatic('writes', (context, ...args) => {
    const done = narrow(context, encoding, 0xff, args);
    context.declineIf(done.ne(args[4]));
    return done;
  });
}

function encoder(encoding: Encoding, highest: number): Intrinsic {
  return calledStatic('writes', (context, ...args) => narrow(context, encoding, highest, args));
}

function hash(access: 'u8' | 'u16', shift: number): Intrinsic {
  return calledStatic('reads', ({ f }, bytes) => {
    const result = f.let(0);
    const start = f.let(elementAddress(bytes, ZERO));
    f.forRange(start, start.add(lengthOf(bytes)), 1 << shift, (at) => result.set(result.mul(31).add(load(access, at))));
    emitBulkWork(f, lengthOf(bytes));
    return result;
  });
}

export const STRING_INTRINSICS: IntrinsicTable = {
  'java/lang/String': { 'intern()Ljava/lang/String;': intern },
  'java/lang/StringLatin1': {
    'equals([B[B)Z': {
      ...inlineStatic('reads', ({ f, finishIf }, first, second) => {
        const length = f.let(lengthOf(first));
        finishIf(length.ne(lengthOf(second)), 0);
        emitBulkWork(f, length);
        return f.call(findMismatch, elementAddress(first, ZERO), elementAddress(second, ZERO), length).eq(length);
      }),
      isBulk: true,
    },
    'compareTo([B[B)I': calledStatic('reads', ({ f, finishIf }, first, second) => {
      const shared = f.let(smaller(lengthOf(first), lengthOf(second)));
      const index = f.let(f.call(findMismatch, elementAddress(first, ZERO), elementAddress(second, ZERO), shared));
      emitBulkWork(f, index);
      finishIf(index.eq(shared), lengthOf(first).sub(lengthOf(second)));
      return load('u8', elementAddress(first, index)).sub(load('u8', elementAddress(second, index)));
    }),
    'indexOfChar([BIII)I': calledStatic('reads', indexOfByte),
    'hashCode([B)I': hash('u8', 0),
    'inflate([BI[CII)V': inflater('chars'),
    'inflate([BI[BII)V': inflater('utf16'),
  },
  'java/lang/StringUTF16': {
    'isBigEndian()Z': pure(() => ZERO),
    // Their callers have checked the index.
    'getChar([BI)C': inlineStatic('reads', (_, bytes, index) => load('u16', elementAddress(bytes, index, CHAR_SHIFT))),
    'putChar([BII)V': inlineStatic('writes', ({ f }, bytes, index, character) =>
      f.store('u16', elementAddress(bytes, index, CHAR_SHIFT), 0, character),
    ),
    'hashCode([B)I': hash('u16', CHAR_SHIFT),
    'compress([CI[BII)I': compressor('chars'),
    'compress([BI[BII)I': compressor('utf16'),
  },
  'java/lang/StringCoding': {
    'countPositives([BII)I': calledStatic('reads', countPositives),
    'hasNegatives([BII)Z': calledStatic('reads', (context, bytes, start, count) =>
      countPositives(context, bytes, start, count).ne(count),
    ),
    'implEncodeISOArray([BI[BII)I': encoder('utf16', 0xff),
    'implEncodeAsciiArray([CI[BII)I': encoder('chars', 0x7f),
  },
  'sun/nio/cs/ISO_8859_1$Encoder': { 'implEncodeISOArray([CI[BII)I': encoder('chars', 0xff) },
};
