/**
 * Reserves the VM's memory. V8 puts 6 GB of guard pages around it, which a limit such as `ulimit -v` may not leave room
 * for. It can check bounds in code instead, but only if Node is told so when it starts.
 */
import { hideFromNode, SHUTDOWN_SIGNALS } from '../host/hand-over.ts';
import { lazy } from '../host/lazy.ts';
import { Memory } from '../memory/memory.ts';
import { OwnError } from './own-error.ts';

const childProcess = lazy<typeof import('node:child_process')>('node:child_process');

const WITHOUT_GUARD_PAGES = '--disable-wasm-trap-handler';

/** The memory, or the reason why this process cannot have it. */
export function reserveMemory(): Memory | OwnError {
  if (typeof WebAssembly === 'undefined') {
    return new OwnError(
      'this Node has no WebAssembly, which tsjava runs on. Start it without --jitless, in NODE_OPTIONS too.',
    );
  }
  try {
    return new Memory();
  } catch {
    return new OwnError(
      "cannot reserve 4 GB of address space for the VM's memory, though little of it would be used.\n" +
        'Raise the limit on virtual memory (ulimit -v) to 8 GB or more.',
    );
  }
}

export function canDoWithoutGuardPages(): boolean {
  return (
    process.allowedNodeEnvironmentFlags.has(WITHOUT_GUARD_PAGES) && !process.execArgv.includes(WITHOUT_GUARD_PAGES)
  );
}

/** Runs the command again in a child, passes signals on to it, and ends as it does. */
export function restartWithoutGuardPages(): void {
  const args = [WITHOUT_GUARD_PAGES, ...process.execArgv, '--', ...process.argv.slice(1)];
  const child = childProcess().spawn(process.execPath, args, { stdio: 'inherit', env: hideFromNode(process.env) });
  for (const name of [...SHUTDOWN_SIGNALS, 'QUIT']) process.on(`SIG${name}`, (signal) => child.kill(signal));
  child.on('exit', (status, signal) => {
    if (!signal) process.exit(status);
    process.removeAllListeners(signal).kill(process.pid, signal);
  });
}
