/** Drawing one image on another at its own size, or scaled by repeating and dropping pixels. */
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { depthOf } from '../loops/arithmetic.ts';
import { maskBlit } from '../loops/blending.ts';
import { convert, copy, xorBlit } from '../loops/copying.ts';
import { hasPalette } from '../loops/formats.ts';
import type { Loop } from '../loops/loop-cache.ts';
import { type Box, boxOf, intersect, isEmpty } from './box.ts';
import { COMPOSITE, LOOPS, REGION, SURFACE } from './descriptors.ts';
import { Painter, Workshop } from './painter.ts';
import { primitiveOf } from './primitives.ts';
import { Region } from './region.ts';
import { type Surface, surfaceOf } from './surface.ts';

/** The arguments that all of these natives start with. */
type Transfer = [
  primitive: JavaObject,
  source: JavaObject,
  target: JavaObject,
  composite: JavaObject,
  clip: JavaObject | null,
];
type Placement = [sourceX: number, sourceY: number, x: number, y: number, width: number, height: number];

function havePixelsInCommon(source: Surface, target: Surface): boolean {
  if (source.format !== target.format) return false;
  return !hasPalette(source.format) || Boolean(source.palette && target.palette?.includes(source.palette));
}

function copyLoop(vm: NativeInterface, primitive: JavaObject, source: Surface, target: Surface): Loop {
  const { loops } = vm.state(Workshop);
  const { className, composite } = primitiveOf(primitive);
  const [from, to, isScaled] = [source.format, target.format, className === 'ScaledBlit'];
  if (composite === 'Xor') return loops.get(xorBlit, from, to);
  if (className === 'BlitBg') return loops.get(convert, from, to, 'background', false);
  if (composite === 'SrcOverNoEa') return loops.get(convert, from, to, 'skip', isScaled);
  if (havePixelsInCommon(source, target)) return loops.get(copy, to, isScaled);
  return loops.get(convert, from, to, 'convert', isScaled);
}

/** A painter that runs a `MaskBlit`. */
export function compositingPainter(
  vm: NativeInterface,
  [primitive, surface, composite]: [JavaObject, JavaObject, JavaObject],
  clip: Box,
  isMasked: boolean,
): Painter {
  const { source, target, composite: kind } = primitiveOf(primitive);
  const rule = kind === 'SrcOver' ? kind : composite.getInt('rule');
  const loop = vm.state(Workshop).loops.get(maskBlit, source, target, rule, isMasked);
  const painter = new Painter(vm, surfaceOf(vm, surface, target), clip, loop);
  painter.set('extraAlpha', composite.getDouble('extraAlpha') * depthOf(target).max + 0.5);
  return painter;
}

function copyingPainter(
  vm: NativeInterface,
  [primitive, from, to, composite, clip]: Transfer,
): [Painter, Surface, Region] {
  const { source: sourceFormat, target: targetFormat, composite: kind } = primitiveOf(primitive);
  const [source, target, region] = [
    surfaceOf(vm, from, sourceFormat),
    surfaceOf(vm, to, targetFormat),
    new Region(clip),
  ];
  const painter = new Painter(vm, target, region.bounds, copyLoop(vm, primitive, source, target));
  if (kind === 'Xor') {
    painter.set('xorPixel', composite.getInt('xorPixel'));
    painter.set('alphaMask', composite.getInt('alphaMask'));
  }
  return [painter, source, region];
}

function blit(
  vm: NativeInterface,
  transfer: Transfer,
  [sourceX, sourceY, x, y, width, height]: Placement,
  background = 0,
): void {
  const [painter, source, region] = copyingPainter(vm, transfer);
  painter.set('argb', background);
  painter.setSource(source, x - sourceX, y - sourceY);
  painter.paintClipped(boxOf(x, y, width, height), region);
}

function blend(
  vm: NativeInterface,
  [primitive, from, to, composite, clip]: Transfer,
  args: [...Placement, JavaObject | null, number, number],
): void {
  const [sourceX, sourceY, x, y, width, height, mask, offset, stride] = args;
  const region = new Region(clip);
  const box = boxOf(x, y, width, height);
  const painter = compositingPainter(vm, [primitive, to, composite], region.bounds, mask !== null);
  painter.setSource(surfaceOf(vm, from, primitiveOf(primitive).source), x - sourceX, y - sourceY);
  if (mask) painter.setMask(mask.bytes(), offset, stride, box);
  painter.paintClipped(box, region);
}

/** One axis of a scaled copy. Positions in the source are fixed-point numbers with `shift` bits of fraction. */
class ScaledAxis {
  /** The first target pixel whose centre is covered. */
  readonly first: number;
  readonly step: number;
  private readonly scale: number;

  constructor(
    private readonly sourceStart: number,
    private readonly sourceEnd: number,
    private readonly start: number,
    private readonly end: number,
    private readonly shift: number,
  ) {
    const length = sourceEnd - sourceStart;
    this.first = Math.ceil(start - 0.5);
    this.scale = (length / (end - start)) * 2 ** shift;
    this.step = end - start < 1 ? length * 2 ** shift : Math.trunc(this.scale);
  }

  /**
   * The target pixels from `low` to `high` that show one of the source's `size` pixels: the first of them, and the
   * source pixel for each. Steps add up an error, so the position is worked out afresh at the start of each tile.
   */
  map(low: number, high: number, size: number, tile: number): [first: number, sources: number[]] {
    const { first, sourceStart } = this;
    const [least, limit] = [Math.max(sourceStart, 0), Math.min(this.sourceEnd, size)];
    const sources: number[] = [];
    let start = Math.max(low, first);
    for (let pixel = start; pixel < Math.min(high, this.end + 1); pixel++) {
      const steps = (pixel - first) % tile;
      const position = Math.ceil((pixel - steps + 0.5 - this.start) * this.scale - 0.5) + steps * this.step;
      const source = sourceStart + Math.floor(position / 2 ** this.shift);
      if (source < least) start++;
      else if (source < limit) sources.push(source);
      else break;
    }
    return [start, sources];
  }
}

function scale(vm: NativeInterface, transfer: Transfer, [sx1, sy1, sx2, sy2, x1, y1, x2, y2]: number[]): void {
  const [painter, source, region] = copyingPainter(vm, transfer);
  const { bounds } = painter;
  if (isEmpty(intersect(bounds, { left: x1, top: y1, right: x2, bottom: y2 })) || sx2 <= sx1 || sy2 <= sy1) return;
  const shift = Math.clz32((sx2 - sx1) | (sy2 - sy1)) - 1;
  const [across, down] = [new ScaledAxis(sx1, sx2, x1, x2, shift), new ScaledAxis(sy1, sy2, y1, y2, shift)];
  const stepBits = Math.min(shift, 31 - Math.clz32(Math.min(across.step, down.step) || 1));
  const tile = 2 ** (stepBits >= 16 ? stepBits - 8 : stepBits >> 1);
  const [left, columns] = across.map(bounds.left, bounds.right, source.width, tile);
  const [top, rows] = down.map(bounds.top, bounds.bottom, source.height, tile);
  const columnMap = painter.workshop.row.reserve(columns.length * Int32Array.BYTES_PER_ELEMENT);
  columnMap.ints().set(columns);
  rows.forEach((row, index) => {
    const box = boxOf(left, top + index, columns.length, 1);
    painter.setScaledSource(source, row, box, columnMap.address);
    region.eachBox(box, painter.paint);
  });
}

/** A native that gets its first five arguments as one. */
function transferring<Args extends unknown[]>(
  body: (vm: NativeInterface, transfer: Transfer, args: Args) => void,
): Native {
  return (vm: NativeInterface, ...[primitive, from, to, composite, clip, ...args]: [...Transfer, ...unknown[]]): void =>
    body(vm, [primitive, from, to, composite, clip], args as Args);
}

const TRANSFER = `${SURFACE}${SURFACE}${COMPOSITE}${REGION}`;

export const BLIT_NATIVES: NativeTable = {
  [`${LOOPS}/Blit`]: { [`Blit(${TRANSFER}IIIIII)V`]: transferring(blit) },
  [`${LOOPS}/BlitBg`]: {
    [`BlitBg(${TRANSFER}IIIIIII)V`]: transferring((vm, transfer, [argb, ...placement]: [number, ...Placement]) =>
      blit(vm, transfer, placement, argb),
    ),
  },
  [`${LOOPS}/MaskBlit`]: { [`MaskBlit(${TRANSFER}IIIIII[BII)V`]: transferring(blend) },
  [`${LOOPS}/ScaledBlit`]: { [`Scale(${TRANSFER}IIIIDDDD)V`]: transferring(scale) },
};
