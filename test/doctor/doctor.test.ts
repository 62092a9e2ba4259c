import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';
import { classFile, manifest, zip } from './jars.ts';

const [jdk] = jdks;

t.test('both hosts pass their checks', async (t) => {
  for (const layer of ['linux', 'portable']) {
    const { status, stdout } = await tsjava(jdk, ['--doctor', '--json'], { env: { TSJAVA_HOST: layer } });
    const { ok, host, library } = JSON.parse(stdout);
    t.same([status, ok, host.layer, library.chosenBecause], [0, true, layer, 'TSJAVA_JAVA_HOME names it']);
    t.match(
      host.checks.find(({ name }) => name === 'TCP'),
      { status: 'ok' },
    );
  }
});

t.test('the status is 1 for a jar that cannot run', async (t) => {
  const cwd = scratchFolder(t);
  writeFileSync(join(cwd, 'new.jar'), zip({ ...manifest('Main-Class: Main'), 'Main.class': classFile('Main', 40) }));
  t.match(await tsjava(jdk, ['--doctor', 'new.jar'], { cwd }), {
    status: 1,
    stdout: /problem: new\.jar: Main needs Java 40.*\nThe jar cannot run\.\n$/,
  });
});

t.test("macOS's own class library is refused, and the rest is still reported", async (t) => {
  const home = scratchFolder(t);
  writeFileSync(join(home, 'release'), 'JAVA_VERSION="25"\nOS_NAME="Darwin"\n');
  t.match(await tsjava(jdk, ['--java-home', home, '--doctor']), {
    status: 1,
    stdout: /TCP +ok.*holds the class library for Darwin, and tsjava needs one for Linux/s,
  });
});

t.test('a wrong option is named', async (t) => {
  t.match(await tsjava(jdk, ['--doctor', '--jsno']), { status: 1, stderr: /^tsjava: error: unknown option '--jsno'/ });
});
