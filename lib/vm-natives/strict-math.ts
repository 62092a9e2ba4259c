/** The natives of `StrictMath` on 17. The engine's functions come from fdlibm too, and are used wherever they still agree. */
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Vm } from '../runtime/vm.ts';

/** Java's `IEEEremainder`, which rounds the quotient to the nearest even integer where `%` truncates it. */
function ieeeRemainder(_: Vm, dividend: number, divisor: number): number {
  const modulus = Math.abs(divisor);
  let rest = Math.abs(modulus < Number.MAX_VALUE / 2 ? dividend % (2 * modulus) : dividend % Number.POSITIVE_INFINITY);
  if (Number.isNaN(divisor)) return divisor;
  if (2 * rest > modulus) {
    rest -= modulus;
    if (2 * rest >= modulus) rest -= modulus;
  }
  return dividend < 0 || Object.is(dividend, -0) ? -rest : rest;
}

/** Far from the x axis on its negative side, fdlibm subtracts from pi and is an ulp off, which V8 has since mended. */
function atan2(_: Vm, y: number, x: number): number {
  const highWord = (value: number): number => new Int32Array(Float64Array.of(Math.abs(value)).buffer)[1];
  const isSteep = x < 0 && Number.isFinite(y) && (highWord(y) - highWord(x)) >> 20 > 60;
  // The part of pi that a double cannot hold.
  const piRemainder = Math.sin(Math.PI);
  return isSteep ? Math.sign(y) * (Math.PI - (Math.PI / 2 + piRemainder / 2 - piRemainder)) : Math.atan2(y, x);
}

/** The engine's `exp` gives exactly `Math.E` for 1, where fdlibm gives the next larger number, and `cosh` is built on it. */
function cosh(_: Vm, x: number): number {
  if (Math.abs(x) !== 1) return Math.cosh(x);
  const exponential = Math.E + 2 * Number.EPSILON;
  return 0.5 * exponential + 0.5 / exponential;
}

/** The engine gives back any argument below 2^-28 as it is, where the library's fdlibm goes on computing down to 2^-55. */
function tanh(_: Vm, x: number): number {
  const size = Math.abs(x);
  if (!(size >= 2 ** -55 && size < 2 ** -28)) return Math.tanh(x);
  const excess = Math.expm1(-2 * size);
  return (Math.sign(x) * -excess) / (excess + 2);
}

const STRICT_FUNCTIONS = [
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'log',
  'log10',
  'log1p',
  'expm1',
  'sinh',
] as const;

export const STRICT_MATH_NATIVES: VmNatives = {
  'java/lang/StrictMath': {
    ...Object.fromEntries(STRICT_FUNCTIONS.map((name) => [`${name}(D)D`, (_: Vm, x: number) => Math[name](x)])),
    'atan2(DD)D': atan2,
    'cosh(D)D': cosh,
    'tanh(D)D': tanh,
    'IEEEremainder(DD)D': ieeeRemainder,
  },
};
