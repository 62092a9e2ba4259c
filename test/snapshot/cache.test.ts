/** The boot snapshot never changes a result, whatever state the cache is in. */
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool, onEachJdk } from '../support/jdks.ts';
import { cleanEnvironment, execute, scratchFolder, tsjava } from '../support/processes.ts';

const root = scratchFolder(t);
const classes = join(root, 'classes');
jdkTool(jdks[0], 'javac', ['-d', classes, join(import.meta.dirname, 'Launch.java')]);

const MADE = 'Made a boot snapshot';
const RESTORED = 'Restored a boot snapshot';

/** Checks that the launch prints what `java` does, and gives what the cache did. */
async function launch(t, jdk, cache, { flags = [], args = [], cwd = root, env = {}, classPath = classes } = {}) {
  const words = [...flags, '-cp', classPath, 'Launch', ...args];
  const wanted = await execute(join(jdk.home, 'bin/java'), words, { cwd, env: cleanEnvironment(env) });
  const found = await tsjava(jdk, ['-Xlog:cds:stderr:none', ...words], {
    cwd,
    env: { TSJAVA_CACHE_DIR: cache, ...env },
  });
  t.strictSame([found.status, found.stdout], [0, wanted.stdout]);
  return found.stderr.trim();
}

onEachJdk(t, 'nothing of one launch reaches the next', async (t, jdk) => {
  const folder = scratchFolder(t);
  const cache = join(folder, 'cache');
  cpSync(classes, join(folder, 'copy'), { recursive: true });
  const first = { flags: ['-Dsecret=hunter2'], args: ['first-argument'], env: { PROBE: 'one', TZ: 'Asia/Tokyo' } };
  t.equal(await launch(t, jdk, cache, first), MADE);
  t.equal(await launch(t, jdk, cache, { cwd: folder, classPath: 'copy', args: ['b'] }), RESTORED);
  const [file] = readdirSync(cache);
  const content = readFileSync(join(cache, file));
  for (const text of ['hunter2', 'first-argument', root]) t.notOk(content.includes(text), `the file lacks ${text}`);
  t.equal(await launch(t, jdk, cache, { env: { LC_ALL: 'C' } }), MADE, 'another locale has a snapshot of its own');

  const orders = new Set();
  for (let run = 0; run < 4; run++) {
    orders.add((await tsjava(jdk, ['-cp', classes, 'Launch', 'order'], { env: { TSJAVA_CACHE_DIR: cache } })).stdout);
  }
  t.ok(orders.size > 1, 'Set.of is salted afresh');
});

t.test('a cache in a bad state is passed over', async (t) => {
  const [jdk] = jdks;
  const cache = join(scratchFolder(t), 'cache');
  t.equal(await launch(t, jdk, cache, { flags: ['-Xshare:off'] }), '');
  t.notOk(existsSync(cache), '-Xshare:off writes nothing');

  const outcomes = await Promise.all(Array.from({ length: 6 }, () => launch(t, jdk, cache)));
  t.ok(outcomes.includes(MADE));
  t.equal(readdirSync(cache).length, 1, 'launches at once leave one file');
  const file = join(cache, readdirSync(cache)[0]);

  const damaged = readFileSync(file);
  damaged[damaged.length >> 1] ^= 1;
  writeFileSync(file, damaged);
  t.equal(await launch(t, jdk, cache), MADE, 'corrupt');
  truncateSync(file, 1000);
  t.equal(await launch(t, jdk, cache), MADE, 'truncated');
  chmodSync(file, 0o666);
  t.equal(await launch(t, jdk, cache), MADE, 'a file that others can write');
  t.equal(await launch(t, jdk, cache), RESTORED);
  chmodSync(cache, 0o777);
  t.equal(await launch(t, jdk, cache), '', 'a folder that others can write');
  t.equal(await launch(t, jdk, join(file, 'below-a-file')), '', 'a folder that cannot be made');
});

t.test('the cache is bounded, and leaves other files alone', async (t) => {
  const cache = join(scratchFolder(t), 'cache');
  mkdirSync(cache, { mode: 0o700 });
  for (let index = 0; index < 30; index++) writeFileSync(join(cache, `boot-${index}.snapshot.123`), '');
  writeFileSync(join(cache, 'notes.txt'), '');
  await launch(t, jdks[0], cache);
  t.equal(readdirSync(cache).length, 13);
  t.ok(existsSync(join(cache, 'notes.txt')));
  t.equal(await launch(t, jdks[0], cache), RESTORED);
});
