/** Clips of any shape, which `sun.java2d.pipe.Region` holds as bands of rows with spans in each. */
import type { JavaObject, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { fits, ints, outOfBounds } from '../arrays.ts';
import { type Box, type BoxVisitor, intersect, isEmpty } from './box.ts';
import { CLASS, nothingToPrepare } from './descriptors.ts';

const EVERYWHERE: Box = { left: -Infinity, top: -Infinity, right: Infinity, bottom: Infinity };

/** A band is its top, its bottom, a count of spans, and then the left and right of each. */
const BAND_HEADER = 3;

export function boundsOf(region: JavaObject | null): Box {
  if (!region) return EVERYWHERE;
  return {
    left: region.getInt('lox'),
    top: region.getInt('loy'),
    right: region.getInt('hix'),
    bottom: region.getInt('hiy'),
  };
}

/** A view of a region, which lasts until the next allocation. Null stands for no clip. */
export class Region {
  readonly bounds: Box;
  private readonly bands: Int32Array | undefined;

  constructor(region: JavaObject | null) {
    this.bounds = boundsOf(region);
    const end = region?.getInt('endIndex');
    const bands = end ? region?.getObject('bands') : null;
    this.bands = bands ? ints(bands).subarray(0, end) : undefined;
  }

  /** Visits the region's rectangles within the area, from the top down. */
  eachBox(area: Box, visit: BoxVisitor): void {
    const { bands } = this;
    const within = intersect(area, this.bounds);
    if (isEmpty(within)) return;
    if (!bands) {
      visit(within.left, within.top, within.right, within.bottom);
      return;
    }
    for (let band = 0, end = 0; band + BAND_HEADER <= bands.length && bands[band] < within.bottom; band = end) {
      end = Math.min(band + BAND_HEADER + 2 * Math.max(bands[band + 2], 0), bands.length);
      const top = Math.max(bands[band], within.top);
      const bottom = Math.min(bands[band + 1], within.bottom);
      for (let span = band + BAND_HEADER; top < bottom && span + 1 < end; span += 2) {
        const left = Math.max(bands[span], within.left);
        const right = Math.min(bands[span + 1], within.right);
        if (left < right) visit(left, top, right, bottom);
      }
    }
  }
}

/** Clears the coverage of a tile outside the clip, and shrinks the tile's box to what is left. */
function clipTile(
  iterator: JavaObject,
  tile: JavaObject,
  offset: number,
  stride: number,
  box: JavaObject,
  fill = false,
): void {
  const sides = ints(box, 4);
  const [left, top, right, bottom] = sides;
  const [width, height] = [right - left, bottom - top];
  if (width <= 0 || height <= 0) return;
  if (stride < width || !fits(tile.length, offset, stride, width, height)) throw outOfBounds('alpha tile array');
  const coverage = tile.bytes();
  const set = (value: number, x1: number, y1: number, x2: number, y2: number): void => {
    for (let row = offset + (y1 - top) * stride - left, y = y1; y < y2; y++, row += stride) {
      for (let x = x1; x < x2; x++) coverage[row + x] = value;
    }
  };
  if (fill) set(0xff, left, top, right, bottom);
  sides.set([right, bottom, left, top]);
  // Everything above the last band that was seen is done, and so is that band up to `doneX`.
  let [bandTop, bandBottom, doneX] = [top, top, right];
  new Region(iterator.getObject('region')).eachBox({ left, top, right, bottom }, (x1, y1, x2, y2) => {
    if (y1 >= bandBottom) {
      set(0, doneX, bandTop, right, bandBottom);
      set(0, left, bandBottom, right, y1);
      [bandTop, bandBottom, doneX] = [y1, y2, left];
    }
    set(0, doneX, y1, x1, y2);
    doneX = x2;
    sides.set([Math.min(sides[0], x1), Math.min(sides[1], y1), Math.max(sides[2], x2), y2]);
  });
  set(0, doneX, bandTop, right, bandBottom);
}

type TileArguments = [iterator: JavaObject, tile: JavaObject, offset: number, stride: number, box: JavaObject];

export const REGION_NATIVES: NativeTable = {
  'sun/java2d/pipe/SpanClipRenderer': {
    [`initIDs(${CLASS}${CLASS})V`]: nothingToPrepare,
    'fillTile(Lsun/java2d/pipe/RegionIterator;[BII[I)V': (_vm, _self: JavaObject, ...args: TileArguments) =>
      clipTile(...args, true),
    'eraseTile(Lsun/java2d/pipe/RegionIterator;[BII[I)V': (_vm, _self: JavaObject, ...args: TileArguments) =>
      clipTile(...args),
  },
};
