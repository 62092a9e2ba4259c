/**
 * The lossy half of encoding: from pixels to quantized blocks. The arithmetic is the integer form that libjpeg uses, so
 * that the file comes out as the JDK writes it.
 */
import { BLOCK_SIDE, BLOCK_SIZE, ColorSpace, type Component, jpegError, ZIGZAG } from './format.ts';

/** Writes one row of interleaved samples into a plane for each component. */
export type RowConverter = (row: Uint8Array, planes: readonly Uint8Array[], start: number, width: number) => void;

const HALF = 1 << 15;
/** The middle of a chroma sample's range, and a little less than a half, so that the result stays below 256. */
const CHROMA_OFFSET = (128 << 16) + HALF - 1;

/** The weights are those of ITU-R BT.601, with 16 bits of fraction. CMYK counts as inverted RGB, and keeps its black. */
function toLumaAndChroma(samples: number): RowConverter {
  const inversion = samples === 4 ? 0xff : 0;
  return (row, planes, start, width) => {
    const [luma, blueness, redness, black] = planes;
    for (let at = start, from = 0; at < start + width; at++, from += samples) {
      const red = row[from] ^ inversion;
      const green = row[from + 1] ^ inversion;
      const blue = row[from + 2] ^ inversion;
      luma[at] = (19595 * red + 38470 * green + 7471 * blue + HALF) >> 16;
      if (!blueness) continue;
      blueness[at] = (32768 * blue - 11059 * red - 21709 * green + CHROMA_OFFSET) >> 16;
      redness[at] = (32768 * red - 27439 * green - 5329 * blue + CHROMA_OFFSET) >> 16;
      if (black) black[at] = row[from + 3];
    }
  };
}

export function rowConverter(from: number, to: number, samples: number): RowConverter {
  const { gray, rgb, yCbCr, cmyk, ycck } = ColorSpace;
  if ((from === rgb && (to === yCbCr || to === gray)) || (from === cmyk && to === ycck))
    return toLumaAndChroma(samples);
  if (from !== to && !(from === yCbCr && to === gray)) throw jpegError('Unsupported color conversion request');
  return (row, planes, start, width) => {
    planes.forEach((plane, band) => {
      for (let x = 0; x < width; x++) plane[start + x] = row[x * samples + band];
    });
  };
}

/** A component's blocks, row by row, each in zigzag order. */
export interface Blocks extends Component {
  readonly columns: number;
  readonly rows: number;
  readonly coefficients: Int16Array;
}

export interface Geometry {
  readonly width: number;
  readonly height: number;
  /** The largest sampling factors of any component. */
  readonly across: number;
  readonly down: number;
}

function addLine(sums: Int32Array, line: Uint8Array, factor: number): void {
  const last = line.length - 1;
  for (let offset = 0; offset < factor; offset++) {
    for (let x = 0; x < sums.length; x++) sums[x] += line[Math.min(x * factor + offset, last)];
  }
}

function storeMeans(row: Uint8Array, sums: Int32Array, xFactor: number, yFactor: number): void {
  const area = xFactor * yFactor;
  // The common cases round halves down and up in turn, which keeps the mean.
  const alternation = Number(xFactor === 2 && yFactor <= 2);
  for (let x = 0; x < row.length; x++) row[x] = ((sums[x] + (area >> 1) - (~x & alternation)) / area) | 0;
}

/** Averages the pixels that share a sample. Beyond the image, its last column and row repeat. */
function downsample(plane: Uint8Array, image: Geometry, { across, down }: Component, width: number): Uint8Array {
  const [xFactor, yFactor] = [image.across / across, image.down / down];
  if (!Number.isInteger(xFactor) || !Number.isInteger(yFactor))
    throw jpegError('Fractional sampling not implemented yet');
  const height = Math.ceil(image.height / image.down) * down;
  const result = new Uint8Array(width * height);
  const sums = new Int32Array(width);
  const lineAt = (y: number): Uint8Array =>
    plane.subarray(Math.min(y, image.height - 1) * image.width).subarray(0, image.width);
  for (let y = 0; y < height; y++) {
    const row = result.subarray(y * width, (y + 1) * width);
    if (xFactor * yFactor === 1) {
      row.fill(lineAt(y)[image.width - 1], image.width).set(lineAt(y));
      continue;
    }
    sums.fill(0);
    for (let line = y * yFactor; line < (y + 1) * yFactor; line++) addLine(sums, lineAt(line), xFactor);
    storeMeans(row, sums, xFactor, yFactor);
  }
  return result;
}

const FRACTION_BITS = 13;
/** The first pass keeps this many more bits, and the second drops them. */
const GUARD_BITS = 2;

/**
 * The 8-point cosine transform of Loeffler, Ligtenberg and Moschytz, in place, along a row or a column. The constants
 * are sums of cosines of multiples of π/16, times √2, with 13 bits of fraction.
 */
function transformLine(block: Int32Array, first: number, step: number, shift: number): void {
  const sum0 = block[first] + block[first + 7 * step];
  const sum1 = block[first + step] + block[first + 6 * step];
  const sum2 = block[first + 2 * step] + block[first + 5 * step];
  const sum3 = block[first + 3 * step] + block[first + 4 * step];
  const gap0 = block[first] - block[first + 7 * step];
  const gap1 = block[first + step] - block[first + 6 * step];
  const gap2 = block[first + 2 * step] - block[first + 5 * step];
  const gap3 = block[first + 3 * step] - block[first + 4 * step];
  const half = 1 << (shift - 1);

  block[first] = (((sum0 + sum3 + sum1 + sum2) << FRACTION_BITS) + half) >> shift;
  block[first + 4 * step] = (((sum0 + sum3 - sum1 - sum2) << FRACTION_BITS) + half) >> shift;
  const even = (sum0 - sum3 + sum1 - sum2) * 4433 + half;
  block[first + 2 * step] = (even + (sum0 - sum3) * 6270) >> shift;
  block[first + 6 * step] = (even - (sum1 - sum2) * 15137) >> shift;

  const odd = (gap0 + gap1 + gap2 + gap3) * 9633 + half;
  const outer = (gap0 + gap3) * -7373;
  const inner = (gap1 + gap2) * -20995;
  const ofEvenGaps = odd - (gap0 + gap2) * 3196;
  const ofOddGaps = odd - (gap1 + gap3) * 16069;
  block[first + step] = (gap0 * 12299 + outer + ofEvenGaps) >> shift;
  block[first + 3 * step] = (gap1 * 25172 + inner + ofOddGaps) >> shift;
  block[first + 5 * step] = (gap2 * 16819 + inner + ofEvenGaps) >> shift;
  block[first + 7 * step] = (gap3 * 2446 + outer + ofOddGaps) >> shift;
}

function transformBlock(block: Int32Array, divisors: Int32Array, target: Int16Array, start: number): void {
  for (let row = 0; row < BLOCK_SIDE; row++) transformLine(block, row * BLOCK_SIDE, 1, FRACTION_BITS - GUARD_BITS);
  for (let column = 0; column < BLOCK_SIDE; column++)
    transformLine(block, column, BLOCK_SIDE, FRACTION_BITS + GUARD_BITS);
  for (let index = 0; index < BLOCK_SIZE; index++) {
    const value = block[ZIGZAG[index]];
    const divisor = divisors[index];
    const rounded = Math.abs(value) + (divisor >> 1);
    if (rounded >= divisor) target[start + index] = (value < 0 ? -rounded : rounded) / divisor;
  }
}

export function quantize(plane: Uint8Array, image: Geometry, component: Component, steps: readonly number[]): Blocks {
  const columns = Math.ceil((image.width * component.across) / (image.across * BLOCK_SIDE));
  const rows = Math.ceil((image.height * component.down) / (image.down * BLOCK_SIDE));
  const width = columns * BLOCK_SIDE;
  const samples = downsample(plane, image, component, width);
  const lastRow = samples.length / width - 1;
  // The transform leaves its results eight times too large.
  const divisors = Int32Array.from(ZIGZAG, (place) => Math.max(steps[place], 1) * 8);
  const coefficients = new Int16Array(columns * rows * BLOCK_SIZE);
  const block = new Int32Array(BLOCK_SIZE);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      for (let y = 0; y < BLOCK_SIDE; y++) {
        const start = Math.min(row * BLOCK_SIDE + y, lastRow) * width + column * BLOCK_SIDE;
        for (let x = 0; x < BLOCK_SIDE; x++) block[y * BLOCK_SIDE + x] = samples[start + x] - 128;
      }
      transformBlock(block, divisors, coefficients, (row * columns + column) * BLOCK_SIZE);
    }
  }
  return { ...component, columns, rows, coefficients };
}
