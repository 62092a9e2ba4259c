/**
 * The mode without generations. It marks from a snapshot of the heap as it was at the beginning (SATB), and then
 * evacuates the regions with most garbage. A three-phase cycle then updates the references to the objects that moved. A
 * two-phase cycle leaves that to the next marking, which finds the evacuated regions empty and frees them.
 */
import { Job } from '../job-board.ts';
import type { Phases } from '../phases.ts';
import { StoreBarrier } from '../shared-state.ts';
import { cleanup, concurrent, type Jobs, pause, pauseInPlace, type Steps, untilFinished } from './steps.ts';

/** The parts of the free space that may be allocated during each phase. */
export const MARK_SHARE = 0.6;
const EVACUATION_SHARE = 0.4;
const UPDATE_SHARE = 0.8;

export function* satbCycle(phases: Phases, updatesReferencesEarly: () => boolean): Steps {
  phases.paceMarking(MARK_SHARE);
  yield concurrent('Concurrent reset', 'Outside of Cycle', phases.reset());
  yield pause('Pause Init Mark', 'Outside of Cycle', () => phases.startMarking(StoreBarrier.SNAPSHOT));
  yield* markAndChoose(phases, phases.isMoving ? 'Concurrent marking (update refs)' : 'Concurrent marking');
  yield* evacuateAndUpdate(phases, updatesReferencesEarly);
}

/** Marks, chooses the collection set, and frees what needs no copying. */
export function* markAndChoose(phases: Phases, name: string): Steps {
  function* markAndPlan(isFirst: boolean): Jobs {
    yield* phases.mark(isFirst);
    yield Job.PLAN;
  }
  const tryToFinishMarking = (): boolean => {
    if (!phases.tryToFinishMarking()) return false;
    phases.publishCollectionSet();
    return true;
  };

  const { label } = phases;
  const marking = (isFirst: boolean) => concurrent(name, 'Mark', markAndPlan(isFirst));
  yield* untilFinished(marking, `Pause Final Mark${label}`, 'Mark', tryToFinishMarking);
  yield concurrent(`Concurrent weak references${label}`, 'Roots', phases.clear());
  yield cleanup(`Concurrent cleanup${label}`, 'Roots', phases.sweep());
}

export function* evacuateAndUpdate(phases: Phases, updatesReferencesEarly: () => boolean): Steps {
  if (!phases.hasCollectionSet) {
    phases.stopMoving();
    return;
  }

  yield concurrent('Concurrent evacuation', 'Evacuation', phases.evacuate(EVACUATION_SHARE));
  if (!updatesReferencesEarly()) {
    yield pauseInPlace('Pause Final Evac', 'Evacuation', () => phases.finishEvacuation());
    return;
  }

  yield pauseInPlace('Pause Init Update Refs', 'Evacuation', () => phases.finishEvacuation());
  yield concurrent('Concurrent update references', 'Update Refs', phases.updateReferences(UPDATE_SHARE));
  // The verifier reads the stacks.
  const lastPause = phases.isVerifying ? pause : pauseInPlace;
  yield lastPause('Pause Final Update Refs', 'Update Refs', () => phases.finishUpdating());
  yield cleanup(`Concurrent cleanup${phases.label}`, 'Update Refs', phases.recycle());
}
