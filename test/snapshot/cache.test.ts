/** The cache never changes a result, whatever state it is in. */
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
import { cleanEnvironment, execute, scratchFolder, TSJAVA, tsjava } from '../support/processes.ts';
import { Event, filesOf, launchBoth, onlyCache } from './launch.ts';

const root = scratchFolder(t);
const classes = join(root, 'classes');
jdkTool(jdks[0], 'javac', [
  '-d',
  classes,
  ...['Launch.java', 'Prepared.java'].map((file) => join(import.meta.dirname, file)),
]);

/** Gives the first thing that the cache did. */
async function launch(t, jdk, cache, { flags = [], args = [], cwd = root, env = {}, classPath = classes } = {}) {
  const [event] = await launchBoth(t, jdk, cache, [...flags, '-cp', classPath, 'Launch', ...args], { cwd, env });
  return event;
}

function flipBit(file, share) {
  const bytes = readFileSync(file);
  bytes[Math.floor(bytes.length * share)] ^= 1;
  writeFileSync(file, bytes);
}

onEachJdk(t, 'nothing of one launch reaches the next', async (t, jdk) => {
  const folder = scratchFolder(t);
  const cache = join(folder, 'cache');
  cpSync(classes, join(folder, 'copy'), { recursive: true });
  const first = {
    flags: ['-Dsecret=hunter2', '-Duser.home=/hunter2'],
    args: ['first-argument'],
    env: { PROBE: 'one', TZ: 'Asia/Tokyo' },
  };
  t.equal(await launch(t, jdk, cache, first), Event.madeBoot);
  t.equal(await launch(t, jdk, cache, { cwd: folder, classPath: 'copy', args: ['b'] }), Event.restoredBoot);
  t.equal(await launch(t, jdk, cache, { cwd: folder, args: ['c'] }), Event.restoredProgram);
  for (const file of filesOf(cache, '')) {
    const content = readFileSync(file);
    for (const text of ['hunter2', 'first-argument']) t.notOk(content.includes(text), `the file lacks ${text}`);
  }
  t.notOk(readFileSync(filesOf(cache, 'boot')[0]).includes(root), "the boot's lacks the class path too");
  t.equal(await launch(t, jdk, cache, { env: { LC_ALL: 'C' } }), Event.restoredProgram, 'another locale');

  const orders = new Set();
  for (let run = 0; run < 4; run++) {
    orders.add((await tsjava(jdk, ['-cp', classes, 'Launch', 'order'], { env: onlyCache(cache) })).stdout);
  }
  t.ok(orders.size > 1, 'Set.of is salted afresh');
});

onEachJdk(t, 'what the boot sets up ahead follows the options, and fits in the smallest heap', async (t, jdk) => {
  const cache = scratchFolder(t);
  const run = async (...flags) => (await launchBoth(t, jdk, cache, [...flags, '-cp', classes, 'Prepared']))[0];
  t.equal(await run('-Xmx16m'), Event.madeBoot);
  t.equal(await run('-Xmx16m'), Event.restoredProgram);
  t.equal(await run('-Xmx16m', '-XX:MaxDirectMemorySize=1m'), Event.madeBoot);
});

t.test('bytecode is learnt from a launch that restores a snapshot, though the folder was there before', async (t) => {
  const cache = scratchFolder(t);
  t.equal(await launch(t, jdks[0], cache), Event.madeBoot);
  t.equal(filesOf(cache, 'vm').length, 0);
  t.equal(await launch(t, jdks[0], cache), Event.restoredProgram);
  t.equal(filesOf(cache, 'vm').length, 1);
});

t.test('a cache in a bad state is passed over', async (t) => {
  const [jdk] = jdks;
  const cache = join(scratchFolder(t), 'cache');
  t.equal(await launch(t, jdk, cache, { flags: ['-Xshare:off'] }), undefined);
  t.notOk(existsSync(cache), '-Xshare:off writes nothing');
  t.equal(await launch(t, jdk, cache), Event.madeBoot);
  t.equal(await launch(t, jdk, cache), Event.restoredProgram);
  const [[boot], [program], [bytecode]] = ['boot', 'program', 'vm'].map((kind) => filesOf(cache, kind));

  for (const file of [program, bytecode]) flipBit(file, 0.5);
  t.equal(await launch(t, jdk, cache), Event.restoredBoot, 'corrupt');
  for (const file of [boot, program, bytecode]) truncateSync(file, 500_000);
  t.equal(await launch(t, jdk, cache), Event.madeBoot, 'truncated');
  for (const file of [boot, program]) chmodSync(file, 0o666);
  t.equal(await launch(t, jdk, cache), Event.madeBoot, 'files that others can write');
  t.equal(await launch(t, jdk, cache), Event.restoredProgram);
  chmodSync(cache, 0o777);
  t.equal(await launch(t, jdk, cache), undefined, 'a folder that others can write');
  t.equal(await launch(t, jdk, join(boot, 'below-a-file')), undefined, 'a folder that cannot be made');
});

t.test('a disk without room leaves no file', async (t) => {
  const cache = join(scratchFolder(t), 'cache');
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdks[0].home, ...onlyCache(cache) });
  const command = [process.execPath, TSJAVA, '-Xlog:cds', '-cp', classes, 'Launch'];
  const { status, stdout } = await execute('prlimit', ['--fsize=100000', ...command], { env });
  t.equal(status, 0);
  t.match(stdout, /because it cannot be written\nLaunch secret=null/);
  t.strictSame(readdirSync(cache), []);
});

t.test('the cache is bounded, and leaves other files alone', async (t) => {
  const cache = join(scratchFolder(t), 'cache');
  mkdirSync(cache, { mode: 0o700 });
  for (let index = 0; index < 80; index++) writeFileSync(join(cache, `boot-${index}.snapshot.123`), '');
  writeFileSync(join(cache, 'program-0.snapshot'), '');
  truncateSync(join(cache, 'program-0.snapshot'), 2 ** 30);
  writeFileSync(join(cache, 'notes.txt'), '');
  await launch(t, jdks[0], cache);
  t.ok(readdirSync(cache).length <= 65);
  t.notOk(existsSync(join(cache, 'program-0.snapshot')));
  t.ok(existsSync(join(cache, 'notes.txt')));
  t.equal(await launch(t, jdks[0], cache), Event.restoredProgram);
});
