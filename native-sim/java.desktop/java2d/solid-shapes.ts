/** Rectangles, thin lines and paths in one opaque colour or in XOR mode, without antialiasing. */
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { ints, nonNull, outOfBounds } from '../arrays.ts';
import { solidFill } from '../loops/copying.ts';
import type { PixelFormat } from '../loops/formats.ts';
import { boxOf } from './box.ts';
import { GRAPHICS, LOOPS, SURFACE } from './descriptors.ts';
import { type Edge, EdgeTable } from './edge-table.ts';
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
export function solid<Args extends unknown[]>(draw: (painter: Painter, ...args: Args) => void) {
  return (vm: NativeInterface, primitive: JavaObject, graphics: JavaObject, surface: JavaObject, ...args: Args): void =>
    draw(solidPainter(vm, [primitive, graphics, surface]), ...args);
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
    const [beyond, side] = [first + end - step + 1, across + sideways * offset];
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

/** A pixel as the data elements of its raster: one number, or the bytes red, green, blue and alpha. */
function dataElements(vm: NativeInterface, { name, bits }: PixelFormat, pixel: number): JavaObject {
  const bytes = Buffer.from(Int32Array.of(pixel).buffer, 0, Math.ceil(bits / 8));
  if (name !== 'AnyInt' && name !== 'AnyShort') return vm.newBytes(bytes.reverse());
  const array = vm.newPrimitiveArray(name === 'AnyInt' ? 'I' : 'S', 1);
  array.bytes().set(bytes);
  return array;
}

const XOR_WRITERS: Readonly<Record<string, string>> = { AnyInt: 'IntData', AnyShort: 'ShortData' };
const DRAW_HANDLER = `L${LOOPS}/ProcessPath$DrawHandler;`;
const PATH = 'Ljava/awt/geom/Path2D$Float;';

/**
 * The class library can step along curves itself, as its C code does. This makes its handler for that, with the pixel
 * that a native loop would store: Java's own loops encode gray and indexed colours differently.
 */
function* pathHandler(vm: NativeInterface, [primitive, graphics, surface]: Drawing): Task<JavaObject> {
  const { target, composite } = primitiveOf(primitive);
  const ink = dataElements(vm, target, inkOf(primitive, graphics));
  const writer = yield* composite === 'Xor'
    ? vm.construct(
        `${LOOPS}/XorPixelWriter$${XOR_WRITERS[target.name] ?? 'ByteData'}`,
        '(Ljava/lang/Object;Ljava/lang/Object;)V',
        ink,
        dataElements(vm, target, 0),
      )
    : vm.construct(`${LOOPS}/SolidPixelWriter`, '(Ljava/lang/Object;)V', ink);
  const descriptor = `(${SURFACE}L${LOOPS}/PixelWriter;Lsun/java2d/pipe/Region;I)V`;
  const [clip, hint] = [graphics.getObject('clipRegion'), graphics.getInt('strokeHint')];
  return yield* vm.construct(`${LOOPS}/PixelWriterDrawHandler`, descriptor, surface, writer, clip, hint);
}

type PathArguments = [...Drawing, dx: number, dy: number, path: JavaObject];

function* drawPath(vm: NativeInterface, ...[primitive, graphics, surface, dx, dy, path]: PathArguments): Task<void> {
  const handler = yield* pathHandler(vm, [primitive, graphics, surface]);
  yield* vm.callStatic(`${LOOPS}/ProcessPath`, `drawPath(${DRAW_HANDLER}${PATH}II)Z`, handler, path, dx, dy);
}

/** The corners of a flattened path have ten bits of fraction, and pixel centres are whole numbers. */
const PATH_UNIT = 1024;

function pathEdge(x1: number, y1: number, x2: number, y2: number): Edge {
  const [x, y, direction] = y1 < y2 ? [x1, y1, 1] : [x2, y2, -1];
  const top = Math.ceil(y / PATH_UNIT);
  const advance = (distance: number): number => Math.trunc(((x2 - x1) * distance) / (y2 - y1));
  const start = (x + advance(top * PATH_UNIT - y) + PATH_UNIT - 1) / PATH_UNIT;
  return {
    top,
    bottom: Math.ceil(Math.max(y1, y2) / PATH_UNIT),
    start,
    step: advance(PATH_UNIT) / PATH_UNIT,
    direction,
  };
}

/** The class library flattens the path. Its own fill would then store the pixels one by one. */
function* fillPath(vm: NativeInterface, ...[primitive, graphics, surface, dx, dy, path]: PathArguments): Task<void> {
  const handler = yield* pathHandler(vm, [primitive, graphics, surface]);
  const collector = yield* vm.construct(`${LOOPS}/ProcessPath$FillProcessHandler`, `(${DRAW_HANDLER})V`, handler);
  const flatten = `doProcessPath(L${LOOPS}/ProcessPath$ProcessHandler;${PATH}FF)Z`;
  if (!(yield* vm.callStatic(`${LOOPS}/ProcessPath`, flatten, collector, path, dx, dy))) return;
  const list = collector.requireObject('fd').requireObject('plgPnts');
  const corners = list.requireObject('elementData');
  const edges: Edge[] = [];
  let [lastX, lastY, hasEnded] = [0, 0, true];
  for (let index = 0, count = list.getInt('elementCount'); index < count; index++) {
    const corner = corners.element(index) as JavaObject;
    const [x, y] = [corner.getInt('x'), corner.getInt('y')];
    if (!hasEnded && y !== lastY) edges.push(pathEdge(lastX, lastY, x, y));
    [lastX, lastY, hasEnded] = [x, y, corner.getBoolean('lastPoint')];
  }
  const painter = solidPainter(vm, [primitive, graphics, surface]);
  new EdgeTable(edges, path.getInt('windingRule') === 0, painter.bounds).eachSpan(painter.paint);
}

export const SOLID_SHAPE_NATIVES: NativeTable = {
  [`${LOOPS}/FillRect`]: {
    [`FillRect(${GRAPHICS}${SURFACE}IIII)V`]: solid((painter, x: number, y: number, width: number, height: number) =>
      painter.paintBox(boxOf(x, y, width, height)),
    ),
  },
  [`${LOOPS}/FillSpans`]: { [`FillSpans(${GRAPHICS}${SURFACE}IJLsun/java2d/pipe/SpanIterator;)V`]: fillSpans },
  [`${LOOPS}/FillPath`]: { [`FillPath(${GRAPHICS}${SURFACE}II${PATH})V`]: fillPath },
  [`${LOOPS}/DrawLine`]: { [`DrawLine(${GRAPHICS}${SURFACE}IIII)V`]: solid(drawLine) },
  [`${LOOPS}/DrawRect`]: { [`DrawRect(${GRAPHICS}${SURFACE}IIII)V`]: solid(drawRect) },
  [`${LOOPS}/DrawPolygons`]: { [`DrawPolygons(${GRAPHICS}${SURFACE}[I[I[IIIIZ)V`]: solid(drawPolygons) },
  [`${LOOPS}/DrawPath`]: { [`DrawPath(${GRAPHICS}${SURFACE}II${PATH})V`]: drawPath },
};
