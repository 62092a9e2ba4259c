/** The cases of the VM and the collector with everything compiled, and with compiled code leaving as often as it can. */
import t from 'tap';
import { loadCases, releaseInTurn, testCases } from '../support/cases.ts';

const STRESSES = [
  ['-Xcomp'],
  ['-XX:+UnlockDiagnosticVMOptions', '-XX:+DeoptimizeALot', '-XX:CompileThreshold=1000'],
  ['-Xcomp', '-XX:ShenandoahGCMode=traversal'],
];

// Each case gets one stress on one release, in turn, unless `EXHAUSTIVE` is set.
for (const [index, testCase] of loadCases(['vm/', 'gc/', 'jit/']).entries()) {
  const include = (_, release) => process.env.EXHAUSTIVE || release === releaseInTurn(testCase, index);
  const stresses = process.env.EXHAUSTIVE ? STRESSES : [STRESSES[index % STRESSES.length]];
  // A second run uses the first one's code.
  const runs = process.env.EXHAUSTIVE || !testCase.name.startsWith('gc/') ? 2 : 1;
  for (const flags of stresses) testCases(t, [testCase], { flags, include, runs });
}
