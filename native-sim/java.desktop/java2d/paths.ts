/**
 * Thin and filled paths in a solid colour, without antialiasing. The class library has a Java version of the C code that
 * steps along curves, `ProcessPath`. It does the stepping here, and reports lines and spans to a handler of ours.
 */
import type { JavaObject, Native, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { type Box, contains } from './box.ts';
import { GRAPHICS, LOOPS, SURFACE } from './descriptors.ts';
import { defineSubclass } from './native-subclass.ts';
import type { Painter } from './painter.ts';
import { type Drawing, drawLine, solidPainter } from './solid-shapes.ts';

const HANDLER = `${LOOPS}/NativeDrawHandler`;
const DRAW_HANDLER = `${LOOPS}/ProcessPath$DrawHandler`;
const PATH = 'Ljava/awt/geom/Path2D$Float;';

/** The ends of lines, four numbers for each. They are painted when Java code is done, since that may move the image. */
class Recordings extends HandleTable<number[]> {}

function record(vm: NativeInterface, handler: JavaObject, ...ends: number[]): void {
  vm.state(Recordings)
    .get(handler.getLong('recording'))
    .push(...ends);
}

const HANDLER_NATIVES: NativeTable[string] = {
  'drawLine(IIII)V': record,
  'drawPixel(II)V': (vm, self: JavaObject, x: number, y: number) => record(vm, self, x, y, x, y),
  'drawScanline(III)V': (vm, self: JavaObject, x1: number, x2: number, y: number) => record(vm, self, x1, y, x2, y),
};

export function* definePathHandler(vm: NativeInterface): Task<void> {
  const methods = Object.keys(HANDLER_NATIVES);
  yield* defineSubclass(vm, { name: HANDLER, superclass: DRAW_HANDLER, field: 'recording', methods });
}

/** The far sides of the clip are this much short of the next pixel. */
const SLIVER = 1 / 1024;

/** Moves the ends onto the clip as the JDK does for a path, which tilts the line a little. Gives whether any is left. */
function clipEnds(ends: number[][], { left, top, right, bottom }: Box): boolean {
  for (const [axis, low, high] of [
    [1, top, bottom - SLIVER],
    [0, left, right - SLIVER],
  ]) {
    for (const [end, other] of [ends, ends.toReversed()]) {
      const limit = Math.min(Math.max(end[axis], low), high);
      if (limit === end[axis]) continue;
      if (end[axis] < low ? other[axis] < low : other[axis] > high) return false;
      const shift = ((limit - end[axis]) * (other[1 - axis] - end[1 - axis])) / (other[axis] - end[axis]);
      end[1 - axis] = Math.trunc(end[1 - axis] + shift);
      end[axis] = Math.trunc(limit);
    }
  }
  return true;
}

function paintLine(painter: Painter, x1: number, y1: number, x2: number, y2: number): void {
  if (x1 === x2 || y1 === y2) {
    painter.paint(Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2) + 1, Math.max(y1, y2) + 1);
    return;
  }
  const { bounds } = painter;
  const from = [x1, y1];
  const to = [x2, y2];
  const isWithin = contains(bounds, x1, y1) && contains(bounds, x2, y2);
  if (isWithin || clipEnds([from, to], bounds)) drawLine(painter, from[0], from[1], to[0], to[1]);
}

function stepping(method: 'drawPath' | 'fillPath'): Native {
  return function* (vm: NativeInterface, ...args: [...Drawing, dx: number, dy: number, path: JavaObject]): Task<void> {
    const [primitive, graphics, surface, dx, dy, path] = args;
    const { left, top, right, bottom } = solidPainter(vm, [primitive, graphics, surface]).bounds;
    if (left >= right || top >= bottom) return;
    const handler = vm.allocate(yield* vm.initialize(HANDLER));
    const ends: number[] = [];
    const recording = vm.state(Recordings).add(ends);
    try {
      handler.set('recording', recording);
      yield* vm.callVirtual(handler, 'setBounds(IIIII)V', left, top, right, bottom, graphics.getInt('strokeHint'));
      yield* vm.callStatic(`${LOOPS}/ProcessPath`, `${method}(L${DRAW_HANDLER};${PATH}II)Z`, handler, path, dx, dy);
    } finally {
      vm.state(Recordings).remove(recording);
    }
    const painter = solidPainter(vm, [primitive, graphics, surface]);
    for (let at = 0; at < ends.length; at += 4) paintLine(painter, ends[at], ends[at + 1], ends[at + 2], ends[at + 3]);
  };
}

export const PATH_NATIVES: NativeTable = {
  [HANDLER]: HANDLER_NATIVES,
  [`${LOOPS}/DrawPath`]: { [`DrawPath(${GRAPHICS}${SURFACE}II${PATH})V`]: stepping('drawPath') },
  [`${LOOPS}/FillPath`]: { [`FillPath(${GRAPHICS}${SURFACE}II${PATH})V`]: stepping('fillPath') },
};
