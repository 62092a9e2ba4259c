/** Launches that share a cache, or die while they write it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, watch } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, scratchFolder, TSJAVA } from '../support/processes.ts';
import { Event, filesOf, launchBoth, onlyCache } from './launch.ts';

const [jdk] = jdks;
const classes = scratchFolder(t);
jdkTool(jdk, 'javac', ['-d', classes, join(import.meta.dirname, 'Launch.java')]);
const words = ['-cp', classes, 'Launch'];

t.test('twenty launches at once', async (t) => {
  const cache = join(scratchFolder(t), 'cache');
  await Promise.all(Array.from({ length: 20 }, () => launchBoth(t, jdk, cache, words)));
  for (const kind of ['boot', 'program']) t.equal(filesOf(cache, kind).length, 1);
  t.equal((await launchBoth(t, jdk, cache, words))[0], Event.restoredProgram);
});

for (const kind of ['boot', 'program', 'vm']) {
  t.test(`a launch that is killed as it starts to write a ${kind} file`, async (t) => {
    const cache = join(scratchFolder(t), 'cache');
    mkdirSync(cache, { mode: 0o700 });
    const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home, ...onlyCache(cache) });
    const child = spawn('/usr/bin/env', ['-u', 'NODE_OPTIONS', process.execPath, TSJAVA, ...words], {
      env,
      stdio: 'ignore',
    });
    const watcher = watch(cache, (_, name) => name.startsWith(kind) && child.kill('SIGKILL'));
    await once(child, 'exit');
    watcher.close();
    await launchBoth(t, jdk, cache, words);
    t.equal((await launchBoth(t, jdk, cache, words))[0], Event.restoredProgram);
  });
}
