import { booleanFlag, type FlagTable, stringFlag } from '../flags/flag.ts';
import type { FlagDraft } from '../flags/vm-flags.ts';
import { LaunchError } from '../launcher/launch-error.ts';

export const GC_FLAGS = {
  UseShenandoahGC: booleanFlag(true, 'Use the Shenandoah collector.'),
  ShenandoahGCMode: stringFlag('satb', 'How a cycle runs.'),
  DisableExplicitGC: booleanFlag(false, 'Make System.gc() do nothing.'),
} satisfies FlagTable;

/** Checks the collector's flags, once the heap's sizes are settled. Throws `LaunchError`. */
export function settleCollectorFlags(draft: FlagDraft): void {
  if (draft.values.ShenandoahGCMode === '')
    throw LaunchError.duringInitialization('Unknown -XX:ShenandoahGCMode option');
}
