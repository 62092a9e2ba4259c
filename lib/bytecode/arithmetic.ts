/** What Java's arithmetic means in WebAssembly, where that is more than one instruction. Operands may be evaluated twice. */
import { type Expr, select } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { imported } from '../wasm/module-builder.ts';

/** JavaScript's `%` is Java's; WebAssembly has no such instruction. */
export const floatingRemainder = imported('floatingRemainder', ['f64', 'f64'], 'f64');

/** WebAssembly traps where `MIN_VALUE / -1` overflows, so a divisor of -1 is a negation. */
export function divide(dividend: Expr, divisor: Expr): Expr {
  const negates = divisor.eq(-1);
  return select(negates, dividend.mul(-1), dividend).apply('div', select(negates, 1, divisor));
}

export function remainder(f: FunctionBuilder, dividend: Expr, divisor: Expr): Expr {
  return f.call(floatingRemainder, dividend.to('f64'), divisor.to('f64')).to(dividend.type);
}

export const compareIntegers = (a: Expr, b: Expr): Expr => a.gt(b).sub(a.lt(b));

/** Gives -1 if either is NaN. */
export const compareLow = (a: Expr, b: Expr): Expr => a.gt(b).sub(a.ge(b).isZero());

/** Gives 1 if either is NaN. */
export const compareHigh = (a: Expr, b: Expr): Expr => a.le(b).isZero().sub(a.lt(b));
