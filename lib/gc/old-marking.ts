/**
 * The marking of the old generation, which lasts across young cycles (see modes/generational.ts). All that it needs
 * to go on is in the shared memory: its marks, its own work lists, and the snapshot barrier, which stays on throughout.
 *
 * Young cycles do not disturb it. They move no old object while it is under way, and what they promote goes into new
 * regions, whose objects count as marked. Those need no scanning either: each was either scanned by the bootstrap
 * cycle, or allocated after the snapshot.
 */
import { Control } from '../memory/layout.ts';
import type { Pacer } from './pacer.ts';
import type { RegionHeap } from './region-heap.ts';
import { Gc, Generation, ofGeneration, StoreBarrier, Trace } from './shared-state.ts';

const { OLD } = Generation;

/** Each old cycle marks at least this part of the old generation, so that young cycles cannot starve it. */
const LEAST_SHARE_OF_WORK = 1 / 8;
/** The part of the free space that may be allocated meanwhile. */
const SHARE_OF_SPACE = 0.3;

export class OldMarking {
  constructor(
    private readonly heap: RegionHeap,
    private readonly pacer: Pacer,
  ) {}

  get isUnderWay(): boolean {
    return this.heap.isMarkingOld;
  }

  get isPreempted(): boolean {
    return this.heap.get(Gc.isPreempted) !== 0;
  }

  /** During an old cycle: whether it has done enough to give way to a young one. */
  get hasDoneItsShare(): boolean {
    return this.pacer.hasDoneExpectedWork;
  }

  /** In the first pause of a bootstrap cycle. */
  start(stamp: number): void {
    const { heap } = this;
    heap.set(Gc.oldMarkStamp, stamp);
    heap.set(ofGeneration(Gc.markableBefore, OLD), stamp);
    heap.set(ofGeneration(Gc.traceOf, OLD), Trace.OLD);
  }

  /** At the start of an old cycle. */
  resume(): void {
    const { heap } = this;
    heap.cover(0, heap.get(Gc.oldMarkStamp));
    this.pacer.beginPhase(heap.oldBytes * LEAST_SHARE_OF_WORK, SHARE_OF_SPACE);
  }

  /** Ends the old cycle as soon as each worker has finished its slice. */
  preempt(): void {
    this.heap.set(Gc.isPreempted, 1);
  }

  /** Marking is complete, or a global cycle is taking over. */
  stop(): void {
    const { heap } = this;
    heap.set(ofGeneration(Gc.markableBefore, OLD), 0);
    heap.set(ofGeneration(Gc.traceOf, OLD), Trace.MAIN);
    heap.set(Control.storeBarrier, StoreBarrier.NONE);
  }
}
