import type { VmFlags } from '../../flags/vm-flags.ts';
import { DecayingSeries, SlidingWindow } from './statistics.ts';

/** Over a shorter time, one buffer more or less would pass for a huge rate. */
const SHORTEST_SAMPLE_MILLIS = 2;

/** Samples the allocation rate, in bytes a millisecond. It is told the time and the total allocated, and has no clock. */
export class AllocationRate {
  /** The newest sample. */
  latest = 0;
  private readonly intervalMillis: number;
  private readonly window: SlidingWindow;
  private readonly trend: DecayingSeries;
  private sampledBytes = 0;

  constructor(
    flags: VmFlags,
    private sampledMillis: number,
  ) {
    const { ShenandoahAdaptiveSampleFrequencyHz: hertz, ShenandoahAdaptiveSampleSizeSeconds: seconds } = flags;
    this.intervalMillis = 1000 / hertz;
    this.window = new SlidingWindow(hertz * seconds);
    this.trend = new DecayingSeries(flags.ShenandoahAdaptiveDecayFactor);
  }

  get sampleCount(): number {
    return this.trend.count;
  }

  get average(): number {
    return this.trend.average;
  }

  /** Takes a sample if one is due. */
  sample(nowMillis: number, allocatedBytes: number): void {
    if (nowMillis - this.sampledMillis >= this.intervalMillis) this.take(nowMillis, allocatedBytes);
  }

  /** Takes a sample early. If too little time has passed, its bytes are carried over to the next one. */
  forceSample(nowMillis: number, allocatedBytes: number): void {
    if (nowMillis - this.sampledMillis >= SHORTEST_SAMPLE_MILLIS) this.take(nowMillis, allocatedBytes);
  }

  /** The average plus a margin of so many standard deviations. */
  upperBound(deviations: number): number {
    return this.trend.average + deviations * this.trend.deviation;
  }

  /** Whether the newest sample lies more than so many standard deviations above the others. */
  isSpiking(deviations: number): boolean {
    return this.window.score(this.latest) > deviations;
  }

  private take(nowMillis: number, allocatedBytes: number): void {
    this.latest = (allocatedBytes - this.sampledBytes) / (nowMillis - this.sampledMillis);
    this.window.add(this.latest);
    this.trend.add(this.latest);
    this.sampledMillis = nowMillis;
    this.sampledBytes = allocatedBytes;
  }
}
