/** The policy for which regions to evacuate. It runs on whichever thread takes the planning job. */
import type { VmFlags } from '../../flags/vm-flags.ts';
import { percentOf } from './heuristics.ts';
import { WORKING_SIZE_TOLERANCE } from './working-size.ts';

/** The part of the free space that copies may take. Java code has the rest until the cycle frees more. */
const SHARE_FOR_COPIES = 0.7;
/** No cycle is started early to leave more than this part of the heap for copies. */
const GREATEST_WANTED_SHARE = 0.25;
/** Copying a region with less garbage than this frees next to nothing, however badly space is wanted. */
const LEAST_GARBAGE_PERCENT = 4;

export interface Candidate {
  readonly region: number;
  readonly liveBytes: number;
  readonly garbageBytes: number;
  /** False if no marking has covered the region, so that all that it holds is taken to be live. */
  readonly isCounted: boolean;
  readonly birth: number;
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
  readonly copyingThreads: number;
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
  // Each thread copies into a region of its own, and may leave most of it empty.
  const slack = space.copyingThreads * space.regionBytes;
  if (freeBytes < slack) return 0;
  return Math.min(Math.max(reserve, spare), freeBytes + immediateBytes - slack / 2) / flags.ShenandoahEvacWaste;
}

/** The space that it would take to evacuate all the regions that are mostly garbage. */
export function wantedCopyBytes(candidates: readonly Candidate[], flags: VmFlags, space: Space): number {
  const mostlyGarbage = candidates.filter(({ liveBytes, garbageBytes }) => garbageBytes > liveBytes);
  const liveBytes = mostlyGarbage.reduce((sum, candidate) => sum + candidate.liveBytes, 0);
  return Math.min(liveBytes * flags.ShenandoahEvacWaste, space.capacityBytes * GREATEST_WANTED_SHARE);
}

export function chooseCollectionSet(candidates: readonly Candidate[], flags: VmFlags, space: Space): Candidate[] {
  const { capacityBytes, immediateBytes } = space;
  const garbageBytes = candidates.reduce((sum, candidate) => sum + candidate.garbageBytes, immediateBytes);
  if (immediateBytes > percentOf(garbageBytes, flags.ShenandoahImmediateThreshold)) return [];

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
    const isWanted = wantedBytes > 0 && candidate.garbageBytes > leastGarbage;
    if (heuristics === 'aggressive' || isWanted || candidate.garbageBytes > threshold) takeIfItFits(candidate);
  }
  // Of the regions that have no counts, the oldest have had the most time to die.
  for (const candidate of candidates.filter((each) => !each.isCounted).sort((a, b) => a.birth - b.birth)) {
    takeIfItFits(candidate);
  }
  return chosen;
}
