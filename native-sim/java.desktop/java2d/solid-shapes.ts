/** Rectangles, thin lines and spans in one opaque colour or in XOR mode, without antialiasing. */
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { ints, nonNull, outOfBounds } from '../arrays.ts';
import { solidFill } from '../loops/copying.ts';
import { boxOf } from './box.ts';
import { GRAPHICS, LOOPS, SURFACE } from './descriptors.ts';
import { Painter, Workshop } from './painter.ts';
import { primitiveOf } from './primitives.ts';
import { boundsOf } from './region.ts';
import { SpanIterators } from './shape-spans.ts';
import { surfaceOf } from './surface.ts';

/** What every primitive that draws in the current colour is called with: itself, a `SunGraphics2D` and a `SurfaceData`. */
export type Drawing = [primitive: JavaObject, graphics: JavaObject, surface: JavaObject];

/** The pixel to store, or in XOR mode the bits to flip. */
function inkOf(primitive: JavaObject, graphics: JavaObject): number {
  const pixel = graphics.getInt('pixel');
  if (primitiveOf(primitive).composite !== 'Xor') return pixel;
  const composite = graphics.requireObject('composite');
  return (pixel ^ composite.getInt('xorPixel')) & ~composite.getInt('alphaMask');
}

export function solidPainter(vm: NativeInterface, [primitive, graphics, surface]: Drawing, isMasked = false): Painter {
  const { target, composite } = primitiveOf(primitive);
  const loop = vm.state(Workshop).loops.get(solidFill, target, composite === 'Xor', isMasked);
  const painter = new Painter(vm, surfaceOf(vm, surface, target), boundsOf(graphics.getObject('clipRegion')), loop);
  painter.set('pixel', inkOf(primitive, graphics));
  return painter;
}

/** A native that draws with a solid painter. */
export function solid(draw: (painter: Painter, ...args: never[]) => void): Native {
  return (
    vm: NativeInterface,
    primitive: JavaObject,
    graphics: JavaObject,
    surface: JavaObject,
    ...args: never[]
  ): void => draw(solidPainter(vm, [primitive, graphics, surface]), ...args);
}

/** Paints the pixels that Bresenham's algorithm picks, a straight run at a time, and none outside the clip. */
export function drawLine(painter: Painter, x1: number, y1: number, x2: number, y2: number, omitsEnd = false): void {
  const isSteep = Math.abs(y2 - y1) > Math.abs(x2 - x1);
  const [along, across, alongEnd, acrossEnd] = isSteep ? [y1, x1, y2, x2] : [x1, y1, x2, y2];
  const { left, top, right, bottom } = painter.bounds;
  const [low, high] = isSteep ? [top, bottom - 1] : [left, right - 1];
  const [length, rise] = [Math.abs(alongEnd - along), Math.abs(acrossEnd - across)];
  const [forward, sideways] = [alongEnd < along ? -1 : 1, acrossEnd < across ? -1 : 1];
  const lastStep = Math.min(omitsEnd ? length - 1 : length, forward > 0 ? high - along : along - low);
  for (let step = Math.max(0, forward > 0 ? low - along : along - high); step <= lastStep; ) {
    const offset = rise && Math.floor((2 * step * rise + length) / (2 * length));
    const nextRun = rise ? Math.ceil(((2 * offset + 1) * length) / (2 * rise)) : Infinity;
    const end = Math.min(Math.max(nextRun - 1, step), lastStep);
    const first = forward > 0 ? along + step : along - end;
    const beyond = first + end - step + 1;
    const side = across + sideways * offset;
    if (isSteep) painter.paint(side, first, side + 1, beyond);
    else painter.paint(first, side, beyond, side + 1);
    step = end + 1;
  }
}

/** No pixel is painted twice, which XOR mode would show. */
function drawRect({ paint }: Painter, x: number, y: number, width: number, height: number): void {
  if (width < 0 || height < 0) return;
  const [right, bottom] = [x + width, y + height];
  paint(x, y, right + 1, y + 1);
  paint(x, y + 1, x + 1, bottom);
  if (width > 0) paint(right, y + 1, right + 1, bottom);
  if (height > 0) paint(x, bottom, right + 1, bottom + 1);
}

function drawPolygons(
  painter: Painter,
  ...[xArray, yArray, sizeArray, count, dx, dy, closes]: [
    JavaObject,
    JavaObject,
    JavaObject,
    number,
    number,
    number,
    boolean,
  ]
): void {
  const [xs, ys] = [ints(nonNull(xArray, 'coordinate array')), ints(nonNull(yArray, 'coordinate array'))];
  const sizes = ints(nonNull(sizeArray, 'polygon length array'), count).subarray(0, count);
  const total = sizes.reduce((sum, size) => sum + Math.max(size, 0), 0);
  if (total > xs.length || total > ys.length) throw outOfBounds('coordinate array length');
  const connect = (from: number, to: number, omitsEnd: boolean): void =>
    drawLine(painter, (xs[from] + dx) | 0, (ys[from] + dy) | 0, (xs[to] + dx) | 0, (ys[to] + dy) | 0, omitsEnd);
  const coincide = (one: number, other: number): boolean => xs[one] === xs[other] && ys[one] === ys[other];
  let first = 0;
  for (const size of sizes) {
    const last = first + size - 1;
    let isDot = true;
    for (let index = first; index < last; index++) {
      isDot &&= coincide(index, index + 1);
      connect(index, index + 1, closes || index + 1 < last);
    }
    if (closes && size > 1 && (isDot || !coincide(last, first))) connect(last, first, !isDot);
    first += Math.max(size, 0);
  }
}

function fillSpans(
  vm: NativeInterface,
  ...[primitive, graphics, surface, _pixel, handle]: [...Drawing, number, bigint]
): void {
  if (handle === 0n) nonNull(null, 'native iterator not supplied');
  const { spans } = vm.state(SpanIterators).get(handle);
  spans.eachSpan(solidPainter(vm, [primitive, graphics, surface]).paint);
}

export const SOLID_SHAPE_NATIVES: NativeTable = {
  [`${LOOPS}/FillRect`]: {
    [`FillRect(${GRAPHICS}${SURFACE}IIII)V`]: solid((painter, x: number, y: number, width: number, height: number) =>
      painter.paintBox(boxOf(x, y, width, height)),
    ),
  },
  [`${LOOPS}/FillSpans`]: { [`FillSpans(${GRAPHICS}${SURFACE}IJLsun/java2d/pipe/SpanIterator;)V`]: fillSpans },
  [`${LOOPS}/DrawLine`]: { [`DrawLine(${GRAPHICS}${SURFACE}IIII)V`]: solid(drawLine) },
  [`${LOOPS}/DrawRect`]: { [`DrawRect(${GRAPHICS}${SURFACE}IIII)V`]: solid(drawRect) },
  [`${LOOPS}/DrawPolygons`]: { [`DrawPolygons(${GRAPHICS}${SURFACE}[I[I[IIIIZ)V`]: solid(drawPolygons) },
};
