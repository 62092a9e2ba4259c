/** The pixel formats that have loops, under the names of `sun.java2d.loops.SurfaceType`. */

/** Where a channel lies in a pixel, which is read as one little-endian number. */
export type Field = readonly [shift: number, bits: number];

/** A bitmask alpha has one bit, and its colours are not premultiplied. */
export type AlphaKind = 'none' | 'straight' | 'premultiplied' | 'bitmask';

export type Encoding =
  | { readonly kind: 'packed'; readonly rgb: readonly [Field, Field, Field]; readonly alpha?: Field }
  | { readonly kind: 'gray' }
  /** An index into a palette of grays. */
  | { readonly kind: 'indexedGray' }
  /** Dithering can spare the eight corners of the colour cube, so that black text on white stays clean. */
  | { readonly kind: 'indexed'; readonly dither: 'none' | 'always' | 'exceptPrimaries' }
  /** Only the size is known, which is enough to fill with a pixel that Java code has encoded. */
  | { readonly kind: 'unknown' };

export interface PixelFormat {
  readonly name: string;
  readonly bits: number;
  readonly alpha: AlphaKind;
  readonly encoding: Encoding;
}

type Layout = Omit<PixelFormat, 'name'>;

function packed(bits: number, rgb: readonly [Field, Field, Field], alpha: AlphaKind = 'none', field?: Field): Layout {
  return { bits, alpha, encoding: { kind: 'packed', rgb, alpha: field } };
}

/** Red, green and blue of equal size, by their shifts. */
function channels(bits: number, red: number, green: number, blue: number): [Field, Field, Field] {
  return [
    [red, bits],
    [green, bits],
    [blue, bits],
  ];
}

const gray = (bits: number, kind: 'gray' | 'indexedGray'): Layout => ({ bits, alpha: 'none', encoding: { kind } });
const unknown = (bits: number): Layout => ({ bits, alpha: 'none', encoding: { kind: 'unknown' } });

function indexed(bits: number, dither: 'none' | 'always' | 'exceptPrimaries'): Layout {
  return { bits, alpha: 'straight', encoding: { kind: 'indexed', dither } };
}

const RGB = channels(8, 16, 8, 0);
const RGB_ABOVE_A_BYTE = channels(8, 24, 16, 8);

const LAYOUTS = {
  IntRgb: packed(32, RGB),
  IntArgb: packed(32, RGB, 'straight', [24, 8]),
  IntArgbPre: packed(32, RGB, 'premultiplied', [24, 8]),
  IntArgbBm: packed(32, RGB, 'bitmask', [24, 1]),
  IntBgr: packed(32, channels(8, 0, 8, 16)),
  IntRgbx: packed(32, RGB_ABOVE_A_BYTE),
  ThreeByteBgr: packed(24, RGB),
  FourByteAbgr: packed(32, RGB_ABOVE_A_BYTE, 'straight', [0, 8]),
  FourByteAbgrPre: packed(32, RGB_ABOVE_A_BYTE, 'premultiplied', [0, 8]),
  Ushort565Rgb: packed(16, [
    [11, 5],
    [5, 6],
    [0, 5],
  ]),
  Ushort555Rgb: packed(16, channels(5, 10, 5, 0)),
  Ushort555Rgbx: packed(16, channels(5, 11, 6, 1)),
  Ushort4444Argb: packed(16, channels(4, 8, 4, 0), 'straight', [12, 4]),
  ByteGray: gray(8, 'gray'),
  UshortGray: gray(16, 'gray'),
  Index8Gray: gray(8, 'indexedGray'),
  Index12Gray: gray(16, 'indexedGray'),
  ByteIndexed: indexed(8, 'exceptPrimaries'),
  ByteIndexedBm: indexed(8, 'exceptPrimaries'),
  UshortIndexed: indexed(16, 'always'),
  ByteBinary1Bit: indexed(1, 'none'),
  ByteBinary2Bit: indexed(2, 'none'),
  ByteBinary4Bit: indexed(4, 'none'),
  AnyByte: unknown(8),
  AnyShort: unknown(16),
  Any3Byte: unknown(24),
  Any4Byte: unknown(32),
  AnyInt: unknown(32),
} satisfies Record<string, Layout>;

export type FormatName = keyof typeof LAYOUTS;

export const FORMATS = Object.fromEntries(
  Object.entries(LAYOUTS).map(([name, layout]) => [name, { name, ...layout }]),
) as Readonly<Record<FormatName, PixelFormat>>;

export function isGray({ encoding }: PixelFormat): boolean {
  return encoding.kind === 'gray' || encoding.kind === 'indexedGray';
}

export function hasPalette({ encoding }: PixelFormat): boolean {
  return encoding.kind === 'indexed' || encoding.kind === 'indexedGray';
}
