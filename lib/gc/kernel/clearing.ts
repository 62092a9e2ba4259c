/** After marking: clearing the references and weak roots whose objects did not survive it. */
import { ClassRecord, Control, ObjectHeader, Shape, WORD_BYTES } from '../../memory/layout.ts';
import { atomicUpdate, type Expr, select, word } from '../../wasm/expression.ts';
import type { FunctionBuilder } from '../../wasm/function-builder.ts';
import { routine } from '../../wasm/module-builder.ts';
import { Chunk, Gc, Strength, WorkEntry } from '../shared-state.ts';
import { popChunk, pushChunk } from './chunks.ts';
import { emitRedirect, evacuate } from './evacuation.ts';
import { emitMarkCard, emitResolve, mayHaveMoved, referentSlot, strengthOf } from './objects.ts';

export const shapeOf = (object: Expr): Expr => word(word(object, ObjectHeader.type), ClassRecord.shape);

/** The least `Strength` that keeps a reference of this shape from being cleared or enqueued. */
export const strengthNeededBy = (shape: Expr): Expr =>
  select(shape.eq(Shape.PHANTOM_REFERENCE), Strength.FINALIZABLE, Strength.STRONG);

function emitFollowSurvivor(f: FunctionBuilder, slot: Expr, survivor: Expr): void {
  const current = f.let(survivor);
  emitResolve(f, current);
  f.if(current.ne(survivor), () => emitRedirect(f, slot, survivor, current));
}

/** `(context, reference)`. A reference can be discovered twice, so only the thread whose swap succeeds enqueues it. */
const processReference = routine('processReference', ['i32', 'i32'], undefined, (f, context, reference) => {
  // Java may be copying the reference, so a write to the original could be lost.
  f.if(mayHaveMoved(reference), () => reference.set(f.call(evacuate, context, reference)));
  const slot = f.let(referentSlot(reference));
  const referent = f.let(word(slot));
  f.returnIf(referent.isZero());
  const shape = f.let(shapeOf(reference));
  f.if(f.call(strengthOf, referent).geU(strengthNeededBy(shape)), () => {
    emitFollowSurvivor(f, slot, referent);
    f.return();
  });
  f.if(
    shape.eq(Shape.FINAL_REFERENCE),
    () => {
      const next = reference.add(word(Control.referenceNextOffset));
      f.returnIf(atomicUpdate('compareExchange', 'i32', next, 0, reference));
    },
    () => f.returnIf(atomicUpdate('compareExchange', 'i32', slot, referent, 0).ne(referent)),
  );
  const following = f.let(atomicUpdate('exchange', 'i32', Gc.firstCleared, reference));
  const link = f.let(reference.add(word(Control.discoveredOffset)));
  f.setWord(link, 0, following);
  // This also stands for the store that will join the list to the pending one.
  emitMarkCard(f, link);
  f.if(following.isZero(), () => f.setWord(Gc.lastCleared, 0, reference));
  f.drop(atomicUpdate('add', 'i32', Gc.clearedCount, 1));
});

/** `(context)`: processes one chunk of discovered references. */
export const processDiscovered = routine('processDiscovered', ['i32'], undefined, (f, context) => {
  const chunk = f.let(f.call(popChunk, word(Gc.trace).add(Gc.discoveredChunks)));
  f.returnIf(chunk.isZero());
  f.forRange(chunk.add(Chunk.entries), word(chunk, Chunk.top), WorkEntry.SIZE, (entry) =>
    f.run(processReference, context, word(entry, WorkEntry.start)),
  );
  f.run(pushChunk, Gc.freeChunks, chunk);
  f.drop(atomicUpdate('add', 'i32', Gc.discoveryChunksLeft, 1));
});

/** `(start, end)` */
export const clearWeakRoots = routine('clearWeakRoots', ['i32', 'i32'], undefined, (f, start, end) => {
  f.forRange(start, end, WORD_BYTES, (slot) => {
    const object = f.let(word(slot));
    f.if(object, () =>
      f.if(
        f.call(strengthOf, object).eq(Strength.DEAD),
        () => f.drop(atomicUpdate('compareExchange', 'i32', slot, object, 0)),
        () => emitFollowSurvivor(f, slot, object),
      ),
    );
  });
});
