/** The entry point of the bundle that has the launcher and the VM. */
import { runVm } from '../assemble.ts';
import type { Bundle } from '../host/bundles.ts';
import { canDoWithoutGuardPages, reserveMemory, restartWithoutGuardPages } from './address-space.ts';
import { runCommand } from './command.ts';
import { OwnError } from './own-error.ts';

/** The memory comes first, so that a launch that has to start again has not printed anything yet. */
export function main(bundle: Bundle): void {
  const memory = reserveMemory();
  if (memory instanceof OwnError && canDoWithoutGuardPages()) {
    restartWithoutGuardPages();
    return;
  }
  runCommand((options, program) => {
    if (memory instanceof OwnError) throw memory;
    return runVm(options, bundle, memory, program);
  });
}
