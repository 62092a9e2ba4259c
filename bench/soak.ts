/**
 * Keeps an HTTP server on tsjava under a bounded loopback load, in each concurrent mode of the collector. It fails if a
 * request does, or if memory is still growing after the first half. docs/reliability.md has the figures.
 *
 *     npm run soak [-- [--minutes N] MODE...]
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { jdks, jdkTool } from '../test/support/jdks.ts';
import { cleanEnvironment, TSJAVA } from '../test/support/processes.ts';

const MODES: Readonly<Record<string, string>> = {
  generational: '-XX:ShenandoahGCMode=generational',
  partial: '-XX:ShenandoahGCHeuristics=partial',
  'three-phase': '-XX:ShenandoahUpdateRefsEarly=on',
  'two-phase': '-XX:ShenandoahUpdateRefsEarly=off',
  traversal: '-XX:ShenandoahGCMode=traversal',
};
const CLIENTS = 4;
const PAUSE_MILLIS = 10;
const REQUEST_TIMEOUT_MILLIS = 30_000;
const ALLOWED_GROWTH = 1.1;

interface Tally {
  requests: number;
  failures: number;
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { minutes: { type: 'string', default: '20' } },
});
const [jdk] = jdks;
const classes = mkdtempSync(join(tmpdir(), 'tsjava-soak-'));

function peakMegabytes(pid: number | undefined): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

async function isAnswered(port: number, number: number): Promise<boolean> {
  try {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MILLIS);
    const response = await fetch(`http://127.0.0.1:${port}/${number}`, { signal });
    return (await response.text()) === String(number ** 2);
  } catch {
    return false;
  }
}

async function load(port: number, millis: number, tally: Tally): Promise<void> {
  const end = performance.now() + millis;
  const client = async (): Promise<void> => {
    while (performance.now() < end) {
      if (!(await isAnswered(port, tally.requests++))) tally.failures++;
      await sleep(PAUSE_MILLIS);
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

async function soak(mode: string): Promise<boolean> {
  const flags = ['-Xmx96m', '-XX:+UnlockDiagnosticVMOptions', MODES[mode]];
  const server = spawn(process.execPath, [TSJAVA, ...flags, '-cp', classes, 'Server'], {
    env: cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home }),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [line] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit').then(() => [])]);
    if (line === undefined) throw new Error('The server did not start');
    const halfMillis = Number(options.minutes) * 30_000;
    const tally: Tally = { requests: 0, failures: 0 };
    await load(Number(line), halfMillis, tally);
    const warm = peakMegabytes(server.pid);
    await load(Number(line), halfMillis, tally);
    const last = peakMegabytes(server.pid);
    console.log(`| ${[mode, tally.requests, tally.failures, warm.toFixed(0), last.toFixed(0)].join(' | ')} |`);
    return tally.failures === 0 && last <= warm * ALLOWED_GROWTH;
  } finally {
    server.kill('SIGKILL');
  }
}

try {
  const modes = positionals.length > 0 ? positionals : Object.keys(MODES);
  if (!modes.every((mode) => mode in MODES)) throw new Error(`The modes are ${Object.keys(MODES).join(', ')}`);
  jdkTool(jdk, 'javac', ['-d', classes, join(import.meta.dirname, 'soak/Server.java')]);
  console.log('| Mode | Requests | Failed | Peak MB, first half | Peak MB, whole |\n| --- | --- | --- | --- | --- |');
  for (const mode of modes) {
    if (!(await soak(mode))) process.exitCode = 1;
  }
} finally {
  rmSync(classes, { recursive: true });
}
