/** Packs tsjava, installs the tarball as a user would, and runs it where no Java can be found. */
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { NODE_APPS, NODE_RELEASES } from '../support/packages.ts';
import { cleanEnvironment, execute, scratchFolder } from '../support/processes.ts';

const PROJECT = resolve(import.meta.dirname, '../..');
const NOBODY = 65534;
const TARBALL_LIMIT_BYTES = 100e6;

t.setTimeout(1_800_000);
const work = scratchFolder(t);
chmodSync(work, 0o755);
const prefix = join(work, 'read only é日本');
const installed = join(prefix, 'lib/node_modules/tsjava');

async function npm(cwd, ...args) {
  const result = await execute('npm', [...args, '--no-audit', '--no-fund'], { cwd, seconds: 600 });
  if (result.status !== 0) throw new Error(`npm ${args.join(' ')}\n${result.stderr}`);
}

function newProject(name) {
  const folder = join(work, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{}');
  return folder;
}

/** Hides the machine's JDKs and the network, and makes the installed package read-only. */
const ISOLATE = [
  ...['unshare', '--map-root-user', '--mount', '--net', 'sh', '-c'],
  '{ test ! -d /usr/lib/jvm || mount -t tmpfs none /usr/lib/jvm; } && mount --bind -o ro "$0" "$0" && exec "$@"',
  prefix,
];

/** Runs a command with no HOME and only Node and tsjava on PATH, besides the system's folders, and not as root. */
function asUser(command, { node = process.execPath, ...options } = {}) {
  const env = { PATH: [join(prefix, 'bin'), dirname(node), '/usr/bin', '/bin'].join(':'), LC_ALL: 'C.UTF-8' };
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const [program, ...args] = canIsolate ? [...ISOLATE, ...command] : command;
  return execute(program, args, { cwd: work, env, seconds: 600, ...user, ...options });
}

writeFileSync(
  join(work, 'Hello.java'),
  `public class Hello {
    public static void main(String[] args) throws Exception {
      System.out.println("hello from " + System.getProperty("java.vm.vendor"));
      if (args.length > 0) {
        ProcessBuilder child = new ProcessBuilder(System.getProperty("java.home") + "/bin/java", "-jar", "hello.jar");
        System.exit(child.inheritIO().start().waitFor());
      }
    }
  }`,
);
jdkTool(jdks[0], 'javac', ['-d', 'classes', 'Hello.java'], { cwd: work });
jdkTool(jdks[0], 'jar', ['cfe', 'hello.jar', 'Hello', '-C', 'classes', '.'], { cwd: work });
const HELLO = { status: 0, stdout: 'hello from tsjava\n', stderr: '' };

await npm(PROJECT, 'pack', '--pack-destination', work);
const tarball = join(
  work,
  readdirSync(work).find((name) => name.endsWith('.tgz')),
);
const OFFLINE = ['--offline', '--ignore-scripts', '--cache', join(work, 'empty-cache')];
await npm(work, 'install', '--global', '--prefix', prefix, ...OFFLINE, tarball);
const canIsolate = spawnSync(ISOLATE[0], [...ISOLATE.slice(1), 'true']).status === 0;

t.test('the tarball', async (t) => {
  t.ok(statSync(tarball).size < TARBALL_LIMIT_BYTES);
  t.strictSame(readdirSync(join(installed, 'addons')), [
    'darwin_arm64',
    'darwin_x64',
    'linux_arm64',
    'linux_x64',
    'musl_arm64',
    'musl_x64',
  ]);
  const runtime = join(installed, 'runtime');
  const files = readdirSync(runtime, { recursive: true });
  t.strictSame(
    files.filter((name) => name.endsWith('.so') || lstatSync(join(runtime, name)).isSymbolicLink()),
    [],
  );
  t.ok(files.includes('conf/security/java.security') && files.includes('legal/java.base/LICENSE'));
});

t.test('no JDK is in reach', { skip: !canIsolate && 'this system allows no user namespaces' }, async (t) => {
  t.has(await asUser(['sh', '-c', 'command -v java']), { stdout: '' });
});

for (const release of NODE_RELEASES) {
  const node = join(NODE_APPS, `node-${release}/bin/node`);
  t.test(`on Node ${release}`, { skip: !existsSync(node) && 'it is not installed', timeout: 0 }, async (t) => {
    t.match(await asUser(['tsjava', '-Xinternalversion'], { node }), { stdout: `on Node v${release}.` });
    t.strictSame(await asUser(['tsjava', '-jar', 'hello.jar'], { node }), HELLO);
    t.strictSame(await asUser(['tsjava', 'Hello.java'], { node }), HELLO);
    t.match(await asUser(['tsjava', '-Xlog:cds', '-jar', 'hello.jar'], { node }), {
      stdout: /Restored a (prebuilt boot|program)/,
    });
    t.has(
      await asUser(['tsjava', '-jar', 'hello.jar', 'fork'], { node }),
      { stdout: HELLO.stdout.repeat(2) },
      'java.home',
    );
  });
}

t.test("the doctor finds all well, and runtime/bin's scripts work through links", { timeout: 0 }, async (t) => {
  t.match(await asUser(['tsjava', '--doctor', 'hello.jar']), {
    status: 0,
    stdout: /came with the package.*The jar can run/s,
  });
  symlinkSync(relative(work, join(installed, 'runtime/bin/java')), join(work, 'near'));
  symlinkSync(join(work, 'near'), join(work, 'far'));
  t.strictSame(await asUser(['./far', '-jar', 'hello.jar']), HELLO);
});

t.test('npm installs it for another system too', { timeout: 0 }, async (t) => {
  const cwd = newProject('mac');
  await npm(cwd, 'install', ...OFFLINE, '--os=darwin', '--cpu=arm64', tarball);
  t.ok(existsSync(join(cwd, 'node_modules/tsjava/addons/darwin_arm64/koffi.node')));
});

t.test('man finds the page', { skip: !existsSync('/usr/bin/man') && 'man is not installed' }, async (t) => {
  t.match(await asUser(['man', 'tsjava']), { status: 0, stdout: /run a Java program/ });
});

t.test('a local install has the API, for both kinds of module', { timeout: 0 }, async (t) => {
  const cwd = newProject('wrapper');
  await npm(cwd, 'install', ...OFFLINE, tarball);
  const use = `run(['-jar', '../hello.jar']).then(({ stdout }) => console.log(stdout.trim(), Version.parse('17.0.0') + ''));`;
  writeFileSync(join(cwd, 'a.mjs'), `import { run, Version } from 'tsjava';\n${use}`);
  writeFileSync(join(cwd, 'b.cjs'), `const { run, Version } = require('tsjava');\n${use}`);
  for (const file of ['a.mjs', 'b.cjs'])
    t.has(await asUser(['node', file], { cwd }), { stdout: 'hello from tsjava 17\n' });

  for (const file of ['a.mts', 'b.cts'])
    writeFileSync(join(cwd, file), `import { run, Version } from 'tsjava';\n${use}`);
  symlinkSync(join(PROJECT, 'node_modules/@types'), join(cwd, 'node_modules/@types'));
  const check = ['--noEmit', '--strict', '--module', 'node16', '--types', 'node', 'a.mts', 'b.cts'];
  t.has(await execute(join(PROJECT, 'node_modules/.bin/tsc'), check, { cwd }), { status: 0, stdout: '' }, 'its types');
});

const isRepository = existsSync(join(PROJECT, '.git'));
t.test('an install from git builds', { skip: !isRepository && 'this is no git clone', timeout: 0 }, async (t) => {
  const cwd = newProject('from-git');
  await npm(cwd, 'install', `git+file://${PROJECT}`);
  const env = cleanEnvironment({ JAVA_HOME: jdks[0].home });
  t.strictSame(await execute(join(cwd, 'node_modules/.bin/tsjava'), ['-jar', '../hello.jar'], { cwd, env }), HELLO);
});
