import type { VmFlags } from '../../flags/vm-flags.ts';
import { AdaptiveHeuristics } from './adaptive.ts';
import { AggressiveHeuristics, CompactHeuristics, PassiveHeuristics, StaticHeuristics } from './fixed.ts';
import type { Heuristics } from './heuristics.ts';

const BY_NAME: Readonly<Record<string, new (flags: VmFlags, nowMillis: number) => Heuristics>> = {
  adaptive: AdaptiveHeuristics,
  static: StaticHeuristics,
  compact: CompactHeuristics,
  aggressive: AggressiveHeuristics,
};

export function createHeuristics(flags: VmFlags, isConcurrent: boolean, nowMillis: number): Heuristics {
  return new (isConcurrent ? BY_NAME[flags.ShenandoahGCHeuristics] : PassiveHeuristics)(flags, nowMillis);
}
