/**
 * Whole runs beside `java`, by the state of the cache: the start-up cases and the real programs of test/cases, and with
 * the prefix `jobs/` the longer ones of bench/jobs.
 * docs/performance.md has the figures.
 *
 *     npm run bench:launches [-- [--runs N] [--jdk RELEASE] [--share-off] PREFIX...]
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { commandOf, loadCases, missingPackage, observe } from '../test/support/cases.ts';
import { jdks } from '../test/support/jdks.ts';
import { TSJAVA } from '../test/support/processes.ts';
import { geometricMean, median, printRow } from './table.ts';

const DEFAULT_CASES = ['startup/Plain', 'startup/Modern', 'tools/javac.sh', 'apps/'];

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '1' }, jdk: { type: 'string' }, 'share-off': { type: 'boolean' } },
});
const jdk = jdks.find(({ feature }) => String(feature) === options.jdk) ?? jdks[0];
const CACHE_STATES = ['First run', 'Second run', ...(options['share-off'] ? ['-Xshare:off'] : [])];
const prefixes = positionals.length > 0 ? positionals : DEFAULT_CASES;
const work = mkdtempSync(join(tmpdir(), 'tsjava-bench-'));

/** Seconds on `java`, and then on tsjava in each state of the cache. */
async function measure(testCase: ReturnType<typeof loadCases>[number]): Promise<number[]> {
  const folder = mkdtempSync(join(work, 'case-'));
  const command = await commandOf(testCase, jdk, folder);
  const tsjava = ['env', `TSJAVA_CACHE_DIR=${join(folder, 'cache')}`, process.execPath, TSJAVA];
  const launchers = [[join(jdk.home, 'bin/java')], tsjava, tsjava];
  if (options['share-off']) launchers.push([...tsjava, '-Xshare:off']);
  const seconds: number[] = [];
  let wanted: unknown;
  for (const [turn, launcher] of launchers.entries()) {
    const started = performance.now();
    const outcome = await observe(testCase, jdk, join(folder, String(turn)), launcher, command);
    seconds.push((performance.now() - started) / 1000);
    wanted ??= outcome;
    if (!isDeepStrictEqual(outcome, wanted)) throw new Error(`${testCase.name} does something else on tsjava`);
  }
  return seconds;
}

const jobs = loadCases(prefixes, import.meta.dirname).filter(({ name }) => name.startsWith('jobs/'));

try {
  const titles = ['Program', 'java, s', ...CACHE_STATES];
  printRow(titles);
  printRow(titles.map(() => '---'));
  const rows: number[][] = [];
  for (const testCase of [...loadCases(prefixes), ...jobs]) {
    if (missingPackage(testCase) || !testCase.releases.includes(jdk.feature)) continue;
    const runs: number[][] = [];
    for (let run = 0; run < Number(options.runs); run++) runs.push(await measure(testCase));
    const [theirs, ...ours] = runs[0].map((_, column) => median(runs.map((seconds) => seconds[column])));
    const ratios = ours.map((seconds) => seconds / theirs);
    rows.push(ratios);
    printRow([testCase.name, theirs.toFixed(2), ...ratios.map((ratio) => ratio.toFixed(1))]);
  }
  const means = CACHE_STATES.map((_, column) => geometricMean(rows.map((ratios) => ratios[column])));
  printRow(['Geometric mean', '', ...means.map((mean) => mean.toFixed(1))]);
} finally {
  rmSync(work, { recursive: true, force: true });
}
