/**
 * The pacer keeps Java code from filling the heap before a cycle has ended. Each phase gives Java code an allowance,
 * which is a share of the free space, and releases it bit by bit as the phase makes progress. When Java code has
 * allocated more than has been released, its thread does collector work until it has caught up.
 */
import { OBJECT_ALIGNMENT } from '../memory/layout.ts';
import type { Allocator } from './allocator.ts';
import { WORKING_SIZE_TOLERANCE } from './heuristics/working-size.ts';
import type { RegionHeap } from './region-heap.ts';
import { Gc } from './shared-state.ts';

/** The part of a phase's allowance that is there from its start. */
const ADVANCE = 0.2;
/** A heap that is over its working size still lets this part of it be allocated. */
const LEAST_ROOM = 0.1;
/** A phase that turns out longer than expected goes on releasing space, up to this part of all that is free. */
const GREATEST_SHARE = 0.9;

export class Pacer {
  private startBytes = 0;
  private startProgress = 0;
  private expectedWorkBytes = 1;
  private allowanceBytes = Number.POSITIVE_INFINITY;
  private limitBytes = Number.POSITIVE_INFINITY;

  constructor(
    private readonly heap: RegionHeap,
    private readonly allocator: Pick<Allocator, 'allocatedBytes'>,
  ) {}

  /** `copyBytes` of the free space will be wanted for copies, and are left for them if they can be spared. */
  beginPhase(expectedWorkBytes: number, share: number, copyBytes = 0): void {
    const { heap } = this;
    const { workingBytes } = heap;
    const room = Math.max(workingBytes * WORKING_SIZE_TOLERANCE - heap.occupiedBytes, workingBytes * LEAST_ROOM);
    this.startBytes = this.allocator.allocatedBytes;
    this.startProgress = heap.get(Gc.progress);
    this.expectedWorkBytes = Math.max(expectedWorkBytes, 1);
    const freeBytes = Math.min(room, heap.unreservedBytes);
    this.allowanceBytes = Math.max(freeBytes - copyBytes, freeBytes / 2) * share;
    this.limitBytes = heap.unreservedBytes * GREATEST_SHARE;
  }

  get hasDoneExpectedWork(): boolean {
    return this.doneBytes >= this.expectedWorkBytes;
  }

  private get doneBytes(): number {
    return ((this.heap.get(Gc.progress) - this.startProgress) >>> 0) * OBJECT_ALIGNMENT;
  }

  /** Whether allocating this much more would be ahead of the collector. */
  isAhead(bytes: number): boolean {
    const released = this.allowanceBytes * (ADVANCE + ((1 - ADVANCE) * this.doneBytes) / this.expectedWorkBytes);
    return this.allocator.allocatedBytes + bytes - this.startBytes > Math.min(released, this.limitBytes);
  }
}
