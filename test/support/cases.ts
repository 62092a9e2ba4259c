/** Runs the programs in test/cases/ on a real `java` and on tsjava, and compares them. docs/testing.md has the format. */
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { jdks, RELEASES } from './jdks.ts';
import { hasDebianPackage, NODE_APPS } from './packages.ts';
import { cleanEnvironment, execute, scratchFolder, TSJAVA } from './processes.ts';

const ROOT = resolve(import.meta.dirname, '../cases');

/**
 * `npm test` runs the cases whose names start so, on the oldest release that each has.
 * `npm run test:full` runs the rest.
 */
const QUICK_CASES = [
  'vm/',
  'threads/',
  'jit/',
  'verifier/',
  ...['argfiles', 'env-options', 'exit-status', 'jar-class-path', 'jar-errors', 'option-errors', 'version', 'xx-'].map(
    (name) => `launcher/${name}`,
  ),
  'modules/module-path',
  'modules/readability',
];

/** These are loaded only if they are asked for. */
export const WINDOWS_CASES = 'windows/';

/**
 * A system to run tsjava on. `node` is the words that start a script there. One that has a class library of its own
 * names it in `javaHome`, and its `java` in `reference`.
 */
export const THIS_SYSTEM = { node: [process.execPath] };
export const PORTABLE = {
  name: 'the portable host',
  node: ['env', 'TSJAVA_HOST=portable', process.execPath],
  isPortable: true,
};

/** The cases whose names start with one of the prefixes, or all. `CASES="vm/ launcher/jar"` narrows them further. */
export function loadCases(prefixes = [''], root = ROOT) {
  const startsWithAny = (name, list) => list.some((prefix) => name.startsWith(prefix));
  return readdirSync(root, { recursive: true })
    .filter((name) => /\.(java|sh)$/.test(name) && !name.split('/').includes('data'))
    .filter((name) => !name.startsWith(WINDOWS_CASES) || prefixes.includes(WINDOWS_CASES))
    .filter((name) => startsWithAny(name, prefixes) && startsWithAny(name, (process.env.CASES ?? '').split(' ')))
    .sort()
    .map((name) => {
      const file = join(root, name);
      const text = readFileSync(file, 'utf8');
      const header = (key) => new RegExp(`^(?://|#) ${key}: *(.*)$`, 'm').exec(text)?.[1].split(/\s+/) ?? [];
      const releases = header('jdk').length > 0 ? header('jdk').map(Number) : RELEASES;
      return { name, file, header, releases };
    });
}

export function isQuick({ name, header, releases }, release) {
  const needsMore = header('timeout').length + header('apt').length + header('npm').length > 0;
  const oldest = jdks.find(({ feature }) => releases.includes(feature))?.feature ?? releases[0];
  return release === oldest && !needsMore && QUICK_CASES.some((prefix) => name.startsWith(prefix));
}

/** One of the installed releases that a case runs on, a different one for each turn. */
export function releaseInTurn({ releases }, turn) {
  const installed = jdks.filter(({ feature }) => releases.includes(feature));
  return installed[turn % installed.length]?.feature ?? releases[0];
}

/**
 * Adds a subtest for each case and release that `include` lets through. `flags` go to tsjava alone, and
 * with `runs` above 1 it runs the case again from what it has cached. It runs on each of the `systems`.
 */
export function testCases(t, cases, { include = () => true, flags = [], runs = 1, systems = [THIS_SYSTEM] } = {}) {
  t.jobs = availableParallelism();
  for (const testCase of cases) {
    for (const release of testCase.releases.filter((each) => include(testCase, each))) {
      const jdk = jdks.find(({ feature }) => feature === release);
      const skip = jdk ? missingPackage(testCase) : `JDK ${release} is not installed`;
      const title = [testCase.name, 'on', release, ...flags].join(' ');
      t.test(title, { skip, timeout: 0 }, (t) => compare(t, testCase, jdk, { flags, runs, systems }));
    }
  }
}

export function missingPackage({ header }) {
  const missing =
    header('apt').find((name) => !hasDebianPackage(name)) ??
    header('npm').find((spec) => !existsSync(join(NODE_APPS, spec.replace(/(?<=.)@.*/, ''))));
  return missing !== undefined && `${missing} is not installed`;
}

/** Compiles a case if it needs that, and gives its command for a given `java`. */
export async function commandOf({ file, header }, jdk, work) {
  if (!file.endsWith('.java')) return () => ['bash', file];
  const classes = join(work, 'classes');
  const options = ['-J-XX:TieredStopAtLevel=1', '-encoding', 'UTF-8', '-nowarn', ...header('javac')];
  const javac = await execute(join(jdk.home, 'bin/javac'), [...options, '-d', classes, file]);
  if (javac.status !== 0) throw new Error(`${file} does not compile:\n${javac.stderr}`);
  return (java) => [java, ...header('flags'), '-cp', classes, basename(file, '.java'), ...header('args')];
}

async function compare(t, testCase, jdk, { flags, runs, systems }) {
  const work = scratchFolder(t);
  const { header } = testCase;
  const command = await commandOf(testCase, jdk, work);
  const reference = systems[0].reference ?? [join(jdk.home, 'bin/java')];
  const wanted = await observe(testCase, jdk, join(work, 'a'), reference, command, systems[0].slowdown);
  t.equal(wanted.status, Number(header('exit')[0] ?? 0), 'java ends as the case says');
  t.not(wanted.stdout, '', 'java prints something');
  for (const [index, { name, node, isPortable, slowdown, javaHome }] of systems.entries()) {
    const comparable = isPortable ? (outcome) => withoutExactLines(testCase, outcome) : (outcome) => outcome;
    for (let run = 1; run <= runs; run++) {
      const found = await observe(
        testCase,
        jdk,
        join(work, `b${index}${run}`),
        [...node, TSJAVA, ...(javaHome ? ['--java-home', javaHome] : []), ...flags],
        command,
        slowdown,
      );
      t.strictSame(
        comparable(found),
        comparable(wanted),
        `tsjava does the same in run ${run}${name ? ` on ${name}` : ''}`,
      );
    }
  }
}

/** Leaves out the lines that the case says only the Linux host can match. */
function withoutExactLines({ header }, outcome) {
  if (header('exact').length === 0) return outcome;
  const exact = new RegExp(`^(${header('exact').join(' ')}).*\n`, 'gm');
  return { ...outcome, stdout: outcome.stdout.replace(exact, '') };
}

/** Runs a case in a new folder, with `$JAVA` a script that stands for the launcher's words. */
export async function observe({ file, header }, jdk, folder, launcher, command, slowdown = 1) {
  const cwd = join(folder, 'cwd');
  const java = join(folder, 'java');
  mkdirSync(cwd, { recursive: true });
  writeFileSync(java, `#!/bin/sh\nexec ${launcher.map((word) => `'${word}'`).join(' ')} "$@"\n`, { mode: 0o755 });
  const env = cleanEnvironment({
    JAVA: java,
    JDK: jdk.home,
    FEATURE: String(jdk.feature),
    TSJAVA_JAVA_HOME: jdk.home,
    DATA: join(dirname(file), 'data'),
    NODE_APPS,
  });
  const [program, ...args] = command(java);
  const seconds = Number(header('timeout')[0] ?? 120) * slowdown;
  const { status, stdout, stderr } = await execute(program, args, { cwd, env, seconds, encoding: 'latin1' });
  const neutral = (text) => text.replaceAll(cwd, '<cwd>');
  return { status, stdout: neutral(stdout), stderr: header('stderr')[0] === 'ignore' ? '' : neutral(stderr) };
}
