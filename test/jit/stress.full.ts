/** The cases of the VM and the collector with everything compiled, and with compiled code leaving as often as it can. */
import t from 'tap';
import { loadCases, testCases } from '../support/cases.ts';
import { jdks } from '../support/jdks.ts';

const STRESSES = [
  ['-Xcomp'],
  ['-XX:+UnlockDiagnosticVMOptions', '-XX:+DeoptimizeALot', '-XX:CompileThreshold=1000'],
  ['-Xcomp', '-XX:ShenandoahGCMode=traversal'],
];

// Each case gets one stress on one release, in turn: all of them would take a quarter of an hour.
for (const [index, testCase] of loadCases(['vm/', 'gc/', 'jit/']).entries()) {
  const installed = jdks.filter(({ feature }) => testCase.releases.includes(feature));
  const chosen = installed[index % installed.length]?.feature ?? testCase.releases[0];
  testCases(t, [testCase], { flags: STRESSES[index % STRESSES.length], include: (_, release) => release === chosen });
}
