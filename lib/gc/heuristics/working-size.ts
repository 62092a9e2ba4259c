/** The policy for how large the heap and its generations are meant to be. */
import type { VmFlags } from '../../flags/vm-flags.ts';
import { MB } from '../../memory/address-map.ts';
import { percentOf } from './heuristics.ts';

/** Enough that a small program is collected a few times a second at most, however fast it allocates. */
const BASE_BYTES = 128 * MB;
const BYTES_PER_LIVE_BYTE = 3;

/** A cycle may overshoot the working size by this factor, with its copies and what is allocated while it runs. */
export const WORKING_SIZE_TOLERANCE = 1.1;

/**
 * The size that the heap tries to stay within. Memory that was once touched stays resident, so the heuristics measure
 * free space against this and not against `-Xmx`. It is no limit: an allocation fails only at `-Xmx`.
 */
export function workingSize(flags: VmFlags, liveBytes: number): number {
  return withinLimits(flags, BASE_BYTES + BYTES_PER_LIVE_BYTE * liveBytes, liveBytes);
}

/** What the latest young cycle had to deal with. */
export interface GenerationSizes {
  readonly youngLiveBytes: number;
  readonly scannedCardBytes: number;
  readonly oldOccupiedBytes: number;
}

/**
 * The working size with generations: the old one as it is, and a young one that grows with the work that its cycles
 * take. Each cycle also passes over the old generation's tables, hence the least percentage.
 */
export function generationalWorkingSize(flags: VmFlags, sizes: GenerationSizes): number {
  const { youngLiveBytes, scannedCardBytes, oldOccupiedBytes } = sizes;
  const leastPercent = flags.ShenandoahMinYoungPercentage;
  const wanted = Math.max(
    BASE_BYTES + BYTES_PER_LIVE_BYTE * youngLiveBytes + scannedCardBytes,
    (oldOccupiedBytes * leastPercent) / Math.max(100 - leastPercent, 1),
    flags.NewSize,
  );
  const greatest = Math.min(flags.MaxNewSize, percentOf(flags.MaxHeapSize, flags.ShenandoahMaxYoungPercentage));
  const total = withinLimits(flags, oldOccupiedBytes + wanted, oldOccupiedBytes + youngLiveBytes);
  return Math.min(total, oldOccupiedBytes + greatest);
}

/** How much may be promoted before the old generation is marked again: half of the room that its live data earns. */
export function oldGrowth(flags: VmFlags, liveBytes: number): number {
  const least = percentOf(liveBytes, flags.ShenandoahMinOldGenGrowthPercent);
  return Math.max((workingSize(flags, liveBytes) - liveBytes) / 2, least);
}

function withinLimits(flags: VmFlags, wantedBytes: number, liveBytes: number): number {
  const softLimit = Math.max(flags.SoftMaxHeapSize || flags.MaxHeapSize, 1.5 * liveBytes);
  return Math.min(Math.max(wantedBytes, flags.MinHeapSize), softLimit, flags.MaxHeapSize);
}
