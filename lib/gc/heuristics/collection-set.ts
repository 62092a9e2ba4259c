/** The policy for which regions to evacuate. It runs on whichever thread takes the planning job. */
import type { VmFlags } from '../../flags/vm-flags.ts';
import { KB } from '../../memory/address-map.ts';
import { percentOf } from './heuristics.ts';
import { WORKING_SIZE_TOLERANCE } from './working-size.ts';

/** The part of the free space that copies may take. Java code has the rest until the cycle frees more. */
const SHARE_FOR_COPIES = 0.7;
/** No cycle is started early to leave more than this part of the heap for copies. */
const GREATEST_WANTED_SHARE = 0.25;
/** Copying a region with less garbage than this frees next to nothing, however badly space is wanted. */
const LEAST_GARBAGE_PERCENT = 4;

/** Less than this is not worth an evacuation of its own, though it is marked again in each young cycle. */
const LEAST_DUE_BYTES = 256 * KB;

export interface Candidate {
  readonly region: number;
  readonly liveBytes: number;
  readonly garbageBytes: number;
  /** False if no marking has covered the region, so that all that it holds is taken to be live. */
  readonly isCounted: boolean;
  readonly birth: number;
  /** It is to be evacuated whatever the garbage threshold: for promotion, or as an old region in a mixed cycle. */
  readonly isDue?: boolean;
}

export interface Space {
  readonly regionBytes: number;
  /** The working size. */
  readonly capacityBytes: number;
  readonly occupiedBytes: number;
  /** In the whole heap, the reserve included. */
  readonly freeBytes: number;
  /** In regions with nothing live, which are freed without copying. */
  readonly immediateBytes: number;
  /** Each thread has one for each destination. */
  readonly copyBuffers: number;
}

/**
 * How many live bytes may be copied. The reserve is always there, but a cycle walks the whole live set however little
 * it evacuates, so it may also use most of the space that happens to be free.
 */
export function copyBudget(flags: VmFlags, space: Space): number {
  const { capacityBytes, occupiedBytes, freeBytes, immediateBytes } = space;
  const reserve = percentOf(capacityBytes, flags.ShenandoahEvacReserve);
  const room = Math.max(capacityBytes * WORKING_SIZE_TOLERANCE - occupiedBytes, 0);
  const spare = (Math.min(freeBytes, room) + immediateBytes) * SHARE_FOR_COPIES;
  // Each copy buffer takes a region of its own, and may leave most of it empty.
  const slack = space.copyBuffers * space.regionBytes;
  if (freeBytes < slack) return 0;
  return Math.min(Math.max(reserve, spare), freeBytes + immediateBytes - slack / 2) / flags.ShenandoahEvacWaste;
}

/** The space that it would take to evacuate all the regions that are mostly garbage. */
export function wantedCopyBytes(candidates: readonly Candidate[], flags: VmFlags, space: Space): number {
  const mostlyGarbage = candidates.filter(({ liveBytes, garbageBytes }) => garbageBytes > liveBytes);
  const liveBytes = mostlyGarbage.reduce((sum, candidate) => sum + candidate.liveBytes, 0);
  return Math.min(liveBytes * flags.ShenandoahEvacWaste, space.capacityBytes * GREATEST_WANTED_SHARE);
}

/** The old regions that a mixed cycle offers for its collection set: those with most garbage, up to their share. */
export function offerOldRegions(candidates: readonly Candidate[], flags: VmFlags, space: Space): Candidate[] {
  let budget = percentOf(copyBudget(flags, space), flags.ShenandoahOldEvacRatioPercent);
  const offered: Candidate[] = [];
  for (const candidate of candidates.toSorted((a, b) => b.garbageBytes - a.garbageBytes)) {
    budget -= candidate.liveBytes;
    if (budget < 0) break;
    offered.push({ ...candidate, isDue: true });
  }
  return offered;
}

export function chooseCollectionSet(candidates: readonly Candidate[], flags: VmFlags, space: Space): Candidate[] {
  const { capacityBytes, immediateBytes } = space;
  const garbageBytes = candidates.reduce((sum, candidate) => sum + candidate.garbageBytes, immediateBytes);
  const dueBytes = candidates.reduce((sum, { isDue, liveBytes }) => sum + (isDue ? liveBytes : 0), 0);
  const isMostlyImmediate = immediateBytes > percentOf(garbageBytes, flags.ShenandoahImmediateThreshold);
  if (isMostlyImmediate && dueBytes < LEAST_DUE_BYTES) return [];

  const budget = copyBudget(flags, space);
  const heuristics = flags.ShenandoahGCMode === 'passive' ? 'adaptive' : flags.ShenandoahGCHeuristics;
  const freeTarget = percentOf(capacityBytes, flags.ShenandoahMinFreeThreshold + flags.ShenandoahEvacReserve);
  const free = capacityBytes - space.occupiedBytes + immediateBytes;
  const threshold = percentOf(space.regionBytes, flags.ShenandoahGarbageThreshold);
  let wantedBytes = heuristics === 'adaptive' ? freeTarget - free : 0;
  let liveBytes = 0;

  const chosen: Candidate[] = [];
  const takeIfItFits = (candidate: Candidate): void => {
    if (liveBytes + candidate.liveBytes > budget) return;
    chosen.push(candidate);
    liveBytes += candidate.liveBytes;
    wantedBytes -= candidate.garbageBytes;
  };
  const leastGarbage = percentOf(space.regionBytes, LEAST_GARBAGE_PERCENT);
  for (const candidate of candidates.filter((each) => each.isCounted).sort((a, b) => b.garbageBytes - a.garbageBytes)) {
    const isWanted = candidate.isDue || (wantedBytes > 0 && candidate.garbageBytes > leastGarbage);
    if (heuristics === 'aggressive' || isWanted || candidate.garbageBytes > threshold) takeIfItFits(candidate);
  }
  // Of the regions that have no counts, the oldest have had the most time to die.
  for (const candidate of candidates.filter((each) => !each.isCounted).sort((a, b) => a.birth - b.birth)) {
    takeIfItFits(candidate);
  }
  return chosen;
}
