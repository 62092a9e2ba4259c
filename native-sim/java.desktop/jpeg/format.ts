/** What the reader and the writer share of the JPEG standard, ITU-T T.81. */
import { JavaException, type JavaObject } from '../../../lib/runtime/native-interface.ts';
import { ints, shorts } from '../arrays.ts';

export const Marker = {
  temporary: 0x01,
  baselineFrame: 0xc0,
  extendedFrame: 0xc1,
  progressiveFrame: 0xc2,
  huffmanTables: 0xc4,
  arithmeticTables: 0xcc,
  lastFrame: 0xcf,
  firstRestart: 0xd0,
  lastRestart: 0xd7,
  startOfImage: 0xd8,
  endOfImage: 0xd9,
  startOfScan: 0xda,
  quantizationTables: 0xdb,
  lineCount: 0xdc,
  restartInterval: 0xdd,
  jfif: 0xe0,
  iccProfile: 0xe2,
  adobe: 0xee,
  lastApplication: 0xef,
  comment: 0xfe,
} as const;

/** The numbers by which Java code names colour spaces. */
export const ColorSpace = { unknown: 0, gray: 1, rgb: 2, yCbCr: 3, cmyk: 4, ycck: 5 } as const;

export const BLOCK_SIDE = 8;
export const BLOCK_SIZE = 64;
export const LARGEST_DIMENSION = 65500;
export const TABLE_SLOTS = 4;
export const LONGEST_CODE = 16;

/** The places in a block, in the order in which their coefficients are written: along the diagonals, to and fro. */
export const ZIGZAG: Uint8Array = Uint8Array.from({ length: BLOCK_SIZE }, (_, place) => place).sort((one, other) => {
  const diagonalOf = (place: number): number => (place >> 3) + (place & 7);
  return diagonalOf(one) - diagonalOf(other) || (diagonalOf(one) % 2 ? one - other : other - one);
});

export interface Component {
  readonly id: number;
  /** Its blocks in each unit of an interleaved scan. */
  readonly across: number;
  readonly down: number;
  readonly quantizationSlot: number;
}

export interface HuffmanTable {
  /** The number of codes of each length from 1 to 16, and the symbols in the order of their codes. */
  readonly counts: readonly number[];
  readonly symbols: readonly number[];
}

/** The messages are those of libjpeg, which the JDK passes on. */
export function jpegError(message: string): JavaException {
  return new JavaException('javax/imageio/IIOException', message);
}

export const hex = (byte: number): string => `0x${byte.toString(16).padStart(2, '0')}`;
export const bigEndian = (value: number): number[] => [(value >> 8) & 0xff, value & 0xff];

export function segment(marker: number, content: ArrayLike<number>): Buffer {
  return Buffer.concat([Uint8Array.of(0xff, marker, ...bigEndian(content.length + 2)), Uint8Array.from(content)]);
}

export const needsTwoBytes = (steps: readonly number[]): boolean => steps.some((step) => step > 0xff);

export function quantizationSegment(slot: number, steps: readonly number[]): Buffer {
  const isWide = needsTwoBytes(steps);
  const values = [...ZIGZAG].flatMap((place) => (isWide ? bigEndian(steps[place]) : steps[place]));
  return segment(Marker.quantizationTables, [(Number(isWide) << 4) | slot, ...values]);
}

/** A Huffman table is named by its slot, plus this if it is for AC coefficients. */
export const AC_TABLE = 0x10;

export function huffmanSegment(name: number, { counts, symbols }: HuffmanTable): Buffer {
  return segment(Marker.huffmanTables, [name, ...counts, ...symbols]);
}

const tablesIn = (array: JavaObject | null): JavaObject[] =>
  (array?.elements() ?? []).slice(0, TABLE_SLOTS) as JavaObject[];

/** The steps of each `JPEGQTable`, row by row. */
export function quantizationTablesOf(array: JavaObject | null): number[][] {
  return tablesIn(array).map((table) =>
    Array.from(ints(table.getObject('qTable'), BLOCK_SIZE), (step) => step & 0xffff),
  );
}

/** Two arrays of `JPEGHuffmanTable`, by name. */
export function huffmanTablesOf(dc: JavaObject | null, ac: JavaObject | null): Map<number, HuffmanTable> {
  const named = (array: JavaObject | null, kind: number): [number, HuffmanTable][] =>
    tablesIn(array).map((table, slot) => {
      const lengths = shorts(table.getObject('lengths'));
      const counts = Array.from({ length: LONGEST_CODE }, (_, index) => lengths[index] ?? 0);
      return [kind + slot, { counts, symbols: [...shorts(table.getObject('values'))] }];
    });
  return new Map([...named(dc, 0), ...named(ac, AC_TABLE)]);
}

/** How descriptors name those arrays. */
export const QUANTIZATION_TABLES = '[Ljavax/imageio/plugins/jpeg/JPEGQTable;';
export const HUFFMAN_TABLES = '[Ljavax/imageio/plugins/jpeg/JPEGHuffmanTable;'.repeat(2);
