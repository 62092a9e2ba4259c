/** The collector's cases in each mode, under stress. The default mode runs with all the other cases. */
import t from 'tap';
import { loadCases, testCases } from '../support/cases.ts';
import { jdks } from '../support/jdks.ts';

const MODES = [
  '-XX:ShenandoahUpdateRefsEarly=on',
  '-XX:ShenandoahUpdateRefsEarly=off',
  '-XX:ShenandoahGCMode=traversal',
  '-XX:ShenandoahGCMode=passive',
];
const STRESSES = [
  ['-XX:+ShenandoahVerify', '-XX:ShenandoahGCHeuristics=aggressive'],
  ['-XX:+ShenandoahVerify', '-XX:+ShenandoahAllocFailureALot', '-XX:+ShenandoahOOMDuringEvacALot'],
];

const cases = loadCases(['gc/']);
for (const [modeIndex, mode] of MODES.entries()) {
  for (const [stressIndex, stress] of STRESSES.entries()) {
    // The releases take turns, so that each sees every mode and every stress in half the time.
    const { feature } = jdks[(modeIndex + stressIndex) % jdks.length];
    const flags = ['-XX:+UnlockDiagnosticVMOptions', mode, ...stress];
    testCases(t, cases, { flags, include: (_, release) => release === feature });
  }
}
