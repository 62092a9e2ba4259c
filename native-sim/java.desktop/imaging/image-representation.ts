/** Storing indexed pixels in an image that the toolkit is loading. */
import type { JavaObject, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { fits, ints } from '../arrays.ts';

const PALETTE_SIZE = 256;

type Area = [x: number, y: number, width: number, height: number];
type Indices = [array: JavaObject, offset: number, stride: number];

/** Writes each index's entry of the table into a raster. Gives false if the area does not fit either array. */
function translate(
  [x, y, width, height]: Area,
  [array, offset, stride]: Indices,
  table: ArrayLike<number>,
  raster: JavaObject,
  target: Uint8Array | Int32Array,
): boolean {
  const [rowStride, pixelStride] = [raster.getInt('scanlineStride'), raster.getInt('pixelStride')];
  const start = ints(raster.getObject('dataOffsets'), 1)[0] + y * rowStride + x * pixelStride;
  const indices = array.bytes();
  const isSound = fits(indices.length, offset, stride, width, height);
  if (!isSound || !fits(target.length, start, rowStride, (width - 1) * pixelStride + 1, height)) return false;
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      target[start + row * rowStride + column * pixelStride] = table[indices[offset + row * stride + column]];
    }
  }
  return true;
}

function setColors(
  _vm: NativeInterface,
  _self: JavaObject,
  ...args: [...Area, JavaObject, ...Indices, JavaObject]
): boolean {
  const [x, y, width, height, palette, array, offset, stride, raster] = args;
  return translate(
    [x, y, width, height],
    [array, offset, stride],
    ints(palette),
    raster,
    ints(raster.getObject('data')),
  );
}

type MergeArguments = [
  ...Area,
  palette: JavaObject,
  transparent: number,
  size: number,
  model: JavaObject,
  ...Indices,
  JavaObject,
];

/** Adds the colours of another palette to the image's. Gives false if there is no room for them. */
function setIndices(_vm: NativeInterface, self: JavaObject, ...args: MergeArguments): boolean {
  const [x, y, width, height, palette, oldTransparent, size, model, array, offset, stride, raster] = args;
  const colors = [...ints(palette, size).subarray(0, size)];
  let transparent = oldTransparent;
  const table = Array.from(ints(model.getObject('rgb')).subarray(0, model.getInt('map_size')), (color, index) => {
    if (color === colors[index]) return index;
    if (color >>> 24 !== 0) return colors.includes(color) ? colors.indexOf(color) : colors.push(color) - 1;
    if (transparent < 0) transparent = colors.push(color) - 1;
    return transparent;
  });
  if (colors.length > Math.min(palette.length, PALETTE_SIZE)) return false;
  ints(palette).set(colors);
  self.set('numSrcLUT', colors.length);
  self.set('srcLUTtransIndex', transparent);
  return translate([x, y, width, height], [array, offset, stride], table, raster, raster.requireObject('data').bytes());
}

export const IMAGE_REPRESENTATION_NATIVES: NativeTable = {
  'sun/awt/image/ImageRepresentation': {
    'setICMpixels(IIII[I[BIILsun/awt/image/IntegerComponentRaster;)Z': setColors,
    'setDiffICM(IIII[IIILjava/awt/image/IndexColorModel;[BIILsun/awt/image/ByteComponentRaster;I)Z': setIndices,
  },
};
