/**
 * The schedule of the generational and partial modes. Each generation has heuristics of its own. For the old one,
 * promotion takes the place of allocation, and a "cycle" lasts from the bootstrap to the end of old marking.
 *
 * Only the young heuristics start cycles. When they do, the state of the old generation decides whether that cycle is
 * a plain young one, a mixed one, a bootstrap or a global one. modes/generational.ts explains these kinds.
 */
import type { VmFlags } from '../flags/vm-flags.ts';
import { uptimeMillis } from '../host/clock.ts';
import { MB } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import { describeSize } from './flags.ts';
import { createHeuristics } from './heuristics/create-heuristics.ts';
import { type Conditions, type Heuristics, type Outcome, percentOf } from './heuristics/heuristics.ts';
import { oldGrowth } from './heuristics/working-size.ts';
import type { RegionHeap } from './region-heap.ts';
import type { Roots } from './roots.ts';
import { Schedule, type Trigger } from './schedule.ts';
import { CycleKind, Gc, Generation } from './shared-state.ts';

const { GLOBAL, YOUNG, BOOTSTRAP, OLD } = CycleKind;

/** The old generation is not collected for lack of space, or for having waited long, more often than this. */
const LEAST_CYCLES_BETWEEN_OLD = 4;
/** Old objects can die with nothing being promoted, so they are marked when this many times their size is allocated. */
const ALLOCATION_PER_OLD_BYTE = 100;
/** Only a global cycle unloads classes, so one takes the place of old marking after this many of those. */
const OLD_MARKINGS_BETWEEN_GLOBAL = 3;
/** One also runs when the number of owners that could be unloaded has doubled, and grown by this many more. */
const NEW_OWNERS_BEFORE_GLOBAL = 128;
/** A mixed cycle updates references in the whole old generation, so it must have this percentage of it to gain. */
const LEAST_MIXED_GAIN_PERCENT = 5;
/**
 * A young cycle that scans most of the old generation's cards costs about as much as a global one, and takes the dead
 * old objects for roots. After two of those in a row, only every fourth cycle is young, to see whether that still holds.
 */
const WASTEFUL = { leastCardBytes: 16 * MB, shareOfOld: 0.4, youngCycles: 2, globalCycles: 3 } as const;

export class GenerationalSchedule extends Schedule {
  private readonly oldHeuristics: Heuristics;
  private latestKind: CycleKind = GLOBAL;
  private isMixing = false;
  /** How things stood when the old generation was last marked. */
  private sinceOld = { cycles: 0, allocatedBytes: 0, promotedBytes: 0 };
  /** How things stood after the latest global cycle. */
  private sinceGlobal = { oldMarkings: 0, owners: 0 };
  private promotedBytes = 0;
  private wastefulYoungInARow = 0;
  private globalInARow = 0;

  constructor(
    heap: RegionHeap,
    allocator: Allocator,
    private readonly roots: Roots,
    flags: VmFlags,
  ) {
    super(
      heap,
      allocator,
      { ...flags, ShenandoahGuaranteedGCInterval: flags.ShenandoahGuaranteedYoungGCInterval },
      true,
    );
    // Marking the old generation costs too much to be done only to see how long it takes.
    const oldFlags = {
      ShenandoahGuaranteedGCInterval: flags.ShenandoahGuaranteedOldGCInterval,
      ShenandoahLearningSteps: 0,
    };
    this.oldHeuristics = createHeuristics({ ...flags, ...oldFlags }, true, uptimeMillis());
  }

  override next(conditions: Conditions): Trigger | undefined {
    const { isMarkingOld } = this.heap;
    // Old marking has a turn after every young cycle, and whatever time is left over.
    const isOldTurn = isMarkingOld && this.latestKind !== OLD;
    const reason = isOldTurn ? undefined : (this.heuristics.trigger(conditions) ?? this.overdueReason(conditions));
    if (reason === undefined) return isMarkingOld ? { kind: OLD, reason: 'Resume marking old' } : undefined;

    const globalReason = this.reasonForGlobalCycle();
    if (globalReason !== undefined) return { kind: GLOBAL, reason: globalReason };
    const oldReason = isMarkingOld || this.isMixing ? undefined : this.reasonToCollectOld();
    if (oldReason === undefined) return this.cycleFor(reason);
    return this.marksOldOnItsOwn ? { kind: BOOTSTRAP, reason, oldReason } : { kind: GLOBAL, reason: oldReason };
  }

  override cycleFor(reason: string): Trigger {
    return { kind: YOUNG, reason, isMixed: this.isMixing };
  }

  override cycleStarted(trigger: Trigger): void {
    const { kind } = trigger;
    if (kind !== OLD) super.cycleStarted(trigger);
    if (kind !== GLOBAL && kind !== BOOTSTRAP) return;
    this.oldHeuristics.cycleStarted(this.oldConditions());
    this.sinceOld = { cycles: 0, allocatedBytes: this.allocator.allocatedBytes, promotedBytes: this.promotedBytes };
  }

  override cycleEnded(trigger: Trigger, outcome: Outcome): void {
    const { heap } = this;
    const { kind } = trigger;
    this.latestKind = kind;
    this.promotedBytes += heap.exchange(Gc.promotedBytes, 0);
    this.oldHeuristics.observe(this.oldConditions());
    if (kind !== OLD) {
      super.cycleEnded(trigger, outcome);
      this.sinceOld.cycles++;
      this.globalInARow = kind === GLOBAL ? this.globalInARow + 1 : 0;
      if (kind !== GLOBAL) this.wastefulYoungInARow = this.wasWasteful ? this.wastefulYoungInARow + 1 : 0;
    }
    const hasFinishedOldMarking = kind === OLD && !heap.isMarkingOld;
    if (hasFinishedOldMarking) this.sinceGlobal.oldMarkings++;
    if (kind === GLOBAL) this.sinceGlobal = { oldMarkings: 0, owners: this.roots.unloadableOwners };
    if (kind === GLOBAL || hasFinishedOldMarking) this.oldHeuristics.cycleEnded(this.oldConditions(), outcome);

    const hasMadeHeadway = hasFinishedOldMarking || (trigger.isMixed === true && heap.get(Gc.movesOld) !== 0);
    const isAggressive = this.flags.ShenandoahGCHeuristics === 'aggressive';
    const leastGain = isAggressive ? 0 : percentOf(heap.oldBytes, LEAST_MIXED_GAIN_PERCENT);
    this.isMixing = hasMadeHeadway && heap.get(Gc.oldGarbageBytes) > leastGain;
  }

  private get wasWasteful(): boolean {
    const { heap } = this;
    return heap.get(Gc.scannedCardBytes) > Math.max(WASTEFUL.leastCardBytes, heap.oldBytes * WASTEFUL.shareOfOld);
  }

  private get marksOldOnItsOwn(): boolean {
    if (!this.isConcurrent || this.flags.ShenandoahGCMode === 'partial') return false;
    return this.roots.unloadableOwners === 0 || this.sinceGlobal.oldMarkings < OLD_MARKINGS_BETWEEN_GLOBAL;
  }

  /** The old generation's guaranteed interval holds even while the young heuristics see no need for a cycle. */
  private overdueReason({ nowMillis }: Conditions): string | undefined {
    return this.heap.isMarkingOld ? undefined : this.oldHeuristics.triggerOnInterval(nowMillis);
  }

  private reasonForGlobalCycle(): string | undefined {
    const { heap } = this;
    const owners = this.roots.unloadableOwners;
    if (owners > 2 * this.sinceGlobal.owners + NEW_OWNERS_BEFORE_GLOBAL) {
      return `Class loaders and hidden classes have grown from ${this.sinceGlobal.owners} to ${owners}`;
    }
    if (this.wastefulYoungInARow >= WASTEFUL.youngCycles && this.globalInARow < WASTEFUL.globalCycles) {
      return `Young cycles scan ${describeSize(heap.get(Gc.scannedCardBytes))} of cards`;
    }
    if (this.sinceOld.cycles < LEAST_CYCLES_BETWEEN_OLD) return undefined;
    const leftBytes = heap.usableBytes - heap.oldOccupiedBytes;
    const leastBytes = percentOf(heap.usableBytes, this.flags.ShenandoahMinYoungPercentage);
    const hasGrown = this.promotedBytes > this.sinceOld.promotedBytes + leftBytes / 4;
    return leftBytes < leastBytes && hasGrown ? `Old leaves only ${describeSize(leftBytes)} for Young` : undefined;
  }

  private reasonToCollectOld(): string | undefined {
    const { oldBytes } = this.heap;
    if (oldBytes === 0) return this.oldHeuristics.triggerOnInterval(uptimeMillis());
    const allocatedBytes = this.allocator.allocatedBytes - this.sinceOld.allocatedBytes;
    if (this.sinceOld.cycles >= LEAST_CYCLES_BETWEEN_OLD && allocatedBytes > ALLOCATION_PER_OLD_BYTE * oldBytes) {
      return `Old (${describeSize(oldBytes)}) has not been marked while ${describeSize(allocatedBytes)} was allocated`;
    }
    return this.oldHeuristics.trigger(this.oldConditions());
  }

  /** The old heuristics see only the room that the generation was given to grow in when it was last marked. */
  private oldConditions(): Conditions {
    const capacityBytes = oldGrowth(this.flags, this.heap.markedBytes(Generation.OLD));
    const freeBytes = Math.max(0, capacityBytes - (this.promotedBytes - this.sinceOld.promotedBytes));
    return { nowMillis: uptimeMillis(), capacityBytes, freeBytes, copyBytes: 0, allocatedBytes: this.promotedBytes };
  }
}
