/**
 * Marking finds the live objects. An object gets its bit in the mark bitmap when it is first met, and goes on a work
 * list. Its slots are scanned when it comes off the list.
 *
 * Each slot is pointed at its object's current copy before it is followed, so the same walk serves every mode. While
 * the collection set is empty, it only marks. If the set has been evacuated, it also updates references. If the set has
 * not been evacuated, it makes the copies too.
 *
 * The `weak` parameters are `ONLY_FINALIZABLE` or 0. An object that only a finalizer can reach is marked in a second
 * bitmap, and is scanned again if a strong path to it turns up.
 */
import {
  ArrayHeader,
  ClassRecord,
  Control,
  FrameRecord,
  INJECTED_FIELD,
  MethodRecord,
  ObjectHeader,
  OwnerRecord,
  RootBlock,
  Shape,
  WORD_BYTES,
  WORD_SHIFT,
} from '../../memory/layout.ts';
import { atomicUpdate, type Expr, i32, load, word } from '../../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import {
  BATCH_ENTRIES,
  Chunk,
  ChunkCursor,
  Context,
  Gc,
  ONLY_FINALIZABLE,
  OwnerState,
  Region,
  StoreBarrier,
  Strength,
  WorkEntry,
} from '../shared-state.ts';
import { emitAppend, emitHold, firstEntry, isFull, popChunk, releaseChunk, renewChunk, shareHalf } from './chunks.ts';
import { emitLoadCurrent } from './evacuation.ts';
import {
  allMarks,
  elementsEnd,
  emitForEachField,
  emitForEachMarked,
  emitSizeOf,
  forGenerationOf,
  isNew,
  markBit,
  markWord,
  referentSlot,
  regionNumber,
  regionOf,
  strengthOf,
  strongMarks,
} from './objects.ts';

/** A longer range is scanned a piece at a time, which bounds the work list and lets threads share one array. */
const RANGE_PIECE_BYTES = 128 * WORD_BYTES;

/** The trace that the current cycle works on. Objects of the other generation may join the other one. */
const ownTrace = word(Gc.trace);

const greyCursor = (context: Expr, trace: Expr): Expr => context.add(trace).add(Context.grey);
const greyChunks = (trace: Expr): Expr => trace.add(Gc.greyChunks);
const discoveredCursor = (context: Expr): Expr => context.add(ownTrace).add(Context.discovered);
const discoveredChunks = ownTrace.add(Gc.discoveredChunks);

function emitCountLive(f: FunctionBuilder, context: Expr, object: Expr, size: Expr): void {
  const counter = f.let(word(context, Context.liveBytes).add(regionNumber(object).shl(WORD_SHIFT)));
  f.setWord(counter, 0, word(counter).add(size));
}

/** `(context, trace, start, end)`: adds work to a full list. With no chunk to be had, it is left for `rescanRange`. */
const pushSlowly = routine('pushSlowly', ['i32', 'i32', 'i32', 'i32'], undefined, (f, context, trace, start, end) => {
  f.if(f.call(renewChunk, greyCursor(context, trace), greyChunks(trace)), () => {
    emitAppend(f, greyCursor(context, trace), start, end);
    f.return();
  });
  f.store('atomic32', trace, Gc.hasOverflowed, 1);
  f.returnIf(end);
  const object = f.let(start.and(~ONLY_FINALIZABLE));
  emitCountLive(f, context, object, emitSizeOf(f, object, word(object, ObjectHeader.type)));
});

function emitPush(f: FunctionBuilder, context: Expr, trace: Expr, start: Expr, end: Expr | number): void {
  const cursor = f.let(greyCursor(context, trace));
  f.rarely(
    isFull(cursor),
    () => f.run(pushSlowly, context, trace, start, end),
    () => emitAppend(f, cursor, start, end),
  );
}

/** Marks the current copy of an object, which may be null. */
export function emitMark(f: FunctionBuilder, context: Expr, object: Local, weak: Expr): void {
  f.block((done) => {
    f.brIf(object.isZero(), done);
    const region = f.let(regionOf(object));
    f.brIf(word(region, Region.birth).geU(forGenerationOf(region, Gc.markableBefore)), done);
    const bit = f.let(markBit(object));
    const marks = f.let(markWord(Gc.strongMarks, object));
    f.brIf(word(marks).and(bit), done);
    const trace = f.let(forGenerationOf(region, Gc.traceOf));
    const entry = f.let(object);
    // A young object's finalizer may run, and revive what it reaches, before old marking ends. So that marks strongly.
    f.rarely(weak, () =>
      f.if(trace.eq(ownTrace), () => {
        marks.set(markWord(Gc.finalizableMarks, object));
        entry.set(object.or(weak));
      }),
    );
    f.brIf(atomicUpdate('or', 'i32', marks, bit).and(bit), done);
    emitPush(f, context, trace, entry, 0);
  });
}

function emitVisit(f: FunctionBuilder, context: Expr, slot: Expr, weak: Expr): void {
  emitMark(f, context, emitLoadCurrent(f, context, slot), weak);
}

/** `(context, start, end, weak)` */
export const markSlots = routine('markSlots', ['i32', 'i32', 'i32', 'i32'], undefined, (f, context, start, end, weak) =>
  f.forRange(start, end, WORD_BYTES, (slot) => emitVisit(f, context, slot, weak)),
);

/** `(context, owner, weak)`: adds an owner's root blocks to the work list. */
export const pushBlocks = routine('pushBlocks', ['i32', 'i32', 'i32'], undefined, (f, context, owner, weak) => {
  const block = f.let(load('atomic32', owner, OwnerRecord.blocks));
  f.while(block, () => {
    const slots = f.let(block.add(RootBlock.slots));
    emitPush(f, context, ownTrace, slots.or(weak), slots.add(word(block, RootBlock.capacity).shl(WORD_SHIFT)));
    block.set(word(block, RootBlock.next));
  });
});

const ownerMark = (weak: Expr): Expr => word(Gc.markStamp).shl(1).or(weak.xor(ONLY_FINALIZABLE));

/** `(context, owner, weak)`: marks an owner, and adds its root blocks to the work list if that is news. */
export const markOwner = routine('markOwner', ['i32', 'i32', 'i32'], undefined, (f, context, owner, weak) => {
  f.returnIf(owner.isZero());
  f.loop((again) => {
    const seen = f.let(load('atomic32', owner, OwnerState.mark));
    f.returnIf(seen.geU(ownerMark(weak)));
    f.brIf(atomicUpdate('compareExchange', 'i32', owner.add(OwnerState.mark), seen, ownerMark(weak)).ne(seen), again);
  });
  f.run(pushBlocks, context, owner, weak);
});

function emitKeepClass(f: FunctionBuilder, context: Expr, type: Expr, weak: Expr): void {
  const owner = f.let(word(type, ClassRecord.owner));
  f.rarely(word(owner, OwnerState.mark).ltU(ownerMark(weak)), () => f.run(markOwner, context, owner, weak));
}

function emitKeepMirrored(f: FunctionBuilder, context: Expr, mirror: Expr, weak: Expr): void {
  const type = f.let(word(mirror, INJECTED_FIELD));
  f.if(type, () => emitKeepClass(f, context, type, weak));
}

/** `(context, reference) → boolean`: sets a reference aside until marking is over. False if there is no room. */
const discover = routine('discover', ['i32', 'i32'], 'i32', (f, context, reference) => {
  const cursor = f.let(discoveredCursor(context));
  f.if(isFull(cursor), () => {
    // References may take only a share of the pool, or marking would have none left to go on with.
    f.returnIf(load('atomic32', Gc.discoveryChunksLeft).le(0), 0);
    f.returnIf(f.call(renewChunk, cursor, discoveredChunks).isZero(), 0);
    f.drop(atomicUpdate('sub', 'i32', Gc.discoveryChunksLeft, 1));
  });
  emitAppend(f, cursor, reference, 0);
  f.return(1);
});

/** `(context, reference, weak)`: discovers a reference, or else treats its referent as any other field. */
const scanReferent = routine('scanReferent', ['i32', 'i32', 'i32'], undefined, (f, context, reference, weak) => {
  const slot = f.let(referentSlot(reference));
  const referent = f.let(word(slot));
  f.returnIf(referent.isZero());
  const shape = f.let(word(word(reference, ObjectHeader.type), ClassRecord.shape));
  const isFinal = shape.eq(Shape.FINAL_REFERENCE);
  f.block((follow) => {
    f.brIf(f.call(strengthOf, referent).eq(Strength.STRONG), follow);
    f.if(isFinal, () => f.brIf(word(reference.add(word(Control.referenceNextOffset))), follow));
    f.if(shape.eq(Shape.SOFT_REFERENCE), () => {
      const lastUse = load('i64', reference.add(word(Control.softTimestampOffset)));
      f.brIf(lastUse.ge(load('i64', Gc.softDeadline)), follow);
    });
    f.brIf(f.call(discover, context, reference).isZero(), follow);
    f.returnIf(isFinal.isZero());
    f.setWord(Gc.hasFinalizableMarks, 0, 1);
    weak.set(ONLY_FINALIZABLE);
  });
  emitVisit(f, context, slot, weak);
});

function emitScanInstance(f: FunctionBuilder, context: Expr, object: Expr, type: Expr, weak: Expr): void {
  const shape = word(type, ClassRecord.shape);
  f.rarely(shape.ne(Shape.INSTANCE), () =>
    f.if(
      shape.eq(Shape.MIRROR),
      () => emitKeepMirrored(f, context, object, weak),
      () => f.run(scanReferent, context, object, weak),
    ),
  );
  emitForEachField(f, object, type, (slot) => emitVisit(f, context, slot, weak));
}

/** Moves a batch of entries off the work list, and reads what they name. Gives the batch's end. */
function emitTakeBatch(f: FunctionBuilder, context: Expr, cursor: Expr): Local {
  const first = f.let(firstEntry(cursor));
  const top = f.let(word(cursor, ChunkCursor.top));
  const end = f.let(context.add(Context.batch));
  const warmed = f.let(0);
  f.while(top.gtU(first).and(end.ltU(context.add(Context.batch + BATCH_ENTRIES * WorkEntry.SIZE))), () => {
    top.increment(-WorkEntry.SIZE);
    f.setWord(end, WorkEntry.start, word(top, WorkEntry.start));
    f.setWord(end, WorkEntry.end, word(top, WorkEntry.end));
    // WebAssembly has no prefetch, but independent loads miss the cache side by side.
    warmed.increment(load('u8', word(top, WorkEntry.start)));
    end.increment(WorkEntry.SIZE);
  });
  f.setWord(cursor, ChunkCursor.top, top);
  f.setWord(context, Context.sink, warmed);
  return end;
}

/** `(context, budget) → bytes`: scans about that many entries and slots. Gives the size of the objects among them. */
export const drain = routine('drain', ['i32', 'i32'], 'i32', (f, context, budget) => {
  const trace = f.let(ownTrace);
  const cursor = f.let(greyCursor(context, trace));
  const scanned = f.let(0);
  f.while(budget.gt(0), (outOfWork) => {
    f.rarely(word(cursor, ChunkCursor.top).eq(firstEntry(cursor)).or(word(cursor, ChunkCursor.limit).isZero()), () => {
      const chunk = f.let(f.call(popChunk, greyChunks(trace)));
      f.brIf(chunk.isZero(), outOfWork);
      f.run(releaseChunk, cursor, greyChunks(trace));
      emitHold(f, cursor, chunk, word(chunk, Chunk.top));
    });
    f.forRange(context.add(Context.batch), emitTakeBatch(f, context, cursor), WorkEntry.SIZE, (entry) => {
      const weak = f.let(word(entry, WorkEntry.start).and(ONLY_FINALIZABLE));
      const start = f.let(word(entry, WorkEntry.start).xor(weak));
      const end = f.let(word(entry, WorkEntry.end));
      budget.increment(-1);
      f.block((next) => {
        f.if(end.isZero(), () => {
          const type = f.let(word(start, ObjectHeader.type));
          const size = emitSizeOf(f, start, type);
          emitCountLive(f, context, start, size);
          emitKeepClass(f, context, type, weak);
          const shape = word(type, ClassRecord.shape);
          f.if(shape.ne(Shape.REFERENCE_ARRAY), () => {
            scanned.increment(size);
            f.if(shape.ne(Shape.PRIMITIVE_ARRAY), () => emitScanInstance(f, context, start, type, weak));
            f.br(next);
          });
          scanned.increment(ArrayHeader.elements);
          end.set(elementsEnd(start));
          start.increment(ArrayHeader.elements);
        });
        f.if(end.sub(start).gtU(RANGE_PIECE_BYTES), () => {
          emitPush(f, context, trace, start.add(RANGE_PIECE_BYTES).or(weak), end);
          end.set(start.add(RANGE_PIECE_BYTES));
        });
        f.forRange(start, end, WORD_BYTES, (slot) => emitVisit(f, context, slot, weak));
        scanned.increment(end.sub(start));
        budget.set(budget.sub(end.sub(start).shrU(WORD_SHIFT + 1)));
      });
    });
  });
  f.return(scanned);
});

/** `(context)`: hands the thread's unfinished marking over, in two parts if others have nothing to do. */
export const publishGrey = routine('publishGrey', ['i32'], undefined, (f, context) => {
  const [cursor, stack] = [greyCursor(context, ownTrace), greyChunks(ownTrace)];
  f.if(word(stack).isZero(), () => f.run(shareHalf, cursor, stack));
  f.run(releaseChunk, cursor, stack);
});

/** `(context)`: hands over the references that the thread has discovered. */
export const publishDiscovered = routine('publishDiscovered', ['i32'], undefined, (f, context) => {
  f.run(releaseChunk, discoveredCursor(context), discoveredChunks);
});

/** `(context, start, end)`: scans the marked objects of a range again, to make up for work that was dropped. */
export const rescanRange = routine('rescanRange', ['i32', 'i32', 'i32'], undefined, (f, context, start, end) => {
  emitForEachMarked(f, allMarks, start, end, (object) => {
    const weak = f.let(strongMarks(object).and(markBit(object)).isZero());
    const type = f.let(word(object, ObjectHeader.type));
    const shape = word(type, ClassRecord.shape);
    emitKeepClass(f, context, type, weak);
    f.if(shape.ltU(Shape.PRIMITIVE_ARRAY), () => emitScanInstance(f, context, object, type, weak));
    f.if(shape.eq(Shape.REFERENCE_ARRAY), () =>
      f.run(markSlots, context, object.add(ArrayHeader.elements), elementsEnd(object), weak),
    );
    return emitSizeOf(f, object, type);
  });
});

/**
 * `(context, object)`: marks an object, or null, that Java code holds.
 *
 * A new object is never scanned, so nothing marks its class. A snapshot has the class in it anyway. Under incremental
 * update, Java could make an instance and then cut the last path to the class before the marker came by.
 */
export const shade = routine('shade', ['i32', 'i32'], undefined, (f, context, object) => {
  const strongly = i32(0);
  f.returnIf(object.isZero());
  f.if(word(Control.storeBarrier).eq(StoreBarrier.INCREMENTAL).and(isNew(object)), () => {
    const type = f.let(word(object, ObjectHeader.type));
    emitKeepClass(f, context, type, strongly);
    f.if(word(type, ClassRecord.shape).eq(Shape.MIRROR), () => emitKeepMirrored(f, context, object, strongly));
    f.return();
  });
  emitMark(f, context, object, strongly);
});

/** `(context, start, end, step)`: brings root slots up to date, and marks from them if marking is under way. */
export const visitRoots = routine(
  'visitRoots',
  ['i32', 'i32', 'i32', 'i32'],
  undefined,
  (f, context, start, end, step) =>
    f.forRange(start, end, step, (slot) => {
      const object = emitLoadCurrent(f, context, slot);
      f.if(object.ne(0).and(word(Gc.isMarking)), () => f.run(shade, context, object));
    }),
);

/** `(context, start, end)`: keeps the classes of the methods in a range of frame records. */
export const markFrames = routine('markFrames', ['i32', 'i32', 'i32'], undefined, (f, context, start, end) => {
  f.forRange(start, end, FrameRecord.SIZE, (frame) => {
    const method = f.let(word(frame, FrameRecord.method));
    f.if(method, () => emitKeepClass(f, context, word(method, MethodRecord.holder), i32(0)));
  });
});
