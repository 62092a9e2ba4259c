import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ZipArchive } from '../../lib/image/zip-archive.ts';
import { readArgumentFile } from '../../lib/launcher/argument-file.ts';
import { flagsFileWords, gatherVmArguments } from '../../lib/launcher/vm-arguments.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';

const folder = scratchFolder(t);
const huge = join(folder, 'huge');
writeFileSync(huge, '');
truncateSync(huge, (64 << 20) + 1);

t.test('an argument file may be long, but not endless', async (t) => {
  writeFileSync(join(folder, 'long'), '-Dkey=value\n'.repeat(20_000));
  t.equal(readArgumentFile(join(folder, 'long')).length, 20_000);
  t.throws(() => readArgumentFile(huge), /is larger than 64 MB/);
});

t.test('an entry of an archive is not inflated without end', async (t) => {
  jdkTool(jdks[0], 'jar', ['cf', 'huge.jar', 'huge'], { cwd: folder });
  const archive = ZipArchive.open(join(folder, 'huge.jar'));
  t.teardown(() => archive.close());
  t.throws(() => archive.read('huge'), /inflates beyond 64 MB/);
});

t.test('nor is a stored entry read whatever its size', async (t) => {
  jdkTool(jdks[0], 'jar', ['cf0', 'stored.jar', 'huge'], { cwd: folder });
  const archive = ZipArchive.open(join(folder, 'stored.jar'));
  t.teardown(() => archive.close());
  t.throws(() => archive.read('huge'), /is larger than 64 MB/);
});

t.test('the other files of options have the same limit', async (t) => {
  const refusal = /options file `\/dev\/zero' is larger than 64 MB/;
  t.throws(() => gatherVmArguments(['-XX:VMOptionsFile=/dev/zero'], {}), refusal);
  t.throws(() => flagsFileWords([{ word: '-XX:Flags=/dev/zero' }]), refusal);
});

t.test('files of options do not nest', async (t) => {
  writeFileSync(join(folder, 'arguments'), '@arguments');
  writeFileSync(join(folder, 'options'), '-XX:VMOptionsFile=options');
  const run = (word) => tsjava(jdks[0], [word], { cwd: folder });
  t.match(await run('@arguments'), { status: 1, stderr: /Could not find or load main class @arguments/ });
  t.match(await run('-XX:VMOptionsFile=options'), { status: 1, stderr: /may not refer to a VM options file/ });
});

t.test('a jar whose manifest is too large is refused', async (t) => {
  mkdirSync(join(folder, 'META-INF'));
  writeFileSync(join(folder, 'META-INF/MANIFEST.MF'), 'Main-Class: Main\n');
  truncateSync(join(folder, 'META-INF/MANIFEST.MF'), (64 << 20) + 1);
  jdkTool(jdks[0], 'jar', ['cfM', 'manifest.jar', 'META-INF'], { cwd: folder });
  const { status, stderr } = await tsjava(jdks[0], ['-jar', 'manifest.jar'], { cwd: folder });
  t.strictSame({ status, stderr }, { status: 1, stderr: 'Error: Invalid or corrupt jarfile manifest.jar\n' });
});
