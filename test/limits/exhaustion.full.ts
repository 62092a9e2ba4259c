// What `java` cannot be compared on: it has other limits, or crashes before it reaches them.
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, execute, scratchFolder, TSJAVA, tsjava } from '../support/processes.ts';

const cwd = scratchFolder(t);
const [oldest, newest] = [jdks[0], jdks.at(-1)];
const sources = ['data/Hoard.java', '../cases/limits/Nesting.java'].map((path) => join(import.meta.dirname, path));
jdkTool(oldest, 'javac', ['-d', cwd, ...sources]);

const NO_THREAD = /^threads refused after \d+: unable to create native thread/m;
const NO_CLASS = /^classes refused after \d+: Metaspace$/m;
const RECOVERED = /^recovered 5000$/m;

t.test('a program that takes all native memory is refused, and can go on', async (t) => {
  const { stdout } = await tsjava(newest, ['-Xmx3584m', 'Hoard', 'memory', 'threads', 'classes'], { cwd });
  for (const line of [/^memory refused/m, NO_THREAD, NO_CLASS, RECOVERED]) t.match(stdout, line);
});

t.test('platform threads are limited in number', async (t) => {
  const { stdout } = await tsjava(oldest, ['Hoard', 'threads'], { cwd });
  for (const line of [/after 999\d\d:/, NO_THREAD, RECOVERED]) t.match(stdout, line);
});

t.test("classes and threads are refused before Node's own heap runs out", async (t) => {
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: oldest.home });
  for (const [kind, refusal] of Object.entries({ classes: NO_CLASS, threads: NO_THREAD })) {
    const { stdout } = await execute(process.execPath, ['--max-old-space-size=64', TSJAVA, 'Hoard', kind], {
      cwd,
      env,
    });
    for (const line of [refusal, RECOVERED]) t.match(stdout, line);
  }
});

t.test('too deep a hierarchy is refused, and a tangled one is no trouble', async (t) => {
  const { stdout } = await tsjava(newest, ['-Ddepth=1001', '-Drungs=60', 'Nesting'], { cwd });
  t.strictSame(stdout.split('\n').slice(0, 3), [
    'superclasses: java.lang.StackOverflowError',
    'superinterfaces: java.lang.StackOverflowError',
    'a ladder of interfaces: true',
  ]);
});
