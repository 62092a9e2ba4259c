// What `java` cannot be compared on: it has other limits, or crashes before it reaches them.
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, execute, scratchFolder, TSJAVA, tsjava } from '../support/processes.ts';

const cwd = scratchFolder(t);
const [oldest, newest] = [jdks[0], jdks.at(-1)];
const sources = ['data/Hoard.java', 'data/MuchCode.java', '../cases/limits/Nesting.java'].map((path) =>
  join(import.meta.dirname, path),
);
jdkTool(oldest, 'javac', ['-d', cwd, ...sources]);

const NO_THREAD = /^threads refused after \d+: unable to create native thread/m;
const NO_CLASS = /^classes refused after \d+: Metaspace$/m;
const RECOVERED = /^recovered 5000$/m;

t.test('a program that takes all native memory is refused, and can go on', async (t) => {
  const { stdout } = await tsjava(newest, ['-Xmx3584m', 'Hoard', 'memory', 'threads', 'classes'], { cwd });
  for (const line of [/^memory refused/m, NO_THREAD, NO_CLASS, RECOVERED]) t.match(stdout, line);
});

const needs25 = { skip: newest.feature < 25 && 'JDK 25 is not installed' };
t.test('a virtual thread that cannot have a stack dies of the error', needs25, async (t) => {
  const { stdout } = await tsjava(newest, ['-Xmx3584m', 'Hoard', 'memory', 'virtual threads'], { cwd });
  for (const line of [/^virtual threads refused after \d+: unable to create/m, RECOVERED]) t.match(stdout, line);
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

const skip = !process.env.EXHAUSTIVE && 'it compiles 20,000 methods; set EXHAUSTIVE=1';
t.test('the oldest code is given up, and its methods still run', { skip }, async (t) => {
  const { stdout } = await tsjava(oldest, ['-Xcomp', '-XX:+PrintCompilation', 'MuchCode'], { cwd });
  t.ok(stdout.includes('made not entrant: the code cache is full'));
  t.ok(stdout.includes('counted 60300\n'));
});
