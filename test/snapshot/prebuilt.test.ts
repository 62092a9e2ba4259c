/** What the build has trained serves a first launch in any surroundings, and never changes a result. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { prebuiltFolderPath } from '../../lib/host/cache-folder.ts';
import { inspectLibrary } from '../../lib/launcher/class-library.ts';
import { prebuiltFolderName } from '../../lib/snapshot/keys.ts';
import { jdks, jdkTool, onEachJdk } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';
import { Event, filesOf, launchBoth } from './launch.ts';

const PREBUILT = prebuiltFolderPath({});
const classes = scratchFolder(t);
jdkTool(jdks[0], 'javac', ['-encoding', 'UTF-8', '-d', classes, join(import.meta.dirname, 'Surroundings.java')]);

/** Gives the first thing that a launch with an empty cache did. */
async function launch(t, jdk, flags, env = {}) {
  const words = [...flags, '-cp', classes, 'Surroundings'];
  const events = await launchBoth(t, jdk, scratchFolder(t), words, { env: { TSJAVA_PREBUILT_DIR: PREBUILT, ...env } });
  return events[0];
}

onEachJdk(t, 'one boot serves every user, locale and heap', async (t, jdk) => {
  const turkish = ['-Duser.language=tr', '-Duser.country=TR', '-Dfile.encoding=ISO-8859-1', '-Duser.name=zoe'];
  for (const [flags, env] of [
    [['-Xmx3g', '-ea', '-Djava.awt.headless=true', `-Djava.io.tmpdir=${classes}`]],
    [['-Xmx32m'], { LC_ALL: 'C' }],
    [turkish, { TSJAVA_CACHE_DIR: '/dev/null/cache' }],
  ]) {
    t.equal(await launch(t, jdk, flags, env), Event.restoredPrebuiltBoot);
  }
});

onEachJdk(t, "another boot starts from the library's snapshot, and sees only its own modules", async (t, jdk) => {
  t.equal(await launch(t, jdk, ['--limit-modules', 'java.base']), Event.restoredPrebuiltLibrary);
  t.equal(await launch(t, jdk, ['-Xmx12m']), Event.restoredPrebuiltLibrary);
});

t.test("the boot's heap is sound in regions larger than it was made in", async (t) => {
  const verifying = ['-Xmx3g', '-XX:+UnlockDiagnosticVMOptions', '-XX:+ShenandoahVerify'];
  const { status } = await tsjava(jdks[0], [...verifying, '-cp', classes, 'Surroundings']);
  t.equal(status, 0);
});

t.test("the library's hot methods come compiled", async (t) => {
  const source = join(import.meta.dirname, 'Surroundings.java');
  const args = ['--tool', 'javac', '-J-XX:+PrintCompilation', '-d', scratchFolder(t), '-encoding', 'UTF-8', source];
  const { stdout } = await tsjava(jdks[0], args, { env: { TSJAVA_CACHE_DIR: scratchFolder(t) } });
  t.match(stdout, /java\.lang\.String.* from an earlier run/);
  t.match(stdout, /com\.sun\.tools\.javac.* from an earlier run/);
});

t.test('damaged files are passed over, and -Xshare:off reads none', async (t) => {
  const [jdk] = jdks;
  const folder = scratchFolder(t);
  const name = prebuiltFolderName(inspectLibrary(jdk.home));
  mkdirSync(join(folder, name));
  for (const file of [...filesOf(join(PREBUILT, name), 'boot'), ...filesOf(PREBUILT, 'vm')]) {
    const bytes = readFileSync(file);
    bytes[bytes.length >> 2] ^= 1;
    writeFileSync(file.replace(PREBUILT, folder), bytes);
  }
  t.equal(await launch(t, jdk, [], { TSJAVA_PREBUILT_DIR: folder }), Event.madeBoot);
  t.equal(await launch(t, jdk, ['-Xshare:off']), undefined);
});
