import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { artifactPath } from '../../../lib/host/artifacts.ts';
import { jdks, jdkTool } from '../../support/jdks.ts';
import { cleanEnvironment, execute, scratchFolder, TSJAVA } from '../../support/processes.ts';

const jdk = jdks.at(-1);
const work = scratchFolder(t);
const sources = ['Damaged', 'Lettering'].map((name) => join(import.meta.dirname, `data/${name}.java`));
jdkTool(jdk, 'javac', ['-J-XX:TieredStopAtLevel=1', '-d', work, ...sources]);
const bundledFont = (name) => artifactPath(`desktop/fonts/DejaVu${name}.ttf`);

async function run(variables, ...args) {
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home, ...variables });
  const command = [TSJAVA, '-Xmx128m', `-Duser.home=${work}`, ...args];
  const { status, stdout } = await execute(process.execPath, command, { cwd: work, env });
  return { status, lines: stdout.trim().split('\n') };
}

t.test('the bundled fonts are used only where the system has none, and DISPLAY changes nothing', async (t) => {
  const variables = { FONTCONFIG_FILE: join(work, 'fonts.conf'), DISPLAY: ':77' };
  mkdirSync(join(work, 'fonts'));
  writeFileSync(variables.FONTCONFIG_FILE, '<fontconfig><dir>fonts</dir></fontconfig>');
  t.same(await run(variables, 'Lettering'), {
    status: 0,
    lines: ['Dialog 50 true', 'Serif 55 true', 'Monospaced 64 true', '12', 'headless'],
  });
  // The class library has cached the first answer in user.home.
  copyFileSync(bundledFont('SansMono-Bold'), join(work, 'fonts/only.ttf'));
  t.same(await run(variables, 'Lettering'), {
    status: 0,
    lines: ['Dialog 64 true', 'Serif 64 true', 'Monospaced 64 true', '1', 'headless'],
  });
});

t.test('damaged fonts, pictures and profiles never harm the VM', async (t) => {
  const rounds = 32 * Number(process.env.FUZZ_SCALE ?? 1);
  const { status, lines } = await run({}, 'Damaged', bundledFont('SansMono-Oblique'), String(rounds));
  t.equal(status, 0);
  t.match(lines, [/^font .*used/, /^jpeg \[refused, used/, /^gif .*used/, /^profile \[refused, used/]);
});
