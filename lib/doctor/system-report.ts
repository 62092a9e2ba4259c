/** The part of the report that is about this system. */

import { execFile } from 'node:child_process';
import { accessSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { release } from 'node:os';
import { basename, join } from 'node:path';
import { artifactPath } from '../host/artifacts.ts';
import { CacheFolder, cacheFolderPath } from '../host/cache-folder.ts';
import { linuxLibc } from '../host/koffi.ts';
import { IS_WINDOWS } from '../host/system.ts';
import type { ClassLibrary } from '../image/library.ts';
import { chooseLibrary } from '../launcher/class-library.ts';
import { OwnError } from '../launcher/own-error.ts';
import type { CacheReport, Check, HostChoice, HostReport, LibraryReport, NodeReport } from './report.ts';

/** Generous, for emulators and busy machines. A healthy system takes about a second. */
const TIME_LIMIT_MILLIS = 60_000;
const PROBE_SCRIPT = IS_WINDOWS ? 'doctor-probes-windows.cjs' : 'doctor-probes.cjs';
const DYNAMIC_LOADER = /^(ld-.*\.so|libc\.so)/;
const OPTION_VARIABLES = { JAVA_TOOL_OPTIONS: undefined, JDK_JAVA_OPTIONS: undefined, _JAVA_OPTIONS: undefined };

export function describeNode(): NodeReport {
  const { bun, node } = process.versions;
  return {
    runtime: bun ? 'Bun' : 'Node',
    version: bun ?? node,
    path: process.execPath,
    platform: process.platform,
    architecture: process.arch,
    systemRelease: release(),
    libc: process.platform === 'linux' ? linuxLibc() : undefined,
  };
}

export function describeLibrary(
  javaHome: string | undefined,
  env: NodeJS.ProcessEnv,
): { library: LibraryReport; chosen?: ClassLibrary } {
  try {
    const { library: chosen, reason } = chooseLibrary(javaHome, env);
    return {
      library: { home: chosen.home, version: chosen.version, release: chosen.feature, chosenBecause: reason },
      chosen,
    };
  } catch (error) {
    if (!(error instanceof OwnError)) throw error;
    return { library: { problem: error.message } };
  }
}

export function describeCache(env: NodeJS.ProcessEnv): CacheReport {
  const folder = cacheFolderPath(env);
  const empty = { folder, files: 0, bytes: 0 };
  if (folder === undefined)
    return {
      ...empty,
      state: `off, since neither ${IS_WINDOWS ? 'LOCALAPPDATA' : 'HOME'} nor TSJAVA_CACHE_DIR is set`,
    };
  if (!existsSync(folder)) return { ...empty, state: 'not in use, since it could not be made' };
  if (!CacheFolder.open(folder, { create: false }))
    return {
      ...empty,
      state: `not in use, since ${IS_WINDOWS ? "it is outside the user's profile" : 'others may write to it'}`,
    };
  try {
    const sizes = readdirSync(folder).map((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0);
    const state = isWritable(folder) ? 'in use' : 'read-only';
    return { folder, state, files: sizes.length, bytes: sizes.reduce((total, size) => total + size, 0) };
  } catch {
    return { ...empty, state: 'not in use, since it cannot be read' };
  }
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** The words that start this Node again. If it was started through the dynamic loader, `execPath` is only that. */
function nodeCommand(): string[] {
  if (!DYNAMIC_LOADER.test(basename(process.execPath))) return [process.execPath, ...process.execArgv];
  const words = readFileSync('/proc/self/cmdline', 'utf8').split('\0').slice(0, -1);
  return words.slice(0, 1 - process.argv.length);
}

/** Runs one of our scripts in a process of its own, so that an abort or a hang becomes part of the report. */
function runScript(script: string, args: readonly string[]): Promise<{ stdout: string; failure?: string }> {
  const options = {
    env: { ...process.env, ...OPTION_VARIABLES },
    timeout: TIME_LIMIT_MILLIS,
    killSignal: 'SIGKILL' as const,
  };
  const [node, ...nodeArgs] = nodeCommand();
  return new Promise((resolve) => {
    execFile(node, [...nodeArgs, artifactPath(script), ...args], options, (error, stdout, stderr) => {
      if (!error) return resolve({ stdout });
      const ending = error.killed ? 'it did not end' : `it ended with ${error.signal ?? `status ${error.code}`}`;
      const [firstLine] = (stderr || stdout).trim().split('\n');
      resolve({ stdout, failure: firstLine && !firstLine.startsWith('{') ? `${ending}: ${firstLine}` : ending });
    });
  });
}

async function tryVm(library: ClassLibrary | undefined): Promise<Check> {
  const name = 'virtual machine';
  if (!library) return { name, status: 'failed', detail: 'there is no class library' };
  const { stdout, failure } = await runScript('tsjava.cjs', ['--java-home', library.home, '--list-modules']);
  return stdout.includes('java.base') && !failure
    ? { name, status: 'ok' }
    : { name, status: 'failed', detail: failure };
}

/** probe-main.ts prints a line of JSON for its choice of host, and then one for each check. */
export async function tryHost(library: ClassLibrary | undefined): Promise<HostReport> {
  const [vm, { stdout, failure }] = await Promise.all([tryVm(library), runScript(PROBE_SCRIPT, [])]);
  const lines = stdout.split('\n').slice(0, -1);
  const [choice, ...checks] = lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  const unknown: HostChoice = { layer: 'unknown', chosenBecause: 'choosing one failed', koffi: undefined };
  const rest: Check[] = failure ? [{ name: 'remaining checks', status: 'failed', detail: failure }] : [];
  return { ...(choice ?? unknown), checks: [vm, ...checks, ...rest] };
}
