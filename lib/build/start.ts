/** `npm start` compiles the example and packs it, with tsjava's own javac and jar, and runs it. `npm start -- ARGS` runs ARGS. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { artifactPath } from '../host/artifacts.ts';
import { developmentLibrary, runScript } from './development-library.ts';

const EXAMPLE = resolve(import.meta.dirname, '../../examples/WordCount.java');
const SIGNAL_STATUS_BASE = 128;

function tsjava(home: string, args: readonly string[]): number {
  const { status, signal } = spawnSync(process.execPath, [artifactPath('tsjava.cjs'), '--java-home', home, ...args], {
    // npm runs scripts in the project's folder, but the user's paths are relative to where they stood.
    cwd: process.env.INIT_CWD,
    stdio: 'inherit',
  });
  return signal ? SIGNAL_STATUS_BASE + constants.signals[signal] : Number(status);
}

function runExample(home: string): number {
  const work = mkdtempSync(join(tmpdir(), 'tsjava-example-'));
  const classes = join(work, 'classes');
  const jar = join(work, 'word-count.jar');
  const step = (...args: string[]): number => {
    console.log(`$ tsjava ${args.join(' ').replaceAll(`${work}/`, '')}`);
    return tsjava(home, args);
  };
  try {
    return (
      step('--tool', 'javac', '-d', classes, EXAMPLE) ||
      step('--tool', 'jar', '--create', '--file', jar, '--main-class', 'WordCount', '-C', classes, '.') ||
      step('-jar', jar, EXAMPLE)
    );
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

await runScript(() => {
  const { home } = developmentLibrary();
  const args = process.argv.slice(2);
  return args.length > 0 ? tsjava(home, args) : runExample(home);
});
