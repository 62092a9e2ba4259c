/** The pixels of a `BufferedImage`, as loops see them. */
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../lib/runtime/native-interface.ts';
import { fits, outOfBounds } from '../arrays.ts';
import { attach, attached, type Disposable } from '../disposer.ts';
import { hasPalette, type PixelFormat } from '../loops/formats.ts';
import { CLASS, nothingToPrepare } from './descriptors.ts';
import { PaletteTables } from './palette.ts';

/** Pixels at an address, which the collector may change at the next allocation. They all lie within their array. */
export interface Surface {
  readonly format: PixelFormat;
  readonly width: number;
  readonly height: number;
  /** The address of the first row, and the bytes from one row to the next. */
  readonly address: number;
  readonly stride: number;
  /** The columns between a row's address and its first pixel, where several pixels share a byte. */
  readonly firstColumn: number;
  readonly palette?: PaletteTables;
}

/** Where a raster says that its pixels lie in its array. A program can make that up. */
export interface RasterLayout {
  readonly offset: number;
  readonly bitOffset: number;
  readonly width: number;
  readonly height: number;
  readonly stride: number;
}

/** The one check that keeps loops within an image's array. */
export function surfaceIn(
  array: Uint8Array,
  layout: RasterLayout,
  format: PixelFormat,
  palette?: PaletteTables,
): Surface {
  const { offset, width, height, stride } = layout;
  const firstColumn = format.bits < 8 ? Math.floor((layout.bitOffset & 7) / format.bits) : 0;
  const rowBytes = Math.ceil(((firstColumn + width) * format.bits) / 8);
  if (!fits(array.length, offset, stride, rowBytes, height)) throw outOfBounds('the raster lies outside its array');
  return { format, width, height, address: array.byteOffset + offset, stride, firstColumn, palette };
}

class ImageSurface implements Disposable {
  constructor(
    readonly layout: RasterLayout,
    readonly palette: PaletteTables | undefined,
  ) {}

  dispose(): void {
    this.palette?.free();
  }
}

/** The surface of a `SurfaceData`, in the format that a loop was registered for. */
export function surfaceOf(vm: NativeInterface, data: JavaObject | null, format: PixelFormat): Surface {
  if (!data) throw new JavaException('java/lang/NullPointerException', 'surfaceData');
  const handle = data.getLong('pData');
  if (handle === 0n) throw new JavaException('sun/java2d/InvalidPipeException', 'invalid data');
  const { layout, palette } = attached<ImageSurface>(vm, handle);
  if (hasPalette(format) && !palette) {
    throw new JavaException('java/lang/NullPointerException', 'Attempt to lock missing colormap');
  }
  const array = data.requireObject('bufImg').requireObject('raster').requireObject('data');
  return surfaceIn(array.bytes(), layout, format, palette);
}

function* initRaster(
  vm: NativeInterface,
  data: JavaObject,
  _array: JavaObject,
  ...[offset, bitOffset, width, height, _pixelStride, stride, model]: [...Six<number>, JavaObject | null]
): Task<void> {
  const palette = model ? new PaletteTables(vm, model) : undefined;
  data.set('pData', yield* attach(vm, data, new ImageSurface({ offset, bitOffset, width, height, stride }, palette)));
}

type Six<T> = [T, T, T, T, T, T];

export const SURFACE_NATIVES: NativeTable = {
  'sun/awt/image/BufImgSurfaceData': {
    [`initIDs(${CLASS}${CLASS})V`]: nothingToPrepare,
    'initRaster(Ljava/lang/Object;IIIIIILjava/awt/image/IndexColorModel;)V': initRaster,
  },
  'sun/java2d/SurfaceData': {
    'isOpaqueGray(Ljava/awt/image/IndexColorModel;)Z': (_vm, model: JavaObject | null) =>
      model?.getBoolean('allgrayopaque') ?? false,
  },
};
