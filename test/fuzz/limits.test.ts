import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ZipArchive } from '../../lib/image/zip-archive.ts';
import { readArgumentFile } from '../../lib/launcher/argument-file.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder } from '../support/processes.ts';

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
