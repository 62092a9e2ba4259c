/** The records in native memory through which TypeScript tells a loop what to do. */

/** The offsets of 32-bit fields that follow one another. */
export function wordRecord<const Name extends string>(...names: Name[]): Readonly<Record<Name | 'SIZE', number>> {
  const offsets = names.map((name, index) => [name, index * 4]);
  return Object.fromEntries([...offsets, ['SIZE', names.length * 4]]);
}

/** One run of a loop, over a rectangle. Rows are addresses and strides are bytes; columns count from a row's address. */
export const Job = wordRecord(
  'width',
  'height',
  'targetRow',
  'targetStride',
  'targetColumn',
  'targetPalette',
  /** The rectangle's place in the target, which sets the phase of dithering. */
  'x',
  'y',
  'sourceRow',
  'sourceStride',
  'sourceColumn',
  'sourcePalette',
  /** For scaling: the address of each target column's source column. */
  'columnMap',
  'maskRow',
  'maskStride',
  /** The colour to paint, as ARGB and as a pixel of the target. */
  'argb',
  'pixel',
  /** The alpha of an `AlphaComposite`, at the depth of the target. */
  'extraAlpha',
  'xorPixel',
  /** The bits of a pixel that XOR mode leaves alone. */
  'alphaMask',
  /** For LCD text: the address of a table from device values to linear ones, followed by its inverse. */
  'gamma',
);

/** One row of a transformed image. Positions in the source are fixed-point numbers with 32 bits of fraction. */
export const Sampling = {
  x: 0,
  y: 8,
  xStep: 16,
  yStep: 24,
  /** The source's rectangle: its first row's address, its first column, and its size. */
  row: 32,
  stride: 36,
  column: 40,
  width: 44,
  height: 48,
  palette: 52,
  /** The address of the weights of bicubic interpolation. */
  weights: 56,
  /** The address of the row of premultiplied ARGB pixels that the loop writes. */
  output: 60,
  /** The range of columns. The loop narrows it to those whose centres fall within the source. */
  start: 64,
  end: 68,
  SIZE: 72,
} as const;

export const PALETTE_ENTRIES = 4096;
/** The colour cube has five bits for each channel. */
export const CUBE_CELLS = 1 << 15;
export const DITHER_SIDE = 8;

/** The tables of an `IndexColorModel`. Each has an entry for every value that a loop can look up. */
export const Palette = {
  /** ARGB by index. */
  colors: 0,
  /** A 16-bit index by gray level. */
  grays: PALETTE_ENTRIES * 4,
  /** An 8-bit index by cell of the colour cube. */
  cube: PALETTE_ENTRIES * 4 + 512,
  /** A square of signed errors for each of red, green and blue. */
  dither: PALETTE_ENTRIES * 4 + 512 + CUBE_CELLS,
  /** A byte that says whether the eight corners of the cube have close matches. */
  hasPrimaries: PALETTE_ENTRIES * 4 + 512 + CUBE_CELLS + 3 * DITHER_SIDE ** 2,
  SIZE: PALETTE_ENTRIES * 4 + 512 + CUBE_CELLS + 3 * DITHER_SIDE ** 2 + 1,
} as const;
