/**
 * Heuristics are the policy for when a cycle starts. They see the heap and the time only through `Conditions`, so they
 * can be tested without either.
 */
import type { VmFlags } from '../../flags/vm-flags.ts';
import { describeSize } from '../flags.ts';

export interface Conditions {
  readonly nowMillis: number;
  /** The working size, which is what percentages refer to. */
  readonly capacityBytes: number;
  readonly freeBytes: number;
  /** The part of the free space that the next cycle is expected to want for copies. */
  readonly copyBytes: number;
  /** Since the VM started. */
  readonly allocatedBytes: number;
}

export type Outcome = 'concurrent' | 'degenerated' | 'full';

/** Cycles run back to back if the gap between them is under this share of a cycle. */
const BACK_TO_BACK_GAP = 0.1;
const BACK_TO_BACK_CYCLES = 2;

/** The percentage of the heap that must have been allocated for another cycle to be worth its cost. */
const LEAST_WORTHWHILE_PERCENT = 1;

export const percentOf = (bytes: number, percent: number): number => (bytes / 100) * percent;

export abstract class Heuristics {
  abstract readonly name: string;
  protected cycleStartMillis = 0;
  protected cycleStartBytes = 0;
  private cycleMillis = 0;
  private backToBackCycles = 0;
  private degeneratedInARow = 0;

  constructor(
    protected readonly flags: VmFlags,
    private cycleEndMillis: number,
  ) {}

  /** Called about once a millisecond while Java code runs, whether or not a cycle does. */
  observe(_conditions: Conditions): void {}

  /** The reason to start a cycle now, as the log gives it, if there is one. */
  trigger(conditions: Conditions): string | undefined {
    const overdue = this.triggerOnInterval(conditions.nowMillis);
    if (overdue !== undefined) return overdue;
    // Without this, a program that is nearly out of heap but allocates nothing would be collected without end.
    const isWorthwhile =
      this.allocatedSinceCycle(conditions) >= percentOf(conditions.capacityBytes, LEAST_WORTHWHILE_PERCENT);
    return isWorthwhile ? this.triggerOnSpace(conditions) : undefined;
  }

  triggerOnInterval(nowMillis: number): string | undefined {
    const interval = this.flags.ShenandoahGuaranteedGCInterval;
    const idleMillis = Math.floor(nowMillis - this.cycleEndMillis);
    if (interval === 0 || idleMillis <= interval) return undefined;
    return `Time since last GC (${idleMillis} ms) is larger than guaranteed interval (${interval} ms)`;
  }

  cycleStarted({ nowMillis, allocatedBytes }: Conditions): void {
    const isBackToBack = nowMillis - this.cycleEndMillis < this.cycleMillis * BACK_TO_BACK_GAP;
    this.backToBackCycles = isBackToBack ? this.backToBackCycles + 1 : 0;
    this.cycleStartMillis = nowMillis;
    this.cycleStartBytes = allocatedBytes;
  }

  cycleEnded({ nowMillis }: Conditions, outcome: Outcome): void {
    this.cycleMillis = nowMillis - this.cycleStartMillis;
    this.cycleEndMillis = nowMillis;
    this.degeneratedInARow = outcome === 'degenerated' ? this.degeneratedInARow + 1 : 0;
  }

  /** When the next marking is about to begin anyway, it can update references and save a walk over the heap. */
  get updatesReferencesEarly(): boolean {
    const choice = this.flags.ShenandoahUpdateRefsEarly;
    return choice === 'adaptive' ? this.backToBackCycles < BACK_TO_BACK_CYCLES : choice === 'on';
  }

  /** Whether to answer a failed allocation with a degenerated cycle, and not a full one. */
  get shouldDegenerate(): boolean {
    return this.flags.ShenandoahDegeneratedGC && this.degeneratedInARow < this.flags.ShenandoahFullGCThreshold;
  }

  protected abstract triggerOnSpace(conditions: Conditions): string | undefined;

  protected allocatedSinceCycle({ allocatedBytes }: Conditions): number {
    return allocatedBytes - this.cycleStartBytes;
  }

  protected triggerOnMinimumFree({ capacityBytes, freeBytes }: Conditions): string | undefined {
    const threshold = percentOf(capacityBytes, this.flags.ShenandoahMinFreeThreshold);
    if (freeBytes >= threshold) return undefined;
    return `Free (${describeSize(freeBytes)}) is below minimum threshold (${describeSize(threshold)})`;
  }
}
