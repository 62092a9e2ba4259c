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
import { retireCopyBuffers } from './copy-space.ts';
import { hasGenerations } from './flags.ts';
import { FullCompaction } from './full-compaction.ts';
import { COLLECTION_SET_MAP_BYTES, resize } from './heap-setup.ts';
import { Job } from './job-board.ts';
import type { Journal } from './journal.ts';
import type { Laborer } from './laborer.ts';
import type { Jobs } from './modes/steps.ts';
import { OldMarking } from './old-marking.ts';
import type { Pacer } from './pacer.ts';
import type { References } from './references.ts';
import type { RegionHeap } from './region-heap.ts';
import type { Roots } from './roots.ts';
import type { Trigger } from './schedule.ts';
import {
  Chunk,
  ChunkCursor,
  Context,
  Copying,
  CycleKind,
  Gc,
  Generation,
  ofGeneration,
  StoreBarrier,
  Trace,
} from './shared-state.ts';
import { Verifier } from './verifier.ts';

const { YOUNG, OLD } = Generation;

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
  readonly oldMarking: OldMarking;
  /** What the current cycle collects. */
  kind: CycleKind = CycleKind.GLOBAL;
  private concurrentRevisits = 0;
  private readonly heap: RegionHeap;
  private readonly contexts: readonly Address[];

  constructor(private readonly parts: PhaseParts) {
    this.heap = parts.heap;
    this.contexts = parts.heap.contexts();
    this.oldMarking = new OldMarking(parts.heap, parts.pacer);
  }

  /** What the log adds to the names of the current cycle's steps, to tell the generation. */
  get label(): string {
    return this.parts.journal.label;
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

  /** Comes before the first step of every cycle, while no job is posted. */
  begin({ kind, isMixed }: Trigger): void {
    const { heap } = this;
    this.kind = kind;
    heap.set(Gc.cycleKind, kind);
    heap.set(Gc.trace, kind === CycleKind.OLD ? Trace.OLD : Trace.MAIN);
    heap.set(Gc.isMixed, Number(isMixed === true));
    for (const word of [Gc.isPreempted, Gc.chosenRegions, Gc.movesOld]) heap.set(word, 0);
    if (kind === CycleKind.GLOBAL && this.oldMarking.isUnderWay) this.oldMarking.stop();
    if (kind !== CycleKind.OLD) return;
    // Workers still hold what they marked of the old generation during young cycles.
    for (const context of this.contexts) this.parts.laborer.kernel.publishGrey(context);
    this.oldMarking.resume();
  }

  paceMarking(share: number): void {
    const { heap } = this;
    // Once there is a collection set, the space for its copies is reserved.
    const copyBytes = heap.get(Gc.isMarking) === 0 ? heap.get(Gc.wantedCopyBytes) : 0;
    const youngBytes = heap.markedBytes(YOUNG) || heap.occupiedBytes - heap.oldOccupiedBytes;
    const oldBytes = this.kind === CycleKind.GLOBAL ? heap.oldBytes : heap.get(Gc.scannedCardBytes);
    this.parts.pacer.beginPhase(youngBytes + oldBytes, share, copyBytes);
  }

  *reset(): Jobs {
    yield Job.RESET;
    if (this.kind === CycleKind.GLOBAL) this.heap.set(Gc.hasFinalizableMarks, 0);
  }

  /** A pause. */
  startMarking(barrier: number): void {
    const { heap } = this;
    this.parts.allocator.retire();
    this.retireCopyBuffers();
    if (!this.oldMarking.isUnderWay) this.emptyWorkLists();
    const stamp = heap.add(Gc.stamp, 1) + 1;
    heap.set(Gc.markStamp, stamp);
    heap.cover(stamp, this.kind === CycleKind.GLOBAL ? stamp : 0);
    heap.set(ofGeneration(Gc.markableBefore, YOUNG), stamp);
    if (this.kind === CycleKind.GLOBAL) heap.set(ofGeneration(Gc.markableBefore, OLD), stamp);
    if (this.kind === CycleKind.BOOTSTRAP) this.oldMarking.start(stamp);
    // An old region that is being marked must take no more objects, since they would have no marks.
    if (this.kind !== CycleKind.YOUNG)
      for (const context of this.contexts) heap.set(context + Context.lastOldRegion, 0);
    // Traversal must mark and scan its copies, so it puts them in regions that pass for having been there before.
    heap.set(Gc.copyBirth, barrier === StoreBarrier.INCREMENTAL ? 0 : stamp);
    heap.set(Gc.isMarking, 1);
    heap.set(Control.storeBarrier, barrier);
    this.leaveThreadsUnvisited();
    this.concurrentRevisits = 0;
  }

  *markFromCards(): Jobs {
    this.heap.set(Gc.scannedCardBytes, 0);
    yield Job.SCAN_CARDS;
  }

  *mark(isFirst: boolean): Jobs {
    const { heap } = this;
    const { kernel, context } = this.parts.laborer;
    yield isFirst ? Job.MARK : Job.MARK_MORE;
    for (let round = 0; !this.oldMarking.isPreempted; round++) {
      kernel.publishGrey(context);
      if (heap.exchange(heap.ofTrace(Gc.hasOverflowed), 0) !== 0) yield Job.RESCAN;
      else if (heap.get(heap.ofTrace(Gc.greyChunks)) !== 0 && round < CATCH_UP_ROUNDS) yield Job.MARK_MORE;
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
    const { laborer } = this.parts;
    const deadline = uptimeMillis() + FINAL_MARKING_MILLIS;
    laborer.kernel.publishGrey(laborer.context);
    while (heap.get(heap.ofTrace(Gc.greyChunks)) !== 0) {
      if (uptimeMillis() > deadline) return false;
      laborer.drainSlice();
    }
    if (heap.get(heap.ofTrace(Gc.hasOverflowed)) !== 0) return false;

    for (const context of this.contexts) laborer.kernel.publishDiscovered(context);
    if (this.kind === CycleKind.OLD) this.oldMarking.stop();
    else this.stopMarking();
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
    const { host } = this.parts;
    yield Job.SWEEP;
    // A full collection has forbidden copying, and sorts the generations out itself.
    if (hasGenerations(host.flags) && heap.get(Gc.copying) === Copying.ALLOWED) yield Job.AGE;
    resize(heap, host);
    this.parts.journal.counted();
  }

  /** Keeps Java code from taking the regions that the copies will need. */
  reserveForCopies(): void {
    const { heap } = this;
    const bytes = heap.get(Gc.chosenLiveBytes) * this.parts.host.flags.ShenandoahEvacWaste;
    heap.set(Gc.reservedRegions, heap.regionsFor(bytes) + heap.get(Gc.copyBuffers));
  }

  *evacuate(share: number): Jobs {
    this.reserveForCopies();
    this.parts.pacer.beginPhase(this.heap.get(Gc.chosenLiveBytes), share);
    yield Job.EVACUATE;
    this.heap.add(Gc.promotedBytes, this.heap.get(Gc.chosenTenuredBytes));
  }

  /** A pause. The reserve has done its work, but for the few copies that come before the next sweep. */
  finishEvacuation(): void {
    this.retireCopyBuffers();
    this.heap.set(Gc.reservedRegions, 2 * this.contexts.length);
  }

  *updateReferences(share: number): Jobs {
    const { heap } = this;
    const evacuatedBytes = heap.get(Gc.chosenLiveBytes) + heap.get(Gc.chosenGarbageBytes);
    const youngBytes = Math.max(heap.occupiedBytes - heap.oldOccupiedBytes - evacuatedBytes, heap.markedBytes(YOUNG));
    const oldBytes = heap.get(Gc.movesOld) !== 0 ? heap.oldBytes : heap.get(Gc.scannedCardBytes);
    this.parts.pacer.beginPhase(youngBytes + oldBytes, share);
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
    resize(this.heap, this.parts.host);
  }

  /** The collection set is empty. */
  stopMoving(): void {
    this.heap.set(Gc.isMoving, 0);
  }

  /** In a pause, before a full collection. */
  forbidCopying(): void {
    this.heap.set(Gc.copying, Copying.STOPPED);
  }

  /** Ends a full collection. */
  compact(): void {
    const { heap, laborer, roots, allocator, host } = this.parts;
    const promotes = hasGenerations(host.flags);
    new FullCompaction(heap, laborer, promotes).run(roots, allocator);
    if (promotes) {
      heap.set(ofGeneration(Gc.markedBytes, YOUNG), allocator.usedBytes - heap.oldBytes);
      heap.set(ofGeneration(Gc.markedBytes, OLD), heap.oldBytes);
    }
    this.stopMoving();
    heap.set(Gc.copying, Copying.ALLOWED);
    resize(heap, host);
    this.verifier()?.verify('after compaction');
  }

  private stopMarking(): void {
    const { heap } = this;
    this.parts.allocator.retire();
    heap.add(Gc.stamp, 1);
    heap.set(Gc.isMarking, 0);
    heap.set(ofGeneration(Gc.markableBefore, YOUNG), 0);
    if (this.oldMarking.isUnderWay) return;
    heap.set(ofGeneration(Gc.markableBefore, OLD), 0);
    heap.set(Control.storeBarrier, StoreBarrier.NONE);
  }

  private leaveThreadsUnvisited(): void {
    this.heap.add(Gc.threadEpoch, 1);
    this.changedThreads.clear();
  }

  private retireCopyBuffers(): void {
    for (const context of this.contexts) retireCopyBuffers(this.heap, context);
  }

  /** A cycle that was given up may have left work on them. */
  private emptyWorkLists(): void {
    const { heap } = this;
    heap.set(Gc.freeChunks, 0);
    heap.set(Gc.chunkPoolUsed, 0);
    heap.set(Gc.discoveryChunksLeft, Math.floor(heap.get(Gc.chunkPoolBytes) / Chunk.SIZE / 2));
    for (const trace of [Trace.MAIN, Trace.OLD]) {
      for (const word of [Gc.greyChunks, Gc.discoveredChunks, Gc.hasOverflowed]) heap.set(word + trace, 0);
      for (const context of this.contexts) {
        for (const cursor of [context + trace + Context.grey, context + trace + Context.discovered]) {
          heap.set(cursor + ChunkCursor.top, 0);
          heap.set(cursor + ChunkCursor.limit, 0);
        }
      }
    }
  }

  private verifier(): Verifier | undefined {
    const { host, heap, roots } = this.parts;
    return this.isVerifying ? new Verifier(heap, roots, (reason) => host.fail(reason)) : undefined;
  }
}
