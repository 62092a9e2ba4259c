/**
 * A full collection is the last resort, and runs in one pause. It marks all live objects and then slides them to the
 * bottom of the heap, which needs no free space. It can take over at any point of another cycle, because its marking
 * follows the forwarding pointers that the other cycle left.
 */
import type { Phases } from '../phases.ts';
import { StoreBarrier } from '../shared-state.ts';
import { concurrent, pause, type Steps, untilFinished } from './steps.ts';

const STAGE = 'Outside of Cycle';

export function* fullCycle(phases: Phases): Steps {
  phases.forbidCopying();
  yield concurrent('Reset', STAGE, phases.reset());
  yield pause('Start marking', STAGE, () => phases.startMarking(StoreBarrier.SNAPSHOT));
  const marking = (isFirst: boolean) => concurrent('Mark live objects', STAGE, phases.mark(isFirst));
  yield* untilFinished(marking, 'Finish marking', STAGE, () => phases.tryToFinishMarking());
  yield concurrent('Clear weak references', STAGE, phases.clear());
  yield concurrent('Free empty regions', STAGE, phases.sweep());
  yield pause('Compact', STAGE, () => phases.compact());
}
