/** Drawing an image under any affine transform: each row is sampled into a buffer, which is then composited. */
import type { JavaObject, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { ints } from '../arrays.ts';
import { FORMATS } from '../loops/formats.ts';
import type { Loop } from '../loops/loop-cache.ts';
import { Sampling } from '../loops/records.ts';
import { bicubicWeights, type Interpolation, sampleRow } from '../loops/sampling.ts';
import { NativeBlock } from '../native-block.ts';
import { compositingPainter } from './blits.ts';
import { type Box, boxOf, intersect, isEmpty } from './box.ts';
import { COMPOSITE, LOOPS, REGION, SURFACE } from './descriptors.ts';
import { Workshop } from './painter.ts';
import { primitiveOf } from './primitives.ts';
import { Region } from './region.ts';
import { type Surface, surfaceOf } from './surface.ts';

/** By the constants of `AffineTransformOp`. */
const INTERPOLATIONS: Readonly<Record<number, Interpolation>> = { 1: 'nearest', 2: 'bilinear', 3: 'bicubic' };

/** Beyond this, a position does not fit the fixed-point numbers of the loops. */
const FARTHEST = 2 ** 30;
const PIXEL_BYTES = Int32Array.BYTES_PER_ELEMENT;

const toFixed = (value: number): bigint => BigInt(Math.trunc(value * 2 ** 32));

class Sampler {
  private readonly record: NativeBlock;
  private readonly words: Int32Array;

  constructor(vm: NativeInterface) {
    const table = bicubicWeights();
    const weights = new NativeBlock(vm, table.byteLength);
    weights.ints().set(table);
    this.record = new NativeBlock(vm, Sampling.SIZE);
    this.words = this.record.ints();
    this.set({ weights: weights.address });
  }

  /** The part must lie within the source, and not be empty. */
  prepare({ address, stride, firstColumn, palette }: Surface, part: Box, output: number): void {
    const [width, height] = [part.right - part.left, part.bottom - part.top];
    const [row, column] = [address + part.top * stride, firstColumn + part.left];
    this.set({ row, stride, column, width, height, palette: palette?.address ?? 0, output });
  }

  /** Takes the position of column 0 and the step for each column. Gives the columns that fall within the source. */
  sample(loop: Loop, start: number, end: number, ...positions: bigint[]): [start: number, end: number] {
    const { record, words } = this;
    new BigInt64Array(record.bytes.buffer, record.address + Sampling.x, positions.length).set(positions);
    words[Sampling.start >> 2] = start;
    words[Sampling.end >> 2] = end;
    loop(record.address);
    return [words[Sampling.start >> 2], words[Sampling.end >> 2]];
  }

  private set(fields: Partial<Record<keyof typeof Sampling, number>>): void {
    for (const [name, value] of Object.entries(fields))
      this.words[Sampling[name as keyof typeof Sampling] >> 2] = value;
  }
}

type Corners = [left: number, top: number, right: number, bottom: number];
type TransformArguments = [
  helper: JavaObject,
  maskBlit: JavaObject,
  source: JavaObject,
  target: JavaObject,
  composite: JavaObject,
  clip: JavaObject | null,
  inverse: JavaObject,
  interpolation: number,
  ...sourcePart: Corners,
  ...targetPart: Corners,
  edges: JavaObject | null,
  xOffset: number,
  yOffset: number,
];

/** `edges` receives the range of rows and then the range of columns in each, for Java code that composites by itself. */
function transform(vm: NativeInterface, ...args: TransformArguments): void {
  const [helper, maskBlit, from, to, composite, clip, inverse, interpolation, ...places] = args;
  const [sx1, sy1, sx2, sy2, left, top, right, bottom, edgeArray, xOffset, yOffset] = places;
  const source = surfaceOf(vm, from, primitiveOf(helper).source);
  const part = intersect({ left: sx1, top: sy1, right: sx2, bottom: sy2 }, boxOf(0, 0, source.width, source.height));
  const region = new Region(clip);
  const painter = compositingPainter(vm, [maskBlit, to, composite], region.bounds, false);
  const box = intersect(painter.bounds, { left, top, right, bottom });
  const isBlank = isEmpty(box) || isEmpty(part);
  const [width, height] = isBlank ? [0, 0] : [box.right - box.left, box.bottom - box.top];
  const edges = edgeArray ? ints(edgeArray, 2 + 2 * height) : undefined;
  edges?.set(isBlank ? [0, 0] : [box.top, box.bottom]);
  if (isBlank) return;

  const { loops, row: scratch } = vm.state(Workshop);
  const { address } = scratch.reserve(width * PIXEL_BYTES);
  const sampler = vm.state(Sampler);
  const loop = loops.get(sampleRow, source.format, INTERPOLATIONS[interpolation]);
  sampler.prepare(source, part, address);
  painter.setSource(
    { format: FORMATS.IntArgbPre, address, stride: 0, firstColumn: 0, width, height },
    box.left,
    box.top,
  );

  painter.ditherOrigin = { x: box.left, y: box.top };

  const [xx, xy, x0, yx, yy, y0] = ['m00', 'm01', 'm02', 'm10', 'm11', 'm12'].map((name) => inverse.getDouble(name));
  const sourceOf = (column: number, row: number): number[] => {
    const [x, y] = [xOffset + box.left + column + 0.5, yOffset + box.top + row + 0.5];
    return [xx * x + xy * y + x0, yx * x + yy * y + y0];
  };
  const isNear = (values: number[]): boolean => values.every((value) => Math.abs(value) < FARTHEST);
  const corners = [sourceOf(0, 0), sourceOf(width - 1, 0), sourceOf(0, height - 1), sourceOf(width - 1, height - 1)];

  const sampleInSteps = (row: number): [number, number] => {
    const [x, y] = corners[0].map(toFixed);
    const rows = BigInt(row);
    return sampler.sample(loop, 0, width, x + rows * toFixed(xy), y + rows * toFixed(yy), toFixed(xx), toFixed(yx));
  };
  const sampleSingly = (row: number): [number, number] => {
    const hits = Array.from({ length: width }, (_, column) => column).filter((column) => {
      const position = sourceOf(column, row);
      if (!isNear(position)) return false;
      const [start, end] = sampler.sample(loop, column, column + 1, ...position.map(toFixed), 0n, 0n);
      return start < end;
    });
    return hits.length > 0 ? [hits[0], hits[hits.length - 1] + 1] : [0, 0];
  };

  const sample = isNear([...corners.flat(), xx, xy, yx, yy]) ? sampleInSteps : sampleSingly;
  for (let row = 0; row < height; row++) {
    const [start, end] = sample(row);
    edges?.set([box.left + start, box.left + end], 2 + 2 * row);
    region.eachBox(boxOf(box.left + start, box.top + row, end - start, 1), painter.paint);
  }
}

const OBJECTS = `L${LOOPS}/MaskBlit;${SURFACE}${SURFACE}${COMPOSITE}${REGION}Ljava/awt/geom/AffineTransform;`;

export const TRANSFORM_NATIVES: NativeTable = {
  [`${LOOPS}/TransformHelper`]: { [`Transform(${OBJECTS}IIIIIIIII[III)V`]: transform },
};
