/** The collector's cases in each mode, under stress. Without stress, they run with all the other cases. */
import t from 'tap';
import { loadCases, releaseInTurn, testCases } from '../support/cases.ts';

const MODES = [
  '-XX:ShenandoahGCMode=generational',
  '-XX:ShenandoahGCMode=partial',
  '-XX:ShenandoahUpdateRefsEarly=on',
  '-XX:ShenandoahUpdateRefsEarly=off',
  '-XX:ShenandoahGCMode=traversal',
  '-XX:ShenandoahGCMode=passive',
];
const STRESSES = [
  ['-XX:+ShenandoahVerify', '-XX:ShenandoahGCHeuristics=aggressive'],
  ['-XX:+ShenandoahVerify', '-XX:+ShenandoahAllocFailureALot', '-XX:+ShenandoahOOMDuringEvacALot'],
];

// Each case runs in each mode. The stresses and the releases take turns, unless `EXHAUSTIVE` is set.
for (const [caseIndex, testCase] of loadCases(['gc/']).entries()) {
  for (const [modeIndex, mode] of MODES.entries()) {
    // The partial mode shares nearly all its code with two others, so half of the cases will do.
    if (mode.endsWith('partial') && caseIndex % 2 === 1 && !process.env.EXHAUSTIVE) continue;
    const turn = caseIndex + modeIndex;
    const include = (_, release) => process.env.EXHAUSTIVE || release === releaseInTurn(testCase, turn >> 1);
    for (const stress of process.env.EXHAUSTIVE ? STRESSES : [STRESSES[turn % STRESSES.length]]) {
      testCases(t, [testCase], { flags: ['-XX:+UnlockDiagnosticVMOptions', mode, ...stress], include });
    }
  }
}
