/** The entry point of a bundle that has only the launcher. Wrappers ask for the version before every run. */
import { runCommand } from './command.ts';

export function main(): void {
  runCommand(() => Promise.reject(new Error('the version alone should need no VM')));
}
