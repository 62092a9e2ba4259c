/** The second half of a full collection: sliding all that was marked to the bottom of the heap. */
import type { Address } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import { copyBufferOf } from './copy-space.ts';
import type { Laborer } from './laborer.ts';
import { NO_REGION, type RegionHeap } from './region-heap.ts';
import { openOldRegion, rememberCards } from './remembered-set.ts';
import type { Roots } from './roots.ts';
import { CopyBuffer, Gc, RegionState } from './shared-state.ts';

/** What a run of regions will hold: small objects if it is one region, and otherwise one humongous object. */
interface Destination {
  readonly first: number;
  bytes: number;
}

export class FullCompaction {
  private readonly destinations: Destination[] = [];
  /** The destination that small objects are being given places in. */
  private filling: Destination | undefined;
  /** Never above the region being planned, so nothing is overwritten before it has moved. */
  private nextRegion = 0;

  private readonly buffer: Address;

  /** The regions with nothing marked have been freed. With `promotes`, all but the last region come out old. */
  constructor(
    private readonly heap: RegionHeap,
    private readonly laborer: Laborer,
    private readonly promotes: boolean,
  ) {
    this.buffer = copyBufferOf(laborer.context, 0);
  }

  run(roots: Roots, allocator: Allocator): void {
    const { heap } = this;
    const { kernel } = this.laborer;
    const occupied = Array.from({ length: heap.get(Gc.touchedRegions) }, (_, region) => region).filter(
      (region) => heap.state(region) !== RegionState.FREE && heap.state(region) !== RegionState.LENT,
    );
    // Planning writes to the second bitmap, which the next reset has to know.
    heap.set(Gc.hasFinalizableMarks, 1);
    for (const region of occupied) this.plan(region);
    this.setBuffer(0, 0);

    roots.forEachRange(kernel.relocateRoots);
    for (const region of occupied) kernel.slide(heap.bottom(region), heap.top(region));

    for (const region of occupied) heap.release(region);
    for (const destination of this.destinations) this.occupy(destination);
    if (this.filling) allocator.resumeIn(this.filling.first);
  }

  private plan(region: number): void {
    const state = this.heap.state(region);
    if (state === RegionState.HUMONGOUS) this.planHumongous(region);
    else if (state !== RegionState.HUMONGOUS_TAIL) this.planSmallObjects(region);
  }

  private planSmallObjects(region: number): void {
    const { heap } = this;
    const { kernel } = this.laborer;
    const end = heap.bottom(region + 1);
    for (let at = heap.bottom(region); ; ) {
      at = kernel.planSlide(this.buffer, at, end) >>> 0;
      if (this.filling) this.filling.bytes = heap.get(this.buffer + CopyBuffer.top) - heap.bottom(this.filling.first);
      if (at === end) return;
      this.filling = this.addDestination(0, 1);
      this.setBuffer(heap.bottom(this.filling.first), heap.bottom(this.filling.first + 1));
    }
  }

  private planHumongous(region: number): void {
    const { heap } = this;
    const length = heap.humongousLength(region);
    const { first } = this.addDestination(heap.top(region + length - 1) - heap.bottom(region), length);
    heap.set(heap.marksOf(Gc.strongMarks, region), 1);
    heap.set(heap.marksOf(Gc.finalizableMarks, region), heap.bottom(first));
  }

  private addDestination(bytes: number, length: number): Destination {
    // A run never has to be sought above the one being planned, since that has no lent region either.
    for (let region = this.nextRegion; region < this.nextRegion + length; region++) {
      if (this.heap.state(region) === RegionState.LENT) this.nextRegion = region + 1;
    }
    const destination = { first: this.nextRegion, bytes };
    this.destinations.push(destination);
    this.nextRegion += length;
    return destination;
  }

  private occupy(destination: Destination): void {
    const { heap } = this;
    const { first, bytes } = destination;
    const length = heap.regionsFor(bytes);
    if (heap.take(length, 0, first) === NO_REGION) throw new Error(`region ${first} is not free after compaction`);
    // Java code goes on allocating in the region that is partly filled, so that one has to be young.
    if (this.promotes && destination !== this.filling) this.makeOld(first, length, bytes);
    if (length > 1) heap.retireHumongous(first, bytes);
    else heap.retire(first, heap.bottom(first) + bytes);
  }

  private makeOld(first: number, length: number, bytes: number): void {
    const { heap } = this;
    for (let region = first; region < first + length; region++) {
      openOldRegion(heap, region);
      rememberCards(heap, region);
    }
    this.laborer.kernel.recordAllObjects(heap.bottom(first), heap.bottom(first) + bytes);
  }

  private setBuffer(top: Address, end: Address): void {
    this.heap.set(this.buffer + CopyBuffer.top, top);
    this.heap.set(this.buffer + CopyBuffer.end, end);
  }
}
