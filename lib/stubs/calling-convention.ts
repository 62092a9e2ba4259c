/**
 * How compiled code and intrinsics are called. Every argument and the result travel as an i64, which costs nothing on a
 * 64-bit machine and leaves one signature for each arity. A last i32 parameter is the *budget*: how much of V8's stack
 * the callee may still use.
 *
 * No two frames have the same budget, so it serves as a stack pointer too. Before a call, compiled code writes the number
 * of the site at its budget in `CALL_SITES`, and the interpreter writes `INTERPRETER_MARK` at its own. From those words
 * the runtime can list the compiled frames without stopping them.
 */

import type { StackKind } from '../bytecode/table.ts';
import { CALL_SITES } from '../memory/address-map.ts';
import { WORD_BYTES } from '../memory/layout.ts';
import type { Expr } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import type { Signature } from '../wasm/module-builder.ts';

/** Methods with more arguments are not compiled on their own. */
export const MAX_COMPILED_ARITY = 12;

/** A method record's bit masks describe this many arguments, so compiled code can call no method with more. */
export const MAX_CALLABLE_ARITY = 32;

export const ARGUMENT_BYTES = 8;

const STACK_BYTES_PER_WORD = 32;

/** What this many bytes of V8's stack count for in a budget. */
export const budgetFor = (stackBytes: number): number => Math.ceil(stackBytes / STACK_BYTES_PER_WORD) * WORD_BYTES;

export const INTERPRETER_MARK = 0;

export function emitCallSite(f: FunctionBuilder, budget: Expr, site: number): void {
  f.setWord(budget.add(CALL_SITES), 0, site);
}

export function compiledSignature(arity: number): Required<Signature> {
  return { params: [...new Array<'i64'>(arity).fill('i64'), 'i32'], result: 'i64' };
}

export function toTransit(value: Expr): Expr {
  const bits = value.type === 'f32' || value.type === 'f64' ? value.reinterpret() : value;
  return bits.type === 'i32' ? bits.zeroExtend() : bits;
}

export function fromTransit(kind: StackKind, bits: Expr): Expr {
  if (kind === 'J') return bits;
  if (kind === 'D') return bits.reinterpret();
  return kind === 'F' ? bits.to('i32').reinterpret() : bits.to('i32');
}

/**
 * In the unwind buffer, each compiled frame leaves its values and then the number of its site, 64 bits each. An
 * interpreter that was running compiled code leaves this mark after them.
 */
export const UNWIND_BOUNDARY = 0;

/** Set in a site's number if an exception must visit its frames, because they have handlers or hold monitors. */
export const SITE_CATCHES = 1;

export enum PollReason {
  /** The code's countdown ran out, at its entry or in a loop. */
  Entry,
  Loop,
  /** The stack budget is spent. */
  Stack,
}
