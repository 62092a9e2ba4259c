/** Windows, under Wine: cases compared with `java.exe`, and the tarball as Windows' npm installs it. */
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { loadCases, testCases, WINDOWS_CASES } from '../support/cases.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { execute, scratchFolder } from '../support/processes.ts';
import { windows } from './systems.ts';

const PROJECT = resolve(import.meta.dirname, '../..');
const CASES = [
  WINDOWS_CASES,
  'vm/Hello',
  'vm/Lambdas',
  'gc/Rewire',
  'threads/Monitors',
  'library/Compression',
  'library/Xml',
];
const NOT_COPIED = /^(\.git|\.tap|node_modules|test|bench|addons|runtime)$/;
const STEP_SECONDS = 900;

/** Wine shows the whole of this machine as drive Z. */
const onDriveZ = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** Packs in a copy of the project, since packing changes it for a while. */
async function pack(t, javaHome, work) {
  const copy = join(work, 'project');
  for (const name of readdirSync(PROJECT).filter((each) => !NOT_COPIED.test(each))) {
    cpSync(join(PROJECT, name), join(copy, name), { recursive: true });
  }
  // npm would bundle no package through a link.
  await execute('cp', ['-a', `${PROJECT}/node_modules/.`, join(copy, 'node_modules')]);
  const packed = await execute('npm', ['run', '-s', 'pack:windows', '--', javaHome, work], {
    cwd: copy,
    seconds: STEP_SECONDS,
  });
  t.equal(packed.status, 0, 'the tarball is packed', packed);
  t.equal(readFileSync(join(copy, 'package.json'), 'utf8'), readFileSync(join(PROJECT, 'package.json'), 'utf8'));
  return packed.stdout.trim();
}

async function testTarball(t, { start, nodeExe, javaHome }) {
  const work = scratchFolder(t);
  const tarball = await pack(t, javaHome, work);
  const jdk = jdks.find(({ feature }) => feature === 17);
  const sources = [join(PROJECT, 'test/cases/vm/Hello.java'), join(import.meta.dirname, 'data/Drawing.java')];
  jdkTool(jdk, 'javac', ['-d', join(work, 'classes'), ...sources]);
  jdkTool(jdk, 'jar', ['cfe', join(work, 'app.jar'), 'Hello', '-C', join(work, 'classes'), '.']);
  writeFileSync(join(work, 'package.json'), JSON.stringify({ scripts: { app: 'tsjava -jar app.jar' } }));

  const install = ['install', '--offline', '--no-audit', '--no-fund'];
  t.match(
    (await execute('npm', [...install, tarball], { cwd: work })).stderr,
    'EBADPLATFORM',
    "Linux's npm refuses it",
  );

  const [command, ...words] = start;
  const run = (...args) =>
    execute(command, [`WINEPATH=${onDriveZ(resolve(nodeExe, '..'))}`, ...words, ...args], {
      cwd: work,
      seconds: STEP_SECONDS,
    });
  const npm = (...args) => run(nodeExe, onDriveZ(process.env.npm_execpath), ...args);
  const batch = (line) => run('cmd', '/c', line);
  const tsjava = (...args) => run(nodeExe, 'node_modules/tsjava/bin/tsjava.cjs', ...args);
  const hello = { status: 0, stdout: /^Hello, world\r\n$/ };

  t.match(await npm(...install, onDriveZ(tarball)), { status: 0 }, "Windows' npm installs it");
  // npm's batch file for a command jumps to a label that is not there, and goes on. Wine's cmd stops at that.
  const shim = join(work, 'node_modules/.bin/tsjava.cmd');
  writeFileSync(shim, readFileSync(shim, 'utf8').replace(/^endLocal & goto .*? & /m, ''));
  t.match(await npm('run', '--silent', 'app'), hello, 'an npm script runs a jar');
  t.match(await batch('node_modules\\tsjava\\runtime\\bin\\java.cmd -jar app.jar'), hello, 'so does the bundled home');

  t.match(await tsjava('--create-java-home', 'home'), { status: 0 });
  t.ok(existsSync(join(work, 'home/bin/keytool.cmd')));
  t.match(await batch('home\\bin\\java.cmd -jar app.jar'), hello, 'so does a created home');
  t.match(await batch('home\\bin\\java.cmd -jar missing.jar'), { status: 1 }, 'which passes the status on');

  const api = "require('tsjava').run(['-jar', 'app.jar']).then(({ stdout }) => process.stdout.write(stdout))";
  t.match(await run(nodeExe, '-e', api), hello, 'so does the Node API');

  const drawn = await tsjava('-cp', 'app.jar', 'Drawing');
  t.same(drawn.stdout.split('\r\n'), ['true', 'sun.awt.HeadlessToolkit', 'true', '2', ''], 'text is drawn', drawn);
  t.match(await tsjava('--doctor'), { status: 0, stdout: /this is Windows.*in use|in use.*this is Windows/s });
  t.match(await tsjava('--java-home', jdk.home, '-version'), {
    status: 1,
    stderr: 'holds the class library for Linux, and tsjava needs one for Windows',
  });
}

export async function testWindows(t) {
  const wine = windows();
  const { start, nodeExe, javaHome } = wine;
  const system = {
    name: 'windows',
    node: [...start, nodeExe],
    reference: [...start, join(javaHome, 'bin/java.exe')],
    javaHome,
    slowdown: 5,
  };
  await t.test('cases', { timeout: 0 }, async (t) => {
    testCases(t, loadCases(CASES), { include: (_, release) => release === 17, systems: [system], runs: 2 });
  });
  await t.test('the tarball', { timeout: 0 }, (t) => testTarball(t, wine));
}
