import type { VmFlags } from '../../flags/vm-flags.ts';
import { MB } from '../../memory/address-map.ts';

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
  const wanted = Math.max(BASE_BYTES + BYTES_PER_LIVE_BYTE * liveBytes, flags.MinHeapSize);
  const softLimit = Math.max(flags.SoftMaxHeapSize || flags.MaxHeapSize, 1.5 * liveBytes);
  return Math.min(wanted, softLimit, flags.MaxHeapSize);
}
