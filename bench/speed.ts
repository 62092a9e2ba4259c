/**
 * Time and peak memory of the programs in bench/programs, or with `--costs` in bench/costs, beside `java` and `java -Xint` on the same class library.
 * docs/performance.md has the figures.
 *
 *     npm run bench [-- [--release 25] [--costs] [--runs N] [--skip-interpreter] NAME...]
 */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { jdks, jdkTool } from '../test/support/jdks.ts';
import { cleanEnvironment, TSJAVA } from '../test/support/processes.ts';
import { geometricMean, printRow } from './table.ts';

interface Run {
  readonly seconds: number;
  readonly megabytes: number;
  readonly output: string;
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    release: { type: 'string', default: '17' },
    costs: { type: 'boolean' },
    runs: { type: 'string', default: '1' },
    'skip-interpreter': { type: 'boolean' },
  },
});
const jdk = jdks.find(({ feature }) => feature === Number(options.release)) ?? jdks[0];
const java = join(jdk.home, 'bin/java');
const programs = join(import.meta.dirname, options.costs ? 'costs' : 'programs');
const work = mkdtempSync(join(tmpdir(), 'tsjava-bench-'));

/** `Measured` runs a program and then reports the process's peak resident size. */
function runOnce([command, ...flags]: string[], name: string): Run {
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home });
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(command, [...flags, '-cp', work, 'Measured', name], {
    env,
    cwd: mkdtempSync(join(work, 'run-')),
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${name} failed on ${command}:\n${stderr}`);
  return { seconds: (performance.now() - started) / 1000, megabytes: Number(stderr) / 1024, output: stdout };
}

function medianRun(launcher: string[], name: string): Run {
  const runs = Array.from({ length: Number(options.runs) }, () => runOnce(launcher, name));
  return runs.sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

try {
  const sources = readdirSync(programs).map((file) => join(programs, file));
  jdkTool(jdk, 'javac', ['-nowarn', '-d', work, join(import.meta.dirname, 'Measured.java'), ...sources]);
  const titles = ['Program', 'java, s', 'tsjava, s', 'tsjava ÷ java', 'tsjava ÷ java -Xint', 'java, MB', 'tsjava, MB'];
  printRow(titles);
  printRow(titles.map(() => '---'));
  const ratios: number[] = [];
  for (const name of positionals.length > 0 ? positionals : sources.map((file) => basename(file, '.java'))) {
    const [theirs, ours] = [medianRun([java], name), medianRun([process.execPath, TSJAVA], name)];
    if (ours.output !== theirs.output) throw new Error(`${name} prints something else on tsjava`);
    const interpreted = options['skip-interpreter'] ? undefined : runOnce([java, '-Xint'], name);
    ratios.push(ours.seconds / theirs.seconds);
    const times = [
      theirs.seconds,
      ours.seconds,
      ours.seconds / theirs.seconds,
      interpreted && ours.seconds / interpreted.seconds,
    ];
    printRow([
      name,
      ...times.map((value) => value?.toFixed(2) ?? '–'),
      ...[theirs, ours].map((run) => run.megabytes.toFixed(0)),
    ]);
  }
  printRow(['Geometric mean', '', '', geometricMean(ratios).toFixed(2), '', '', '']);
} finally {
  rmSync(work, { recursive: true });
}
