/** What `-XX:GCReport` keeps while the program runs. However long that is, it takes a bounded amount of memory. */

import { writeFileSync } from 'node:fs';
import type { VmFlags } from '../../flags/vm-flags.ts';
import { uptimeMillis } from '../../host/clock.ts';
import type { LogChannel } from '../../logging/log.ts';
import type { RegionHeap } from '../region-heap.ts';
import { Gc, Generation, Region, RegionState } from '../shared-state.ts';
import { renderReport } from './page.ts';

/** Past these, every other cycle's details are dropped. The pauses' distribution still counts them all. */
const MOST_STEPS = 6000;
const MOST_MAPS = 120;

/** Each bucket of the distribution is this much wider than the one before, starting from a microsecond. */
export const PAUSE_BUCKET_RATIO = 2 ** (1 / 16);

export interface Moment {
  readonly millis: number;
  readonly usedBytes: number;
}

export interface RecordedStep {
  readonly cycle: number;
  readonly name: string;
  readonly isPause: boolean;
  readonly start: Moment;
  readonly end: Moment;
}

export interface RegionView {
  readonly state: number;
  readonly isOld: boolean;
  /** The part of the region that was live when it was last counted. */
  readonly live: number;
}

export interface RegionMap {
  readonly cycle: number;
  readonly occasion: string;
  readonly trigger: string;
  /** A copy of the region table's used part. */
  readonly table: Uint32Array;
}

export interface PauseTotals {
  count: number;
  millis: number;
  longestMillis: number;
}

export function regionsOf({ table }: RegionMap, regionBytes: number): RegionView[] {
  const words = Region.SIZE / table.BYTES_PER_ELEMENT;
  return Array.from({ length: table.length / words }, (_, region) => {
    const field = (offset: number): number => table[region * words + offset / table.BYTES_PER_ELEMENT];
    const state = field(Region.state);
    const isOld = field(Region.generation) === Generation.OLD;
    return { state, isOld, live: state === RegionState.ALLOCATING ? 1 : field(Region.liveBytes) / regionBytes };
  });
}

/** A list that keeps only every second cycle's items each time that it grows too long. */
class ThinningList<Item extends { readonly cycle: number }> {
  items: Item[] = [];
  stride = 1;

  constructor(private readonly limit: number) {}

  wants(cycle: number): boolean {
    return cycle % this.stride === 0;
  }

  add(item: Item): void {
    if (!this.wants(item.cycle) || this.items.push(item) <= this.limit) return;
    this.stride *= 2;
    this.items = this.items.filter(({ cycle }) => this.wants(cycle));
  }
}

export class Recording {
  readonly steps = new ThinningList<RecordedStep>(MOST_STEPS);
  readonly maps = new ThinningList<RegionMap>(MOST_MAPS);
  readonly pausesByName = new Map<string, PauseTotals>();
  /** The number of pauses in each bucket. */
  readonly pauseBuckets: number[] = [];
  cycleCount = 0;
  private trigger = '';

  constructor(
    readonly heap: RegionHeap,
    readonly flags: VmFlags,
  ) {}

  cycleStarted(cycle: number, trigger: string): void {
    this.cycleCount = cycle + 1;
    this.trigger = trigger;
  }

  step(name: string, isPause: boolean, start: Moment, end: Moment): void {
    this.steps.add({ cycle: this.cycleCount - 1, name, isPause, start, end });
    if (!isPause) return;
    const millis = end.millis - start.millis;
    const totals = this.pausesByName.get(name) ?? { count: 0, millis: 0, longestMillis: 0 };
    this.pausesByName.set(name, totals);
    totals.count++;
    totals.millis += millis;
    totals.longestMillis = Math.max(totals.longestMillis, millis);
    const bucket = Math.ceil(Math.log(Math.max(millis * 1000, 1)) / Math.log(PAUSE_BUCKET_RATIO));
    while (this.pauseBuckets.length <= bucket) this.pauseBuckets.push(0);
    this.pauseBuckets[bucket]++;
  }

  snapshot(occasion: string): void {
    const { heap } = this;
    const cycle = this.cycleCount - 1;
    if (!this.maps.wants(cycle)) return;
    const end = heap.table + heap.get(Gc.touchedRegions) * Region.SIZE;
    this.maps.add({
      cycle,
      occasion,
      trigger: this.trigger,
      table: heap.memory.words.slice(heap.table >>> 2, end >>> 2),
    });
  }

  write(usedBytes: number, log: LogChannel): void {
    const file = this.flags.GCReport.replaceAll('%p', String(process.pid));
    const page = renderReport(this, process.argv.slice(2).join(' '), { millis: uptimeMillis(), usedBytes });
    try {
      writeFileSync(file, page);
    } catch (error) {
      log.warning(`Could not write the GC report to ${file}: ${(error as NodeJS.ErrnoException).code}`);
    }
  }
}
