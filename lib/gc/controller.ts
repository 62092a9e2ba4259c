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
import { describeSize, hasGenerations } from './flags.ts';
import { GenerationalSchedule } from './generational-schedule.ts';
import { type Conditions, type Outcome, percentOf } from './heuristics/heuristics.ts';
import type { Journal } from './journal.ts';
import { compileKernel, instantiateKernel } from './kernel/kernel.ts';
import { Laborer } from './laborer.ts';
import { fullCycle } from './modes/full.ts';
import { generationalCycle, oldCycle } from './modes/generational.ts';
import { satbCycle } from './modes/satb.ts';
import type { Steps } from './modes/steps.ts';
import { traversalCycle } from './modes/traversal.ts';
import { Pacer } from './pacer.ts';
import { Phases } from './phases.ts';
import type { References } from './references.ts';
import type { RegionHeap } from './region-heap.ts';
import { Requests } from './requests.ts';
import type { Roots } from './roots.ts';
import { Schedule, type Trigger } from './schedule.ts';
import { CycleKind, Gc } from './shared-state.ts';
import type { WorkerPool } from './worker-pool.ts';

const ALLOCATION_FAILURE = 'Handle Allocation Failure';

const requestFor = (reason: string): Trigger => ({ kind: CycleKind.GLOBAL, reason, isRequest: true });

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
  readonly schedule: Schedule;
  machinery: Machinery | undefined;
  private state: State = State.IDLE;
  /** What started the cycle that is running or awaiting its pause. */
  private trigger: Trigger = { kind: CycleKind.GLOBAL, reason: '' };
  /** Full collections in a row that left the heap critically full. */
  private futileCollections = 0;
  private hasEndedCycle = false;
  private isWatching = false;
  private isStopped = false;
  private readonly requests = new Requests();

  constructor(private readonly parts: ControllerParts) {
    const { heap, allocator, roots } = parts;
    const { flags } = parts.host;
    this.schedule = hasGenerations(flags)
      ? new GenerationalSchedule(heap, allocator, roots, flags)
      : new Schedule(heap, allocator, flags, flags.ShenandoahGCMode !== 'passive');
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
    const conditions = this.schedule.conditions(wantedBytes);
    this.schedule.observe(conditions);
    if (this.isInOldCycle) this.preemptIfNeeded(conditions);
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
    const trigger = this.state === State.AWAITING_PAUSE ? this.trigger : this.schedule.cycleFor(ALLOCATION_FAILURE);
    if (runner.hasFailed) {
      this.parts.journal.note('Cancelling GC: Allocation Failure During Evacuation');
      this.collectFully(trigger.reason, false, sinceMillis);
    } else if (runner.duePause && this.isConcurrent) {
      runner.runPause(runner.duePause, sinceMillis, resume);
      this.noticeEnd();
    } else if (trigger.isRequest || !this.schedule.heuristics.shouldDegenerate) {
      this.collectFully(trigger.reason, false, sinceMillis);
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
    const failure = this.schedule.cycleFor(ALLOCATION_FAILURE);
    while (outcome !== 'full') {
      const since = outcome ? uptimeMillis() : sinceMillis;
      if (!outcome && this.schedule.heuristics.shouldDegenerate) outcome = this.degenerate(failure, since);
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
    else this.collectFully(reason, false);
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
    const laborer = new Laborer(heap, roots, host.flags, kernel, heap.get(Gc.contexts));
    const pacer = new Pacer(heap, allocator);
    const phases = new Phases({ ...this.parts, pacer, laborer });
    this.machinery = { laborer, pacer, phases, runner: new CycleRunner(heap, roots, laborer, workers, journal) };
    workers.start(module);
    this.checkWorkers();
    return this.machinery;
  }

  private checkWorkers(): void {
    const { workers } = this.parts;
    workers.checkHealth();
    if (this.isConcurrent && !workers.isAvailable) this.schedule.collectInPauses();
  }

  private get isConcurrent(): boolean {
    return this.schedule.isConcurrent;
  }

  private enter(state: State): void {
    this.state = transition(this.state, state);
  }

  private findTrigger(conditions: Conditions): Trigger | undefined {
    const { pendingReason } = this.requests;
    return pendingReason === undefined ? this.schedule.next(conditions) : requestFor(pendingReason);
  }

  private get isInOldCycle(): boolean {
    return this.state === State.CONCURRENT && this.trigger.kind === CycleKind.OLD;
  }

  /** Old marking gives way to a request at once, and to a young cycle once it has done its share of the work. */
  private preemptIfNeeded(conditions: Conditions): void {
    const { oldMarking } = this.assemble().phases;
    const { host, journal } = this.parts;
    if (!oldMarking.isUnderWay || oldMarking.isPreempted) return;
    const isRequested = this.requests.pendingReason !== undefined;
    const mayGiveWay = host.flags.ShenandoahAllowOldMarkingPreemption && oldMarking.hasDoneItsShare;
    if (!isRequested && !(mayGiveWay && this.schedule.heuristics.trigger(conditions) !== undefined)) return;
    journal.note(`Preempting old generation mark to allow ${isRequested ? 'Global' : 'Young'} GC`);
    oldMarking.preempt();
  }

  /** In a pause: ends an old cycle, if one is running, since finishing its marking could take long. */
  private leaveOldCycle(): void {
    if (!this.isInOldCycle) return;
    const { runner, phases } = this.assemble();
    phases.oldMarking.preempt();
    this.parts.journal.quietly(() => runner.finish());
    this.endCycle('concurrent');
  }

  private beginCycle(trigger: Trigger, clearsSoftReferences = false): void {
    this.trigger = trigger;
    if (trigger.kind === CycleKind.GLOBAL) this.requests.cycleStarted();
    this.parts.references.setSoftPolicy(clearsSoftReferences);
    this.parts.journal.cycleStarted(trigger);
    this.schedule.cycleStarted(trigger);
    this.assemble().phases.begin(trigger);
  }

  private endCycle(outcome: Outcome): void {
    this.enter(State.IDLE);
    this.parts.journal.cycleEnded();
    this.schedule.cycleEnded(this.trigger, outcome);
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
    const mode = this.parts.host.flags.ShenandoahGCMode;
    if (mode === 'generational') return phases.kind === CycleKind.OLD ? oldCycle(phases) : generationalCycle(phases);
    if (mode === 'traversal' || mode === 'partial') return traversalCycle(phases);
    return satbCycle(phases, () => this.isUrgent || this.schedule.heuristics.updatesReferencesEarly);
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
    this.leaveOldCycle();
    const isNewCycle = this.state !== State.CONCURRENT;
    this.enter(State.DEGENERATED);
    if (isNewCycle) this.beginCycle(trigger);
    journal.longPause(`Pause Degenerated GC${journal.label} (${runner.stage})`, sinceMillis, () => {
      if (isNewCycle) runner.start(this.stepsOfMode());
      runner.finish();
    });
    const hasSucceeded = !runner.hasFailed && !this.isCriticallyFull;
    if (!runner.hasFailed) this.endCycle('degenerated');
    return hasSucceeded ? 'degenerated' : this.collectFully('Upgrade To Full GC', false);
  }

  private collectFully(reason: string, clearsSoftReferences: boolean, sinceMillis = uptimeMillis()): Outcome {
    const { journal } = this.parts;
    const { runner, phases } = this.assemble();
    this.leaveOldCycle();
    if (this.state === State.CONCURRENT || this.state === State.DEGENERATED) {
      journal.quietly(() => runner.abandon());
      journal.cycleEnded();
    }
    this.enter(State.FULL);
    this.beginCycle({ kind: CycleKind.GLOBAL, reason }, clearsSoftReferences);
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
