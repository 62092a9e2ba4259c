/**
 * The barrier layer: every access to a reference in the heap or in a root block goes through this file. The
 * interpreter and the JIT emit the fast paths inline; TypeScript calls the routines through the core instance.
 *
 * The load barrier keeps one rule: Java code only ever holds an object's current copy. So reads and writes of primitive
 * fields, locks, hashes and `==` need no barrier at all.
 *
 * The fast paths use no atomic access. "Memory order" in docs/gc.md says why that is safe on ARM too.
 *
 * A store of a reference also marks the slot's card (see remembered-set.ts). It does so in every mode and whatever the
 * generations are, since the one instruction costs less than finding out whether it is needed.
 *
 * A store into a new object may NOT skip the whole store barrier. A new object is never scanned, so in a traversal that
 * barrier is all that marks the value.
 */
import { HEAP_BASE } from '../memory/address-map.ts';
import { Control, ObjectHeader, WORD_BYTES, WORD_SHIFT } from '../memory/layout.ts';
import { type Expr, i32, type Operand, word } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';
import { shapeOf, strengthNeededBy } from './kernel/clearing.ts';
import { COPYING_IMPORTS, evacuate } from './kernel/evacuation.ts';
import { shade } from './kernel/marking.ts';
import { emitForEachSlot, emitMarkCard, emitResolve, mayHaveMoved, strengthOf, zeroMemory } from './kernel/objects.ts';
import { CARD_BYTES, Context, Gc, StoreBarrier, Strength } from './shared-state.ts';

export { mayHaveMoved };

/** A loop copies up to this many references faster than `memory.copy`, which calls out to C. */
const LONGEST_LOOP_COPY = 16;

/** Java's thread has the first context. */
const javaContext = (): Expr => word(Gc.contexts);

const isIncremental = (): Expr => word(Control.storeBarrier).eq(StoreBarrier.INCREMENTAL);
const isCollecting = (): Expr => word(Control.storeBarrier).or(word(Gc.isMoving));

/** `(slot) → reference`: the slow path of a load. Gives the current copy, making it if need be, and heals the slot. */
export const healReference = routine('healReference', ['i32'], 'i32', (f, slot) => {
  const stale = f.let(word(slot));
  // A worker may have updated the slot since the fast path read it.
  f.returnIf(mayHaveMoved(stale).isZero(), stale);
  const current = f.let(stale);
  emitResolve(f, current);
  f.if(current.ne(stale), () => {
    // A plain store will do: all that a worker could write here is the same copy.
    f.setWord(slot, 0, current);
    f.return(current);
  });
  f.store('atomic32', javaContext(), Context.isCopying, 1);
  current.set(f.call(evacuate, javaContext(), stale));
  // A worker that follows the slot must see the whole copy, and a plain store could overtake those that made it.
  f.store('atomic32', slot, 0, current);
  f.store('atomic32', javaContext(), Context.isCopying, 0);
  f.return(current);
});

/** `(slot, value)`: a store with whatever barrier the phase calls for. */
export const storeReference = routine('storeReference', ['i32', 'i32'], undefined, (f, slot, value) => {
  const kept = f.let(word(slot));
  f.setWord(slot, 0, value);
  emitMarkCard(f, slot);
  f.returnIf(word(Control.storeBarrier).isZero());
  f.if(isIncremental(), () => kept.set(value));
  f.returnIf(kept.isZero());
  emitResolve(f, kept);
  f.run(shade, javaContext(), kept);
});

/** Loads the reference at `base + offset` into `target`. `base` may be evaluated twice, and must not use `target`. */
export function emitLoadReference(f: FunctionBuilder, target: Local, base: Operand, offset: number): void {
  target.set(word(base, offset));
  // Most of the time nothing moves, and one comparison with memory is a third of the work of looking at the map.
  f.rarely(word(Gc.isMoving), () =>
    f.rarely(mayHaveMoved(target), () => target.set(f.call(healReference, i32(base).add(offset)))),
  );
}

/**
 * What a compiler has proved about a store.
 *
 * - `into new object`: the object was allocated since the last safepoint. It is young, so it needs no card, and it is
 *   in no snapshot, so the value that is overwritten needs no mark.
 * - `needs no card`: the slot is outside the heap, or the value is null.
 */
export type StoreFact = 'into new object' | 'needs no card';

/** Stores a reference at `base + offset`. `base` may be evaluated twice. */
export function emitStoreReference(
  f: FunctionBuilder,
  base: Operand,
  offset: number,
  value: Operand,
  fact?: StoreFact,
): void {
  const slot = i32(base).add(offset);
  f.rarely(
    fact === 'into new object' ? isIncremental() : word(Control.storeBarrier),
    () => f.run(storeReference, slot, value),
    () => {
      f.setWord(base, offset, value);
      if (!fact) emitMarkCard(f, slot);
    },
  );
}

/** `(slot, expected, value) → witness`: compare-and-exchange, which succeeded if the witness is `expected`. */
export const exchangeReference = routine(
  'exchangeReference',
  ['i32', 'i32', 'i32'],
  'i32',
  (f, slot, expected, value) => {
    const witness = f.local('i32');
    emitLoadReference(f, witness, slot, 0);
    f.if(witness.eq(expected), () => emitStoreReference(f, slot, 0, value));
    f.return(witness);
  },
);

function emitMarkCards(f: FunctionBuilder, start: Expr, end: Expr): void {
  f.forRange(start.and(-CARD_BYTES), end, CARD_BYTES, (card) => emitMarkCard(f, card));
}

/** `(targetSlot, sourceSlot, count)`: copies references, which may overlap, without checking their types. */
export const copyReferences = routine(
  'copyReferences',
  ['i32', 'i32', 'i32'],
  undefined,
  (f, target, source, count) => {
    const bytes = f.let(count.shl(WORD_SHIFT));
    f.if(count.gtU(LONGEST_LOOP_COPY).and(isCollecting().isZero()), () => {
      f.copy(target, source, bytes);
      emitMarkCards(f, target, target.add(bytes));
      f.return();
    });
    const step = f.let(WORD_BYTES);
    f.if(target.sub(source).ltU(bytes), () => {
      step.set(-WORD_BYTES);
      target.increment(bytes.sub(WORD_BYTES));
      source.increment(bytes.sub(WORD_BYTES));
    });
    const value = f.local('i32');
    f.while(count, () => {
      emitLoadReference(f, value, source, 0);
      emitStoreReference(f, target, 0, value);
      target.increment(step);
      source.increment(step);
      count.increment(-1);
    });
  },
);

/** `(copy)`: called after the fields of another object were copied bit for bit into this new one. It is young, so it needs no cards. */
export const afterClone = routine('afterClone', ['i32'], undefined, (f, copy) => {
  f.returnIf(isIncremental().or(word(Gc.isMoving)).isZero());
  const value = f.local('i32');
  emitForEachSlot(f, copy, f.let(word(copy, ObjectHeader.type)), (slot) => {
    emitLoadReference(f, value, slot, 0);
    f.if(isIncremental(), () => f.run(shade, javaContext(), value));
  });
});

/**
 * `(slot) → reference`: what a weak slot holds, or null if it is about to be cleared. Just after a two-phase marking it
 * can be two copies behind: the object left the last collection set for a region that is in the new one.
 */
const peekWeak = routine('peekWeak', ['i32'], 'i32', (f, slot) => {
  const object = f.let(word(slot));
  f.returnIf(object.isZero().or(word(Gc.isClearing).isZero()), object);
  const needed = f.let(Strength.FINALIZABLE);
  const isInHeap = slot.sub(HEAP_BASE).shrU(word(Gc.regionShift)).ltU(word(Gc.regionCount));
  f.if(isInHeap, () => needed.set(strengthNeededBy(shapeOf(slot.sub(word(Control.referentOffset))))));
  f.returnIf(f.call(strengthOf, object).ltU(needed), 0);
  f.return(object);
});

/** `(slot) → reference`: reads a `referent` field or a weak root slot, and keeps the object alive. Null if it is dead. */
export const loadWeak = routine('loadWeak', ['i32'], 'i32', (f, slot) => {
  const object = f.let(f.call(peekWeak, slot));
  f.rarely(mayHaveMoved(object), () => {
    f.run(healReference, slot);
    object.set(f.call(healReference, slot));
  });
  f.rarely(word(Control.storeBarrier), () => f.run(shade, javaContext(), object));
  f.return(object);
});

/** `(slot, object) → boolean`: whether a `referent` field or a weak root slot names the object. Keeps nothing alive. */
export const weakRefersTo = routine('weakRefersTo', ['i32', 'i32'], 'i32', (f, slot, object) => {
  const held = f.let(f.call(peekWeak, slot));
  emitResolve(f, held);
  emitResolve(f, held);
  f.return(held.eq(object));
});

/** `(slot)`: clears a `referent` field or a weak root slot without keeping its object alive. */
export const clearWeak = routine('clearWeak', ['i32'], undefined, (f, slot) => {
  f.setWord(slot, 0, 0);
});

/** The core instance defines and exports these; compiled code imports them from it. */
export const BARRIER_ROUTINES: readonly Routine[] = [
  healReference,
  storeReference,
  exchangeReference,
  copyReferences,
  afterClone,
  loadWeak,
  weakRefersTo,
  clearWeak,
  zeroMemory,
];

/** Functions that the routines above import. `createCollector` supplies them, as methods of the same names. */
export const BARRIER_IMPORTS: readonly Routine[] = COPYING_IMPORTS;
