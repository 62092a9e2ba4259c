import type { VmFlags } from '../../flags/vm-flags.ts';
import { describeSize } from '../flags.ts';
import { AllocationRate } from './allocation-rate.ts';
import { type Conditions, Heuristics, type Outcome, percentOf } from './heuristics.ts';
import { DecayingSeries, SlidingWindow } from './statistics.ts';

/** Margins stay between the 25% and the 99.9% confidence intervals, in standard deviations. */
const LEAST_MARGIN = 0.319;
const GREATEST_MARGIN = 3.291;
const PENALTIES = { degenerated: 0.1, full: 0.2 } as const;

/** The free space after a cycle moves a margin only if it is this many deviations from the usual, and by little. */
const UNUSUAL_SCORE = 0.5;
const MARGIN_PER_SCORE = 0.01;
const REMEMBERED_CYCLES = 10;

const bounded = (margin: number): number => Math.min(Math.max(margin, LEAST_MARGIN), GREATEST_MARGIN);

/** Starts each cycle as late as lets it end before the free space does. */
export class AdaptiveHeuristics extends Heuristics {
  readonly name = 'Adaptive';
  readonly rate: AllocationRate;
  margin: number;
  spikeThreshold: number;
  private readonly cycleTimes: DecayingSeries;
  private readonly freeAfterCycles = new SlidingWindow(REMEMBERED_CYCLES);
  private lastTrigger: 'rate' | 'spike' | undefined;
  private learntCycles = 0;

  constructor(flags: VmFlags, nowMillis: number) {
    super(flags, nowMillis);
    this.rate = new AllocationRate(flags, nowMillis);
    this.margin = bounded(flags.ShenandoahAdaptiveInitialConfidence);
    this.spikeThreshold = bounded(flags.ShenandoahAdaptiveInitialSpikeThreshold);
    this.cycleTimes = new DecayingSeries(flags.ShenandoahAdaptiveDecayFactor);
  }

  override observe({ nowMillis, allocatedBytes }: Conditions): void {
    this.rate.sample(nowMillis, allocatedBytes);
  }

  override cycleStarted(conditions: Conditions): void {
    super.cycleStarted(conditions);
    this.rate.forceSample(conditions.nowMillis, conditions.allocatedBytes);
  }

  override cycleEnded(conditions: Conditions, outcome: Outcome): void {
    super.cycleEnded(conditions, outcome);
    if (outcome === 'concurrent') {
      this.learntCycles++;
      this.cycleTimes.add(conditions.nowMillis - this.cycleStartMillis);
      const score = this.freeAfterCycles.score(conditions.freeBytes);
      this.freeAfterCycles.add(conditions.freeBytes);
      if (Math.abs(score) > UNUSUAL_SCORE) this.growMoreCareful(-score * MARGIN_PER_SCORE, this.lastTrigger);
    } else {
      this.growMoreCareful(PENALTIES[outcome], 'rate');
      this.growMoreCareful(PENALTIES[outcome], 'spike');
    }
    this.lastTrigger = undefined;
  }

  protected triggerOnSpace(conditions: Conditions): string | undefined {
    return this.triggerOnMinimumFree(conditions) ?? this.triggerToLearn(conditions) ?? this.triggerOnRate(conditions);
  }

  private triggerToLearn({ capacityBytes, freeBytes }: Conditions): string | undefined {
    const steps = this.flags.ShenandoahLearningSteps;
    const threshold = percentOf(capacityBytes, this.flags.ShenandoahInitFreeThreshold);
    if (this.learntCycles >= steps || freeBytes >= threshold) return undefined;
    const shortage = `Free (${describeSize(freeBytes)}) is below initial threshold (${describeSize(threshold)})`;
    return `Learning ${this.learntCycles + 1} of ${steps}. ${shortage}`;
  }

  private triggerOnRate({ capacityBytes, freeBytes, copyBytes }: Conditions): string | undefined {
    const spikeBytes = percentOf(capacityBytes, this.flags.ShenandoahAllocSpikeFactor);
    const headroom = Math.max(0, freeBytes - copyBytes - spikeBytes);
    const cycleMillis = this.cycleTimes.average + this.margin * this.cycleTimes.deviation;
    const averageRate = this.rate.upperBound(this.margin);
    const isRateTooHigh = cycleMillis * averageRate > headroom;
    const isSpikeTooHigh = this.rate.isSpiking(this.spikeThreshold) && cycleMillis * this.rate.latest > headroom;
    if (!isRateTooHigh && !isSpikeTooHigh) return undefined;

    this.lastTrigger = isRateTooHigh ? 'rate' : 'spike';
    const [kind, rate, note] = isRateTooHigh
      ? ['average', averageRate, `margin of error = ${this.margin.toFixed(2)}`]
      : ['instantaneous', this.rate.latest, `spike threshold = ${this.spikeThreshold.toFixed(2)}`];
    return (
      `Average GC time (${cycleMillis.toFixed(2)} ms) is above the time for ${kind} allocation rate ` +
      `(${describeSize(rate * 1000)}/s) to deplete free headroom (${describeSize(headroom)}) (${note})`
    );
  }

  /** A wider margin and a lower threshold both start cycles sooner. */
  private growMoreCareful(amount: number, trigger: 'rate' | 'spike' | undefined): void {
    if (trigger === 'rate') this.margin = bounded(this.margin + amount);
    if (trigger === 'spike') this.spikeThreshold = bounded(this.spikeThreshold - amount);
  }
}
