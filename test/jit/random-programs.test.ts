/** Random programs give the same results on `java`, in the interpreter and compiled. `SEEDS=N` tries more of them. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';
import { randomLoops } from './random-loops.ts';
import { randomProgram } from './random-program.ts';

const [jdk] = jdks;
const folder = scratchFolder(t);
const seeds = Array.from({ length: Number(process.env.SEEDS ?? 8) }, (_, index) => index + 1);
const programs = new Map([
  ...seeds.map((seed) => [`Program${seed}`, randomProgram(`Program${seed}`, seed)]),
  ...seeds.slice(0, seeds.length / 2).map((seed) => [`Loops${seed}`, randomLoops(`Loops${seed}`, seed)]),
]);
const names = [...programs.keys()];
const main = `public class Main { public static void main(String[] args) { ${names.map((name) => `${name}.run();`).join(' ')} } }`;
writeFileSync(join(folder, 'Main.java'), [main, ...programs.values()].join('\n'));
jdkTool(jdk, 'javac', ['-nowarn', '-d', folder, join(folder, 'Main.java')]);
const expected = { status: 0, stdout: jdkTool(jdk, 'java', ['-cp', folder, 'Main']), stderr: '' };

const EAGER = '-XX:CompileThreshold=60';
for (const flags of [['-Xint'], [EAGER], [EAGER, '-XX:+UnlockDiagnosticVMOptions', '-XX:+DeoptimizeALot']]) {
  t.test(flags.join(' '), async (t) => {
    t.strictSame(await tsjava(jdk, [...flags, '-cp', folder, 'Main'], { seconds: 600 }), expected);
  });
}

t.test('the methods are compiled, and V8 refuses none', async (t) => {
  // With the cache, the code would be that of the run above.
  const flags = [
    EAGER,
    '-Xshare:off',
    '-XX:+PrintCompilation',
    '-XX:+UnlockDiagnosticVMOptions',
    '-XX:PrintIR=Loops1::loop2',
  ];
  const { stdout } = await tsjava(jdk, [...flags, '-cp', folder, 'Main'], { seconds: 600 });
  t.match(stdout, /Program1::method13 .* bytes of WebAssembly/);
  t.match(stdout, /made not entrant: it exits too often/);
  t.match(stdout, /vector loop/);
  t.notMatch(stdout, /not compiled|not regrouped/);
});
