/** The entry point of the bundle that has the launcher and the VM. */
import { runVm } from '../assemble.ts';
import type { Bundle } from '../host/bundles.ts';
import { runCommand } from './command.ts';

export function main(bundle: Bundle): void {
  runCommand((options, program) => runVm(options, bundle, program));
}
