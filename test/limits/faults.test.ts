// Failures that are not the program's: of the VM itself, and of its class library.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { JImage } from '../../lib/image/jimage.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';

const [jdk] = jdks;
const cwd = scratchFolder(t);
jdkTool(jdk, 'javac', ['-d', cwd, join(import.meta.dirname, 'data/Faulty.java')]);

t.test('an internal fault is reported, in a file too, after all that the program wrote', async (t) => {
  const { status, stdout, stderr } = await tsjava(jdk, ['-XX:ErrorFile=crash-%p.log', 'Faulty', 'corrupt'], { cwd });
  t.strictSame({ status, stdout }, { status: 134, stdout: 'started\n' });
  t.match(stderr, /^# A fatal error has been detected by tsjava/);
  t.match(stderr, /^# RuntimeError: memory access out of bounds/m);
  t.match(stderr, /^# {3}at Faulty\.main/m);
  t.match(stderr, /^# tsjava .*, class library .*, Node v.*\n# Options: -XX:ErrorFile=crash-%p\.log$/m);
  const file = readdirSync(cwd).find((name) => /^crash-\d+\.log$/.test(name));
  t.equal(readFileSync(join(cwd, file), 'utf8'), stderr);
});

t.test('a report that cannot be saved is still printed', async (t) => {
  const result = await tsjava(jdk, ['-XX:ErrorFile=missing/crash.log', 'Faulty', 'corrupt'], { cwd });
  t.match(result, { status: 134, stderr: /^# A fatal error.*could not be written to missing\/crash\.log/s });
});

t.test('a damaged class library is named, whenever the damage shows', async (t) => {
  const home = join(cwd, 'home');
  const image = join(home, 'lib/modules');
  mkdirSync(join(home, 'lib'), { recursive: true });
  for (const name of ['release', 'conf']) symlinkSync(join(jdk.home, name), join(home, name));
  copyFileSync(join(jdk.home, 'lib/modules'), image);
  const run = () => tsjava(jdk, ['--java-home', home, 'Faulty', 'load'], { cwd, env: { TSJAVA_CACHE_DIR: cwd } });
  const refusal = /^tsjava: error: cannot use the class library\n {2}.*lib\/modules: it ends before \S+\nName .*\n$/;

  // Modules lie in the order of their names, so java.base is whole and java.xml is gone.
  truncateSync(image, 40 << 20);
  t.match(await run(), { status: 1, stdout: 'started\n', stderr: refusal });
  truncateSync(image, 2 << 20);
  t.match(await run(), { status: 1, stdout: /^$/, stderr: refusal });

  const library = JImage.open(join(jdk.home, 'lib/modules'));
  const version = library.read('/java.base/java/lang/VersionProps.class');
  library.close();
  const bytes = readFileSync(library.path);
  const start = bytes.indexOf(version);
  writeFileSync(image, bytes.fill(0, start, start + version.length));
  const zeroed = await tsjava(jdk, ['--java-home', home, '-version']);
  t.match(zeroed, { status: 1, stderr: /^tsjava: error: the class library in .* is damaged: .*\n$/ });
});
