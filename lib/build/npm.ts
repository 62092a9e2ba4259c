import { type ExecFileSyncOptions, execFileSync } from 'node:child_process';

/** Runs the npm that runs us, and gives its output. On Windows, the command `npm` is a batch file that needs a shell. */
export function npm(args: readonly string[], options: ExecFileSyncOptions): string {
  const script = process.env.npm_execpath;
  const [command, ...first] = script ? [process.execPath, script] : ['npm'];
  return execFileSync(command, [...first, ...args], { ...options, encoding: 'utf8' });
}
