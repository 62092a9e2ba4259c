/**
 * A schedule says when the next cycle starts, and what it collects. It describes the heap to the heuristics, and tells
 * them how each cycle went. This one is for a heap without generations, where every cycle is a global one.
 */
import type { VmFlags } from '../flags/vm-flags.ts';
import { uptimeMillis } from '../host/clock.ts';
import type { Allocator } from './allocator.ts';
import { createHeuristics } from './heuristics/create-heuristics.ts';
import type { Conditions, Heuristics, Outcome } from './heuristics/heuristics.ts';
import type { RegionHeap } from './region-heap.ts';
import { CycleKind, Gc } from './shared-state.ts';

/** A cycle that is to run, and why. */
export interface Trigger {
  readonly kind: CycleKind;
  /** As the log gives it. */
  readonly reason: string;
  /** A caller is waiting for the memory, as `System.gc()` does. */
  readonly isRequest?: boolean;
  /** For a bootstrap cycle, the reason to mark the old generation. */
  readonly oldReason?: string;
  /** For a young cycle, whether it also evacuates old regions. */
  readonly isMixed?: boolean;
}

export class Schedule {
  /** With generations, these are for the young one. */
  heuristics: Heuristics;

  constructor(
    protected readonly heap: RegionHeap,
    protected readonly allocator: Allocator,
    protected readonly flags: VmFlags,
    /** False in passive mode, and once it is clear that no worker will start. */
    public isConcurrent: boolean,
  ) {
    this.heuristics = createHeuristics(flags, isConcurrent, uptimeMillis());
  }

  collectInPauses(): void {
    this.isConcurrent = false;
    this.heuristics = createHeuristics(this.flags, false, uptimeMillis());
  }

  /** The state of the space that Java code allocates in, once `wantedBytes` more have been taken. */
  conditions(wantedBytes = 0): Conditions {
    const { heap } = this;
    const roomBytes = Math.min(heap.workingBytes - heap.occupiedBytes, heap.unreservedBytes);
    return {
      nowMillis: uptimeMillis(),
      capacityBytes: heap.youngCapacityBytes,
      freeBytes: Math.max(0, roomBytes - wantedBytes),
      copyBytes: heap.get(Gc.wantedCopyBytes),
      allocatedBytes: this.allocator.allocatedBytes,
    };
  }

  observe(conditions: Conditions): void {
    this.heuristics.observe(conditions);
  }

  /** The cycle to start now, if any. */
  next(conditions: Conditions): Trigger | undefined {
    const reason = this.heuristics.trigger(conditions);
    return reason === undefined ? undefined : this.cycleFor(reason);
  }

  /** The cycle that answers a shortage of space to allocate in. */
  cycleFor(reason: string): Trigger {
    return { kind: CycleKind.GLOBAL, reason };
  }

  cycleStarted(_trigger: Trigger): void {
    this.heuristics.cycleStarted(this.conditions());
  }

  cycleEnded(_trigger: Trigger, outcome: Outcome): void {
    this.heuristics.cycleEnded(this.conditions(), outcome);
  }
}
