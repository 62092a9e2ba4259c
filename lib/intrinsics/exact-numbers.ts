/** Fixed-point numbers with far more bits than a double, from which the tables of the elementary functions are made. */

const BITS = 192n;
export const ONE = 1n << BITS;

const times = (a: bigint, b: bigint): bigint => (a * b) / ONE;

export function toDouble(value: bigint): number {
  return Number(value) / Number(ONE);
}

export function fromDouble(value: number): bigint {
  return BigInt(value * Number(ONE));
}

/** The nearest multiple of two to the power of `-places`, and what is left. */
export function splitAt(value: bigint, places: number): [head: number, rest: bigint] {
  const dropped = BITS - BigInt(places);
  const head = ((value + (1n << (dropped - 1n))) >> dropped) << dropped;
  return [toDouble(head), value - head];
}

/** x + sign x^3/3 + x^5/5 + sign x^7/7 ..., which is the inverse tangent or the inverse hyperbolic tangent. */
function oddSeries(x: bigint, sign: bigint): bigint {
  let sum = 0n;
  for (let power = x, divisor = 1n; power !== 0n; divisor += 2n) {
    sum += power / divisor;
    power = sign * times(times(power, x), x);
  }
  return sum;
}

export function logarithm(x: bigint): bigint {
  return 2n * oddSeries(((x - ONE) * ONE) / (x + ONE), 1n);
}

/** By Machin's formula. */
export function pi(): bigint {
  return 16n * oddSeries(ONE / 5n, -1n) - 4n * oddSeries(ONE / 239n, -1n);
}

/** The sum of x^n/n!, each with the weight that its n picks from a cycle. */
function factorialSeries(x: bigint, weights: readonly bigint[]): bigint {
  let sum = 0n;
  for (let term = ONE, n = 0; term !== 0n; term = times(term, x) / BigInt(++n))
    sum += weights[n % weights.length] * term;
  return sum;
}

export const exponential = (x: bigint): bigint => factorialSeries(x, [1n]);
export const sine = (x: bigint): bigint => factorialSeries(x, [0n, 1n, 0n, -1n]);
