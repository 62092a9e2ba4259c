/**
 * Pauses, resident memory and the time with a large old heap, beside HotSpot's collectors on the same class library. docs/gc.md has the figures.
 *
 *     npm run build && npx tsx bench/gc.ts [--release 25] [--runs N] [--only REGEXP] [pauses] [large] [footprint] [heaps]
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { jdks, jdkTool } from '../test/support/jdks.ts';
import { cleanEnvironment, TSJAVA } from '../test/support/processes.ts';
import { median, printRow } from './table.ts';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    release: { type: 'string', default: '17' },
    runs: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
  },
});
const jdk = jdks.find(({ feature }) => feature === Number(options.release)) ?? jdks[0];
const work = mkdtempSync(join(tmpdir(), 'tsjava-bench-'));
const log = join(work, 'gc.log');

const java = join(jdk.home, 'bin/java');

/** The first is the one that ratios refer to. HotSpot's Shenandoah has generations from release 25 on. */
const LAUNCHERS: Record<string, string[]> = {
  'HotSpot, G1': [java, '-XX:+UseG1GC'],
  'HotSpot, Shenandoah': [java, '-XX:+UseShenandoahGC'],
  ...(jdk.feature >= 25 && {
    'HotSpot, generational Shenandoah': [java, '-XX:+UseShenandoahGC', '-XX:ShenandoahGCMode=generational'],
  }),
  generational: [process.execPath, TSJAVA],
  partial: [process.execPath, TSJAVA, '-XX:ShenandoahGCHeuristics=partial'],
  satb: [process.execPath, TSJAVA, '-XX:ShenandoahGCMode=satb'],
  'three-phase': [process.execPath, TSJAVA, '-XX:ShenandoahUpdateRefsEarly=on'],
  'two-phase': [process.execPath, TSJAVA, '-XX:ShenandoahUpdateRefsEarly=off'],
  traversal: [process.execPath, TSJAVA, '-XX:ShenandoahGCMode=traversal'],
};

/** Runs a program that prints `name=number` pairs. */
function run([command, ...flags]: string[], args: string[]): Record<string, number> {
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home });
  const logging = `-Xlog:gc:file=${log}::filecount=0`;
  rmSync(log, { force: true });
  const output = execFileSync(command, [...flags, logging, '-cp', work, ...args], { env, encoding: 'utf8' });
  return Object.fromEntries([...output.matchAll(/(\S+)=(\d+)/g)].map(([, name, value]) => [name, Number(value)]));
}

/** The pauses of all the runs are taken together. */
function measurePauses(launcher: string[], args: string[]): Record<string, number> {
  const pauses: RegExpExecArray[] = [];
  const runs = Array.from({ length: Number(options.runs) }, () => {
    const results = run(launcher, args);
    pauses.push(...readFileSync(log, 'utf8').matchAll(/ Pause (.*) ([\d.]+)ms$/gm));
    return results;
  });
  const lengths = pauses.map(([, , millis]) => Number(millis)).sort((a, b) => a - b);
  const percentile = (share: number): number => lengths[Math.ceil(share * lengths.length) - 1];
  return {
    Pauses: lengths.length,
    'Median, ms': percentile(0.5),
    '95%, ms': percentile(0.95),
    'Longest, ms': percentile(1),
    'Degenerated or full': pauses.filter(([, name]) => /Degenerated|Full/.test(name)).length,
    'Longest stall, ms': Math.max(...runs.map(({ max_us }) => max_us)) / 1000,
    'Operations, millions': median(runs.map(({ ops }) => ops)) / 1e6,
  };
}

function measureFootprint(launcher: string[]): Record<string, number> {
  const results = run(launcher, ['Footprint', '50', '20']);
  return { 'Peak resident, MB': results.peak_kb / 1024, Seconds: results.millis / 1000 };
}

function measureTime(launcher: string[], args: string[]): number {
  const times = Array.from({ length: Number(options.runs) }, () => {
    const startMillis = performance.now();
    run(launcher, args);
    return (performance.now() - startMillis) / 1000;
  });
  return median(times);
}

const BENCHMARKS: Record<string, (launcher: string[]) => Record<string, number>> = {
  pauses: (launcher) => measurePauses(launcher, ['-Xmx1g', 'Latency', '256', '10']),
  // Cycles are rarer, so it takes longer to see about as many.
  large: (launcher) => measurePauses(launcher, ['-Xmx3g', 'Latency', '1000', '30']),
  footprint: measureFootprint,
  heaps: (launcher) => ({
    'OldAndYoung, s': measureTime(launcher, ['-Xmx1g', 'OldAndYoung']),
    'Sessions, s': measureTime(launcher, ['-Xmx768m', 'Sessions']),
  }),
};

const shown = (value: number): string => String(Number(value.toPrecision(3)));

/** Prints a Markdown table, with each figure's ratio to the first row's in brackets. */
function compare(name: string): void {
  let reference: Record<string, number> | undefined;
  for (const [label, launcher] of Object.entries(LAUNCHERS)) {
    if (!new RegExp(options.only).test(label)) continue;
    const figures = BENCHMARKS[name](launcher);
    if (!reference) {
      printRow([name, ...Object.keys(figures)]);
      printRow(Array(Object.keys(figures).length + 1).fill('---'));
    }
    const ratio = (key: string): string => (reference?.[key] ? ` (${shown(figures[key] / reference[key])}×)` : '');
    printRow([label, ...Object.keys(figures).map((key) => shown(figures[key]) + ratio(key))]);
    reference ??= figures;
  }
  console.log();
}

try {
  const names = positionals.length > 0 ? positionals : Object.keys(BENCHMARKS);
  const unknown = names.find((name) => !(name in BENCHMARKS));
  if (unknown) throw new Error(`there is no benchmark named ${unknown}`);
  jdkTool(jdk, 'javac', [
    '-d',
    work,
    ...['Latency', 'Footprint', 'OldAndYoung', 'Sessions'].map((name) => join(import.meta.dirname, `gc/${name}.java`)),
  ]);
  for (const name of names) compare(name);
} finally {
  rmSync(work, { recursive: true });
}
