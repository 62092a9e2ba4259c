/**
 * A set of records in the shared memory, which Java's thread changes while workers walk it. Entries are kept in pages
 * that never move and are never freed, so a walker needs no lock. A page is also the unit in which the walk is shared.
 */
import type { Address } from '../memory/address-map.ts';
import { WORD_BYTES, wordSequence } from '../memory/layout.ts';
import type { RegionHeap } from './region-heap.ts';

const entry = wordSequence();
export const TableEntry = {
  /** 0 in an entry that is not in use. */
  record: entry(),
  /** Each table gives this its own meaning. */
  state: entry(),
  SIZE: entry(0),
} as const;

const PAGE_ENTRIES = 256;
export const PAGE_BYTES = PAGE_ENTRIES * TableEntry.SIZE;

/** The number of pages, followed by their addresses. It has room for more records than native memory has. */
export const DIRECTORY_BYTES = 0x40000 * WORD_BYTES;

export class RecordTable {
  private readonly directory: Address;
  private readonly freeEntries: Address[] = [];

  /** `root` is the word of `Gc` that holds the table's address. */
  constructor(
    private readonly heap: RegionHeap,
    root: Address,
  ) {
    this.directory = heap.get(root);
  }

  get pageCount(): number {
    return this.heap.get(this.directory);
  }

  /** Gives the record's entry. Only on Java's thread. */
  add(record: Address, state: number, newPage: () => Address): Address {
    if (this.freeEntries.length === 0) this.grow(newPage());
    const entry = this.freeEntries.pop() as Address;
    this.heap.set(entry + TableEntry.state, state);
    this.heap.set(entry + TableEntry.record, record);
    return entry;
  }

  /** Takes a record out of all walks that start from now on. */
  vacate(entry: Address): void {
    this.heap.set(entry + TableEntry.record, 0);
  }

  /** Lets a vacated entry be used again. Only on Java's thread. */
  recycle(entry: Address): void {
    this.freeEntries.push(entry);
  }

  forEachInPage(page: number, visit: (record: Address, entry: Address) => void): void {
    const start = this.heap.get(this.directory + (page + 1) * WORD_BYTES);
    for (let entry = start; entry < start + PAGE_BYTES; entry += TableEntry.SIZE) {
      const record = this.heap.get(entry + TableEntry.record);
      if (record !== 0) visit(record, entry);
    }
  }

  forEach(visit: (record: Address, entry: Address) => void): void {
    for (let page = 0; page < this.pageCount; page++) this.forEachInPage(page, visit);
  }

  private grow(page: Address): void {
    for (let index = PAGE_ENTRIES - 1; index >= 0; index--) this.freeEntries.push(page + index * TableEntry.SIZE);
    this.heap.set(this.directory + (this.pageCount + 1) * WORD_BYTES, page);
    this.heap.add(this.directory, 1);
  }
}
