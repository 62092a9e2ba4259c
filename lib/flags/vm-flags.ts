import { GC_FLAGS } from '../gc/flags.ts';
import { JIT_FLAGS } from '../jit/flags.ts';
import type { FlagTable, ValuesOf } from './flag.ts';
import { RUNTIME_FLAGS } from './runtime-flags.ts';

/** Every flag that has an effect. */
export const VM_FLAGS = { ...RUNTIME_FLAGS, ...GC_FLAGS, ...JIT_FLAGS } satisfies FlagTable;

/** The flags' values by HotSpot's names, after ergonomics. */
export type VmFlags = ValuesOf<typeof VM_FLAGS>;
export type FlagName = keyof VmFlags;

/** The flags between parsing and their first use, when subsystems check them and derive one from another. */
export interface FlagDraft {
  /** The feature release of the class library. */
  readonly release: number;
  readonly values: VmFlags;
  /** Whether the user gave the flag a value. */
  wasSet(name: FlagName): boolean;
  /** Changes a value, and records its origin as ergonomic. */
  derive<Name extends FlagName>(name: Name, value: VmFlags[Name]): void;
  /** The value that the user gave to one of HotSpot's flags that have no effect here, such as `UseG1GC`. */
  ignoredValue(name: string): boolean | number | string | undefined;
}

/** The tables' defaults with some changed, and no ergonomics: for a subsystem that runs alone. */
export function defaultFlags(changes: Partial<VmFlags> = {}): VmFlags {
  const values: Record<string, unknown> = {};
  for (const [name, flag] of Object.entries(VM_FLAGS)) values[name] = flag.initial;
  return Object.assign(values as VmFlags, changes);
}
