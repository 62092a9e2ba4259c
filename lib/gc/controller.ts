/// <reference lib="es2024.sharedmemory" />
/**
 * The controller decides what the collector does next. It starts cycles, and slows allocation down while one runs. If
 * the heap fills up all the same, it finishes the cycle in a pause (a degenerated cycle), and as a last resort compacts
 * the whole heap (a full collection). controller-state.ts draws its states.
 *
 * The controller has no thread of its own. While Java code runs, it is called from that code's polls and allocations.
 * While all Java threads are blocked, the workers wake it through the event loop.
 */
import { uptimeMillis } from '../host/clock.ts';
import type { Ref } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import type { CollectorHost } from './collector.ts';
import { State, transition } from './controller-state.ts';
import type { CopySpace } from './copy-space.ts';
import { CycleRunner } from './cycle-runner.ts';
import { describeSize } from './flags.ts';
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
import type { RegionHeap } from './region-heap.ts';
import { RegionSurvey } from './region-survey.ts';
import { Requests } from './requests.ts';
import type { Roots } from './roots.ts';
import { Gc } from './shared-state.ts';
import type { WorkerPool } from './worker-pool.ts';

/** Why a cycle runs. */
interface Trigger {
  /** As the log gives it. */
  readonly reason: string;
  /** A caller is waiting for the memory, as `System.gc()` does. */
  readonly isRequest?: boolean;
}

const ALLOCATION_FAILURE: Trigger = { reason: 'Handle Allocation Failure' };
const UPGRADE: Trigger = { reason: 'Upgrade To Full GC' };

/** While Java is idle, the workers are looked in on this often even if they say nothing. */
const WATCH_MILLIS = 250;

export interface ControllerParts {
  readonly host: CollectorHost;
  readonly heap: RegionHeap;
  readonly roots: Roots;
  readonly allocator: Allocator;
  readonly references: References;
  readonly journal: Journal;
  readonly workers: WorkerPool;
  readonly copySpace: CopySpace;
}

/** The parts that only a cycle needs. They are made for the first one, so a short program never pays for them. */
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
  private state: State = State.IDLE;
  /** What started the cycle that is running or awaiting its pause. */
  private trigger = ALLOCATION_FAILURE;
  /** Full collections in a row that left the heap critically full. */
  private futileCollections = 0;
  private hasEndedCycle = false;
  private isWatching = false;
  private isStopped = false;
  private readonly requests = new Requests();

  constructor(private readonly parts: ControllerParts) {
    this.isConcurrent = parts.host.flags.ShenandoahGCMode !== 'passive';
    this.heuristics = createHeuristics(parts.host.flags, this.isConcurrent, uptimeMillis());
  }

  get isPauseDue(): boolean {
    if (this.state !== State.CONCURRENT) return this.state === State.AWAITING_PAUSE;
    const { runner } = this.assemble();
    return runner.duePause !== undefined || runner.hasFailed || !this.isConcurrent;
  }

  get needsSafepoint(): boolean {
    const phases = this.machinery?.phases;
    return phases !== undefined && (this.isPauseDue || this.hasEndedCycle || phases.hasEnqueued);
  }

  /** Moves the cycle on, or starts one, as far as that needs no safepoint. `wantedBytes` are about to be allocated. */
  advance(wantedBytes = 0): void {
    const runner = this.machinery?.runner;
    if (runner?.isRunning) {
      this.checkWorkers();
      runner.advance();
      this.noticeEnd();
    }
    const conditions = this.conditions(wantedBytes);
    this.heuristics.observe(conditions);
    if (this.state !== State.IDLE) return;
    const trigger = this.findTrigger(conditions);
    if (!trigger) return;
    this.assemble();
    this.trigger = trigger;
    if (this.isConcurrent) this.startConcurrently(trigger);
    else this.enter(State.AWAITING_PAUSE);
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
    const trigger = this.state === State.AWAITING_PAUSE ? this.trigger : ALLOCATION_FAILURE;
    if (runner.hasFailed) {
      this.parts.journal.note('Cancelling GC: Allocation Failure During Evacuation');
      this.collectFully(trigger, false, sinceMillis);
    } else if (runner.duePause && this.isConcurrent) {
      runner.runPause(runner.duePause, sinceMillis, resume);
      this.noticeEnd();
    } else if (trigger.isRequest || !this.heuristics.shouldDegenerate) {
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
  requestCycle(reason: string, done: () => void): void {
    this.requests.add(reason, done);
    this.assemble();
    if (this.isConcurrent && this.parts.host.flags.ExplicitGCInvokesConcurrent) this.advance();
    else this.collectFully({ reason, isRequest: true }, false);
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
    this.requests.answer();
    if (this.requests.pendingReason !== undefined) this.advance();
  }

  /** For callers on the event loop. */
  readonly wake = (): void => {
    if (this.isStopped) return;
    this.advance();
    this.watch();
  };

  /** Arranges for the event loop to move the cycle on, in case no Java code runs. */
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

  private enter(state: State): void {
    this.state = transition(this.state, state);
  }

  private findTrigger(conditions: Conditions): Trigger | undefined {
    const { pendingReason } = this.requests;
    if (pendingReason !== undefined) return { reason: pendingReason, isRequest: true };
    const reason = this.heuristics.trigger(conditions);
    return reason === undefined ? undefined : { reason };
  }

  private beginCycle(trigger: Trigger, clearsSoftReferences = false): void {
    this.trigger = trigger;
    this.requests.cycleStarted();
    this.parts.references.setSoftPolicy(clearsSoftReferences);
    this.parts.journal.cycleStarted(trigger.reason);
    this.heuristics.cycleStarted(this.conditions());
  }

  private endCycle(outcome: Outcome): void {
    this.enter(State.IDLE);
    this.parts.journal.cycleEnded();
    this.heuristics.cycleEnded(this.conditions(), outcome);
    this.requests.cycleEnded();
    this.hasEndedCycle = true;
    if (!this.isCriticallyFull) this.futileCollections = 0;
    else if (outcome === 'full') this.futileCollections++;
  }

  private noticeEnd(): void {
    const { runner } = this.assemble();
    if (this.state === State.CONCURRENT && !runner.isRunning && !runner.hasFailed) this.endCycle('concurrent');
  }

  private stepsOfMode(): Steps {
    const { phases } = this.assemble();
    if (this.parts.host.flags.ShenandoahGCMode === 'traversal') return traversalCycle(phases);
    return satbCycle(phases, () => this.isUrgent || this.heuristics.updatesReferencesEarly);
  }

  /** Whether the cycle in progress has to free its memory before it ends, and may not leave that to the next one. */
  private get isUrgent(): boolean {
    if (this.state === State.DEGENERATED) return true;
    return this.trigger.isRequest === true && this.parts.host.flags.ShenandoahUpdateRefsEarly !== 'off';
  }

  private startConcurrently(trigger: Trigger): void {
    this.enter(State.CONCURRENT);
    this.beginCycle(trigger);
    this.assemble().runner.start(this.stepsOfMode());
    this.watch();
  }

  /** Finishes the cycle in progress, or runs a whole one, in a pause. A full one follows if it frees too little. */
  private degenerate(trigger: Trigger, sinceMillis: number): Outcome {
    const { journal } = this.parts;
    const { runner } = this.assemble();
    const isNewCycle = this.state !== State.CONCURRENT;
    this.enter(State.DEGENERATED);
    if (isNewCycle) this.beginCycle(trigger);
    journal.longPause(`Pause Degenerated GC (${runner.stage})`, sinceMillis, () => {
      if (isNewCycle) runner.start(this.stepsOfMode());
      runner.finish();
    });
    const hasSucceeded = !runner.hasFailed && !this.isCriticallyFull;
    if (!runner.hasFailed) this.endCycle('degenerated');
    return hasSucceeded ? 'degenerated' : this.collectFully(UPGRADE, false);
  }

  private collectFully(trigger: Trigger, clearsSoftReferences: boolean, sinceMillis = uptimeMillis()): Outcome {
    const { journal } = this.parts;
    const { runner, phases } = this.assemble();
    if (this.state === State.CONCURRENT || this.state === State.DEGENERATED) {
      journal.quietly(() => runner.abandon());
      journal.cycleEnded();
    }
    this.enter(State.FULL);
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
