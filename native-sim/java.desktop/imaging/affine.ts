/** `AffineTransformOp`. Positions in the source have 16 bits of fraction, and beyond its edge the last pixel repeats. */
import { largestSample, type Samples } from './samples.ts';

const ONE = 0x10000;
const HALF = 0x8000;

/** Writes one pixel of the target, from the source around a position. */
type Filter = (x: number, y: number, at: number) => void;

const clamp = (value: number, largest: number): number => (value < 0 ? 0 : Math.min(value, largest));

function nearest({ values, width, height, bands }: Samples, target: Samples): Filter {
  return (x, y, at) => {
    const from = (clamp(Math.floor(y / ONE), height - 1) * width + clamp(Math.floor(x / ONE), width - 1)) * bands;
    for (let band = 0; band < bands; band++) target.values[at + band] = values[from + band];
  };
}

function bilinear({ values, width, height, bands }: Samples, target: Samples): Filter {
  const between = (from: number, to: number, fraction: number): number =>
    from + Math.floor((fraction * (to - from) + HALF) / ONE);
  return (x, y, at) => {
    const column = Math.floor((x - HALF) / ONE);
    const row = Math.floor((y - HALF) / ONE);
    const across = x - HALF - column * ONE;
    const down = y - HALF - row * ONE;
    const left = clamp(column, width - 1) * bands;
    const right = clamp(column + 1, width - 1) * bands;
    const upper = clamp(row, height - 1) * width * bands;
    const lower = clamp(row + 1, height - 1) * width * bands;
    for (let band = 0; band < bands; band++) {
      const onLeft = between(values[upper + left + band], values[lower + left + band], down);
      const onRight = between(values[upper + right + band], values[lower + right + band], down);
      target.values[at + band] = between(onLeft, onRight, across);
    }
  };
}

const TAPS = 4;
const CUBIC_PHASES = 256;

/** The four weights of the cubic filter with a = -0.5, for each phase. */
function cubicWeights(): Float64Array {
  return Float64Array.from({ length: CUBIC_PHASES * TAPS }, (_, index) => {
    const distance = Math.abs((index % TAPS) - 1 - Math.floor(index / TAPS) / CUBIC_PHASES);
    return distance < 1
      ? (1.5 * distance - 2.5) * distance ** 2 + 1
      : ((2.5 - 0.5 * distance) * distance - 4) * distance + 2;
  });
}

function bicubic({ values, width, height, bands }: Samples, target: Samples): Filter {
  const [weights, largest] = [cubicWeights(), largestSample(target)];
  const weightsAt = (position: number): number => (((position - HALF) & (ONE - 1)) >> 8) * TAPS;
  return (x, y, at) => {
    const firstColumn = Math.floor((x - HALF) / ONE) - 1;
    const firstRow = Math.floor((y - HALF) / ONE) - 1;
    const across = weightsAt(x);
    const down = weightsAt(y);
    for (let band = 0; band < bands; band++) {
      let sum = 0.5;
      for (let row = 0; row < TAPS; row++) {
        const start = clamp(firstRow + row, height - 1) * width;
        for (let column = 0; column < TAPS; column++) {
          const value = values[(start + clamp(firstColumn + column, width - 1)) * bands + band];
          sum += value * weights[across + column] * weights[down + row];
        }
      }
      target.values[at + band] = clamp(sum, largest);
    }
  };
}

/** By the constants of `AffineTransformOp`. */
const FILTERS: Readonly<Record<number, (source: Samples, target: Samples) => Filter>> = {
  1: nearest,
  2: bilinear,
  3: bicubic,
};

/** Target pixels whose centres fall outside the source stay as they are. Gives whether the matrix could be used. */
export function transform(source: Samples, target: Samples, matrix: readonly number[], interpolation: number): boolean {
  const [xx, yx, xy, yy, dx, dy] = matrix;
  const determinant = xx * yy - xy * yx;
  if (!matrix.every(Number.isFinite)) return false;
  if (determinant === 0) return true;
  const filter = FILTERS[interpolation](source, target);
  const [xStep, yStep] = [yy / determinant, -yx / determinant];
  const [fixedXStep, fixedYStep] = [Math.trunc(xStep * ONE), Math.trunc(yStep * ONE)];
  for (let row = 0; row < target.height; row++) {
    const [u, v] = [0.5 - dx, row + 0.5 - dy];
    const [startX, startY] = [(yy * u - xy * v) / determinant, (xx * v - yx * u) / determinant];
    const isOutside = (column: number): boolean => {
      const x = startX + column * xStep;
      const y = startY + column * yStep;
      return !(x >= 0 && x < source.width && y >= 0 && y < source.height);
    };
    let [first, end] = [0, target.width];
    while (first < end && isOutside(first)) first++;
    while (first < end && isOutside(end - 1)) end--;
    const [x, y] = [Math.trunc((startX + first * xStep) * ONE), Math.trunc((startY + first * yStep) * ONE)];
    for (let steps = 0; steps < end - first; steps++) {
      filter(x + steps * fixedXStep, y + steps * fixedYStep, (row * target.width + first + steps) * target.bands);
    }
  }
  return true;
}
