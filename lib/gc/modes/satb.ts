/**
 * The default mode: marking from a snapshot, then evacuation. In a three-phase cycle references are then updated. A
 * two-phase cycle leaves that to the next marking, after which the regions that it evacuated are found empty.
 */
import { Job } from '../job-board.ts';
import type { Phases } from '../phases.ts';
import { StoreBarrier } from '../shared-state.ts';
import { cleanup, concurrent, type Jobs, pause, pauseInPlace, type Steps, untilFinished } from './steps.ts';

/** The parts of the free space that may be allocated during each phase. */
const MARK_SHARE = 0.6;
const EVACUATION_SHARE = 0.4;
const UPDATE_SHARE = 0.8;

export function* satbCycle(phases: Phases, updatesReferencesEarly: () => boolean): Steps {
  function* markAndPlan(isFirst: boolean): Jobs {
    yield* phases.mark(isFirst);
    yield Job.PLAN;
  }
  const tryToFinishMarking = (): boolean => {
    if (!phases.tryToFinishMarking()) return false;
    phases.publishCollectionSet();
    return true;
  };

  phases.paceMarking(MARK_SHARE);
  yield concurrent('Concurrent reset', 'Outside of Cycle', phases.reset());
  yield pause('Pause Init Mark', 'Outside of Cycle', () => phases.startMarking(StoreBarrier.SNAPSHOT));
  const name = phases.isMoving ? 'Concurrent marking (update refs)' : 'Concurrent marking';
  const marking = (isFirst: boolean) => concurrent(name, 'Mark', markAndPlan(isFirst));
  yield* untilFinished(marking, 'Pause Final Mark', 'Mark', tryToFinishMarking);
  yield concurrent('Concurrent weak references', 'Roots', phases.clear());
  yield cleanup('Roots', phases.sweep());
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
  yield cleanup('Update Refs', phases.recycle());
}
