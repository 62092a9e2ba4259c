import type { IntegerType } from './flag.ts';

const SUFFIX_SHIFTS: Readonly<Record<string, bigint>> = { '': 0n, k: 10n, m: 20n, g: 30n, t: 40n };

export function boundsOf(type: IntegerType): readonly [min: bigint, max: bigint] {
  const bits = type === 'int' || type === 'uint' ? 32n : 64n;
  const isSigned = type === 'int' || type === 'intx';
  return isSigned ? [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n] : [0n, (1n << bits) - 1n];
}

/** A decimal or `0x` number with an optional suffix k, m, g or t, if it fits the type. */
export function parseInteger(text: string, type: IntegerType): bigint | undefined {
  const match = /^(-?)(0x[0-9a-f]+|\d+)([kmgt]?)$/i.exec(text);
  if (!match) return undefined;
  const [, sign, digits, suffix] = match;
  const [min, max] = boundsOf(type);
  if (sign && min === 0n) return undefined;
  const magnitude = BigInt(digits) << SUFFIX_SHIFTS[suffix.toLowerCase()];
  const value = sign ? -magnitude : magnitude;
  return value >= min && value <= max ? value : undefined;
}

/** A number of bytes, as after -Xmx. */
export function parseSize(text: string): bigint | undefined {
  return parseInteger(text, 'size_t');
}

/** 17 takes only digits and a point; later releases take an exponent too. */
export function parseDouble(text: string, release: number): number | undefined {
  const pattern = release > 17 ? /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i : /^-?\d+\.\d+$/;
  const value = Number(pattern.test(text) ? text : parseInteger(text, 'intx'));
  return Number.isFinite(value) ? value : undefined;
}
