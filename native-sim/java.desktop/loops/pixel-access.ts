/** Code that reads, writes, decodes and encodes one pixel of any format. */
import { type Expr, i32, load, word } from '../../../lib/wasm/expression.ts';
import type { FunctionBuilder } from '../../../lib/wasm/function-builder.ts';
import { BYTE_DEPTH, channelsFor, clamp, unpremultiply } from './arithmetic.ts';
import { type Field, isGray, type PixelFormat } from './formats.ts';
import { DITHER_SIDE, PALETTE_ENTRIES, Palette } from './records.ts';

export interface Color {
  readonly alpha: Expr;
  /** Red, green and blue, or one gray level. */
  readonly channels: readonly Expr[];
}

const RGB_SHIFTS = [16, 8, 0];

export function splitArgb(argb: Expr): Color {
  return { alpha: argb.shrU(24), channels: RGB_SHIFTS.map((shift) => argb.shrU(shift).and(0xff)) };
}

export function joinArgb({ alpha, channels }: Color): Expr {
  return channels.reduce((argb, channel, index) => argb.or(channel.shl(RGB_SHIFTS[index])), alpha.shl(24));
}

/** Widens a field to 8 bits by repeating its high bits. */
function widen(pixel: Expr, [shift, bits]: Field): Expr {
  const value = pixel.shrU(shift).and((1 << bits) - 1);
  if (bits === 8) return value;
  return bits === 1 ? value.mul(0xff) : value.shl(8 - bits).or(value.shrU(2 * bits - 8));
}

function narrow(value: Expr, [shift, bits]: Field): Expr {
  return value.shrU(8 - bits).shl(shift);
}

/** A pixel of a surface, while the code for it is being written. */
export class PixelAccess {
  private readonly address: Expr;

  /** `place` is where the pixel lies in its surface. Without it, nothing is dithered. */
  constructor(
    private readonly f: FunctionBuilder,
    readonly format: PixelFormat,
    row: Expr,
    private readonly column: Expr,
    private readonly palette: Expr,
    private readonly place?: { readonly x: Expr; readonly y: Expr },
  ) {
    const { bits } = format;
    this.address = f.let(row.add(bits < 8 ? column.shrU(Math.log2(8 / bits)) : column.mul(bits / 8)));
  }

  read(): Expr {
    const { address, f } = this;
    const { bits } = this.format;
    if (bits < 8) return f.let(load('u8', address).shrU(this.shiftInByte).and(this.pixelMask));
    if (bits === 24) return f.let(load('u16', address).or(load('u8', address, 2).shl(16)));
    return f.let(load(bits === 8 ? 'u8' : bits === 16 ? 'u16' : 'i32', address));
  }

  write(value: Expr): void {
    const { address, f } = this;
    const { bits } = this.format;
    if (bits < 8) {
      const shift = f.let(this.shiftInByte);
      const others = load('u8', address).and(i32(this.pixelMask).shl(shift).xor(-1));
      f.store('u8', address, 0, others.or(value.and(this.pixelMask).shl(shift)));
    } else if (bits === 24) {
      const pixel = f.let(value);
      f.store('u16', address, 0, pixel);
      f.store('u8', address, 2, pixel.shrU(16));
    } else {
      f.store(bits === 8 ? 'u8' : bits === 16 ? 'u16' : 'i32', address, 0, value);
    }
  }

  /** The colour as it is stored: premultiplied or not, with one channel if it is gray, at the format's own depth. */
  readStored(): Color {
    const { encoding, bits, name } = this.format;
    const pixel = this.read();
    switch (encoding.kind) {
      case 'packed':
        return {
          alpha: encoding.alpha ? widen(pixel, encoding.alpha) : i32(0xff),
          channels: encoding.rgb.map((field) => widen(pixel, field)),
        };
      case 'gray':
        return { alpha: i32((1 << bits) - 1), channels: [pixel] };
      case 'indexedGray':
        return { alpha: i32(0xff), channels: [this.lookUp(pixel).and(0xff)] };
      case 'indexed':
        return splitArgb(this.lookUp(pixel));
      default:
        throw new TypeError(`${name} has no channels`);
    }
  }

  /** The colour with three 8-bit channels, still premultiplied if the format is. */
  readRgb(): Color {
    const stored = this.readStored();
    if (!isGray(this.format)) return stored;
    const { encoding, bits } = this.format;
    const level = this.f.let(stored.channels[0].shrU(encoding.kind === 'gray' ? bits - 8 : 0));
    return { alpha: i32(0xff), channels: [level, level, level] };
  }

  readStraight(): Color {
    const color = this.readRgb();
    if (this.format.alpha !== 'premultiplied') return color;
    const channels = color.channels.map((channel) => this.f.let(channel));
    unpremultiply(this.f, BYTE_DEPTH, channels, color.alpha);
    return { alpha: color.alpha, channels };
  }

  readPremultiplied(): Color {
    const color = this.readRgb();
    const { alpha } = this.format;
    return alpha === 'none' || alpha === 'premultiplied' ? color : premultiplied(color);
  }

  /** The inverse of `readStored`. */
  encodeStored({ alpha, channels }: Color): Expr {
    const { encoding, name } = this.format;
    switch (encoding.kind) {
      case 'packed': {
        const fields = encoding.rgb.map((field, index) => narrow(channels[index], field));
        if (encoding.alpha) fields.push(narrow(alpha, encoding.alpha));
        return fields.reduce((pixel, field) => pixel.or(field));
      }
      case 'gray':
        return channels[0];
      case 'indexedGray':
        return load('u16', this.palette.add(channels[0].and(0xff).shl(1)), Palette.grays);
      case 'indexed': {
        const dithered = encoding.dither === 'none' ? channels : this.dither(channels, encoding.dither);
        const cell = dithered.reduce((bits, channel) => bits.shl(5).or(channel.shrU(3).and(31)), i32(0));
        return load('u8', this.palette.add(cell), Palette.cube);
      }
      default:
        throw new TypeError(`${name} has no channels`);
    }
  }

  /** The inverse of `readStraight`. */
  encodeStraight(color: Color): Expr {
    const { alpha, channels } = color;
    const { name } = this.format;
    // Programs that read the raster see the spare bits, where the JDK leaves the alpha.
    if (name === 'IntRgb') return joinArgb(color);
    if (name === 'IntArgbBm') return joinArgb(color).or(this.f.let(alpha).shl(24).shr(31).shl(24));
    if (this.format.alpha === 'premultiplied') return this.encodeStored(premultiplied(color));
    return this.encodeStored({ alpha, channels: channelsFor(this.format, channels) });
  }

  private get pixelMask(): number {
    return (1 << this.format.bits) - 1;
  }

  /** The leftmost pixel of a byte is in its high bits. */
  private get shiftInByte(): Expr {
    const { bits } = this.format;
    return i32(8 - bits).sub(this.column.mul(bits).and(7));
  }

  private lookUp(pixel: Expr): Expr {
    return this.f.let(word(this.palette.add(pixel.and(PALETTE_ENTRIES - 1).shl(2)), Palette.colors));
  }

  private dither(channels: readonly Expr[], when: 'always' | 'exceptPrimaries'): readonly Expr[] {
    const { f, place, palette } = this;
    if (!place) return channels;
    const values = channels.map((channel) => f.let(channel));
    const last = DITHER_SIDE - 1;
    const errors = f.let(palette.add(place.y.and(last).mul(DITHER_SIDE)).add(place.x.and(last)));
    const isPrimary = values.reduce(
      (all: Expr, value) => all.and(value.isZero().or(value.eq(0xff))),
      when === 'always' ? i32(0) : load('u8', palette, Palette.hasPrimaries),
    );
    f.if(isPrimary.isZero(), () => {
      values.forEach((value, index) => {
        value.increment(load('i8', errors, Palette.dither + index * DITHER_SIDE ** 2));
        value.set(clamp(value, 0, 0xff));
      });
    });
    return values;
  }
}

function premultiplied({ alpha, channels }: Color): Color {
  return { alpha, channels: channels.map((channel) => BYTE_DEPTH.multiply(alpha, channel)) };
}
