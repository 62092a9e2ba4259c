/** ImageIO's `JPEGImageWriter`. Java code supplies the rows, and writes the metadata itself. */
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../lib/runtime/native-interface.ts';
import { HandleTable } from '../../host/handle-table.ts';
import { ints } from '../arrays.ts';
import { CLASS, nothingToPrepare } from '../java2d/descriptors.ts';
import { Encoder } from './encoder.ts';
import {
  AC_TABLE,
  HUFFMAN_TABLES,
  huffmanSegment,
  huffmanTablesOf,
  jpegError,
  Marker,
  QUANTIZATION_TABLES,
  quantizationSegment,
  quantizationTablesOf,
} from './format.ts';
import type { Scan } from './scan-coder.ts';

const CHUNK_BYTES = 65536;
const START_OF_IMAGE = Uint8Array.of(0xff, Marker.startOfImage);
/** How Java code lists a scan: a count, room for four components, and then the band and the bits. */
const ScanRecord = { count: 0, components: 1, band: 5, SIZE: 9 } as const;

class ImageWriters extends HandleTable<{ isAborted: boolean }> {}

function writerOf(vm: NativeInterface, handle: bigint): { isAborted: boolean } {
  if (handle === 0n)
    throw new JavaException('java/lang/IllegalStateException', 'Attempting to use writer after dispose()');
  return vm.state(ImageWriters).get(handle);
}

function* send(vm: NativeInterface, self: JavaObject, pieces: Iterable<Uint8Array>): Task<void> {
  let buffer: JavaObject | undefined;
  for (const piece of pieces) {
    for (let start = 0; start < piece.length; start += CHUNK_BYTES) {
      const chunk = piece.subarray(start, start + CHUNK_BYTES);
      if (buffer && buffer.length >= chunk.length) buffer.bytes().set(chunk);
      else buffer = vm.newBytes(chunk);
      yield* vm.callVirtual(self, 'writeOutputData([BII)V', buffer, 0, chunk.length);
    }
  }
}

type Table = JavaObject | null;

function* writeTables(vm: NativeInterface, self: JavaObject, handle: bigint, ...[steps, dc, ac]: Table[]): Task<void> {
  writerOf(vm, handle);
  const huffman = [...huffmanTablesOf(dc, ac)].sort(([one], [other]) => (one & ~AC_TABLE) - (other & ~AC_TABLE));
  yield* send(vm, self, [
    START_OF_IMAGE,
    ...quantizationTablesOf(steps).map((table, slot) => quantizationSegment(slot, table)),
    ...huffman.map((table) => huffmanSegment(...table)),
    Uint8Array.of(0xff, Marker.endOfImage),
  ]);
}

function scansOf(array: Table, count: number): Scan[] {
  return Array.from({ length: count }, (_, index) => {
    const record = ints(array, count * ScanRecord.SIZE).subarray(index * ScanRecord.SIZE);
    const [first, last, sentBit, lowBit] = record.subarray(ScanRecord.band);
    const components = [...record.subarray(ScanRecord.components, ScanRecord.band)].slice(0, record[ScanRecord.count]);
    return { components, first, last, sentBit, lowBit };
  });
}

/** Takes every `step`th pixel of a row, and stretches bands that do not have eight bits. */
function rowPicker(bandSizes: readonly number[], width: number, step: number): (row: Uint8Array) => Uint8Array {
  if (bandSizes.some((size) => size <= 0 || size > 8)) throw jpegError('Invalid Image');
  const bands = bandSizes.length;
  const picked = new Uint8Array(width * bands);
  return (row) => {
    if (step === 1 && bandSizes.every((size) => size === 8)) return row;
    bandSizes.forEach((size, band) => {
      const max = (1 << size) - 1;
      for (let x = 0; x < width; x++)
        picked[x * bands + band] = (row[x * step * bands + band] * 255 + (max >> 1)) / max;
    });
    return picked;
  };
}

type WriteArguments = [
  ...input: [row: JavaObject, inputSpace: number, outputSpace: number, bands: number, bandSizes: JavaObject],
  ...size: [sourceWidth: number, width: number, height: number, xStep: number, yStep: number],
  ...tables: [steps: Table, writesSteps: boolean, dc: Table, ac: Table, writesCodes: boolean, optimizes: boolean],
  ...script: [isProgressive: boolean, scanCount: number, scans: Table],
  ...components: [ids: JavaObject, across: JavaObject, down: JavaObject, quantizationSlots: JavaObject],
  hasMetadata: boolean,
  restartInterval: number,
];

/** Gives whether Java code aborted. */
function* writeImage(vm: NativeInterface, self: JavaObject, handle: bigint, ...args: WriteArguments): Task<boolean> {
  const [row, inputSpace, outputSpace, bands, bandSizes, _sourceWidth, width, height, xStep, yStep, ...coding] = args;
  const [steps, writesQuantizationTables, dc, ac, writesHuffmanTables, optimizes, ...structure] = coding;
  const [isProgressive, scanCount, scans, ids, across, down, slots, hasMetadata, restartInterval] = structure;
  const writer = writerOf(vm, handle);
  if (inputSpace < 0 || outputSpace < 0 || bands < 1 || bands > 4)
    throw jpegError('Invalid argument to native writeImage');
  const pick = rowPicker([...ints(bandSizes, bands).subarray(0, bands)], width, xStep);
  const encoder = new Encoder({
    width,
    height,
    inputSpace,
    outputSpace,
    components: Array.from({ length: bands }, (_, band) => ({
      id: ints(ids, bands)[band],
      across: ints(across, bands)[band],
      down: ints(down, bands)[band],
      quantizationSlot: ints(slots, bands)[band],
    })),
    quantizationTables: quantizationTablesOf(steps),
    writesQuantizationTables,
    huffmanTables: optimizes || isProgressive ? undefined : huffmanTablesOf(dc, ac),
    writesHuffmanTables,
    scans: !isProgressive ? 'sequential' : scanCount > 0 ? scansOf(scans, scanCount) : 'progressive',
    restartInterval,
  });
  writer.isAborted = false;
  yield* send(vm, self, [START_OF_IMAGE]);
  if (hasMetadata) yield* vm.callVirtual(self, 'writeMetadata()V');
  for (let y = 0; y < height; y++) {
    if (writer.isAborted) return true;
    yield* vm.callVirtual(self, 'grabPixels(I)V', y * yStep);
    encoder.addRow(pick(row.bytes()));
  }
  yield* send(vm, self, encoder.finish());
  return writer.isAborted;
}

/** The stream is Java code's, and nothing of an image outlasts `writeImage`. */
const checkIsOpen = (vm: NativeInterface, _self: JavaObject, handle: bigint): void => void writerOf(vm, handle);

export const JPEG_WRITER_NATIVES: NativeTable = {
  'com/sun/imageio/plugins/jpeg/JPEGImageWriter': {
    [`initWriterIDs(${CLASS}${CLASS})V`]: nothingToPrepare,
    'initJPEGImageWriter()J': (vm) => vm.state(ImageWriters).add({ isAborted: false }),
    'disposeWriter(J)V': (vm, handle: bigint) => void vm.state(ImageWriters).remove(handle),
    'setDest(J)V': checkIsOpen,
    'resetWriter(J)V': checkIsOpen,
    'abortWrite(J)V': (vm, _self: JavaObject, handle: bigint) => {
      writerOf(vm, handle).isAborted = true;
    },
    [`writeTables(J${QUANTIZATION_TABLES}${HUFFMAN_TABLES})V`]: writeTables,
    [`writeImage(J[BIII[IIIIII${QUANTIZATION_TABLES}Z${HUFFMAN_TABLES}ZZZI[I[I[I[I[IZI)Z`]: writeImage,
  },
};
