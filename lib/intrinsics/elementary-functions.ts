/**
 * `Math.log`, `exp`, `pow`, `sin` and `cos`. Each reduces its argument with a table until a short Taylor series will do,
 * and carries twice a double's precision up to its last addition. The result is nearly always the correctly rounded
 * one, as HotSpot's is. Rare arguments are left to fdlibm, which `StrictMath` uses for all.
 */

import { MATH_IMPORTS } from '../stubs/runtime-calls.ts';
import { type Expr, load, type Operand, typed } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { type Routine, routine } from '../wasm/module-builder.ts';
import { Table } from './constant-tables.ts';
import { exponential, fromDouble, logarithm, ONE, pi, sine, splitAt, toDouble } from './exact-numbers.ts';
import { calledStatic } from './intrinsic.ts';

/** A number as the sum of two doubles. */
type Pair = readonly [head: Expr, tail: Expr];

const STEPS = 128;
const FRACTION_BITS = 52;
/** Results within this natural logarithm of 1 neither overflow nor underflow. */
const LARGEST_EXPONENT = 700;

const double = (value: Operand): Expr => typed(value, 'f64');
const fdlibm = (name: string): Routine => MATH_IMPORTS.find((each) => each.name === name) as Routine;
const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));
const range = (start: number, count: number): number[] => Array.from({ length: count }, (_, index) => start + index);

/** The lowest coefficient comes first. */
function polynomial(x: Expr, coefficients: readonly number[]): Expr {
  return coefficients.map(double).reduceRight((higher, coefficient) => higher.mul(x).add(coefficient));
}

/** The sum and its rounding error. `larger` must be zero or the larger in magnitude. */
function exactSum(f: FunctionBuilder, larger: Expr, smaller: Expr): Pair {
  const sum = f.let(larger.add(smaller));
  return [sum, f.let(larger.sub(sum).add(smaller))];
}

/** Rounds to so many significant bits. Two heads of 26 bits have an exact product. */
function split(f: FunctionBuilder, x: Expr, bits = 26): Pair {
  const unit = 1n << BigInt(FRACTION_BITS + 1 - bits);
  const head = f.let(
    x
      .reinterpret()
      .add(unit / 2n)
      .and(-unit)
      .reinterpret(),
  );
  return [head, f.let(x.sub(head))];
}

/** A mantissa is taken to lie between the square roots of a half and of two, and is rounded to a step. */
const LogTable = { firstStep: 90, rows: 92, inverse: 0, head: 8, tail: 16, SIZE: 24 } as const;
/** A head with this many places can be added to a multiple of the head of log 2 without an error. */
const LOG_HEAD_PLACES = 42;
const INVERSE_PLACES = 12;

function logarithmTable(): number[] {
  return range(LogTable.firstStep, LogTable.rows).flatMap((step) => {
    const [inverse] = splitAt((ONE * BigInt(STEPS)) / BigInt(step), INVERSE_PLACES);
    const [head, tail] = splitAt(-logarithm(fromDouble(inverse)), LOG_HEAD_PLACES);
    return [inverse, head, toDouble(tail)];
  });
}

const isPositiveNormal = (x: Expr): Expr => x.ge(2 ** -1022).and(x.le(Number.MAX_VALUE));

function emitLogarithm(f: FunctionBuilder, x: Expr): Pair {
  const exponent = f.let(x.reinterpret().sub(double(Math.SQRT1_2).reinterpret()).shr(FRACTION_BITS));
  const mantissa = f.let(x.reinterpret().sub(exponent.shl(FRACTION_BITS)).reinterpret());
  const step = mantissa
    .mul(STEPS)
    .add(2 ** FRACTION_BITS)
    .reinterpret()
    .to('i32');
  const row = f.let(step.sub(LogTable.firstStep).mul(LogTable.SIZE));
  const entry = (field: number): Expr => load('f64', row, Table.logarithms + field);

  // mantissa * inverse = 1 + r, where both parts of r are exact, and so is the square of the first.
  const [mantissaHead, mantissaTail] = split(f, mantissa, 21);
  const rHead = f.let(mantissaHead.mul(entry(LogTable.inverse)).sub(1));
  const rTail = f.let(mantissaTail.mul(entry(LogTable.inverse)));
  const [r, rError] = exactSum(f, rHead, rTail);

  const [log2Head, log2Tail] = splitAt(logarithm(2n * ONE), LOG_HEAD_PLACES);
  const twos = f.let(exponent.to('f64'));
  const [linear, linearError] = exactSum(f, f.let(twos.mul(log2Head).add(entry(LogTable.head))), r);
  const [head, squareError] = exactSum(f, linear, f.let(rHead.mul(rHead).mul(-0.5)));
  const series = r
    .mul(r)
    .mul(r)
    .mul(
      polynomial(
        r,
        range(3, 8).map((n) => (n % 2 === 1 ? 1 : -1) / n),
      ),
    );
  const small = [twos.mul(toDouble(log2Tail)), entry(LogTable.tail), rError, linearError, squareError];
  const tail = [...small, rTail.mul(rHead.add(r)).mul(-0.5), series].reduce((sum, term) => sum.add(term));
  return exactSum(f, head, f.let(tail));
}

/** The tail is relative to the head. */
const PowerTable = { head: 0, tail: 8, SIZE: 16 } as const;

function powerTable(): number[] {
  return range(0, STEPS).flatMap((step) => {
    const [head, tail] = splitAt(exponential((logarithm(2n * ONE) * BigInt(step)) / BigInt(STEPS)), FRACTION_BITS);
    return [head, toDouble(tail) / head];
  });
}

/** The nearest integer, as a double and as an i64. Adding a large number rounds, and leaves it in the low bits. */
function nearestInteger(f: FunctionBuilder, x: Expr): [asDouble: Expr, asLong: Expr] {
  const large = double(1.5 * 2 ** FRACTION_BITS);
  const sum = f.let(x.add(large));
  return [f.let(sum.sub(large)), f.let(sum.reinterpret().sub(large.reinterpret()))];
}

function emitExponential(f: FunctionBuilder, [head, tail]: Pair): Expr {
  const [steps, count] = nearestInteger(f, head.mul(STEPS / Math.LN2));
  const [stepHead, stepTail] = splitAt(logarithm(2n * ONE) / BigInt(STEPS), 40);
  const r = f.let(
    head
      .sub(steps.mul(stepHead))
      .sub(steps.mul(toDouble(stepTail)))
      .add(tail),
  );
  const row = f.let(
    count
      .to('i32')
      .and(STEPS - 1)
      .mul(PowerTable.SIZE),
  );
  const twos = count.shr(Math.log2(STEPS)).shl(FRACTION_BITS);
  const scale = f.let(
    load('i64', row, Table.powersOfTwo + PowerTable.head)
      .add(twos)
      .reinterpret(),
  );
  const series = r.mul(r).mul(
    polynomial(
      r,
      range(2, 5).map((n) => 1 / factorial(n)),
    ),
  );
  return scale.add(
    scale.mul(
      load('f64', row, Table.powersOfTwo + PowerTable.tail)
        .add(series)
        .add(r),
    ),
  );
}

/** A whole turn in `STEPS` steps. Heads have 26 places. */
const SineTable = { head: 0, tail: 8, SIZE: 16 } as const;
const LARGEST_ANGLE = 2 ** 20;
/** Nearer to a step than this, the reduced angle may have lost too many bits. */
const LEAST_REDUCED_ANGLE = 2 ** -25;

function sineTable(): number[] {
  return range(0, STEPS).flatMap((step) => {
    const [head, tail] = splitAt(sine((2n * pi() * BigInt(step)) / BigInt(STEPS)), 26);
    return [head, splitAt(tail, 80)[0]];
  });
}

/** The sine of an angle that is `phase` steps further on. */
function shiftedSine(name: string, phase: number): Routine {
  return routine(`tabled ${name}`, ['f64'], 'f64', (f, x) => {
    const [steps, count] = nearestInteger(f, x.mul(STEPS / (2 * Math.PI)));
    const [first, afterFirst] = splitAt((2n * pi()) / BigInt(STEPS), 32);
    const [second, third] = splitAt(afterFirst, 60);
    const [rough, error] = exactSum(f, f.let(x.sub(steps.mul(first))), f.let(steps.mul(-second)));
    const [r, lost] = exactSum(f, rough, f.let(error.sub(steps.mul(toDouble(third)))));
    const isUsual = x.apply('abs').lt(LARGEST_ANGLE).and(r.apply('abs').gt(LEAST_REDUCED_ANGLE));
    f.rarely(isUsual.isZero(), () => f.return(f.call(fdlibm(name), x)));

    const entry = (ahead: number): Pair => {
      const row = f.let(
        count
          .to('i32')
          .add(ahead)
          .and(STEPS - 1)
          .mul(SineTable.SIZE),
      );
      return [
        f.let(load('f64', row, Table.sines + SineTable.head)),
        f.let(load('f64', row, Table.sines + SineTable.tail)),
      ];
    };
    const [[sinHead, sinTail], [cosHead, cosTail]] = [entry(phase), entry(phase + STEPS / 4)];
    const [rHead, rTail] = split(f, r);
    const square = f.let(r.mul(r));
    const series = (firstPower: number): Expr =>
      square.mul(
        polynomial(
          square,
          range(0, 4).map((n) => (n % 2 === 0 ? -1 : 1) / factorial(firstPower + 2 * n)),
        ),
      );
    const [head, headError] = exactSum(f, sinHead, f.let(cosHead.mul(rHead)));
    const small = [headError, sinTail, cosHead.mul(rTail.add(lost)), cosTail.mul(r)];
    const curved = [cosHead.add(cosTail).mul(r).mul(series(3)), sinHead.add(sinTail).mul(series(2))];
    f.return(head.add([...small, ...curved].reduce((sum, term) => sum.add(term))));
  });
}

export const ELEMENTARY_ROUTINES: Readonly<Record<string, Routine>> = {
  sin: shiftedSine('sin', 0),
  cos: shiftedSine('cos', STEPS / 4),
  log: routine('tabled log', ['f64'], 'f64', (f, x) => {
    f.rarely(isPositiveNormal(x).isZero(), () => f.return(f.call(fdlibm('log'), x)));
    f.return(emitLogarithm(f, x)[0]);
  }),
  exp: routine('tabled exp', ['f64'], 'f64', (f, x) => {
    f.rarely(x.apply('abs').lt(LARGEST_EXPONENT).isZero(), () => f.return(f.call(fdlibm('exp'), x)));
    f.return(emitExponential(f, [x, double(0)]));
  }),
};

export const power = calledStatic('reads', ({ f, finishIf, declineIf }, x, y) => {
  finishIf(y.eq(2), x.mul(x));
  // A negative base takes the same path as its magnitude, since the specification ties the two results together.
  const magnitude = f.let(x.apply('abs'));
  const hasFraction = (value: Expr): Expr => value.apply('floor').ne(value);
  declineIf(
    isPositiveNormal(magnitude)
      .isZero()
      .or(x.lt(0).and(hasFraction(y))),
  );
  const [log, logTail] = emitLogarithm(f, magnitude);
  const [[logHead, logRest], [yHead, yRest]] = [split(f, log), split(f, y)];
  const head = f.let(yHead.mul(logHead));
  declineIf(head.apply('abs').lt(LARGEST_EXPONENT).isZero());
  const result = f.let(emitExponential(f, [head, yRest.mul(logHead).add(y.mul(logRest.add(logTail)))]));
  finishIf(x.lt(0).and(hasFraction(y.mul(0.5))), result.apply('neg'));
  return result;
});

export function elementaryTables(): [address: number, bytes: Uint8Array][] {
  const bytesOf = (values: number[]): Uint8Array => new Uint8Array(Float64Array.from(values).buffer);
  return [
    [Table.logarithms, bytesOf(logarithmTable())],
    [Table.powersOfTwo, bytesOf(powerTable())],
    [Table.sines, bytesOf(sineTable())],
  ];
}
