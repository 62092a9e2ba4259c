/** The heuristics that follow a fixed rule and learn nothing. */
import { describeSize } from '../flags.ts';
import { type Conditions, Heuristics, percentOf } from './heuristics.ts';

/** Starts a cycle when the free space falls below a threshold. */
export class StaticHeuristics extends Heuristics {
  readonly name = 'Static';

  protected triggerOnSpace(conditions: Conditions): string | undefined {
    return this.triggerOnMinimumFree(conditions);
  }
}

/** Keeps the heap small, by starting a cycle whenever a share of it has been allocated. */
export class CompactHeuristics extends Heuristics {
  readonly name = 'Compact';

  protected triggerOnSpace(conditions: Conditions): string | undefined {
    const allocated = this.allocatedSinceCycle(conditions);
    const threshold = percentOf(conditions.capacityBytes, this.flags.ShenandoahAllocationThreshold);
    if (allocated <= threshold) return this.triggerOnMinimumFree(conditions);
    const sizes = [describeSize(allocated), describeSize(threshold)];
    return `Allocated since last cycle (${sizes[0]}) is larger than allocation threshold (${sizes[1]})`;
  }
}

/** For testing: always collects. */
export class AggressiveHeuristics extends Heuristics {
  readonly name = 'Aggressive';

  override trigger(): string {
    return this.triggerOnSpace();
  }

  protected triggerOnSpace(): string {
    return 'Start next cycle immediately';
  }
}

/** The percentage of the working size that is allocated at the least between two collections in pauses. */
const LEAST_PASSIVE_PERCENT = 10;

/** For collecting in pauses, where nothing is gained by starting early. */
export class PassiveHeuristics extends Heuristics {
  readonly name = 'Passive';

  override get shouldDegenerate(): boolean {
    return this.flags.ShenandoahDegeneratedGC;
  }

  protected triggerOnSpace(conditions: Conditions): string | undefined {
    const { capacityBytes, freeBytes } = conditions;
    if (freeBytes > 0) return undefined;
    if (this.allocatedSinceCycle(conditions) < percentOf(capacityBytes, LEAST_PASSIVE_PERCENT)) return undefined;
    return `Working size (${describeSize(capacityBytes)}) is used up`;
  }
}
