/**
 * Runs the steps that a mode (see modes/) lays down for a cycle. It posts the jobs of each concurrent phase for the
 * workers, and runs each pause. It belongs to Java's thread, which calls it now and then during a concurrent cycle, or
 * in a loop when the whole cycle has to run in one pause.
 */
import { uptimeMillis } from '../host/clock.ts';
import { JobBoard } from './job-board.ts';
import type { Journal } from './journal.ts';
import type { Laborer } from './laborer.ts';
import type { Pause, Stage, Step, Steps } from './modes/steps.ts';
import type { RegionHeap } from './region-heap.ts';
import type { Roots } from './roots.ts';
import { Copying, Gc } from './shared-state.ts';
import type { WorkerPool } from './worker-pool.ts';

export class CycleRunner {
  private readonly board: JobBoard;
  private steps: Steps | undefined;
  private step: Step | undefined;
  /** A full collection forbids copying on purpose. For any other cycle, that is its end. */
  private needsCopying = true;

  constructor(
    private readonly heap: RegionHeap,
    private readonly roots: Roots,
    private readonly laborer: Laborer,
    private readonly workers: WorkerPool,
    private readonly journal: Journal,
  ) {
    this.board = new JobBoard(heap);
  }

  get isRunning(): boolean {
    return this.step !== undefined;
  }

  /** Space ran out during a copy, so only a full collection can follow. */
  get hasFailed(): boolean {
    return this.needsCopying && this.heap.get(Gc.copying) !== Copying.ALLOWED;
  }

  get duePause(): Pause | undefined {
    return this.step?.kind === 'pause' ? this.step : undefined;
  }

  get isJobDone(): boolean {
    return this.board.isDone;
  }

  get stage(): Stage {
    return this.step?.stage ?? 'Outside of Cycle';
  }

  start(steps: Steps): void {
    this.steps = steps;
    this.nextStep();
    this.announceStep();
  }

  /** Goes on past the jobs that have ended, as far as the next pause that needs a safepoint. */
  advance(): void {
    while (this.step?.kind === 'concurrent') {
      if (!this.board.tryClose()) {
        // Java's barriers make work without waking anybody.
        if (this.board.hasWork && this.heap.get(Gc.sleepers) > 0) this.board.wakeWorkers();
        return;
      }
      if (this.postNextJob()) continue;
      this.journal.stepEnded(this.step);
      this.nextStep();
      const { duePause } = this;
      if (duePause && !duePause.needsSafepoint) this.runPause(duePause, uptimeMillis());
      else this.announceStep();
    }
  }

  /** Does a slice of the posted job, or else waits a little for those who have the rest of it. */
  help(): void {
    const signal = this.heap.get(Gc.idleSignal);
    if (this.laborer.workSlice()) return;
    const { step } = this;
    this.advance();
    if (this.step === step && !this.board.hasWork) this.workers.nap(Gc.idleSignal, signal);
  }

  /**
   * Runs the pause that is due, which Java code has stood still for since `sinceMillis`. `resume` gets Java code ready
   * to go on, and counts as part of the pause, as does waking the workers.
   */
  runPause(pause: Pause, sinceMillis: number, resume?: () => void): void {
    this.journal.stepStarted(pause, sinceMillis);
    const note = pause.run();
    resume?.();
    this.nextStep();
    this.journal.stepEnded(pause, note);
    this.announceStep();
  }

  /** In a pause: runs the cycle to its end, or until it fails. */
  finish(): void {
    while (this.step) {
      if (this.step.kind === 'concurrent') this.help();
      else if (this.hasFailed) this.step = undefined;
      else this.runPause(this.step, uptimeMillis());
    }
  }

  /** In a pause: gives the cycle up at the first point where it can be. */
  abandon(): void {
    this.heap.swap(Gc.copying, Copying.ALLOWED, Copying.STOPPING);
    this.finish();
  }

  /** In a pause, with no cycle running. */
  runFull(steps: Steps): void {
    this.needsCopying = false;
    this.start(steps);
    this.finish();
    this.needsCopying = true;
  }

  private nextStep(): void {
    // Java code may already have been told that some weak references are dead, so clearing is never left undone.
    const mustStop = this.hasFailed && this.heap.get(Gc.isClearing) === 0;
    this.step = mustStop ? undefined : (this.steps?.next().value ?? undefined);
    this.postNextJob();
  }

  private announceStep(): void {
    if (this.step?.kind === 'concurrent') this.journal.stepStarted(this.step, uptimeMillis());
  }

  private postNextJob(): boolean {
    if (this.step?.kind !== 'concurrent') return false;
    const next = this.step.jobs.next();
    if (next.done) return false;
    this.board.post(next.value, this.roots);
    this.board.wakeWorkers();
    return true;
  }
}
