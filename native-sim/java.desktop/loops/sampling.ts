/** The loops that read one row of a transformed image, as premultiplied ARGB. They run a `Sampling` record. */
import { type Expr, i32, load, word } from '../../../lib/wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../../lib/wasm/function-builder.ts';
import { type Routine, routine } from '../../../lib/wasm/module-builder.ts';
import { clamp } from './arithmetic.ts';
import type { PixelFormat } from './formats.ts';
import { type Color, joinArgb, PixelAccess } from './pixel-access.ts';
import { Sampling } from './records.ts';

export type Interpolation = 'nearest' | 'bilinear' | 'bicubic';

/** Weights, and the fractions of a pixel that choose them, have 8 bits. */
const ONE = 256;
const HALF_A_PIXEL = 2n ** 31n;

/** The cubic filter with a = -0.5, by distance from 0 to 2 pixels. Its tail makes any four weights add up to one. */
export function bicubicWeights(): Int32Array {
  const weights = new Int32Array(2 * ONE + 1);
  for (let index = 0; index < 1.5 * ONE; index++) {
    const x = index / ONE;
    weights[index] = ONE * (x < 1 ? (1.5 * x - 2.5) * x * x + 1 : ((2.5 - 0.5 * x) * x - 4) * x + 2);
  }
  weights[1.5 * ONE] = (ONE - 2 * weights[ONE / 2]) / 2;
  for (let index = 1.5 * ONE + 1; index <= 2 * ONE; index++) {
    weights[index] = ONE - weights[2 * ONE - index] - weights[index - ONE] - weights[3 * ONE - index];
  }
  return weights;
}

const whole = (position: Expr): Expr => position.shr(32).to('i32');

/** The pixels along one axis that make up a sample. Beyond the source's edge, its last pixel repeats. */
interface Tap {
  readonly index: Local;
  readonly weight: Expr;
}

function taps(f: FunctionBuilder, kind: Interpolation, position: Expr, size: Expr, weights: Expr): Tap[] {
  const corner = f.let(kind === 'nearest' ? position : position.sub(HALF_A_PIXEL));
  const fraction = f.let(corner.to('i32').shrU(24));
  const tap = (offset: number, weight: Expr): Tap => {
    const index = f.let(whole(corner).add(offset));
    index.set(clamp(index, 0, size.sub(1)));
    return { index, weight: f.let(weight) };
  };
  if (kind === 'nearest') return [tap(0, i32(ONE))];
  if (kind === 'bilinear') return [tap(0, i32(ONE).sub(fraction)), tap(1, fraction)];
  const distance = (offset: number): Expr =>
    offset > 0 ? i32(offset * ONE).sub(fraction) : fraction.sub(offset * ONE);
  return [-1, 0, 1, 2].map((offset) => tap(offset, word(weights.add(distance(offset).shl(2)))));
}

function interpolate(f: FunctionBuilder, rows: Tap[], columns: Tap[], read: (y: Expr, x: Expr) => Color): Color {
  if (rows.length === 1) return read(rows[0].index, columns[0].index);
  const sums = Array.from({ length: 4 }, () => f.let((ONE * ONE) / 2));
  for (const row of rows) {
    for (const column of columns) {
      f.scoped(() => {
        const weight = f.let(row.weight.mul(column.weight));
        const { alpha, channels } = read(row.index, column.index);
        for (const [index, value] of [alpha, ...channels].entries()) sums[index].increment(value.mul(weight));
      });
    }
  }
  for (const sum of sums) sum.set(sum.shr(16));
  const [alpha, ...channels] = sums;
  // Only the cubic filter overshoots.
  if (rows.length > 2) for (const sum of sums) sum.set(clamp(sum, 0, sum === alpha ? 0xff : alpha));
  return { alpha, channels };
}

export function sampleRow(format: PixelFormat, kind: Interpolation): Routine {
  return routine(`sample ${format.name} ${kind}`, ['i32'], undefined, (f, record) => {
    const field = (name: keyof typeof Sampling): Local => f.let(word(record, Sampling[name]));
    const [x, y, xStep, yStep] = (['x', 'y', 'xStep', 'yStep'] as const).map((name) =>
      f.let(load('i64', record, Sampling[name])),
    );
    const [width, height, start, end] = [field('width'), field('height'), field('start'), field('end')];
    const xAt = (column: Expr): Expr => x.add(xStep.mul(column.to('i64')));
    const yAt = (column: Expr): Expr => y.add(yStep.mul(column.to('i64')));
    const isOutside = (column: Expr): Expr =>
      whole(xAt(column))
        .geU(width)
        .or(whole(yAt(column)).geU(height));
    f.while(start.lt(end).and(isOutside(start)), () => start.increment(1));
    f.while(start.lt(end).and(isOutside(end.sub(1))), () => end.increment(-1));
    f.setWord(record, Sampling.start, start);
    f.setWord(record, Sampling.end, end);

    const [firstRow, stride, firstColumn] = [field('row'), field('stride'), field('column')];
    const [palette, weights, output] = [field('palette'), field('weights'), field('output')];
    const read = (row: Expr, column: Expr): Color =>
      new PixelAccess(f, format, firstRow.add(row.mul(stride)), firstColumn.add(column), palette).readPremultiplied();
    f.forRange(start, end, 1, (column) => {
      const rows = taps(f, kind, yAt(column), height, weights);
      const columns = taps(f, kind, xAt(column), width, weights);
      f.setWord(output.add(column.shl(2)), 0, joinArgb(interpolate(f, rows, columns, read)));
    });
  });
}
