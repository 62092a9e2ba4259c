/** Rectangles and straight strokes under any transform, which Java 2D hands over as parallelograms. */
import type { Native, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { type Box, boxOf, intersect, isEmpty } from './box.ts';
import { COMPOSITE, GRAPHICS, LOOPS, SURFACE } from './descriptors.ts';
import { type Edge, EdgeTable } from './edge-table.ts';
import { type Blending, blendingPainter } from './mask-fill.ts';
import type { Painter } from './painter.ts';
import { solid } from './solid-shapes.ts';

const { floor, ceil, trunc, min, max, abs } = Math;

/** A corner and the two sides that start there. */
type Parallelogram = readonly [x: number, y: number, dx1: number, dy1: number, dx2: number, dy2: number];

/** A side from its upper end, with 1 or -1 for the way that the outline runs along it. */
interface Side {
  readonly x: number;
  readonly top: number;
  readonly bottom: number;
  readonly slope: number;
  readonly direction: number;
}

/** The sides that are not level. The shape's area counts as positive, or as negative for a hole. */
function sidesOf([x, y, dx1, dy1, dx2, dy2]: Parallelogram, sign: number): Side[] {
  if (dy1 < 0) return sidesOf([x + dx1, y + dy1, -dx1, -dy1, dx2, dy2], sign);
  if (dy2 < 0) return sidesOf([x + dx2, y + dy2, dx1, dy1, -dx2, -dy2], sign);
  const direction = dx1 * dy2 > dx2 * dy1 ? -sign : sign;
  const bottom = y + dy1 + dy2;
  return [
    { x, top: y, bottom: y + dy1, slope: dx1 / dy1, direction },
    { x: x + dx1, top: y + dy1, bottom, slope: dx2 / dy2, direction },
    { x, top: y, bottom: y + dy2, slope: dx2 / dy2, direction: -direction },
    { x: x + dx2, top: y + dy2, bottom, slope: dx1 / dy1, direction: -direction },
  ].filter((side) => side.top < side.bottom && Number.isFinite(side.slope));
}

/** The outside of a stroke along a parallelogram, and its hole if it has one. Widths are fractions of the two sides. */
function outline([x, y, dx1, dy1, dx2, dy2]: Parallelogram, width1: number, width2: number): Parallelogram[] {
  const [wx1, wy1, wx2, wy2] = [dx1 * width1, dy1 * width1, dx2 * width2, dy2 * width2];
  const [outerX, outerY] = [x - (wx1 + wx2) / 2, y - (wy1 + wy2) / 2];
  const outer: Parallelogram = [outerX, outerY, dx1 + wx1, dy1 + wy1, dx2 + wx2, dy2 + wy2];
  if (width1 >= 1 || width2 >= 1) return [outer];
  return [outer, [outerX + wx1 + wx2, outerY + wy1 + wy2, dx1 - wx1, dy1 - wy1, dx2 - wx2, dy2 - wy2]];
}

const allSides = (shapes: Parallelogram[]): Side[] => shapes.flatMap((shape, index) => sidesOf(shape, index ? -1 : 1));

const FIXED_UNIT = 2 ** 32;
const toFixed = (value: number): number => trunc(value * FIXED_UNIT) / FIXED_UNIT;

/** Paints the pixels whose centres are inside. A plain fill works out both edges afresh below each corner. */
function paintSharp(painter: Painter, shapes: Parallelogram[]): void {
  const sides = allSides(shapes);
  const corners = shapes.length > 1 ? [] : sides.map(({ top }) => floor(top + 0.5));
  const edges = sides.flatMap(({ x, top: y, bottom: endY, slope, direction }): Edge[] => {
    const [first, end] = [max(floor(y + 0.5), painter.bounds.top), floor(endY + 0.5)];
    const tops = [first, ...new Set(corners.filter((row) => row > first && row < end))].sort((a, b) => a - b);
    return tops.map((top, index) => {
      const start = toFixed(x + slope * (top + 0.5 - y)) + 0.5 - 1 / FIXED_UNIT;
      return { top, bottom: tops[index + 1] ?? end, start, step: toFixed(slope), direction };
    });
  });
  new EdgeTable(edges, false, painter.bounds).eachSpan(painter.paint);
}

function extentOf([x, y, dx1, dy1, dx2, dy2]: Parallelogram): Box {
  const [left, top] = [x + min(dx1, 0) + min(dx2, 0), y + min(dy1, 0) + min(dy2, 0)];
  const [right, bottom] = [x + max(dx1, 0) + max(dx2, 0), y + max(dy1, 0) + max(dy2, 0)];
  return { left: floor(left), top: floor(top), right: ceil(right), bottom: ceil(bottom) };
}

/** The exact area of each pixel of a row that lies within a shape, kept as differences from one pixel to the next. */
class RowCoverage {
  private readonly changes: Float64Array;
  /** The columns that have changes. */
  private first = Infinity;
  private last = -Infinity;

  constructor(private readonly width: number) {
    this.changes = new Float64Array(width + 2);
  }

  /** Adds the area to the right of a line that crosses `height` of the row between two columns. */
  addEdge(from: number, to: number, height: number): void {
    const [left, right] = [min(from, to), max(from, to)];
    if (left === right || right <= 0 || left >= this.width) {
      this.addPiece(left, height);
      return;
    }
    const heightPerColumn = height / (right - left);
    if (left < 0) this.addPiece(0, -left * heightPerColumn);
    if (right > this.width) this.addPiece(this.width, 0);
    for (let x = max(left, 0), end = min(right, this.width); x < end; x = floor(x) + 1) {
      const next = min(floor(x) + 1, end);
      this.addPiece((x + next) / 2, (next - x) * heightPerColumn);
    }
  }

  /** Writes the row as a mask, clears it, and gives the range of columns that were written. */
  drainInto(mask: Uint8Array): [start: number, end: number] {
    const { changes, first, last, width } = this;
    const end = min(last + 1, width);
    for (let column = first, area = 0; column < end; column++) {
      area += changes[column];
      mask[column] = min(abs(area), 1) * 255.9999;
    }
    changes.fill(0, first, last + 2);
    [this.first, this.last] = [Infinity, -Infinity];
    return [first, end];
  }

  /** A piece of an edge within one pixel, by its mean position. */
  private addPiece(position: number, height: number): void {
    const x = min(max(position, 0), this.width);
    const column = floor(x);
    this.changes[column] += height * (column + 1 - x);
    this.changes[column + 1] += height * (x - column);
    this.first = min(this.first, column);
    this.last = max(this.last, column);
  }
}

function paintSmooth(vm: NativeInterface, blending: Blending, shapes: Parallelogram[]): void {
  const painter = blendingPainter(vm, blending, true);
  const box = intersect(painter.bounds, extentOf(shapes[0]));
  if (isEmpty(box)) return;
  const width = box.right - box.left;
  const mask = painter.workshop.row.reserve(width).bytes;
  painter.setMask(mask, 0, 0, box);
  const coverage = new RowCoverage(width);
  const sides = allSides(shapes);
  for (let row = box.top; row < box.bottom; ) {
    // Between corners, upright sides give every row the same mask.
    let sameUntil = box.bottom;
    for (const { x, top, bottom, slope, direction } of sides) {
      const [upper, lower] = [max(top, row), min(bottom, row + 1)];
      if (top >= row + 1) sameUntil = min(sameUntil, floor(top));
      if (upper >= lower) continue;
      sameUntil = min(sameUntil, slope === 0 && top <= row ? floor(bottom) : row);
      const start = x - box.left;
      coverage.addEdge(start + slope * (upper - top), start + slope * (lower - top), direction * (lower - upper));
    }
    const [start, end] = coverage.drainInto(mask);
    const rows = max(sameUntil - row, 1);
    painter.paintBox(boxOf(box.left + start, row, end - start, rows));
    row += rows;
  }
}

type Stroke = [...Parallelogram, width1: number, width2: number];

function strokeOutline([x, y, dx1, dy1, dx2, dy2, width1, width2]: Stroke): Parallelogram[] {
  return outline([x, y, dx1, dy1, dx2, dy2], width1, width2);
}

/** A native that paints with antialiasing. */
function smooth<Args extends readonly number[]>(shapesOf: (args: Args) => Parallelogram[]): Native {
  return (
    vm: NativeInterface,
    ...[primitive, graphics, surface, composite, ...args]: [...Blending, ...number[]]
  ): void => paintSmooth(vm, [primitive, graphics, surface, composite], shapesOf(args as readonly number[] as Args));
}

export const PARALLELOGRAM_NATIVES: NativeTable = {
  [`${LOOPS}/FillParallelogram`]: {
    [`FillParallelogram(${GRAPHICS}${SURFACE}DDDDDD)V`]: solid((painter, ...shape: [...Parallelogram]) =>
      paintSharp(painter, [shape]),
    ),
  },
  [`${LOOPS}/DrawParallelogram`]: {
    [`DrawParallelogram(${GRAPHICS}${SURFACE}DDDDDDDD)V`]: solid((painter, ...stroke: Stroke) =>
      paintSharp(painter, strokeOutline(stroke)),
    ),
  },
  [`${LOOPS}/MaskFill`]: {
    [`FillAAPgram(${GRAPHICS}${SURFACE}${COMPOSITE}DDDDDD)V`]: smooth((shape: Parallelogram) => [shape]),
    [`DrawAAPgram(${GRAPHICS}${SURFACE}${COMPOSITE}DDDDDDDD)V`]: smooth(strokeOutline),
  },
};
