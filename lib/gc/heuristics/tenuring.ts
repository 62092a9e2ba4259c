/** The policy for when young objects are promoted to the old generation. */
import type { VmFlags } from '../../flags/vm-flags.ts';
import { percentOf } from './heuristics.ts';

/** The young regions of one age. */
export interface Cohort {
  /** What was live in them after the cycle before. */
  earlierBytes: number;
  liveBytes: number;
}

/** `ShenandoahGenerationalTenuringCohortPopulationThreshold` counts HotSpot's words. */
const POPULATION_UNIT_BYTES = 8;

/** Whether a region has so little garbage that it can be old as it is, without copying its objects. */
export function isDense(flags: VmFlags, liveBytes: number, regionBytes: number): boolean {
  return regionBytes - liveBytes <= percentOf(regionBytes, flags.ShenandoahOldGarbageThreshold);
}

/**
 * The age from which survivors are promoted. Objects stay young for as long as those of their age are still dying in
 * numbers, and as long as they and all younger ones fit in `roomBytes`. `cohorts` is indexed by age.
 */
export function tenuringAge(flags: VmFlags, cohorts: readonly Cohort[], roomBytes: number): number {
  const least = flags.ShenandoahGenerationalMinTenuringAge;
  let age = flags.ShenandoahGenerationalMaxTenuringAge;
  if (flags.ShenandoahGenerationalAdaptiveTenuring) {
    while (age > least && !isStillDying(flags, cohorts[age - 1])) age--;
  }
  const bytesBelow = (limit: number): number =>
    cohorts.slice(0, limit).reduce((sum, { liveBytes }) => sum + liveBytes, 0);
  while (age > least && bytesBelow(age) > roomBytes) age--;
  return age;
}

function isStillDying(flags: VmFlags, { earlierBytes, liveBytes }: Cohort): boolean {
  if (earlierBytes <= flags.ShenandoahGenerationalTenuringCohortPopulationThreshold * POPULATION_UNIT_BYTES)
    return false;
  return 1 - liveBytes / earlierBytes > flags.ShenandoahGenerationalTenuringMortalityRateThreshold;
}
