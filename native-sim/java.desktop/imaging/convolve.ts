/** `ConvolveOp`. The kernel is rounded to fixed point as in the JDK, which decides whether a flat area keeps its value. */
import { largestSample, type Samples } from './samples.ts';

export interface Kernel {
  readonly width: number;
  readonly height: number;
  readonly weights: readonly number[];
}

const MOST_FRACTION_BITS = 31;
const FEWEST_FRACTION_BITS = 17;

/** The larger of the sums of the positive and of the negative weights. */
function gainOf(weights: readonly number[]): number {
  const sumOf = (sign: number): number => weights.reduce((sum, weight) => sum + Math.max(sign * weight, 0), 0);
  return Math.max(sumOf(1), sumOf(-1));
}

/** Gives nothing for weights so large that they leave too few bits. */
function roundWeights(weights: readonly number[], taps: number, sampleBits: number): number[] | undefined {
  const bits = Math.min(MOST_FRACTION_BITS - 1 - Math.floor(Math.log2(gainOf(weights))), MOST_FRACTION_BITS);
  if (!(bits >= FEWEST_FRACTION_BITS)) return undefined;
  const rounded = (scale: number, round: (value: number) => number): number[] =>
    weights.map((weight) => (Math.sign(weight) * round(Math.abs(weight) * scale)) / scale);
  // A small kernel gives up a sample's worth of bits, so that its sums fit an int.
  const isSmall = taps <= 2 ** (bits - (sampleBits === 8 ? 12 : 25));
  if (!isSmall) return rounded(2 ** bits, Math.trunc);
  const nearest = rounded(2 ** (bits - sampleBits), Math.round);
  const overflows = gainOf(nearest) >= 2 ** (MOST_FRACTION_BITS - bits);
  return overflows ? rounded(2 ** (bits - sampleBits), Math.trunc) : nearest;
}

/** Where the kernel does not fit, the result is the source or zero. Gives whether the kernel could be used. */
export function convolve(source: Samples, target: Samples, kernel: Kernel, keepsEdges: boolean): boolean {
  const [xReach, yReach] = [kernel.width >> 1, kernel.height >> 1];
  const taps = (2 * xReach + 1) * (2 * yReach + 1);
  const weights = roundWeights(kernel.weights.toReversed(), taps, 8 * source.values.BYTES_PER_ELEMENT);
  if (!weights) return false;
  const { bands } = source;
  const [width, height] = [Math.min(source.width, target.width), Math.min(source.height, target.height)];
  const [sourceStride, targetStride] = [source.width * bands, target.width * bands];
  // Images of different sizes are aligned at their centres.
  const originOf = (image: Samples): number =>
    (((image.height - height) >> 1) * image.width + ((image.width - width) >> 1)) * bands;
  const sums = new Float64Array(Math.max(width - 2 * xReach, 0) * bands);
  for (let y = 0; y < height; y++) {
    const [from, to] = [originOf(source) + y * sourceStride, originOf(target) + y * targetStride];
    if (keepsEdges) target.values.set(source.values.subarray(from, from + width * bands), to);
    else target.values.fill(0, to, to + width * bands);
    if (y < yReach || y >= height - yReach) continue;
    sums.fill(0);
    weights.forEach((weight, tap) => {
      const start = from + (Math.floor(tap / kernel.width) - yReach) * sourceStride + (tap % kernel.width) * bands;
      if (weight !== 0) accumulate(sums, source.values, start, weight);
    });
    storeClamped(sums, target.values, to + xReach * bands, largestSample(target));
  }
  return true;
}

function accumulate(sums: Float64Array, values: Samples['values'], start: number, weight: number): void {
  for (let index = 0; index < sums.length; index++) sums[index] += values[start + index] * weight;
}

function storeClamped(sums: Float64Array, values: Samples['values'], start: number, largest: number): void {
  for (let index = 0; index < sums.length; index++) {
    values[start + index] = Math.min(Math.max(sums[index] | 0, 0), largest);
  }
}
