/**
 * Virtual and interface calls. Each class has a hash table from resolved method to selected method, filled on a miss.
 * Against vtables and itables it costs a comparison, and saves laying out tables for methods that are never called.
 */
import {
  ClassRecord,
  DispatchEntry,
  MethodRecord,
  RECEIVER_OFFSETS,
  ReceiverProfile,
  ReceiverRow,
} from '../memory/layout.ts';
import { type Expr, type Operand, word } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { routine } from '../wasm/module-builder.ts';
import { selectMethod } from './runtime-calls.ts';

const entryAt = (type: Expr, hash: Operand): Expr =>
  word(type, ClassRecord.dispatchTable).add(word(type, ClassRecord.dispatchMask).and(hash));

/** `(class, resolved) → method`. A table always has an empty entry, which ends the search. */
export const findMethod = routine('findMethod', ['i32', 'i32'], 'i32', (f, type, resolved) => {
  const hash = f.let(word(resolved, MethodRecord.dispatchHash));
  f.loop((again) => {
    const entry = f.let(entryAt(type, hash));
    f.returnIf(word(entry, DispatchEntry.resolved).eq(resolved), word(entry, DispatchEntry.selected));
    hash.increment(DispatchEntry.SIZE);
    f.brIf(word(entry, DispatchEntry.resolved), again);
  });
  f.return(f.call(selectMethod, type, resolved));
});

/** Selects into `target`, probing once inline. `resolved` must not be `target`. */
export function emitSelect(
  f: FunctionBuilder,
  target: Local,
  type: Expr,
  resolved: Operand,
  hash: Operand = word(resolved, MethodRecord.dispatchHash),
): void {
  const entry = f.let(entryAt(type, hash));
  target.set(word(entry, DispatchEntry.selected));
  f.rarely(word(entry, DispatchEntry.resolved).ne(resolved), () => target.set(f.call(findMethod, type, resolved)));
}

export function emitCount(f: FunctionBuilder, base: Operand, offset: number): void {
  f.setWord(base, offset, word(base, offset).add(1));
}

export function emitProfileReceiver(f: FunctionBuilder, profile: Expr, type: Expr): void {
  f.block((counted) => {
    for (const row of RECEIVER_OFFSETS) {
      const [typeField, countField] = [row + ReceiverRow.type, row + ReceiverRow.count];
      f.if(word(profile, typeField).eq(type).or(word(profile, typeField).isZero()), () => {
        f.setWord(profile, typeField, type);
        emitCount(f, profile, countField);
        f.br(counted);
      });
    }
    emitCount(f, profile, ReceiverProfile.otherCount);
  });
}
