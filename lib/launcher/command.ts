/** Makes this process the `java` command: it takes the arguments, and ends with the status. */
import { launch, type RunVm } from './launch.ts';
import { printOwnError } from './own-error.ts';

/** Node opens a debugging port on SIGUSR1. Adding a listener and removing it restores the default, which ends `java` too. */
function disarmInspector(): void {
  const listener = (): void => {};
  process.on('SIGUSR1', listener).off('SIGUSR1', listener);
}

async function reportBug(error: unknown): Promise<number> {
  await printOwnError(`this is a bug in tsjava, not in the program\n${error instanceof Error ? error.stack : error}`);
  return 1;
}

export function runCommand(runVm: RunVm): void {
  disarmInspector();
  launch(process.argv.slice(2), process.env, runVm).catch(reportBug).then(process.exit);
}
