/** Huffman coding: writing symbols, and counting them to make the best table for a scan. */
import { type HuffmanTable, jpegError, LONGEST_CODE, Marker } from './format.ts';

const SYMBOLS = 256;
/** A table's name is less than this. */
const TABLE_NAMES = 0x20;

/** Where the symbols of a scan go. */
export interface SymbolSink {
  symbol(table: number, symbol: number): void;
  /** The low bits of the value, as they are. */
  bits(value: number, count: number): void;
  restart(index: number): void;
}

export class SymbolCounter implements SymbolSink {
  private readonly frequencies = new Float64Array(TABLE_NAMES * SYMBOLS);

  symbol(table: number, symbol: number): void {
    this.frequencies[table * SYMBOLS + symbol]++;
  }

  bits(): void {}

  restart(): void {}

  /** The procedure of annex K.2 of the standard. One extra symbol takes the code of all ones, which is forbidden. */
  bestTable(table: number): HuffmanTable {
    const weights = [...this.frequencies.subarray(table * SYMBOLS, (table + 1) * SYMBOLS), 1];
    const lengths = weights.map(() => 0);
    const trees = weights
      .map((weight, leader) => ({ weight, leader, symbols: [leader] }))
      .filter(({ weight }) => weight > 0);
    while (trees.length > 1) {
      trees.sort((one, other) => other.weight - one.weight || one.leader - other.leader);
      const [next, lightest] = trees.splice(-2);
      const symbols = [...lightest.symbols, ...next.symbols];
      for (const symbol of symbols) lengths[symbol]++;
      trees.push({ weight: lightest.weight + next.weight, leader: lightest.leader, symbols });
    }
    const symbols = [...lengths.keys()].filter((symbol) => symbol < SYMBOLS && lengths[symbol] > 0);
    return { counts: limitedCounts(lengths), symbols: symbols.sort((one, other) => lengths[one] - lengths[other]) };
  }
}

/** Counts the codes of each length, moves those that are too long up the tree, and drops the extra symbol's. */
function limitedCounts(lengths: readonly number[]): number[] {
  const counts = new Array<number>(Math.max(...lengths, LONGEST_CODE) + 1).fill(0);
  for (const length of lengths) if (length > 0) counts[length]++;
  for (let length = counts.length - 1; length > LONGEST_CODE; length--) {
    while (counts[length] > 0) {
      const shorter = counts.findLastIndex((count, at) => count > 0 && at < length - 1);
      counts[length] -= 2;
      counts[length - 1]++;
      counts[shorter]--;
      counts[shorter + 1] += 2;
    }
  }
  counts[counts.findLastIndex((count) => count > 0)]--;
  return counts.slice(1, LONGEST_CODE + 1);
}

export class SymbolWriter implements SymbolSink {
  /** By table and symbol: the code above a byte that holds its length. */
  private readonly codes = new Int32Array(TABLE_NAMES * SYMBOLS);
  private bytes: Uint8Array = new Uint8Array(4096);
  private length = 0;
  private pending = 0;
  private pendingBits = 0;

  constructor(tables: ReadonlyMap<number, HuffmanTable>) {
    for (const [name, { counts, symbols }] of tables) {
      let [code, index] = [0, 0];
      counts.forEach((count, shorter) => {
        for (const symbol of symbols.slice(index, index + count)) {
          this.codes[name * SYMBOLS + (symbol & 0xff)] = (code++ << 8) | (shorter + 1);
        }
        if (code > 2 << shorter) throw jpegError('Bogus Huffman table definition');
        [code, index] = [code << 1, index + count];
      });
    }
  }

  symbol(table: number, symbol: number): void {
    const entry = this.codes[table * SYMBOLS + symbol];
    if (entry === 0) throw jpegError('Missing Huffman code table entry');
    this.bits(entry >> 8, entry & 0xff);
  }

  bits(value: number, count: number): void {
    this.pending = (this.pending << count) | (value & ((1 << count) - 1));
    for (this.pendingBits += count; this.pendingBits >= 8; this.pendingBits -= 8) {
      const byte = (this.pending >> (this.pendingBits - 8)) & 0xff;
      this.put(byte);
      // A zero tells data from a marker.
      if (byte === 0xff) this.put(0);
    }
  }

  restart(index: number): void {
    this.finish();
    this.put(0xff);
    this.put(Marker.firstRestart + (index % 8));
  }

  /** Fills the last byte with ones. */
  finish(): Uint8Array {
    this.bits(0xff, -this.pendingBits & 7);
    return this.bytes.subarray(0, this.length);
  }

  private put(byte: number): void {
    if (this.length === this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.length++] = byte;
  }
}
