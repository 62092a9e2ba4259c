/** Makes this process the `java` command: it takes the arguments, and ends with the status. */

import { closeSync, fstatSync, openSync } from 'node:fs';
import { takeOver } from '../host/hand-over.ts';
import { IS_WINDOWS } from '../host/system.ts';
import { launch, type RunVm } from './launch.ts';
import { printOwnError } from './own-error.ts';

const STANDARD_STREAMS = [0, 1, 2];

/** Node opens a debugging port on SIGUSR1. Adding a listener and removing it restores the default, which ends `java` too. */
function disarmInspector(): void {
  const listener = (): void => {};
  process.on('SIGUSR1', listener).off('SIGUSR1', listener);
}

/** Node reports the closing of a console as SIGHUP, where `java.exe` has SIGTERM. Windows ends the process soon after. */
function endWithConsole(): void {
  process.on('SIGHUP', () => process.emit('SIGTERM') || process.exit(1));
}

async function reportBug(error: unknown): Promise<number> {
  await printOwnError(`this is a bug in tsjava, not in the program\n${error instanceof Error ? error.stack : error}`);
  return 1;
}

/**
 * At its end Node puts a terminal back as it was at the start, which undoes what a pager further down the pipeline has
 * set since. It leaves a descriptor alone if that has become another file. Merely closing it will not do, because koffi's
 * exit handler then hangs on the error.
 */
function releaseTerminal(): void {
  for (const descriptor of STANDARD_STREAMS) {
    try {
      if (!fstatSync(descriptor).isCharacterDevice()) continue;
      closeSync(descriptor);
      // A new descriptor gets the lowest free number.
      openSync('/dev/null', 'r+');
    } catch {
      // The program has closed it already.
    }
  }
}

export function runCommand(runVm: RunVm): void {
  if (IS_WINDOWS) endWithConsole();
  else disarmInspector();
  const ignoredSignals = takeOver(process.env);
  for (const name of ignoredSignals) process.on(name, () => {});
  if (!IS_WINDOWS) process.on('exit', releaseTerminal);
  launch(process.argv.slice(2), process.env, (options, main) => runVm({ ...options, ignoredSignals }, main))
    .catch(reportBug)
    .then(process.exit);
}
