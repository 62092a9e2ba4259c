/**
 * The steps that cycles are made of: pauses and concurrent phases. A mode is a generator of steps, and says only what
 * comes in which order. The same steps run beside Java code or, if the cycle degenerates, all in one pause.
 */
import type { JobKind } from '../job-board.ts';

/** Where a cycle stood when it degenerated, as the log names it. */
export type Stage = 'Outside of Cycle' | 'Mark' | 'Roots' | 'Evacuation' | 'Update Refs' | 'Traversal';

export interface Pause {
  readonly kind: 'pause';
  readonly name: string;
  readonly stage: Stage;
  /** False if it reads no stack and changes nothing that compiled code keeps in a local, so that nothing has to unwind. */
  readonly needsSafepoint: boolean;
  /** Runs with no job posted. It may give a note for the log. */
  run(): string | undefined;
}

export interface ConcurrentPhase {
  readonly kind: 'concurrent';
  readonly name: string;
  readonly stage: Stage;
  /** Each job ends before the next is asked for. The code between them runs on Java's thread, but not at a safepoint. */
  readonly jobs: Iterator<JobKind, void>;
  /** Whether the log shows the heap's size before and after it. */
  readonly freesMemory: boolean;
}

export type Step = Pause | ConcurrentPhase;
export type Steps = Generator<Step, void>;
export type Jobs = Generator<JobKind, void>;

export function pause(name: string, stage: Stage, action: () => void): Pause {
  const run = (): undefined => void action();
  return { kind: 'pause', name, stage, run, needsSafepoint: true };
}

/** Runs wherever Java's thread notices that it is due, which is never in the middle of a barrier. */
export function pauseInPlace(name: string, stage: Stage, action: () => void): Pause {
  return { ...pause(name, stage, action), needsSafepoint: false };
}

export function concurrent(name: string, stage: Stage, jobs: Jobs): ConcurrentPhase {
  return { kind: 'concurrent', name, stage, jobs, freesMemory: false };
}

export function cleanup(name: string, stage: Stage, jobs: Jobs): ConcurrentPhase {
  return { ...concurrent(name, stage, jobs), freesMemory: true };
}

/**
 * A concurrent phase and the pause that ends it. The pause does only a bounded amount of marking: if `tryToFinish`
 * leaves some undone, both are repeated. Both end early if `isCalledOff` says so after the concurrent phase.
 */
export function* untilFinished(
  phase: (isFirst: boolean) => ConcurrentPhase,
  name: string,
  stage: Stage,
  tryToFinish: () => boolean,
  isCalledOff?: () => boolean,
): Steps {
  let isFinished = false;
  const run = (): string | undefined => {
    isFinished = tryToFinish();
    return isFinished ? undefined : 'incomplete';
  };
  for (let isFirst = true; !isFinished; isFirst = false) {
    yield phase(isFirst);
    if (isCalledOff?.()) return;
    yield { kind: 'pause', name, stage, run, needsSafepoint: true };
  }
}
