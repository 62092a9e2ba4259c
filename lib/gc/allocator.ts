/**
 * Allocates objects for Java code. Java code bumps a pointer through the allocation buffer, and comes here when that is
 * used up. The buffer is a small window that slides over one region. Each new piece is zeroed just before it is used,
 * so that its lines are still in the cache when objects are put in them.
 */

import { askForHugePages } from '../host/huge-pages.ts';
import { type Address, HEAP_BASE, KB, MB, type Ref } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import type { CollectorHost } from './collector.ts';
import { NO_REGION, type RegionHeap } from './region-heap.ts';
import { Gc } from './shared-state.ts';

const BUFFER_BYTES = 64 * KB;

/** A heap that has grown this far is likely to go on, and to repay the cost of asking. */
const HUGE_PAGES_FROM_BYTES = 24 * MB;

type ZeroMemory = (address: Address, bytes: number) => void;

export class Allocator {
  private region = NO_REGION;
  /** A region that has never been used is zero already. */
  private isPristine = false;
  /** All that was allocated outside the current region, less what that held when allocation in it began. */
  private earlierBytes = 0;
  private hasGrown = false;
  /** Regions from this one up may have been written while they were lent. */
  private lowestLent = Number.POSITIVE_INFINITY;

  constructor(
    private readonly heap: RegionHeap,
    private readonly host: CollectorHost,
  ) {}

  /** Bytes allocated since the VM started. */
  get allocatedBytes(): number {
    return this.earlierBytes + this.currentBytes;
  }

  get usedBytes(): number {
    return this.heap.get(Gc.retiredBytes) + this.currentBytes;
  }

  /** Zeroed memory, or 0 if the free regions that are not reserved will not do. */
  allocate(bytes: number): Ref {
    const { heap } = this;
    const { memory } = heap;
    if (bytes > heap.regionBytes) return this.allocateHumongous(bytes);
    const fits = this.region !== NO_REGION && this.currentBytes + bytes <= heap.regionBytes;
    if (!fits && !this.openRegion()) return 0;

    const object = memory.word(Control.allocationTop);
    const zeroedEnd = memory.word(Control.allocationEnd);
    if (object + bytes > zeroedEnd) {
      const end = Math.min(object + bytes + BUFFER_BYTES, heap.bottom(this.region + 1));
      if (!this.isPristine) this.zero(zeroedEnd, end - zeroedEnd);
      memory.setWord(Control.allocationEnd, end);
    }
    memory.setWord(Control.allocationTop, object + bytes);
    return object;
  }

  /** Gives up the current region. Pauses do so whenever the stamp changes, so that a region has objects of one age. */
  retire(): void {
    if (this.region === NO_REGION) return;
    this.earlierBytes += this.currentBytes;
    this.heap.retire(this.region, this.heap.memory.word(Control.allocationTop));
    this.moveTo(NO_REGION, 0);
  }

  /** Goes on in the region that compaction left partly filled. */
  resumeIn(region: number): void {
    this.earlierBytes -= this.heap.usedBytes(region);
    this.heap.reopen(region);
    this.isPristine = false;
    this.moveTo(region, this.heap.top(region));
  }

  /** Prepares a run of regions for a borrower, who may leave anything in them. */
  handOver(first: number, bytes: number, zeroed: boolean): void {
    if (zeroed) this.zeroRun(first, bytes, this.heap.get(Gc.touchedRegions));
    this.lowestLent = Math.min(this.lowestLent, first);
  }

  private get currentBytes(): number {
    if (this.region === NO_REGION) return 0;
    return this.heap.memory.word(Control.allocationTop) - this.heap.bottom(this.region);
  }

  private openRegion(): boolean {
    const region = this.take(1);
    if (region === NO_REGION) return false;
    this.retire();
    this.isPristine = this.touch(region + 1) <= region && region < this.lowestLent;
    this.moveTo(region, this.heap.bottom(region));
    return true;
  }

  private allocateHumongous(bytes: number): Ref {
    const { heap } = this;
    const length = heap.regionsFor(bytes);
    const first = this.take(length);
    if (first === NO_REGION) return 0;
    this.zeroRun(first, bytes, this.touch(first + length));
    heap.retireHumongous(first, bytes);
    this.earlierBytes += bytes;
    return heap.bottom(first);
  }

  /** Zeroes memory from the start of a region on, except for what has never been written. */
  private zeroRun(first: number, bytes: number, firstUntouched: number): void {
    const { heap } = this;
    const start = heap.bottom(first);
    const wasLent = first + heap.regionsFor(bytes) > this.lowestLent;
    const dirtyBytes = wasLent ? bytes : Math.min(bytes, heap.bottom(firstUntouched) - start);
    if (dirtyBytes > 0) this.zero(start, dirtyBytes);
  }

  private take(length: number): number {
    const { heap } = this;
    if (length * heap.regionBytes > heap.unreservedBytes) return NO_REGION;
    return length === 1 ? heap.takeOne(heap.get(Gc.stamp)) : heap.take(length, heap.get(Gc.stamp));
  }

  private touch(limit: number): number {
    const { heap, host } = this;
    if (!this.hasGrown && limit * heap.regionBytes > HUGE_PAGES_FROM_BYTES) {
      this.hasGrown = true;
      if (host.flags.UseTransparentHugePages && !heap.memory.grows)
        askForHugePages(heap.memory.view(HEAP_BASE, heap.capacityBytes));
    }
    return heap.touch(limit);
  }

  private moveTo(region: number, top: Address): void {
    this.region = region;
    this.heap.memory.setWord(Control.allocationTop, top);
    this.heap.memory.setWord(Control.allocationEnd, top);
  }

  private zero(address: Address, bytes: number): void {
    (this.host.core.zeroMemory as ZeroMemory)(address, bytes);
  }
}
