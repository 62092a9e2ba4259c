/**
 * In traversal mode the collection set is chosen first. A single walk over the live objects then marks them, copies
 * those in the set and updates the references to them. Only copies are ever marked, so at the end the regions of the
 * set have no marks, and are freed like any region in which everything died.
 *
 * A *partial* cycle is a traversal of the young regions only, which starts from the remembered set as well as from the
 * roots. It keeps no ages: a region that comes out of a cycle nearly full is old from then on.
 */
import { Job } from '../job-board.ts';
import type { Phases } from '../phases.ts';
import { CycleKind, StoreBarrier } from '../shared-state.ts';
import { cleanup, concurrent, type Jobs, pause, type Steps, untilFinished } from './steps.ts';

/** The part of the free space that may be allocated during the walk. */
const TRAVERSAL_SHARE = 0.7;

export function* traversalCycle(phases: Phases): Steps {
  function* prepare(): Jobs {
    yield* phases.reset();
    yield Job.PLAN_AHEAD;
  }
  const start = (): void => {
    phases.startMarking(StoreBarrier.INCREMENTAL);
    phases.publishCollectionSet();
    phases.reserveForCopies();
    phases.paceMarking(TRAVERSAL_SHARE);
  };
  const tryToFinish = (): boolean => {
    if (!phases.revisitThreads() || !phases.tryToFinishMarking()) return false;
    phases.finishEvacuation();
    return true;
  };

  const isPartial = phases.kind !== CycleKind.GLOBAL;
  const name = isPartial ? 'Partial' : 'Traversal';
  const walk = (isFirst: boolean) => concurrent(`Concurrent ${name.toLowerCase()}`, 'Traversal', phases.mark(isFirst));
  phases.paceMarking(TRAVERSAL_SHARE);
  yield concurrent('Concurrent reset', 'Outside of Cycle', prepare());
  yield pause(`Pause Init ${name}`, 'Outside of Cycle', start);
  if (isPartial) yield concurrent('Concurrent remembered set scanning', 'Traversal', phases.markFromCards());
  yield* untilFinished(walk, `Pause Final ${name}`, 'Traversal', tryToFinish);
  yield concurrent('Concurrent weak references', 'Traversal', phases.clear());
  yield cleanup('Concurrent cleanup', 'Traversal', phases.sweep());
  phases.stopMoving();
}
