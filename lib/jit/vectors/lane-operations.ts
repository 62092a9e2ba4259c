/** What the intermediate form's operations are to a vector. Widths are in bytes. */

import { type Kind, LOG2_BYTES } from '../../classfile/descriptors.ts';
import { INTEGER_LANES, type Lane, type LanewiseOperator, lanewiseOpcode } from '../../wasm/opcodes.ts';
import type { Node } from '../ir/graph.ts';

export const widthOf = (kind: Kind | undefined): number => 1 << LOG2_BYTES[kind ?? 'I'];

export function laneOf({ kind }: Node, width: number): Lane {
  return kind === 'F' ? 'f32' : kind === 'D' ? 'f64' : INTEGER_LANES[Math.log2(width)];
}

const BY_BYTECODE: Readonly<Record<string, LanewiseOperator>> = {
  add: 'add',
  sub: 'sub',
  mul: 'mul',
  div: 'div',
  neg: 'neg',
  and: 'and',
  or: 'or',
  xor: 'xor',
  shl: 'shl',
  shr: 'shr',
  ushr: 'shrU',
};

const OF_MATH = /^java\/lang\/Math\.(min|max|abs|sqrt)\(/;

export function operatorOf(node: Node): LanewiseOperator | undefined {
  const { name } = node.operation;
  const operator = /^[ilfd][a-z]+$/.test(name) ? BY_BYTECODE[name.slice(1)] : OF_MATH.exec(name)?.[1];
  const known = operator as LanewiseOperator | undefined;
  return known && lanewiseOpcode(known, laneOf(node, widthOf(node.kind))) ? known : undefined;
}

export const SHIFTS: readonly LanewiseOperator[] = ['shl', 'shr', 'shrU'];

/** The low bits of their results depend only on the low bits of their operands, so narrow lanes will do for those. */
export const MODULAR: readonly LanewiseOperator[] = ['add', 'sub', 'mul', 'neg', 'and', 'or', 'xor'];

/** On integers these give the same in any order and grouping. */
export const REDUCING: readonly LanewiseOperator[] = ['add', 'and', 'or', 'xor', 'min', 'max'];

/** A conversion keeps the bits of this kind, and extends them as that kind is extended. */
export const CONVERSIONS: ReadonlyMap<string, Kind> = new Map([
  ['i2b', 'B'],
  ['i2s', 'S'],
  ['i2c', 'C'],
  ['i2l', 'I'],
  ['l2i', 'I'],
]);
