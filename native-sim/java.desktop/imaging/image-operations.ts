/** `ImagingLib`: convolving, transforming and looking up. An operation that gives 0 is done in Java or refused there. */
import type { JavaObject, Native, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { doubles, floats, nonNull } from '../arrays.ts';
import { transform } from './affine.ts';
import { convolve } from './convolve.ts';
import { type Borrowed, borrowColors, borrowRaster, hasPlainSamples, type Samples } from './samples.ts';

/** Gives whether it succeeded. Of an image, it is told how many of the bands are colours. */
type Operation = (source: Samples, target: Samples, colorBands: number) => boolean;
/** Makes an operation from a native's last arguments. */
type Preparation = (...args: never[]) => Operation;

const EDGE_NO_OP = 1;
const LOOKUP_ENTRIES = 256;

function convolution(kernel: JavaObject, edgeCondition: number): Operation {
  const [width, height] = [kernel.getInt('width'), kernel.getInt('height')];
  const weights = [...floats(kernel.getObject('data'), width * height).subarray(0, width * height)];
  return (source, target) => convolve(source, target, { width, height, weights }, edgeCondition === EDGE_NO_OP);
}

function transformation(matrix: JavaObject, interpolation: number): Operation {
  const values = [...doubles(matrix, 6)];
  return (source, target) => transform(source, target, values, interpolation);
}

/** One table serves all colours. Alpha is looked up only if it has a table of its own. */
function lookup(array: JavaObject): Operation {
  const tables = array.elements().map((table) => Uint8Array.from(nonNull(table).bytes()));
  return ({ values, bands }, target, colorBands) => {
    const areBytes = values.BYTES_PER_ELEMENT === 1 && values.length === target.values.length;
    if (!areBytes || tables.some(({ length }) => length < LOOKUP_ENTRIES)) return false;
    target.values.set(values);
    for (let band = 0; band < bands; band++) {
      const table = tables.length === 1 && band < colorBands ? tables[0] : tables[band];
      if (table) for (let at = band; at < values.length; at += bands) target.values[at] = table[values[at]];
    }
    return true;
  };
}

function* apply(operation: Operation, source: Samples, target: Borrowed, colorBands: number): Task<number> {
  const areAlike = source.bands === target.bands && source.values.BYTES_PER_ELEMENT === target.values.BYTES_PER_ELEMENT;
  if (!areAlike || !operation(source, target, colorBands)) return 0;
  yield* target.giveBack();
  return 1;
}

function onRasters(prepare: Preparation): Native {
  return function* (vm, from: JavaObject, to: JavaObject, ...args: never[]) {
    if (!hasPlainSamples(from) || !hasPlainSamples(to)) return 0;
    const [source, target] = [yield* borrowRaster(vm, from), yield* borrowRaster(vm, to)];
    return yield* apply(prepare(...args), source, target, source.bands);
  };
}

/** Whether a sample means the same in both images. */
function* haveSameBands(vm: NativeInterface, from: JavaObject, to: JavaObject): Task<boolean> {
  const [one, other] = [from.requireObject('colorModel'), to.requireObject('colorModel')];
  if (!hasPlainSamples(from.requireObject('raster')) || !hasPlainSamples(to.requireObject('raster'))) return false;
  if (one.type.findField('map_size') || other.type.findField('map_size')) {
    return yield* vm.callVirtual<boolean>(one, 'equals(Ljava/lang/Object;)Z', other);
  }
  const agreeOn = (name: string): boolean => one.getInt(name) === other.getInt(name);
  const arePremultipliedAlike = one.getBoolean('isAlphaPremultiplied') === other.getBoolean('isAlphaPremultiplied');
  return arePremultipliedAlike && ['colorSpaceType', 'numComponents', 'maxBits'].every(agreeOn);
}

function onImages(prepare: Preparation): Native {
  return function* (vm, from: JavaObject, to: JavaObject, ...args: never[]) {
    if (!(yield* haveSameBands(vm, from, to))) {
      const [source, target] = [yield* borrowColors(vm, from), yield* borrowColors(vm, to)];
      return yield* apply(prepare(...args), source, target, source.bands - 1);
    }
    const source = yield* borrowRaster(vm, from.requireObject('raster'));
    const target = yield* borrowRaster(vm, to.requireObject('raster'));
    const model = to.requireObject('colorModel');
    // An indexed image is transparent wherever the source does not reach.
    if (model.type.findField('transparent_index')) target.values.fill(Math.max(model.getInt('transparent_index'), 0));
    return yield* apply(prepare(...args), source, target, model.getInt('numColorComponents'));
  };
}

const OPERATIONS: readonly [name: string, parameters: string, prepare: Preparation][] = [
  ['convolve', 'Ljava/awt/image/Kernel;I', convolution],
  ['transform', '[DI', transformation],
  ['lookupByte', '[[B', lookup],
];

export const IMAGE_OPERATION_NATIVES: NativeTable = {
  'sun/awt/image/ImagingLib': Object.fromEntries([
    ['init()Z', () => true],
    ...OPERATIONS.flatMap(([name, parameters, prepare]) => [
      [`${name}BI(${'Ljava/awt/image/BufferedImage;'.repeat(2)}${parameters})I`, onImages(prepare)],
      [`${name}Raster(${'Ljava/awt/image/Raster;'.repeat(2)}${parameters})I`, onRasters(prepare)],
    ]),
  ]),
};
