import type { Expr } from '../wasm/expression.ts';

/** What storing an `int` in a field of a narrower type does to it, and so what returning it as one does (JVMS 6.5). */
export const NARROWINGS = {
  Z: (value: Expr): Expr => value.and(1),
  B: (value: Expr): Expr => value.apply('signExtend8'),
  C: (value: Expr): Expr => value.and(0xffff),
  S: (value: Expr): Expr => value.apply('signExtend16'),
};

export type NarrowKind = keyof typeof NARROWINGS;

export const NARROW_KINDS: readonly NarrowKind[] = ['Z', 'B', 'C', 'S'];

export const isNarrow = (kind: string): kind is NarrowKind => Object.hasOwn(NARROWINGS, kind);
