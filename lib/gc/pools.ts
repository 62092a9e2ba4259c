/** The heap's memory pools, as the management beans show them: one for each generation, or one for the whole heap. */
import type { VmFlags } from '../flags/vm-flags.ts';
import type { HeapPool, HeapUsage } from './collector.ts';
import { hasGenerations } from './flags.ts';
import type { RegionHeap } from './region-heap.ts';

export const YOUNG_POOL = 'Shenandoah Young Gen';

export class Pool implements HeapPool {
  lastCycle: HeapPool['lastCycle'];
  private peakUsedBytes = 0;
  private usageAtCycleStart: HeapUsage | undefined;

  constructor(
    readonly name: string,
    readonly usage: () => HeapUsage,
  ) {}

  peakUsage(): HeapUsage {
    const usage = this.usage();
    const usedBytes = Math.max(this.peakUsedBytes, usage.usedBytes);
    return { ...usage, usedBytes, committedBytes: Math.max(usage.committedBytes, usedBytes) };
  }

  resetPeakUsage(): void {
    this.peakUsedBytes = 0;
  }

  /** Called before anything that may free memory. */
  notePeak(): void {
    this.peakUsedBytes = Math.max(this.peakUsedBytes, this.usage().usedBytes);
  }

  cycleStarted(): void {
    this.usageAtCycleStart = this.usage();
  }

  cycleEnded(): void {
    const after = this.usage();
    this.lastCycle = { before: this.usageAtCycleStart ?? after, after };
  }
}

export function createPools(heap: RegionHeap, flags: VmFlags, wholeHeap: () => HeapUsage): Pool[] {
  if (!hasGenerations(flags)) return [new Pool('Shenandoah', wholeHeap)];
  // Workers may be promoting while the counts are read, so they are clamped to figures that `MemoryUsage` accepts.
  const share = (usedBytes: number, committedBytes: number): HeapUsage => {
    const used = Math.max(usedBytes, 0);
    return {
      initialBytes: 0,
      usedBytes: used,
      committedBytes: Math.max(committedBytes, used),
      maxBytes: heap.capacityBytes,
    };
  };
  const young = (): HeapUsage => {
    const { usedBytes, committedBytes } = wholeHeap();
    return share(usedBytes - heap.oldBytes, committedBytes - heap.oldOccupiedBytes);
  };
  const old = (): HeapUsage => share(heap.oldBytes, heap.oldOccupiedBytes);
  return [new Pool(YOUNG_POOL, young), new Pool('Shenandoah Old Gen', old)];
}
