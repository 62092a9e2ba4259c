/** References that C holds, and frames below C, while warm code is compiled and the collector moves everything. */
import t from 'tap';
import { loadCases, releaseInTurn, testCases } from '../support/cases.ts';

const flags = [
  '-XX:CompileThreshold=1000',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:ShenandoahGCHeuristics=aggressive',
  '-XX:+ShenandoahVerify',
];

const include = (testCase, release) => process.env.EXHAUSTIVE || release === releaseInTurn(testCase, 0);
testCases(t, loadCases(['foreign/Upcalls', 'jni/references']), { flags, include });
