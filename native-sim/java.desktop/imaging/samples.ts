/** Copies of the samples of rasters and images, on which the image operations work whatever the layout. */
import type { JavaObject, NativeInterface, Task } from '../../../lib/runtime/native-interface.ts';
import { ints, shorts } from '../arrays.ts';

/** Pixels row by row, each with its bands in order. */
export interface Samples {
  readonly width: number;
  readonly height: number;
  readonly bands: number;
  readonly values: Uint8Array | Uint16Array;
}

/** Samples, and the way to put them back where they came from. */
export interface Borrowed extends Samples {
  giveBack(): Task<void>;
}

const DataType = { byte: 0, unsignedShort: 1, int: 3 } as const;
const ARGB_SHIFTS = [16, 8, 0, 24];

function unpack(pixels: Int32Array, shifts: readonly number[]): Uint8Array {
  const values = new Uint8Array(pixels.length * shifts.length);
  for (const [band, shift] of shifts.entries()) unpackBand(pixels, shift, values.subarray(band), shifts.length);
  return values;
}

function unpackBand(pixels: Int32Array, shift: number, values: Uint8Array, step: number): void {
  for (let pixel = 0, count = pixels.length; pixel < count; pixel++) values[pixel * step] = pixels[pixel] >> shift;
}

function pack(values: Uint8Array, shifts: readonly number[], pixels: Int32Array): void {
  for (const [band, shift] of shifts.entries()) packBand(values.subarray(band), shifts.length, pixels, shift);
}

function packBand(values: Uint8Array, step: number, pixels: Int32Array, shift: number): void {
  const others = ~(0xff << shift);
  for (let pixel = 0, count = pixels.length; pixel < count; pixel++) {
    pixels[pixel] = (pixels[pixel] & others) | (values[pixel * step] << shift);
  }
}

/** Where each band lies in an int, if the raster packs bands of eight bits into ints. */
function shiftsOf(model: JavaObject): number[] | undefined {
  const isPacked = model.getInt('dataType') === DataType.int && model.type.findField('bitSizes');
  if (!isPacked || !ints(model.getObject('bitSizes')).every((size) => size === 8)) return undefined;
  return [...ints(model.getObject('bitOffsets'))];
}

/** Whether `borrowRaster` can take the raster. */
export function hasPlainSamples(raster: JavaObject): boolean {
  const model = raster.requireObject('sampleModel');
  const isSmall = model.getInt('dataType') <= DataType.unsignedShort;
  return shiftsOf(model) !== undefined || (isSmall && raster.getInt('numDataElements') === raster.getInt('numBands'));
}

export function* borrowRaster(vm: NativeInterface, raster: JavaObject): Task<Borrowed> {
  const [x, y, width, height, bands] = ['minX', 'minY', 'width', 'height', 'numBands'].map((name) =>
    raster.getInt(name),
  );
  const method = 'getDataElements(IIIILjava/lang/Object;)Ljava/lang/Object;';
  const array = yield* vm.callVirtual<JavaObject>(raster, method, x, y, width, height, null);
  const shifts = shiftsOf(raster.requireObject('sampleModel'));
  const elements = (): Uint8Array | Uint16Array => (array.type.elementBytes === 1 ? array.bytes() : shorts(array));
  const copy = (): Samples['values'] =>
    array.type.elementBytes === 1 ? new Uint8Array(elements()) : elements().slice();
  const values = shifts ? unpack(ints(array), shifts) : copy();
  function* giveBack(): Task<void> {
    if (shifts) pack(values as Uint8Array, shifts, ints(array));
    else elements().set(values);
    yield* vm.callVirtual(raster, 'setDataElements(IIIILjava/lang/Object;)V', x, y, width, height, array);
  }
  return { width, height, bands, values, giveBack };
}

/** An image's colours as red, green, blue and alpha in sRGB. */
export function* borrowColors(vm: NativeInterface, image: JavaObject): Task<Borrowed> {
  const raster = image.requireObject('raster');
  const [width, height] = [raster.getInt('width'), raster.getInt('height')];
  const array = yield* vm.callVirtual<JavaObject>(image, 'getRGB(IIII[III)[I', 0, 0, width, height, null, 0, width);
  const values = unpack(ints(array), ARGB_SHIFTS);
  function* giveBack(): Task<void> {
    pack(values, ARGB_SHIFTS, ints(array));
    yield* vm.callVirtual(image, 'setRGB(IIII[III)V', 0, 0, width, height, array, 0, width);
  }
  return { width, height, bands: ARGB_SHIFTS.length, values, giveBack };
}

export function largestSample({ values }: Samples): number {
  return 2 ** (8 * values.BYTES_PER_ELEMENT) - 1;
}
