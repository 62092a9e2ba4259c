/**
 * The barrier layer: every access to a reference in the heap or in a root block goes through this file. The
 * interpreter and the JIT emit the fast paths inline; TypeScript calls the routines through the core instance.
 */
import { COLLECTION_SET_MAP, GRANULE_SHIFT } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import { type Expr, load, type Operand, word, i32 } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';

/** True if the object may have moved. Null never has. */
export const mayHaveMoved = (reference: Expr): Expr => load('u8', reference.shrU(GRANULE_SHIFT), COLLECTION_SET_MAP);

/** `(slot) → reference`: the slow path of a load. Gives the current copy, making it if need be, and heals the slot. */
export const healReference = routine('healReference', ['i32'], 'i32', (f, slot) => {
  f.return(word(slot));
});

/** `(slot, value)`: a store with whatever barrier the phase calls for. */
export const storeReference = routine('storeReference', ['i32', 'i32'], undefined, (f, slot, value) => {
  f.setWord(slot, 0, value);
});

/** Loads the reference at `base + offset` into `target`. `base` may be evaluated twice, and must not use `target`. */
export function emitLoadReference(f: FunctionBuilder, target: Local, base: Operand, offset: number): void {
  target.set(word(base, offset));
  f.rarely(mayHaveMoved(target), () => target.set(f.call(healReference, i32(base).add(offset))));
}

/** Stores a reference at `base + offset`. Only one of two copies of each operand is evaluated. */
export function emitStoreReference(f: FunctionBuilder, base: Operand, offset: number, value: Operand): void {
  f.rarely(
    word(Control.storeBarrier),
    () => f.run(storeReference, i32(base).add(offset), value),
    () => f.setWord(base, offset, value),
  );
}

/** `(slot, expected, value) → witness`: compare-and-exchange, which succeeded if the witness is `expected`. */
export const exchangeReference = routine('exchangeReference', ['i32', 'i32', 'i32'], 'i32', (f, slot, expected, value) => {
  const witness = f.local('i32');
  emitLoadReference(f, witness, slot, 0);
  f.if(witness.eq(expected), () => emitStoreReference(f, slot, 0, value));
  f.return(witness);
});

/** `(targetSlot, sourceSlot, count)`: copies references, which may overlap, without checking their types. */
export const copyReferences = routine('copyReferences', ['i32', 'i32', 'i32'], undefined, (f, target, source, count) => {
  f.copy(target, source, count.shl(2));
});

/** `(copy)`: called after the fields of another object were copied bit for bit into this new one. */
export const afterClone = routine('afterClone', ['i32'], undefined, () => {});

/** `(slot) → reference`: reads a `referent` field or a weak root slot, and keeps the object alive. Null if it is dead. */
export const loadWeak = routine('loadWeak', ['i32'], 'i32', (f, slot) => {
  f.return(word(slot));
});

/** `(slot, object) → boolean`: whether a `referent` field or a weak root slot names the object. Keeps nothing alive. */
export const weakRefersTo = routine('weakRefersTo', ['i32', 'i32'], 'i32', (f, slot, object) => {
  f.return(word(slot).eq(object));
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
];

/** Functions that the routines above import. `createCollector` supplies them. */
export const BARRIER_IMPORTS: readonly Routine[] = [];
