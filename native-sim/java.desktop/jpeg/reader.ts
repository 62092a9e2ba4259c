/** The two readers of JPEG: ImageIO's, and the older one behind `Toolkit.createImage`. */
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { ints } from '../arrays.ts';
import { CLASS, nothingToPrepare } from '../java2d/descriptors.ts';
import { TurboJpeg } from '../libraries/turbo-jpeg.ts';
import {
  ColorSpace,
  HUFFMAN_TABLES,
  huffmanSegment,
  huffmanTablesOf,
  jpegError,
  QUANTIZATION_TABLES,
  quantizationSegment,
  quantizationTablesOf,
} from './format.ts';
import { type Frame, type Source, StreamParser, Tables } from './stream-parser.ts';

const CHUNK_BYTES = 8192;
const NO_END_OF_IMAGE_WARNING = 0;

/** What samples are turned into, unless Java code asks for something else. */
function naturalOutput(colorSpace: number): number {
  return colorSpace === ColorSpace.yCbCr
    ? ColorSpace.rgb
    : colorSpace === ColorSpace.ycck
      ? ColorSpace.cmyk
      : colorSpace;
}

const SAMPLES: Readonly<Record<number, number>> = { [ColorSpace.gray]: 1, [ColorSpace.rgb]: 3, [ColorSpace.cmyk]: 4 };

interface Picture {
  readonly pixels: Uint8Array;
  readonly samples: number;
}

/** Decodes the first scans of an image that has been read. */
function* decode(vm: NativeInterface, parser: StreamParser, scans: number, output: number): Task<Picture> {
  const { width, height, components } = parser.frame as Frame;
  const isRaw = output === parser.colorSpace;
  const samples = isRaw ? components.length : SAMPLES[output];
  if (!Object.values(SAMPLES).includes(samples)) throw jpegError('Unsupported color conversion request');
  const stream = parser.streamOf(scans, isRaw ? ColorSpace.unknown : parser.colorSpace);
  const decoded = vm.state(TurboJpeg).decode(stream, width, height, samples);
  if ('error' in decoded) throw jpegError(decoded.error);
  yield* parser.warn(decoded.warning);
  return { pixels: decoded.pixels, samples };
}

class ImageReader {
  tables = new Tables();
  /** The image whose header was read last, until its pixels are. */
  parser: StreamParser | undefined;
  output: number = ColorSpace.unknown;
  isAborted = false;
  /** The Java reader and its buffer, as the native that is running knows them. */
  caller: { readonly self: JavaObject; readonly buffer: JavaObject } | undefined;

  enter(vm: NativeInterface, self: JavaObject): void {
    this.caller = { self, buffer: vm.newPrimitiveArray('B', CHUNK_BYTES) };
  }

  source(vm: NativeInterface): Source {
    const caller = () => this.caller as NonNullable<ImageReader['caller']>;
    return {
      *read() {
        const { self, buffer } = caller();
        const count = yield* vm.callVirtual<number>(self, 'readInputData([BII)I', buffer, 0, CHUNK_BYTES);
        return buffer.bytes().subarray(0, Math.max(count, 0));
      },
      *warn(message) {
        const { self } = caller();
        if (message) yield* vm.callVirtual(self, 'warningWithMessage(Ljava/lang/String;)V', message);
        else yield* vm.callVirtual(self, 'warningOccurred(I)V', NO_END_OF_IMAGE_WARNING);
      },
    };
  }
}

class ImageReaders extends HandleTable<ImageReader> {}

function readerOf(vm: NativeInterface, handle: bigint): ImageReader {
  if (handle === 0n)
    throw new JavaException('java/lang/IllegalStateException', 'Attempting to use reader after dispose()');
  return vm.state(ImageReaders).get(handle);
}

function* returnSurplus(vm: NativeInterface, self: JavaObject, { surplus }: StreamParser): Task<void> {
  if (surplus > 0) yield* vm.callVirtual(self, 'pushBack(I)V', surplus);
}

/** Java code has moved its stream to the start of an image. Gives whether there were only tables. */
function* readHeader(vm: NativeInterface, self: JavaObject, handle: bigint): Task<boolean> {
  const reader = readerOf(vm, handle);
  reader.enter(vm, self);
  reader.parser = undefined;
  const parser = new StreamParser(reader.source(vm), reader.tables);
  const frame = yield* parser.readHeader();
  if (!frame) {
    yield* returnSurplus(vm, self, parser);
    return true;
  }
  const { colorSpace, iccProfile } = parser;
  reader.parser = parser;
  reader.output = naturalOutput(colorSpace);
  const facts = [frame.width, frame.height, colorSpace, reader.output, frame.components.length];
  yield* vm.callVirtual(self, 'setImageData(IIIII[B)V', ...facts, iccProfile ? vm.newBytes(iccProfile) : null);
  return false;
}

/** The part of an image that Java code wants, and the bands of each pixel. */
interface Selection {
  readonly bands: readonly number[];
  readonly x: number;
  readonly width: number;
  readonly xStep: number;
}

function selectRow(
  { pixels, samples }: Picture,
  rowStart: number,
  { bands, x, width, xStep }: Selection,
  row: Buffer,
): void {
  const first = rowStart + x * samples;
  if (xStep === 1 && bands.length === samples && bands.every((band, index) => band === index)) {
    row.set(pixels.subarray(first, first + Math.min(width * samples, row.length)));
    return;
  }
  for (let column = 0, at = 0; column < width; column += xStep) {
    for (const band of bands) row[at++] = pixels[first + column * samples + band];
  }
}

/** The tables that a program gives count only if the stream has had none. */
function adoptTables({ quantization, huffman }: Tables, [steps, dc, ac]: (JavaObject | null)[]): void {
  if (!quantization.has(0)) {
    for (const [slot, table] of quantizationTablesOf(steps).entries())
      quantization.set(slot, quantizationSegment(slot, table));
  }
  if (!huffman.has(0))
    for (const [name, table] of huffmanTablesOf(dc, ac)) huffman.set(name, huffmanSegment(name, table));
}

type ReadArguments = [
  imageIndex: number,
  handle: bigint,
  row: JavaObject,
  bandCount: number,
  bands: JavaObject,
  bandSizes: JavaObject,
  ...region: [x: number, y: number, width: number, height: number, xStep: number, yStep: number],
  ...tables: [steps: JavaObject | null, dc: JavaObject | null, ac: JavaObject | null],
  firstPass: number,
  lastPass: number,
  hasListeners: boolean,
];

/** Hands Java code the rows one by one, and gives whether it aborted. Only listeners see the passes before the last. */
function* readImage(vm: NativeInterface, self: JavaObject, ...args: ReadArguments): Task<boolean> {
  const [, handle, row, bandCount, bandArray, , x, y, width, height, xStep, yStep, steps, dc, ac, ...progress] = args;
  const [firstPass, lastPass, hasListeners] = progress;
  const reader = readerOf(vm, handle);
  const { parser } = reader;
  if (!parser?.frame) throw jpegError('Invalid argument to native readImage');
  const selection = { bands: [...ints(bandArray, bandCount).subarray(0, bandCount)], x, width, xStep };
  reader.enter(vm, self);
  reader.parser = undefined;
  adoptTables(reader.tables, [steps, dc, ac]);
  const scans = yield* parser.readScans();
  const { hasSeveralScans } = parser;
  const passes = hasSeveralScans ? Math.max(Math.min(scans, lastPass - firstPass + 1), 1) : 1;
  for (let pass = hasListeners ? 1 : passes; pass <= passes && !reader.isAborted; pass++) {
    const picture = yield* decode(vm, parser, hasSeveralScans ? pass : scans, reader.output);
    if (hasListeners) yield* vm.callVirtual(self, 'passStarted(I)V', hasSeveralScans ? firstPass + pass - 1 : 0);
    for (let index = 0; index * yStep < height && !reader.isAborted; index++) {
      selectRow(picture, (y + index * yStep) * parser.frame.width * picture.samples, selection, row.bytes());
      yield* vm.callVirtual(self, 'acceptPixels(IZ)V', index, hasSeveralScans);
    }
    if (hasListeners) yield* vm.callVirtual(self, 'passComplete()V');
  }
  yield* returnSurplus(vm, self, parser);
  return reader.isAborted;
}

function* readForToolkit(vm: NativeInterface, self: JavaObject, input: JavaObject, buffer: JavaObject): Task<void> {
  const source: Source = {
    *read() {
      const count = yield* vm.callVirtual<number>(input, 'read([BII)I', buffer, 0, buffer.length);
      return buffer.bytes().subarray(0, Math.max(count, 0));
    },
    *warn() {},
  };
  const parser = new StreamParser(source, new Tables());
  const frame = yield* parser.readHeader();
  if (!frame) throw jpegError('JPEG datastream contains no image');
  const { width, height } = frame;
  const isGray = parser.colorSpace === ColorSpace.gray;
  if (!(yield* vm.callVirtual(self, 'sendHeaderInfo(IIZZZ)Z', width, height, isGray, false, parser.hasSeveralScans)))
    return;
  const { pixels, samples } = yield* decode(
    vm,
    parser,
    yield* parser.readScans(),
    isGray ? ColorSpace.gray : ColorSpace.rgb,
  );
  const row = vm.newPrimitiveArray(isGray ? 'B' : 'I', width);
  for (let y = 0; y < height; y++) {
    const line = pixels.subarray(y * width * samples, (y + 1) * width * samples);
    const target = isGray ? row.bytes() : ints(row);
    for (let x = 0; x < width; x++)
      target[x] = isGray ? line[x] : (line[3 * x] << 16) | (line[3 * x + 1] << 8) | line[3 * x + 2];
    if (!(yield* vm.callVirtual(self, `sendPixels([${isGray ? 'B' : 'I'}I)Z`, row, y))) return;
  }
}

/** A native that changes the reader's state. */
function change(fields: (...args: never[]) => Partial<ImageReader>): Native {
  return (vm: NativeInterface, _self: JavaObject, handle: bigint, ...args: never[]): void => {
    Object.assign(readerOf(vm, handle), fields(...args));
  };
}

export const JPEG_READER_NATIVES: NativeTable = {
  'com/sun/imageio/plugins/jpeg/JPEGImageReader': {
    [`initReaderIDs(${CLASS.repeat(3)})V`]: nothingToPrepare,
    'initJPEGImageReader()J': (vm) => vm.state(ImageReaders).add(new ImageReader()),
    'disposeReader(J)V': (vm, handle: bigint) => void vm.state(ImageReaders).remove(handle),
    'setSource(J)V': change(() => ({ parser: undefined })),
    'resetLibraryState(J)V': change(() => ({ parser: undefined })),
    'resetReader(J)V': change(() => new ImageReader()),
    'setOutColorSpace(JI)V': change((output: number) => ({ output })),
    'abortRead(J)V': change(() => ({ isAborted: true })),
    'clearNativeReadAbortFlag(J)V': change(() => ({ isAborted: false })),
    'readImageHeader(JZZ)Z': readHeader,
    [`readImage(IJ[BI[I[IIIIIII${QUANTIZATION_TABLES}${HUFFMAN_TABLES}IIZ)Z`]: readImage,
  },
  'sun/awt/image/JPEGImageDecoder': {
    [`initIDs(${CLASS})V`]: nothingToPrepare,
    'readImage(Ljava/io/InputStream;[B)V': function* (vm, self: JavaObject, input: JavaObject, buffer: JavaObject) {
      try {
        yield* readForToolkit(vm, self, input, buffer);
      } catch (error) {
        const isOurs = error instanceof JavaException && error.className === jpegError('').className && error.message;
        throw isOurs ? new JavaException('sun/awt/image/ImageFormatException', error.message) : error;
      }
    },
  },
};
