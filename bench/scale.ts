/**
 * How CPU time and peak memory grow with ten times the classes, jars, threads and live objects, beside `java`.
 * docs/reliability.md has the figures.
 *
 *     npm run bench:scale [-- [--times N] WORKLOAD...]
 */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { parseArgs } from 'node:util';
import { jdks, jdkTool } from '../test/support/jdks.ts';
import { cleanEnvironment, TSJAVA } from '../test/support/processes.ts';

/** What a large application has. */
const USUAL_COUNTS: Readonly<Record<string, number>> = { classes: 5000, jars: 300, threads: 1000, objects: 3_000_000 };
const GROWTH = 10;

interface Cost {
  readonly seconds: number;
  readonly megabytes: number;
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { times: { type: 'string', default: '1' } },
});
const [jdk] = jdks;
const work = mkdtempSync(join(tmpdir(), 'tsjava-scale-'));
const launchers = { java: [join(jdk.home, 'bin/java')], tsjava: [process.execPath, TSJAVA] };

/** Makes the jars that a workload needs in a new folder, and gives that and the class path. */
function prepare(workload: string, count: number): { cwd: string; classPath: string } {
  const cwd = join(work, `${workload}-${count}`);
  const [jars, classesEach] = workload === 'jars' ? [count, 1] : [1, workload === 'classes' ? count : 1];
  mkdirSync(cwd);
  jdkTool(jdk, 'java', ['-cp', work, 'Scale', 'pack', String(jars), String(classesEach)], { cwd });
  return { cwd, classPath: [work, ...Array.from({ length: jars }, (_, jar) => `${jar}.jar`)].join(delimiter) };
}

function measure(workload: string, count: number): Cost[] {
  const { cwd, classPath } = prepare(workload, count);
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home });
  return Object.values(launchers).map(([command, ...flags]) => {
    const args = [...flags, '-Xmx3g', '-cp', classPath, 'Scale', workload, String(count)];
    const [millis, kilobytes] = execFileSync(command, args, { cwd, env, encoding: 'utf8' }).split('\n').map(Number);
    return { seconds: millis / 1000, megabytes: kilobytes / 1024 };
  });
}

const printRow = (cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);

function growth(usual: number, large: number, digits: number): string {
  return `${usual.toFixed(digits)} → ${large.toFixed(digits)} (${(large / usual).toFixed(1)}×)`;
}

try {
  const workloads = positionals.length > 0 ? positionals : Object.keys(USUAL_COUNTS);
  if (!workloads.every((name) => name in USUAL_COUNTS)) {
    throw new Error(`The workloads are ${Object.keys(USUAL_COUNTS).join(', ')}`);
  }
  jdkTool(jdk, 'javac', ['-d', work, join(import.meta.dirname, 'scale/Scale.java')]);
  // Fills tsjava's start-up cache.
  measure('classes', 1);
  const titles = ['Workload', 'java, s', 'tsjava, s', 'tsjava ÷ java', 'java, MB', 'tsjava, MB'];
  printRow(titles);
  printRow(titles.map(() => '---'));
  for (const name of workloads) {
    const count = USUAL_COUNTS[name] * Number(options.times);
    const [usual, large] = [measure(name, count), measure(name, GROWTH * count)];
    printRow([
      `${count.toLocaleString('en')} → ${(GROWTH * count).toLocaleString('en')} ${name}`,
      ...usual.map((cost, side) => growth(cost.seconds, large[side].seconds, 2)),
      [usual, large].map(([theirs, ours]) => (ours.seconds / theirs.seconds).toFixed(1)).join(' → '),
      ...usual.map((cost, side) => growth(cost.megabytes, large[side].megabytes, 0)),
    ]);
  }
} finally {
  rmSync(work, { recursive: true });
}
