/**
 * `npm run probe-flags -- JDK17 JDK25` rewrites lib/flags/hotspot-flags.tsv by asking each JDK's `java` which -XX
 * flags it accepts. It is run by hand, when a release is added or updated.
 */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspectLibrary } from '../launcher/class-library.ts';

const UNLOCK = ['-XX:+UnlockDiagnosticVMOptions', '-XX:+UnlockExperimentalVMOptions'];
const COLUMNS = ['name', 'releases', 'type', 'kind', 'default', 'min', 'max', 'deprecated or removed in'];

function runJava(home: string, options: string[]): string {
  const folder = mkdtempSync(join(tmpdir(), 'tsjava-flags-'));
  writeFileSync(join(folder, 'options'), [...UNLOCK, ...options].join('\n'));
  const { stdout, stderr } = spawnSync(join(home, 'bin/java'), ['@options'], { cwd: folder, encoding: 'utf8' });
  rmSync(folder, { recursive: true });
  return stdout + stderr;
}

function matches(text: string, pattern: RegExp): string[][] {
  return [...text.matchAll(pattern)].map((match) => match.slice(1));
}

/** What `java` says of the options. Some flags refuse their own default, and the trial goes on after each of those. */
function warningsFor(home: string, options: string[]): string {
  const output = runJava(home, ['-XX:+IgnoreUnrecognizedVMOptions', ...options, '-Xinternalversion']);
  const refused = /VM option '(\w+)[^']*'\n(?=Error: Could not create)/.exec(output)?.[1];
  const index = options.findIndex((option) => /\w+(?==|$)/.exec(option)?.[0] === refused);
  return index < 0 ? output : output + warningsFor(home, options.slice(index + 1));
}

/** Each flag's columns after `releases`, by its name. */
function probe(home: string): Map<string, string[]> {
  // The initial values do not depend on this machine, but only the final listing has the flags that need unlocking.
  const listing = runJava(home, ['-XX:+PrintFlagsFinal', '-version']) + runJava(home, ['-XX:+PrintFlagsInitial']);
  const listed = matches(listing, /^ *(\w+) (\w+) += (\S*) +\{([^}]*)\}/gm);
  const flags = [...new Map(listed.map((columns) => [columns[1], columns])).values()];
  const rangeTable = runJava(home, ['-XX:+PrintFlagsRanges', '-version']);
  const ranges = new Map(
    matches(rangeTable, /(\w+) +\[ (\S+) +\.\.\. +(\S+) \]/g).map(([name, ...range]) => [name, range]),
  );

  // Removed flags are in no listing, but the VM's binary has their names, and it warns when it is given one.
  const names = new Set(readFileSync(join(home, 'lib/server/libjvm.so'), 'latin1').match(/(?<=\0)[A-Z]\w{5,}(?=\0)/g));
  for (const [, name] of flags) names.delete(name);
  const trials = flags
    .filter(([, name]) => !/^(Unlock|IgnoreUnrecognized|PrintFlags|PrintWarnings)/.test(name))
    .map(([type, name, initial]) => (type === 'bool' ? `-XX:-${name}` : `-XX:${name}=${initial}`))
    .concat([...names].map((name) => `-XX:-${name}`));
  const warnings = warningsFor(home, trials);
  const deprecated = new Map(
    matches(warnings, /Option (\w+) was deprecated in version (\S+)/g).map(([a, b]) => [a, b]),
  );

  const rows = new Map<string, string[]>();
  for (const [type, name, initial, attributes] of flags) {
    const kind = ['diagnostic', 'experimental', 'manageable'].find((word) => attributes.includes(word)) ?? 'product';
    rows.set(name, [type, kind, initial, ...(ranges.get(name) ?? ['', '']), deprecated.get(name) ?? '']);
  }
  for (const [name, version] of matches(warnings, /Ignoring option (\w+); support was removed in (\S+)/g)) {
    rows.set(name, ['', 'removed', '', '', '', version]);
  }
  // A flag of debug builds ends the launch, so each name that looks like a flag's needs a run of its own.
  for (const name of [...names].filter((each) => /^[A-Z]+[a-z\d][a-zA-Z\d]*$/.test(each) && !rows.has(each))) {
    const kind = /is (develop|notproduct) and/.exec(runJava(home, [`-XX:+${name}`, '-Xinternalversion']))?.[1];
    if (kind) rows.set(name, ['', kind]);
  }
  return rows;
}

/** The releases that agree on a flag share one row. */
const releasesByRow = new Map<string, number[]>();
for (const home of process.argv.slice(2)) {
  const { feature } = inspectLibrary(home);
  for (const [name, columns] of probe(home)) {
    const row = [name, ...columns].join('\t');
    releasesByRow.set(row, [...(releasesByRow.get(row) ?? []), feature]);
  }
}
const lines = [...releasesByRow].map(([row, releases]) => row.replace('\t', `\t${releases}\t`).trimEnd()).sort();
const heading = `# What HotSpot's -XX flags accept; written by \`npm run probe-flags\`.\n# ${COLUMNS.join('\t')}`;
writeFileSync(join(import.meta.dirname, '../flags/hotspot-flags.tsv'), `${heading}\n${lines.join('\n')}\n`);
