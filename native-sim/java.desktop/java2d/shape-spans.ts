/**
 * `ShapeSpanIterator`: the pixels whose centres lie within a shape. It serves clips, wide strokes and paints when
 * antialiasing is off. Coordinates are floats, and are rounded as such after each operation.
 */
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
} from '../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { floats, ints, nonNull, outOfBounds } from '../arrays.ts';
import { type Box, boxOf, intersect } from './box.ts';
import { type Edge, EdgeTable } from './edge-table.ts';

const { fround, floor, ceil, trunc, min, max } = Math;

type Point = readonly [x: number, y: number];

const MAX_SUBDIVISIONS = 10;
/** A curve is drawn as a line once its control points are within this many pixels of it, squared. */
const FLATNESS = 1;
const FRACTION_UNIT = 2 ** 31;
const WIND_EVEN_ODD = 0;
const Segment = { move: 0, line: 1, quadratic: 2, cubic: 3, close: 4 } as const;

const midpoint = (one: Point, other: Point): Point => [fround(one[0] + other[0]) / 2, fround(one[1] + other[1]) / 2];
const shifted = (point: Point, shift: Point): Point => [fround(point[0] + shift[0]), fround(point[1] + shift[1])];
const fraction = (value: number): number => trunc(value * (FRACTION_UNIT - 1)) / FRACTION_UNIT;
const dot = (x1: number, y1: number, x2: number, y2: number): number => fround(fround(x1 * x2) + fround(y1 * y2));

function squaredDistanceToSegment(from: Point, to: Point, point: Point): number {
  const dx = fround(to[0] - from[0]);
  const dy = fround(to[1] - from[1]);
  let px = fround(point[0] - from[0]);
  let py = fround(point[1] - from[1]);
  if (dot(px, py, dx, dy) <= 0) return dot(px, py, px, py);
  px = fround(dx - px);
  py = fround(dy - py);
  const along = max(dot(px, py, dx, dy), 0);
  return fround(dot(px, py, px, py) - (along && fround(fround(along * along) / dot(dx, dy, dx, dy))));
}

/** Splits a Bézier curve in the middle, by de Casteljau's method. */
function halves(points: readonly Point[]): [Point[], Point[]] {
  const first: Point[] = [];
  // Each round leaves one more point of the second half at the end.
  const second = points.slice();
  for (let last = points.length - 1; last >= 0; last--) {
    first.push(second[0]);
    for (let at = 0; at < last; at++) second[at] = midpoint(second[at], second[at + 1]);
  }
  return [first, second];
}

function isFlat(points: readonly Point[]): boolean {
  const last = points.length - 1;
  for (let at = 1; at < last; at++) {
    if (squaredDistanceToSegment(points[0], points[last], points[at]) > FLATNESS) return false;
  }
  return true;
}

/** The sides of the box that a point lies beyond, as bits. */
const Beyond = { left: 1, top: 2, right: 4, bottom: 8, ALL: 15 } as const;

function sidesBeyond(point: Point, { left, top, right, bottom }: Box): number {
  const across = (point[0] <= left ? Beyond.left : 0) | (point[0] >= right ? Beyond.right : 0);
  return across | (point[1] <= top ? Beyond.top : 0) | (point[1] >= bottom ? Beyond.bottom : 0);
}

export class ShapeSpans {
  clip: Box = boxOf(0, 0, 0, 0);
  isEvenOdd = false;
  private readonly edges: Edge[] = [];
  private readonly extent = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  private start: Point = [0, 0];
  private current: Point = [0, 0];
  /** How far normalization has moved the current point. */
  private shift: Point = [0, 0];
  private table: EdgeTable | undefined;

  /** Normalizing moves end points to a quarter into their pixels, so that strokes have an even width. */
  constructor(private readonly normalizes: boolean) {}

  get spans(): EdgeTable {
    this.table ??= new EdgeTable(this.edges, this.isEvenOdd, this.clip);
    return this.table;
  }

  get pathBox(): number[] {
    const { left, top, right, bottom } = this.extent;
    const toInt = (side: number): number => max(min(side, FRACTION_UNIT - 1), -FRACTION_UNIT);
    return left > right ? [0, 0, 0, 0] : [floor(left), floor(top), ceil(right), ceil(bottom)].map(toInt);
  }

  moveTo(point: Point): void {
    this.close();
    [this.start] = this.normalized([point]);
    this.current = this.start;
    this.include(this.start);
  }

  /** A line or a curve, by its control points and then its end. */
  extendTo(...points: Point[]): void {
    const moved = this.normalized(points);
    for (const point of moved) this.include(point);
    this.flatten([this.current, ...moved], 0);
    this.current = moved[moved.length - 1];
  }

  close(): void {
    this.flatten([this.current, this.start], 0);
    this.current = this.start;
  }

  addPolygon(xs: Int32Array, ys: Int32Array, dx: number, dy: number): void {
    this.isEvenOdd = true;
    xs.forEach((x, index) => {
      const point: Point = [fround(x + dx), fround(ys[index] + dy)];
      if (index === 0) this.moveTo(point);
      else this.extendTo(point);
    });
    this.close();
  }

  narrowClip(box: Box): void {
    this.clip = intersect(this.clip, box);
    if (this.table) this.table.clip = this.clip;
  }

  /** A control point moves with the end that it belongs to. */
  private normalized(points: Point[]): Point[] {
    if (!this.normalizes) return points;
    const [x, y] = points[points.length - 1];
    const end: Point = [fround(floor(fround(x + 0.25)) + 0.25), fround(floor(fround(y + 0.25)) + 0.25)];
    const before = this.shift;
    this.shift = [fround(end[0] - x), fround(end[1] - y)];
    // For a quadratic curve, the JDK takes the end's vertical shift for both axes.
    const shifts = points.length === 2 ? [midpoint(before, [this.shift[1], this.shift[1]])] : [before, this.shift];
    return [...points.slice(0, -1).map((point, index) => shifted(point, shifts[index])), end];
  }

  private include([x, y]: Point): void {
    const { extent } = this;
    if (x < extent.left) extent.left = x;
    if (x > extent.right) extent.right = x;
    if (y < extent.top) extent.top = y;
    if (y > extent.bottom) extent.bottom = y;
  }

  /** Of what lies outside the clip, only the part on its left matters, and only for the rows that it crosses. */
  private flatten(points: readonly Point[], depth: number): void {
    const { clip } = this;
    const first = points[0];
    const last = points[points.length - 1];
    let beyond: number = Beyond.ALL;
    for (const point of points) beyond &= sidesBeyond(point, clip);
    if (beyond & ~Beyond.left) return;
    if (beyond) this.addEdge([clip.left, first[1]], [clip.left, last[1]]);
    else if (depth === MAX_SUBDIVISIONS || isFlat(points)) this.addEdge(first, last);
    else for (const half of halves(points)) this.flatten(half, depth + 1);
  }

  private addEdge(from: Point, to: Point): void {
    const direction = from[1] > to[1] ? -1 : 1;
    const [[x0, y0], [x1, y1]] = direction > 0 ? [from, to] : [to, from];
    const [top, bottom] = [ceil(fround(y0 - 0.5)), ceil(fround(y1 - 0.5))];
    if (!(top < bottom)) return;
    const [dx, dy] = [fround(x1 - x0), fround(y1 - y0)];
    const slope = fround(dx / dy);
    const x = fround(x0 + fround(fround(fround(fround(top + 0.5) - y0) * dx) / dy));
    const column = ceil(fround(x - 0.5));
    const start = column + fraction(fround(x - fround(column - 0.5)));
    const step = floor(slope) + fraction(slope - floor(slope));
    if (Number.isFinite(start + step)) this.edges.push({ top, bottom, start, step, direction });
  }
}

export class SpanIterators extends HandleTable<ShapeSpans> {}

function spansOf(vm: NativeInterface, iterator: JavaObject): ShapeSpans {
  const handle = iterator.getLong('pData');
  if (handle === 0n) throw new JavaException('java/lang/NullPointerException', 'private data');
  return vm.state(SpanIterators).get(handle);
}

/** A native that works on the iterator's state. */
function method(body: (shape: ShapeSpans, ...args: never[]) => ReturnType<Native>): Native {
  return (vm: NativeInterface, self: JavaObject, ...args: never[]) => body(spansOf(vm, self), ...args);
}

function pointsOf(coordinates: ArrayLike<number>, count: number): Point[] {
  const points: Point[] = [];
  for (let at = 0; at < 2 * count; at += 2) points.push([coordinates[at], coordinates[at + 1]]);
  return points;
}

function addSegment(shape: ShapeSpans, type: number, coordinates: JavaObject | null): void {
  if (type < Segment.move || type > Segment.close) {
    throw new JavaException('java/lang/IllegalArgumentException', 'bad path segment type');
  }
  if (type === Segment.close) shape.close();
  else if (type === Segment.move) shape.moveTo(pointsOf(floats(coordinates, 2), 1)[0]);
  else shape.extendTo(...pointsOf(floats(coordinates, 2 * type), type));
}

function appendPoly(shape: ShapeSpans, xs: JavaObject, ys: JavaObject, count: number, dx: number, dy: number): void {
  if (nonNull(xs, 'polygon data arrays').length < count || nonNull(ys, 'polygon data arrays').length < count) {
    throw outOfBounds('polygon data arrays too short');
  }
  shape.addPolygon(ints(xs).subarray(0, max(count, 0)), ints(ys), dx, dy);
}

function nextSpan({ spans }: ShapeSpans, box: JavaObject): boolean {
  if (!spans.advance()) return false;
  ints(box, 4).set([spans.left, spans.row, spans.right, spans.row + 1]);
  return true;
}

function setRule(shape: ShapeSpans, rule: number): void {
  shape.isEvenOdd = rule === WIND_EVEN_ODD;
}

const extend = method((shape, ...values: number[]) => shape.extendTo(...pointsOf(values, values.length / 2)));
const close = method((shape) => shape.close());
const handleOf = (_vm: NativeInterface, self: JavaObject): bigint => self.getLong('pData');

export const SHAPE_SPAN_NATIVES: NativeTable = {
  'sun/java2d/pipe/ShapeSpanIterator': {
    'setNormalize(Z)V': (vm, self: JavaObject, normalizes: boolean) =>
      self.set('pData', vm.state(SpanIterators).add(new ShapeSpans(normalizes))),
    'setOutputAreaXYXY(IIII)V': method((shape, ...[left, top, right, bottom]: number[]) => {
      shape.clip = { left, top, right, bottom };
    }),
    'setRule(I)V': method(setRule),
    'addSegment(I[F)V': method(addSegment),
    'appendPoly([I[IIII)V': method(appendPoly),
    'moveTo(FF)V': method((shape, x: number, y: number) => shape.moveTo([x, y])),
    'lineTo(FF)V': extend,
    'quadTo(FFFF)V': extend,
    'curveTo(FFFFFF)V': extend,
    'closePath()V': close,
    'pathDone()V': close,
    'getPathBox([I)V': method((shape, box: JavaObject) => ints(box, 4).set(shape.pathBox)),
    'intersectClipBox(IIII)V': method((shape, ...[left, top, right, bottom]: number[]) =>
      shape.narrowClip({ left, top, right, bottom }),
    ),
    'nextSpan([I)Z': method(nextSpan),
    'skipDownTo(I)V': method((shape, row: number) => shape.spans.skipDownTo(row)),
    'getNativeIterator()J': handleOf,
    'getNativeConsumer()J': handleOf,
    'dispose()V': (vm, self: JavaObject) => {
      const handle = self.getLong('pData');
      if (handle !== 0n) vm.state(SpanIterators).remove(handle);
      self.set('pData', 0n);
    },
  },
};
