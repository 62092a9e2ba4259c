/** The standard streams, the environment and the end of the process, on each host. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, execute, scratchFolder, TSJAVA } from '../support/processes.ts';

const [jdk] = jdks;
const classes = scratchFolder(t);
jdkTool(jdk, 'javac', ['-d', classes, join(import.meta.dirname, 'data/Surroundings.java')]);
const command = [process.execPath, TSJAVA, '-cp', classes, 'Surroundings'];

for (const host of ['linux', 'portable']) {
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home, TSJAVA_HOST: host });
  const outputOf = async (t, script) =>
    (await execute('bash', ['-c', script, 'bash', ...command], { env, cwd: scratchFolder(t), seconds: 60 })).stdout;

  t.test(`a variable may have a number for its name (${host})`, async (t) => {
    t.equal(await outputOf(t, 'env 123=set "$@" variables'), 'set\nset\n');
  });

  t.test(`much data passes from a slow pipe to a slow pipe (${host})`, async (t) => {
    const sums = await outputOf(t, 'seq 300000 | cksum; (sleep 0.5; seq 300000) | "$@" copy | (sleep 1; cksum)');
    const [direct, copied] = sums.split('\n');
    t.equal(copied, direct);
  });

  t.test(`an inherited file is read from where it stands (${host})`, async (t) => {
    t.equal(await outputOf(t, 'printf "ab\\ncdefg" > file; (read -r _; "$@" skip) < file'), '2 efg\n');
  });

  t.test(`a mapping reaches its file when the VM ends (${host})`, async (t) => {
    t.equal(await outputOf(t, 'printf abc > mapped; "$@" mapped; cat mapped'), 'aXc');
  });

  t.test(`threads that are stuck on streams hold up neither the others nor the exit (${host})`, async (t) => {
    // Node gives a child sockets. Nobody writes to this one's input or reads its output.
    const child = spawn('/usr/bin/env', ['-u', 'NODE_OPTIONS', ...command, 'stuck'], { env, timeout: 60_000 });
    const [[message], [status]] = await Promise.all([once(child.stderr, 'data'), once(child, 'exit')]);
    child.stdout.destroy();
    t.same([String(message).trim(), status], ['main goes on', 0]);
  });
}

t.test('the system is named as jars expect it', async (t) => {
  const asMac = `--import=data:text/javascript,Object.defineProperty(process,'platform',{value:'darwin'})`;
  for (const { home, feature } of jdks) {
    const env = cleanEnvironment({ TSJAVA_JAVA_HOME: home });
    const { stdout } = await execute(process.execPath, [asMac, ...command.slice(1), 'system'], { env });
    t.match(stdout, feature === 17 ? /^Darwin \(Mac OS X\)\/(x86_|aarch)64\n$/ : /^Mac OS X\/(x86_|aarch)64\n$/);
  }
});
