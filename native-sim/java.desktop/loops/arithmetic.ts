/** Fractions as integers from 0 to a maximum, rounded as the JDK rounds them so that every pixel comes out the same. */
import { type Expr, i32, type Operand, select } from '../../../lib/wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../../lib/wasm/function-builder.ts';
import { isGray, type PixelFormat } from './formats.ts';

export interface Depth {
  /** The value that stands for 1. */
  readonly max: number;
  fromByte(value: Expr): Expr;
  multiply(factor: Operand, value: Operand): Expr;
  /** The sum of two products. At 16 bits it is rounded only once. */
  mix(factor: Expr, value: Expr, otherFactor: Expr, otherValue: Expr): Expr;
  /** Divides each channel in place by an alpha that is not 0. */
  divide(f: FunctionBuilder, channels: readonly Local[], alpha: Expr): void;
}

const HALF_OF_24_BITS = 0x800000;

export const BYTE_DEPTH: Depth = {
  max: 0xff,
  fromByte: (value) => value,
  multiply: (factor, value) => i32(factor).mul(0x010101).mul(value).add(HALF_OF_24_BITS).shrU(24),
  mix: (factor, value, otherFactor, otherValue) =>
    BYTE_DEPTH.multiply(factor, value).add(BYTE_DEPTH.multiply(otherFactor, otherValue)),
  divide(f, channels, alpha) {
    const reciprocal = f.let(
      alpha
        .shrU(1)
        .add(0xff << 24)
        .apply('divU', alpha),
    );
    for (const channel of channels) {
      channel.set(select(channel.ltU(alpha), channel.mul(reciprocal).add(HALF_OF_24_BITS).shrU(24), 0xff));
    }
  },
};

export const SHORT_DEPTH: Depth = {
  max: 0xffff,
  fromByte: (value) => value.mul(0x101),
  multiply: (factor, value) => i32(factor).mul(value).apply('divU', 0xffff),
  mix: (factor, value, otherFactor, otherValue) =>
    factor.mul(value).add(otherFactor.mul(otherValue)).apply('divU', 0xffff),
  divide(_f, channels, alpha) {
    for (const channel of channels) channel.set(channel.mul(0xffff).apply('divU', alpha));
  },
};

/** The depth at which colours are blended into a format. */
export function depthOf(format: PixelFormat): Depth {
  return format.encoding.kind === 'gray' && format.bits === 16 ? SHORT_DEPTH : BYTE_DEPTH;
}

/** The channels in which a format blends, from 8-bit red, green and blue: those three, or one gray level. */
export function channelsFor(format: PixelFormat, rgb: readonly Expr[]): readonly Expr[] {
  if (!isGray(format)) return rgb;
  const [red, green, blue] = rgb;
  if (depthOf(format) === SHORT_DEPTH) return [red.mul(19672).add(green.mul(38621)).add(blue.mul(7500)).shrU(8)];
  return [red.mul(77).add(green.mul(150)).add(blue.mul(29)).add(128).shrU(8)];
}

export function clamp(value: Local, low: Operand, high: Operand): Expr {
  return select(value.lt(low), low, select(value.gt(high), high, value));
}

/** Undoes premultiplication in place. A transparent colour stays as it is. */
export function unpremultiply(f: FunctionBuilder, depth: Depth, channels: readonly Local[], alpha: Expr): void {
  f.if(alpha.sub(1).ltU(depth.max - 1), () => depth.divide(f, channels, alpha));
}
