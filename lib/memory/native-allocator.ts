import { type Address, alignUp, HEAP_BASE, KB, MB, MEMORY_BYTES, NATIVE_BASE } from './address-map.ts';
import type { Memory } from './memory.ts';

/** Every block is preceded by its size, padded so that the block is aligned as `malloc`'s are. */
const HEADER_BYTES = 16;
const LARGEST_SMALL_BLOCK = 4 * KB;
const SMALL_BLOCK_RUN = 64 * KB;

/** The last page stays unused, so that the end of any block is a 32-bit address. */
const TOP = MEMORY_BYTES - 64 * KB;

/** What a request leaves free at the top of memory, so that a program that takes all it can is still told so. */
export const Spare = {
  /** Left by buffers and new threads, for the stacks and classes that the program needs to go on. */
  FOR_GROWTH: 32 * MB,
  /** Left by those in turn, for the work that the VM cannot refuse. */
  FOR_VM: 16 * MB,
} as const;

interface Span {
  start: Address;
  end: Address;
}

const fits = ({ start, end }: Span, size: number, spareBytes: number): boolean =>
  start + size <= Math.min(end, TOP - spareBytes);

/**
 * `malloc` for the memory on both sides of the heap. Small blocks are recycled through a free list for each size.
 * Large ones come from the lowest span that fits, since a page that was once touched cannot be given back.
 */
export class NativeAllocator {
  /** Free spans in address order. */
  private readonly spans: Span[];
  private readonly freeLists = new Uint32Array(LARGEST_SMALL_BLOCK / HEADER_BYTES + 1);
  private run: Span = { start: 0, end: 0 };
  /** In each of the two areas, memory from here up has never been handed out and is still zero. */
  private readonly untouched: [Address, Address];
  /** In the free lists. */
  private recycledBytes = 0;
  usedBytes = 0;

  constructor(
    private readonly memory: Memory,
    heapEnd: Address,
  ) {
    this.spans = [
      { start: NATIVE_BASE, end: HEAP_BASE },
      { start: heapEnd + HEADER_BYTES, end: TOP },
    ];
    this.untouched = [NATIVE_BASE, heapEnd];
  }

  /** A block, or 0 if there is no room. Zeroing touches its pages, which is wasted if a file is mapped over them. */
  allocate(bytes: number, zeroed = true, spareBytes = 0): Address {
    const size = alignUp(Math.max(bytes, 1), HEADER_BYTES) + HEADER_BYTES;
    const start =
      size <= LARGEST_SMALL_BLOCK ? this.takeSmall(size, spareBytes) : this.takeSpan(size, zeroed, spareBytes);
    if (start === 0) return 0;
    this.memory.setWord(start, size);
    this.usedBytes += size;
    return start + HEADER_BYTES;
  }

  /** Whether small blocks can still be had. Freed ones may be of other sizes, so they make up for only some of the spare. */
  hasRoom(spareBytes: number): boolean {
    const spare = this.recycledBytes >= SMALL_BLOCK_RUN ? spareBytes - Spare.FOR_VM / 2 : spareBytes;
    // The highest span nearly always answers, however many holes lie below it.
    return this.spans.findLastIndex((span) => fits(span, SMALL_BLOCK_RUN, spare)) >= 0;
  }

  /** The bytes that a block can hold. */
  sizeOf(block: Address): number {
    return this.memory.word(block - HEADER_BYTES) - HEADER_BYTES;
  }

  free(block: Address): void {
    const start = block - HEADER_BYTES;
    const size = this.memory.word(start);
    this.usedBytes -= size;
    if (size > LARGEST_SMALL_BLOCK) {
      this.releaseSpan(start, start + size);
      return;
    }
    this.memory.setWord(start, this.freeLists[size / HEADER_BYTES]);
    this.freeLists[size / HEADER_BYTES] = start;
    this.recycledBytes += size;
  }

  private takeSmall(size: number, spareBytes: number): Address {
    const recycled = this.freeLists[size / HEADER_BYTES];
    if (recycled !== 0) {
      this.freeLists[size / HEADER_BYTES] = this.memory.word(recycled);
      this.recycledBytes -= size;
      this.memory.zero(recycled, size);
      return recycled;
    }
    if (this.run.end - this.run.start < size) {
      const start = this.takeSpan(SMALL_BLOCK_RUN, true, spareBytes);
      if (start === 0) return 0;
      this.run = { start, end: start + SMALL_BLOCK_RUN };
    }
    this.run.start += size;
    return this.run.start - size;
  }

  private takeSpan(size: number, zeroed: boolean, spareBytes: number): Address {
    const index = this.spans.findIndex((span) => fits(span, size, spareBytes));
    if (index < 0) return 0;
    const span = this.spans[index];
    const { start } = span;
    if (!this.memory.reach(start + size)) return 0;
    span.start += size;
    if (span.start === span.end) this.spans.splice(index, 1);
    const area = start < HEAP_BASE ? 0 : 1;
    const dirtyBytes = Math.min(size, this.untouched[area] - start);
    if (zeroed && dirtyBytes > 0) this.memory.zero(start, dirtyBytes);
    this.untouched[area] = Math.max(this.untouched[area], start + size);
    return start;
  }

  private releaseSpan(start: Address, end: Address): void {
    const { spans } = this;
    let index = 0;
    for (let limit = spans.length; index < limit; ) {
      const middle = (index + limit) >>> 1;
      if (spans[middle].start < end) index = middle + 1;
      else limit = middle;
    }
    const freed = { start, end };
    if (spans[index]?.start === end) freed.end = spans.splice(index, 1)[0].end;
    if (spans[index - 1]?.end === start) spans[index - 1].end = freed.end;
    else spans.splice(index, 0, freed);
  }
}
