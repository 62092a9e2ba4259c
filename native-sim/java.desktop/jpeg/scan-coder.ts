/** The lossless half of encoding: from blocks to the symbols of a scan, by annexes F and G of the standard. */
import type { Blocks, Geometry } from './coefficients.ts';
import { AC_TABLE, BLOCK_SIDE, BLOCK_SIZE } from './format.ts';
import type { SymbolSink } from './huffman.ts';

export interface CodedComponent extends Blocks {
  readonly huffmanSlot: number;
}

/** A part of the image's data: some components, a band of coefficients, and some of their bits. */
export interface Scan {
  readonly components: readonly number[];
  readonly first: number;
  readonly last: number;
  /** The lowest bit that earlier scans sent, or 0 if there were none, and the lowest that this one sends. */
  readonly sentBit: number;
  readonly lowBit: number;
}

const SIXTEEN_ZEROS = 0xf0;
const LONGEST_EMPTY_RUN = 0x7fff;
/** libjpeg ends a run of empty blocks when it holds this many bits back, and so must a file that is to be the same. */
const MOST_HELD_BITS = 937;

const bitLength = (value: number): number => 32 - Math.clz32(value);

export class ScanCoder {
  private readonly predictions: number[];
  /** The blocks whose ends are yet to be written, and the correction bits that go with them. */
  private emptyRun = 0;
  private readonly heldBits: number[] = [];
  private acTable = 0;

  constructor(
    private readonly scan: Scan,
    private readonly components: readonly CodedComponent[],
    private readonly sink: SymbolSink,
  ) {
    this.predictions = components.map(() => 0);
  }

  /** A scan of one component goes block by block, and any other in units that have some blocks of each. */
  code(image: Geometry, restartInterval: number): void {
    const { components } = this;
    const isInterleaved = components.length > 1;
    const columns = isInterleaved ? Math.ceil(image.width / (image.across * BLOCK_SIDE)) : components[0].columns;
    const rows = isInterleaved ? Math.ceil(image.height / (image.down * BLOCK_SIDE)) : components[0].rows;
    for (let unit = 0; unit < columns * rows; unit++) {
      if (restartInterval > 0 && unit > 0 && unit % restartInterval === 0) {
        this.endEmptyRun();
        this.sink.restart(unit / restartInterval - 1);
        this.predictions.fill(0);
      }
      if (!isInterleaved) this.codeBlock(0, unit * BLOCK_SIZE, false);
      else
        for (let index = 0; index < components.length; index++)
          this.codeUnit(index, unit % columns, Math.floor(unit / columns));
    }
    this.endEmptyRun();
  }

  /** A block beyond the image only repeats the mean of the one before it. */
  private codeUnit(index: number, unitColumn: number, unitRow: number): void {
    const { across, down, columns, rows } = this.components[index];
    let start = 0;
    for (let row = unitRow * down; row < (unitRow + 1) * down; row++) {
      for (let column = unitColumn * across; column < (unitColumn + 1) * across; column++) {
        const isBeyond = row >= rows || column >= columns;
        if (!isBeyond) start = (row * columns + column) * BLOCK_SIZE;
        this.codeBlock(index, start, isBeyond);
      }
    }
  }

  private codeBlock(index: number, start: number, isBeyond: boolean): void {
    const { first, last, sentBit, lowBit } = this.scan;
    const { coefficients, huffmanSlot } = this.components[index];
    if (first === 0) {
      const mean = coefficients[start] >> lowBit;
      if (sentBit > 0) this.sink.bits(mean, 1);
      else this.codeValue(huffmanSlot, 0, mean - this.predictions[index]);
      this.predictions[index] = mean;
    }
    if (last === 0) return;
    this.acTable = AC_TABLE + huffmanSlot;
    if (isBeyond) this.emptyRun++;
    else if (sentBit === 0) this.codeBand(coefficients, start + Math.max(first, 1), start + last);
    else this.refineBand(coefficients, start + first, start + last);
    // Only a progressive scan, which has no means among its other coefficients, can join the ends of blocks.
    if (first === 0 || this.emptyRun === LONGEST_EMPTY_RUN || this.heldBits.length > MOST_HELD_BITS) this.endEmptyRun();
  }

  private codeValue(table: number, zeros: number, value: number): void {
    const size = bitLength(Math.abs(value));
    this.sink.symbol(table, (zeros << 4) | size);
    this.sink.bits(value < 0 ? value - 1 : value, size);
  }

  private codeBand(coefficients: Int16Array, first: number, last: number): void {
    const { lowBit } = this.scan;
    let zeros = 0;
    for (let at = first; at <= last; at++) {
      const value = coefficients[at];
      const magnitude = Math.abs(value) >> lowBit;
      if (magnitude === 0) {
        zeros++;
        continue;
      }
      this.endEmptyRun();
      for (; zeros > 15; zeros -= 16) this.sink.symbol(this.acTable, SIXTEEN_ZEROS);
      this.codeValue(this.acTable, zeros, value < 0 ? -magnitude : magnitude);
      zeros = 0;
    }
    if (zeros > 0) this.emptyRun++;
  }

  /** Codes the coefficients that this bit makes nonzero. Those that already were send the bit after the next symbol. */
  private refineBand(coefficients: Int16Array, first: number, last: number): void {
    const { sink, acTable } = this;
    const { lowBit } = this.scan;
    let lastNew = last;
    while (lastNew >= first && Math.abs(coefficients[lastNew]) >> lowBit !== 1) lastNew--;
    const corrections: number[] = [];
    let zeros = 0;
    for (let at = first; at <= last; at++) {
      const magnitude = Math.abs(coefficients[at]) >> lowBit;
      if (magnitude === 0) {
        zeros++;
        continue;
      }
      for (; zeros > 15 && at <= lastNew; zeros -= 16) {
        this.endEmptyRun();
        sink.symbol(acTable, SIXTEEN_ZEROS);
        this.sendAll(corrections);
      }
      if (magnitude > 1) {
        corrections.push(magnitude & 1);
        continue;
      }
      this.endEmptyRun();
      this.codeValue(acTable, zeros, Math.sign(coefficients[at]));
      this.sendAll(corrections);
      zeros = 0;
    }
    if (zeros > 0 || corrections.length > 0) this.emptyRun++;
    this.heldBits.push(...corrections);
  }

  private endEmptyRun(): void {
    if (this.emptyRun === 0) return;
    const size = bitLength(this.emptyRun) - 1;
    this.sink.symbol(this.acTable, size << 4);
    this.sink.bits(this.emptyRun, size);
    this.emptyRun = 0;
    this.sendAll(this.heldBits);
  }

  /** Empties the list. */
  private sendAll(bits: number[]): void {
    if (bits.length === 0) return;
    for (const bit of bits) this.sink.bits(bit, 1);
    bits.length = 0;
  }
}
