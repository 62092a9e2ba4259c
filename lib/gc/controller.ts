/// <reference lib="es2024.sharedmemory" />
/**
 * Decides what happens next: starts cycles, paces allocation, and when that is not enough escalates to a degenerated
 * cycle and then to a full one. It has no thread of its own. While Java code runs, that code's polls and allocations
 * drive it; while all Java threads are blocked, the workers wake it through the event loop.
 */
import { uptimeMillis } from '../host/clock.ts';
import type { Ref } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import type { CollectorHost } from './collector.ts';
import type { CopySpace } from './copy-space.ts';
import { CycleRunner } from './cycle-runner.ts';
import { describeSize } from './flags.ts';
import type { Heap } from './heap.ts';
import { createHeuristics } from './heuristics/create-heuristics.ts';
import { type Conditions, type Heuristics, type Outcome, percentOf } from './heuristics/heuristics.ts';
import type { Journal } from './journal.ts';
import { compileKernel, instantiateKernel } from './kernel/kernel.ts';
import { Laborer } from './laborer.ts';
import { fullCycle } from './modes/full.ts';
import { satbCycle } from './modes/satb.ts';
import type { Steps } from './modes/steps.ts';
import { traversalCycle } from './modes/traversal.ts';
import { Pacer } from './pacer.ts';
import { Phases } from './phases.ts';
import type { References } from './references.ts';
import { RegionSurvey } from './region-survey.ts';
import type { Roots } from './roots.ts';
import { Gc } from './shared-state.ts';
import type { WorkerPool } from './worker-pool.ts';

const ALLOCATION_FAILURE = 'Handle Allocation Failure';

/** While Java is idle, the workers are looked in on this often even if they say nothing. */
const WATCH_MILLIS = 250;

export interface ControllerParts {
  readonly host: CollectorHost;
  readonly heap: Heap;
  readonly roots: Roots;
  readonly allocator: Allocator;
  readonly references: References;
  readonly journal: Journal;
  readonly workers: WorkerPool;
  readonly copySpace: CopySpace;
}

/** All that only a cycle needs. It is made for the first one, so a short program never pays for it. */
interface Machinery {
  readonly laborer: Laborer;
  readonly pacer: Pacer;
  readonly phases: Phases;
  readonly runner: CycleRunner;
}

export class Controller {
  heuristics: Heuristics;
  machinery: Machinery | undefined;
  /** False in passive mode, and once it is clear that no worker will start. */
  private isConcurrent: boolean;
  /** The reason for a collection in a pause that is to come at the next safepoint. */
  private pendingTrigger: string | undefined;
  /** The cycle in progress has to free its memory before it ends. */
  private isUrgent = false;
  /** Full collections in a row that left the heap critically full. */
  private futileCollections = 0;
  private hasEndedCycle = false;
  private isWatching = false;
  private isStopped = false;
  /** The reason that the latest caller gave. */
  private request = '';
  /** Callers of `requestCycle`: those that need a cycle to start, those whose cycle runs, and those whose has ended. */
  private readonly callers: Record<'waiting' | 'served' | 'done', (() => void)[]> = {
    waiting: [],
    served: [],
    done: [],
  };

  constructor(private readonly parts: ControllerParts) {
    this.isConcurrent = parts.host.flags.ShenandoahGCMode !== 'passive';
    this.heuristics = createHeuristics(parts.host.flags, this.isConcurrent, uptimeMillis());
  }

  get isPauseDue(): boolean {
    const runner = this.machinery?.runner;
    if (!runner) return false;
    if (runner.duePause || runner.hasFailed || this.pendingTrigger !== undefined) return true;
    return runner.isRunning && !this.isConcurrent;
  }

  get needsSafepoint(): boolean {
    const phases = this.machinery?.phases;
    return phases !== undefined && (this.isPauseDue || this.hasEndedCycle || phases.hasEnqueued);
  }

  /** Does all that needs no safepoint. `wantedBytes` are about to be allocated. */
  advance(wantedBytes = 0): void {
    const runner = this.machinery?.runner;
    if (runner?.isRunning) {
      this.checkWorkers();
      runner.advance();
      this.noticeEnd();
    }
    const conditions = this.conditions(wantedBytes);
    this.heuristics.observe(conditions);
    if (runner?.isRunning || this.isPauseDue) return;
    const trigger = this.callers.waiting.length > 0 ? this.request : this.heuristics.trigger(conditions);
    if (trigger === undefined) return;
    this.assemble();
    if (this.isConcurrent) this.startConcurrently(trigger);
    else this.pendingTrigger = trigger;
  }

  /** Makes Java's thread work for the collector while its allocation is ahead. */
  pace(bytes: number): void {
    const { flags } = this.parts.host;
    if (!this.machinery?.runner.isRunning || !flags.ShenandoahPacing) return;
    const { runner, pacer } = this.machinery;
    if (!pacer.isAhead(bytes)) return;
    const start = uptimeMillis();
    let now = start;
    while (
      runner.isRunning &&
      !this.isPauseDue &&
      pacer.isAhead(bytes) &&
      now - start < flags.ShenandoahPacingMaxDelay
    ) {
      runner.help();
      now = uptimeMillis();
    }
    this.parts.journal.paced(now - start);
    this.noticeEnd();
  }

  /** At a safepoint: does the pause that is due, if one is. `resume` claims the thread that runs next. */
  runDuePause(sinceMillis: number, resume: () => void): void {
    if (!this.isPauseDue) return;
    const { runner } = this.assemble();
    const trigger = this.pendingTrigger ?? ALLOCATION_FAILURE;
    if (runner.hasFailed) {
      this.parts.journal.note('Cancelling GC: Allocation Failure During Evacuation');
      this.collectFully(trigger, false, sinceMillis);
    } else if (runner.duePause && this.isConcurrent) {
      runner.runPause(runner.duePause, sinceMillis, resume);
      this.noticeEnd();
    } else if (trigger === this.request || !this.heuristics.shouldDegenerate) {
      this.collectFully(trigger, false, sinceMillis);
    } else {
      this.degenerate(trigger, sinceMillis);
    }
  }

  /** At a safepoint: collects harder and harder until the allocation succeeds. Gives 0 if it never does. */
  recover(bytes: number, sinceMillis: number): Ref {
    const { allocator, heap, journal } = this.parts;
    const { runner } = this.assemble();
    journal.note(`Failed to allocate ${describeSize(bytes)}`);
    if (runner.isRunning) journal.note('Cancelling GC: Allocation Failure');
    let outcome: Outcome | undefined = bytes > heap.capacityBytes ? 'full' : undefined;
    while (outcome !== 'full') {
      const since = outcome ? uptimeMillis() : sinceMillis;
      if (!outcome && this.heuristics.shouldDegenerate) outcome = this.degenerate(ALLOCATION_FAILURE, since);
      else outcome = this.collectFully(ALLOCATION_FAILURE, false, since);
      const object = this.isThrashing ? 0 : allocator.allocate(bytes);
      if (object !== 0) return object;
    }
    // Before an OutOfMemoryError, soft references and the reserve are given up too.
    this.collectFully(ALLOCATION_FAILURE, true);
    const reserve = heap.exchange(Gc.reservedRegions, 0);
    const object = this.isThrashing ? 0 : allocator.allocate(bytes);
    if (object !== 0) return object;
    heap.set(Gc.reservedRegions, reserve);
    this.futileCollections = 0;
    return 0;
  }

  /** At a safepoint. `done` is called after a whole cycle that starts later than now. */
  requestCycle(trigger: string, done: () => void): void {
    this.request = trigger;
    this.callers.waiting.push(done);
    this.assemble();
    if (this.isConcurrent && this.parts.host.flags.ExplicitGCInvokesConcurrent) this.advance();
    else this.collectFully(trigger, false);
  }

  /** At a safepoint: tells the VM what collection has found. */
  tellHost(): void {
    const { host, journal } = this.parts;
    const phases = this.machinery?.phases;
    if (!phases) return;
    if (phases.deadOwners.length > 0) {
      const [count, startMillis] = [phases.deadOwners.length, uptimeMillis()];
      host.unload(phases.deadOwners.splice(0));
      journal.unloaded(count, uptimeMillis() - startMillis);
    }
    if (phases.hasEnqueued) {
      phases.hasEnqueued = false;
      host.referencesPending();
    }
    if (!this.hasEndedCycle) return;
    this.hasEndedCycle = false;
    for (const done of this.callers.done.splice(0)) done();
    if (this.callers.waiting.length > 0) this.advance();
  }

  /** For callers on the event loop. */
  readonly wake = (): void => {
    if (this.isStopped) return;
    this.advance();
    this.watch();
  };

  /** Sees to it that the cycle goes on even if no Java code runs. */
  watch(): void {
    const runner = this.machinery?.runner;
    if (this.needsSafepoint) this.parts.host.requestSafepoint();
    if (this.isWatching || !runner?.isRunning) return;
    const { heap } = this.parts;
    const signal = heap.get(Gc.idleSignal);
    const waiting = Atomics.waitAsync(heap.memory.signedWords, Gc.idleSignal >>> 2, signal, WATCH_MILLIS);
    this.isWatching = true;
    // The job may have ended before the signal was read.
    if (runner.isJobDone) heap.notify(Gc.idleSignal);
    void Promise.resolve(waiting.value).then(() => {
      this.isWatching = false;
      if (runner.isRunning) this.wake();
    });
  }

  /** The event loop no longer moves a cycle on. */
  stop(): void {
    this.isStopped = true;
  }

  private assemble(): Machinery {
    if (this.machinery) return this.machinery;
    const { host, heap, roots, allocator, journal, workers, copySpace } = this.parts;
    const module = compileKernel();
    const kernel = instantiateKernel(module, heap.memory, copySpace);
    const laborer = new Laborer(heap, roots, new RegionSurvey(heap, host.flags), kernel, heap.get(Gc.contexts));
    const pacer = new Pacer(heap, allocator);
    const phases = new Phases({ ...this.parts, pacer, laborer });
    this.machinery = { laborer, pacer, phases, runner: new CycleRunner(heap, roots, laborer, workers, journal) };
    workers.start(module);
    this.checkWorkers();
    return this.machinery;
  }

  private checkWorkers(): void {
    const { workers, host } = this.parts;
    workers.checkHealth();
    if (!this.isConcurrent || workers.isAvailable) return;
    this.isConcurrent = false;
    this.heuristics = createHeuristics(host.flags, false, uptimeMillis());
  }

  private conditions(wantedBytes = 0): Conditions {
    const { heap, allocator } = this.parts;
    const capacityBytes = heap.get(Gc.workingRegions) * heap.regionBytes;
    const roomBytes = Math.min(capacityBytes - heap.occupiedBytes, heap.unreservedBytes);
    return {
      nowMillis: uptimeMillis(),
      capacityBytes,
      freeBytes: Math.max(0, roomBytes - wantedBytes),
      copyBytes: heap.get(Gc.wantedCopyBytes),
      allocatedBytes: allocator.allocatedBytes,
    };
  }

  private beginCycle(trigger: string, clearsSoftReferences = false): void {
    this.pendingTrigger = undefined;
    this.isUrgent = trigger === this.request && this.parts.host.flags.ShenandoahUpdateRefsEarly !== 'off';
    this.callers.served.push(...this.callers.waiting.splice(0));
    this.parts.references.setSoftPolicy(clearsSoftReferences);
    this.parts.journal.cycleStarted(trigger);
    this.heuristics.cycleStarted(this.conditions());
  }

  private endCycle(outcome: Outcome): void {
    this.parts.journal.cycleEnded();
    this.heuristics.cycleEnded(this.conditions(), outcome);
    this.callers.done.push(...this.callers.served.splice(0));
    this.hasEndedCycle = true;
    if (!this.isCriticallyFull) this.futileCollections = 0;
    else if (outcome === 'full') this.futileCollections++;
  }

  private noticeEnd(): void {
    const { runner } = this.assemble();
    if (!runner.isRunning && !runner.hasFailed && this.parts.journal.isInCycle) this.endCycle('concurrent');
  }

  private stepsOfMode(): Steps {
    const { phases } = this.assemble();
    if (this.parts.host.flags.ShenandoahGCMode === 'traversal') return traversalCycle(phases);
    return satbCycle(phases, () => this.isUrgent || this.heuristics.updatesReferencesEarly);
  }

  private startConcurrently(trigger: string): void {
    this.beginCycle(trigger);
    this.assemble().runner.start(this.stepsOfMode());
    this.watch();
  }

  /** Finishes the cycle in progress, or runs a whole one, in a pause. A full one follows if it frees too little. */
  private degenerate(trigger: string, sinceMillis: number): Outcome {
    const { journal } = this.parts;
    const { runner } = this.assemble();
    const isNewCycle = !journal.isInCycle;
    if (isNewCycle) this.beginCycle(trigger);
    this.isUrgent = true;
    journal.longPause(`Pause Degenerated GC (${runner.stage})`, sinceMillis, () => {
      if (isNewCycle) runner.start(this.stepsOfMode());
      runner.finish();
    });
    const hasSucceeded = !runner.hasFailed && !this.isCriticallyFull;
    if (!runner.hasFailed) this.endCycle('degenerated');
    return hasSucceeded ? 'degenerated' : this.collectFully('Upgrade To Full GC', false);
  }

  private collectFully(trigger: string, clearsSoftReferences: boolean, sinceMillis = uptimeMillis()): Outcome {
    const { journal } = this.parts;
    const { runner, phases } = this.assemble();
    if (journal.isInCycle) {
      journal.quietly(() => runner.abandon());
      journal.cycleEnded();
    }
    this.beginCycle(trigger, clearsSoftReferences);
    journal.longPause('Pause Full', sinceMillis, () => runner.runFull(fullCycle(phases)));
    this.endCycle('full');
    return 'full';
  }

  private get isCriticallyFull(): boolean {
    const { heap, host } = this.parts;
    return heap.unreservedBytes <= percentOf(heap.capacityBytes, host.flags.ShenandoahCriticalFreeThreshold);
  }

  /** A slow leak could otherwise be kept alive for hours by collections that each free a little less. */
  private get isThrashing(): boolean {
    return this.futileCollections > this.parts.host.flags.ShenandoahNoProgressThreshold;
  }
}
