/**
 * The cost of a hot call of `strlen`, beside `java`, on each release that is installed. docs/foreign.md has the figures.
 *
 *     npm run build && npx tsx bench/foreign.ts
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jdks, jdkTool } from '../test/support/jdks.ts';
import { cleanEnvironment, TSJAVA } from '../test/support/processes.ts';
import { printRow } from './table.ts';

const work = mkdtempSync(join(tmpdir(), 'tsjava-bench-'));
const source = (name: string): string => join(import.meta.dirname, `foreign/${name}.java`);

function measure({ home }: { home: string }, [command, ...args]: string[]): number {
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: home });
  return Number(execFileSync(command, args, { env, encoding: 'utf8', stdio: 'pipe' }));
}

try {
  const titles = ['Release', 'An upcall stub is alive', 'java, ns', 'tsjava, ns', 'tsjava ÷ java'];
  printRow(titles);
  printRow(titles.map(() => '---'));
  for (const jdk of jdks) {
    const program = jdk.feature === 17 ? 'IncubatorStrlen' : 'Strlen';
    const modules = jdk.feature === 17 ? ['--add-modules', 'jdk.incubator.foreign'] : [];
    jdkTool(jdk, 'javac', [...modules, '-d', work, source(program), source('Rounds')]);
    for (const hasStub of [false, true]) {
      const args = [...modules, '--enable-native-access=ALL-UNNAMED', '-cp', work, program];
      if (hasStub) args.push('upcall');
      const theirs = measure(jdk, [join(jdk.home, 'bin/java'), ...args]);
      const ours = measure(jdk, [process.execPath, TSJAVA, ...args]);
      const figures = [theirs, ours, ours / theirs].map((value) => value.toFixed(0));
      printRow([String(jdk.feature), hasStub ? 'yes' : 'no', ...figures]);
    }
  }
} finally {
  rmSync(work, { recursive: true });
}
