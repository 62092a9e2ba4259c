/**
 * The building blocks of a cycle, which the modes put in order. They all run on Java's thread. A generator method
 * stands for a concurrent phase, and yields the jobs that the workers are to do. A method that is described as a pause
 * runs while Java code stands still, and its time depends on neither the size of the heap nor the number of threads.
 */
import { uptimeMillis } from '../host/clock.ts';
import { type Address, COLLECTION_SET_MAP } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import type { Allocator } from './allocator.ts';
import type { CollectorHost } from './collector.ts';
import { retireCopyBuffer } from './copy-space.ts';
import { FullCompaction } from './full-compaction.ts';
import { COLLECTION_SET_MAP_BYTES } from './heap-setup.ts';
import { percentOf } from './heuristics/heuristics.ts';
import { workingSize } from './heuristics/working-size.ts';
import { Job } from './job-board.ts';
import type { Journal } from './journal.ts';
import type { Laborer } from './laborer.ts';
import type { Jobs } from './modes/steps.ts';
import type { Pacer } from './pacer.ts';
import type { References } from './references.ts';
import type { RegionHeap } from './region-heap.ts';
import type { Roots } from './roots.ts';
import { Chunk, ChunkCursor, Context, Copying, Gc, StoreBarrier } from './shared-state.ts';
import { Verifier } from './verifier.ts';

/** How often marking takes up what Java's barriers have marked meanwhile, before a pause does the rest. */
const CATCH_UP_ROUNDS = 4;
const FINAL_MARKING_MILLIS = 0.5;

/** If more threads than this ran during a traversal, workers visit the stacks again before a pause does. */
const MOST_THREADS_IN_A_PAUSE = 32;
const MOST_CONCURRENT_REVISITS = 3;

export interface PhaseParts {
  readonly host: CollectorHost;
  readonly heap: RegionHeap;
  readonly roots: Roots;
  readonly allocator: Allocator;
  readonly references: References;
  readonly journal: Journal;
  readonly pacer: Pacer;
  readonly laborer: Laborer;
}

export class Phases {
  /** The threads that have run since their stacks were visited. Only incremental update needs to know. */
  readonly changedThreads = new Set<Address>();
  /** What the VM has yet to be told. */
  readonly deadOwners: Address[] = [];
  hasEnqueued = false;
  private concurrentRevisits = 0;
  private readonly heap: RegionHeap;
  private readonly contexts: readonly Address[];

  constructor(private readonly parts: PhaseParts) {
    this.heap = parts.heap;
    this.contexts = parts.heap.contexts();
  }

  get isMoving(): boolean {
    return this.heap.get(Gc.isMoving) !== 0;
  }

  get hasCollectionSet(): boolean {
    return this.heap.get(Gc.chosenRegions) > 0;
  }

  get isVerifying(): boolean {
    return this.parts.host.flags.ShenandoahVerify;
  }

  paceMarking(share: number): void {
    const { heap } = this;
    // Once there is a collection set, the space for its copies is reserved.
    const copyBytes = heap.get(Gc.isMarking) === 0 ? heap.get(Gc.wantedCopyBytes) : 0;
    this.parts.pacer.beginPhase(heap.get(Gc.markedBytes) || heap.occupiedBytes, share, copyBytes);
  }

  *reset(): Jobs {
    yield Job.RESET;
    this.heap.set(Gc.hasFinalizableMarks, 0);
  }

  /** A pause. */
  startMarking(barrier: number): void {
    const { heap } = this;
    this.parts.allocator.retire();
    this.retireCopyBuffers();
    this.emptyWorkLists();
    const stamp = heap.add(Gc.stamp, 1) + 1;
    heap.set(Gc.markStamp, stamp);
    // Traversal must mark and scan its copies, so it puts them in regions that pass for old.
    heap.set(Gc.copyBirth, barrier === StoreBarrier.INCREMENTAL ? 0 : stamp);
    heap.set(Gc.isMarking, 1);
    heap.set(Control.storeBarrier, barrier);
    this.leaveThreadsUnvisited();
    this.concurrentRevisits = 0;
  }

  *mark(isFirst: boolean): Jobs {
    const { heap } = this;
    const { kernel, context } = this.parts.laborer;
    yield isFirst ? Job.MARK : Job.MARK_MORE;
    for (let round = 0; ; round++) {
      kernel.publishGrey(context);
      if (heap.exchange(Gc.hasOverflowed, 0) !== 0) yield Job.RESCAN;
      else if (heap.get(Gc.greyChunks) !== 0 && round < CATCH_UP_ROUNDS) yield Job.MARK_MORE;
      else return;
    }
  }

  /** A pause. Under incremental update a stack can take in unmarked objects. False if the visits are left to workers. */
  revisitThreads(): boolean {
    if (this.changedThreads.size > MOST_THREADS_IN_A_PAUSE && this.concurrentRevisits++ < MOST_CONCURRENT_REVISITS) {
      this.leaveThreadsUnvisited();
      return false;
    }
    for (const thread of this.changedThreads) this.parts.laborer.visitThread(thread);
    this.changedThreads.clear();
    return true;
  }

  /** A pause. False if there was more marking left than a short one can do. */
  tryToFinishMarking(): boolean {
    const { heap } = this;
    const { laborer, allocator } = this.parts;
    const deadline = uptimeMillis() + FINAL_MARKING_MILLIS;
    laborer.kernel.publishGrey(laborer.context);
    while (heap.get(Gc.greyChunks) !== 0) {
      if (uptimeMillis() > deadline) return false;
      laborer.drainSlice();
    }
    if (heap.get(Gc.hasOverflowed) !== 0) return false;

    for (const context of this.contexts) laborer.kernel.publishDiscovered(context);
    allocator.retire();
    heap.add(Gc.stamp, 1);
    heap.set(Control.storeBarrier, StoreBarrier.NONE);
    heap.set(Gc.isMarking, 0);
    heap.set(Gc.isClearing, 1);
    if (heap.get(Gc.copying) === Copying.ALLOWED) this.verifier()?.verify('after marking');
    return true;
  }

  /** A pause. Turns the load barrier on for the planned regions. */
  publishCollectionSet(): void {
    const { heap } = this;
    if (!this.hasCollectionSet) return;
    heap.memory.copy(COLLECTION_SET_MAP, heap.get(Gc.plannedMap), COLLECTION_SET_MAP_BYTES);
    heap.set(Gc.isMoving, 1);
    this.leaveThreadsUnvisited();
  }

  *clear(): Jobs {
    const { references, roots, journal } = this.parts;
    journal.planned();
    yield Job.CLEAR;
    const clearedCount = references.enqueueCleared();
    this.heap.set(Gc.isClearing, 0);
    this.hasEnqueued ||= clearedCount > 0;
    for (const owner of roots.takeDeadOwners()) this.deadOwners.push(owner);
    journal.cleared(clearedCount);
  }

  /**
   * Frees the regions in which nothing was marked, which takes them out of the collection-set map. That would be unsafe
   * while a load barrier held a stale reference into one of them. None can: only Java's thread runs barriers, and it
   * is busy posting this job, at a time when no slot names those regions any more.
   */
  *sweep(): Jobs {
    const { heap } = this;
    yield Job.SWEEP;
    heap.set(Gc.workingRegions, heap.regionsFor(workingSize(this.parts.host.flags, heap.get(Gc.markedBytes))));
    restoreReserve(heap, this.parts.host);
    this.parts.journal.counted();
  }

  /** Keeps Java code from taking the regions that the copies will need. */
  reserveForCopies(): void {
    const { heap } = this;
    const bytes = heap.get(Gc.chosenLiveBytes) * this.parts.host.flags.ShenandoahEvacWaste;
    heap.set(Gc.reservedRegions, heap.regionsFor(bytes) + this.contexts.length);
  }

  *evacuate(share: number): Jobs {
    this.reserveForCopies();
    this.parts.pacer.beginPhase(this.heap.get(Gc.chosenLiveBytes), share);
    yield Job.EVACUATE;
  }

  /** A pause. The reserve has done its work, but for the few copies that come before the next sweep. */
  finishEvacuation(): void {
    this.retireCopyBuffers();
    this.heap.set(Gc.reservedRegions, 2 * this.contexts.length);
  }

  *updateReferences(share: number): Jobs {
    const { heap } = this;
    const evacuatedBytes = heap.get(Gc.chosenLiveBytes) + heap.get(Gc.chosenGarbageBytes);
    this.parts.pacer.beginPhase(Math.max(heap.occupiedBytes - evacuatedBytes, heap.get(Gc.markedBytes)), share);
    yield Job.UPDATE;
  }

  /** A pause. No stale reference is left, so the load barrier is turned off. */
  finishUpdating(): void {
    this.verifier()?.verify('after updating references');
    this.parts.laborer.kernel.zeroMemory(COLLECTION_SET_MAP, COLLECTION_SET_MAP_BYTES);
    this.stopMoving();
  }

  *recycle(): Jobs {
    yield Job.RECYCLE;
    restoreReserve(this.heap, this.parts.host);
  }

  /** The collection set is empty. */
  stopMoving(): void {
    this.heap.set(Gc.isMoving, 0);
  }

  /** In a pause, before a full collection. */
  forbidCopying(): void {
    this.heap.set(Gc.copying, Copying.STOPPED);
    this.heap.set(Gc.chosenRegions, 0);
  }

  /** Ends a full collection. */
  compact(): void {
    const { heap, laborer, roots, allocator, host } = this.parts;
    new FullCompaction(heap, laborer).run(roots, allocator);
    this.stopMoving();
    heap.set(Gc.copying, Copying.ALLOWED);
    restoreReserve(heap, host);
    this.verifier()?.verify('after compaction');
  }

  private leaveThreadsUnvisited(): void {
    this.heap.add(Gc.threadEpoch, 1);
    this.changedThreads.clear();
  }

  private retireCopyBuffers(): void {
    for (const context of this.contexts) retireCopyBuffer(this.heap, context);
  }

  /** A cycle that was given up may have left work on them. */
  private emptyWorkLists(): void {
    const { heap } = this;
    for (const word of [Gc.greyChunks, Gc.discoveredChunks, Gc.freeChunks, Gc.chunkPoolUsed]) heap.set(word, 0);
    heap.set(Gc.hasOverflowed, 0);
    heap.set(Gc.discoveryChunksLeft, Math.floor(heap.get(Gc.chunkPoolBytes) / Chunk.SIZE / 2));
    for (const context of this.contexts) {
      for (const cursor of [context + Context.grey, context + Context.discovered]) {
        heap.set(cursor + ChunkCursor.top, 0);
        heap.set(cursor + ChunkCursor.limit, 0);
      }
    }
  }

  private verifier(): Verifier | undefined {
    const { host, heap, roots } = this.parts;
    return this.isVerifying ? new Verifier(heap, roots, (reason) => host.fail(reason)) : undefined;
  }
}

/** Sets the usual share of the heap aside for copies, unless the live data leaves Java code no room without it. */
export function restoreReserve(heap: RegionHeap, { flags }: CollectorHost): void {
  const usual = Math.ceil(percentOf(heap.regionCount, flags.ShenandoahEvacReserve));
  heap.set(Gc.reservedRegions, Math.min(usual, heap.get(Gc.freeRegions) >>> 1));
}
