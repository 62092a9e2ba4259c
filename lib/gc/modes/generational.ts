/**
 * The generational mode. A young cycle is a three-phase cycle (see satb.ts) that leaves the old regions out, and finds
 * their references to young objects in the remembered set. A global cycle is the same over both generations.
 *
 * The old generation is normally marked on its own, in the time between young cycles:
 *
 *     bootstrap | old | young | old | young | old, to its end | mixed | mixed | young ...
 *
 * A *bootstrap* cycle is a young cycle that also takes the snapshot for old marking. Whenever it meets an old object,
 * it marks it and puts it on a work list of its own, which the *old* cycles then work through. The *mixed* cycles that
 * follow are young cycles that also evacuate some of the old regions that were found to hold much garbage.
 */
import type { Phases } from '../phases.ts';
import { CycleKind, StoreBarrier } from '../shared-state.ts';
import { evacuateAndUpdate, MARK_SHARE, markAndChoose } from './satb.ts';
import { cleanup, concurrent, pause, type Steps, untilFinished } from './steps.ts';

export function* generationalCycle(phases: Phases): Steps {
  const { label } = phases;
  phases.paceMarking(MARK_SHARE);
  yield concurrent(`Concurrent reset${label}`, 'Outside of Cycle', phases.reset());
  yield pause(`Pause Init Mark${label}`, 'Outside of Cycle', () => phases.startMarking(StoreBarrier.SNAPSHOT));
  if (phases.kind !== CycleKind.GLOBAL) {
    yield concurrent('Concurrent remembered set scanning', 'Mark', phases.markFromCards());
  }
  yield* markAndChoose(phases, `Concurrent marking${label}`);
  yield* evacuateAndUpdate(phases, () => true);
}

/** Goes on with old marking until it is done, or until a young cycle needs the workers. */
export function* oldCycle(phases: Phases): Steps {
  const { oldMarking } = phases;
  const marking = () => concurrent('Concurrent marking (Old)', 'Mark', phases.mark(false));
  const tryToFinish = (): boolean => phases.tryToFinishMarking();
  yield* untilFinished(marking, 'Pause Final Mark (Old)', 'Mark', tryToFinish, () => oldMarking.isPreempted);
  if (oldMarking.isUnderWay) return;
  yield concurrent('Concurrent weak references (Old)', 'Roots', phases.clear());
  yield cleanup('Concurrent cleanup (Old)', 'Roots', phases.sweep());
}
