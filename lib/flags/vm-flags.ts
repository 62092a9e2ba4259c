import type { ValuesOf } from './flag.ts';
import type { RUNTIME_FLAGS } from './runtime-flags.ts';

/**
 * The flags' values by HotSpot's names, after ergonomics. Each subsystem adds its own flags to this interface beside its
 * table, and launcher/flag-table.ts joins the tables.
 */
export interface VmFlags extends ValuesOf<typeof RUNTIME_FLAGS> {}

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
