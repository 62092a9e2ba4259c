/** The bundle of the launcher and the VM, in the form that V8 can cache the bytecode of. */
import { Script } from 'node:vm';

export const BUNDLE = 'vm.cjs';
export const BYTECODE = 'vm.bytecode';

/** The bundle's first line, which holds a hash of the rest. */
export function stampOf(source: string): string {
  return source.slice(0, source.indexOf('\n') + 1);
}

/** Running the script gives a function of `require`, `__filename` and `__dirname`. */
export function compileBundle(source: string, filename: string, cachedData?: Buffer): Script {
  return new Script(source, { filename, cachedData });
}
