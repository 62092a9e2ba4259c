import { spawn } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { artifactPath } from '../../lib/host/artifacts.ts';

export const TSJAVA = artifactPath('tsjava.cjs');

/** Tests leave the user's own cache alone. */
const CACHE = join(tmpdir(), `tsjava-test-cache-${process.getuid()}`);

const JAVA_VARIABLES = /^(JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|_JAVA_OPTIONS|CLASSPATH|JAVA_HOME|TSJAVA_JAVA_HOME)$/;
/** What tap and npm hand to their children. */
const RUNNER_VARIABLES = /^(NODE_OPTIONS$|_?TAP|npm_)/;

/** This process's environment, less whatever would change how Java or Node starts. */
export function cleanEnvironment(additions = {}) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !JAVA_VARIABLES.test(name) && !RUNNER_VARIABLES.test(name),
  );
  return { ...Object.fromEntries(kept), LC_ALL: 'C.UTF-8', TZ: 'UTC', TSJAVA_CACHE_DIR: CACHE, ...additions };
}

/** An empty folder that is removed when the test ends. */
export function scratchFolder(t) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tsjava-test-')));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a command to its end. At the time limit, it and all that it started are killed. */
export function execute(
  command,
  args,
  { seconds = 120, encoding = 'utf8', env = cleanEnvironment(), ...options } = {},
) {
  // `env` is the last word on the environment: tap adds its loaders to that of every child that it sees start.
  const child = spawn('/usr/bin/env', ['-u', 'NODE_OPTIONS', command, ...args], {
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    env,
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding(encoding).on('data', (text) => {
      output[name] += text;
    });
  }
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    process.kill(-child.pid, 'SIGKILL');
  }, seconds * 1000);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => {
      clearTimeout(timer);
      resolve({ status: timedOut ? 'timed out' : (code ?? signal), ...output });
    });
  });
}

/** Runs the built tsjava on a JDK's class library. */
export function tsjava(jdk, args, { env = {}, ...options } = {}) {
  const environment = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home, ...env });
  return execute(process.execPath, [TSJAVA, ...args], { env: environment, ...options });
}
