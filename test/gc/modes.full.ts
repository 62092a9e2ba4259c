/** The collector's cases in each mode, under stress. Without stress, they run with all the other cases. */
import t from 'tap';
import { loadCases, releaseInTurn, testCases } from '../support/cases.ts';

/** The default mode runs every case. The others share most of their code with it, and run one in so many. */
const MODES = [
  { flag: '-XX:ShenandoahGCMode=generational', oneCaseIn: 1 },
  { flag: '-XX:ShenandoahGCMode=partial', oneCaseIn: 3 },
  { flag: '-XX:ShenandoahUpdateRefsEarly=on', oneCaseIn: 3 },
  { flag: '-XX:ShenandoahUpdateRefsEarly=off', oneCaseIn: 3 },
  { flag: '-XX:ShenandoahGCMode=traversal', oneCaseIn: 3 },
  { flag: '-XX:ShenandoahGCMode=passive', oneCaseIn: 3 },
];
const STRESSES = [
  ['-XX:+ShenandoahVerify', '-XX:ShenandoahGCHeuristics=aggressive'],
  ['-XX:+ShenandoahVerify', '-XX:+ShenandoahAllocFailureALot', '-XX:+ShenandoahOOMDuringEvacALot'],
];

// The cases, the stresses and the releases take turns, unless `EXHAUSTIVE` is set.
for (const [caseIndex, testCase] of loadCases(['gc/']).entries()) {
  for (const [modeIndex, { flag, oneCaseIn }] of MODES.entries()) {
    const turn = caseIndex + modeIndex;
    if (turn % oneCaseIn !== 0 && !process.env.EXHAUSTIVE) continue;
    const include = (_, release) => process.env.EXHAUSTIVE || release === releaseInTurn(testCase, turn >> 1);
    for (const stress of process.env.EXHAUSTIVE ? STRESSES : [STRESSES[turn % STRESSES.length]]) {
      testCases(t, [testCase], { flags: ['-XX:+UnlockDiagnosticVMOptions', flag, ...stress], include });
    }
  }
}
