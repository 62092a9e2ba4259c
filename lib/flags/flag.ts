/** How a -XX flag is declared. Each subsystem keeps a table of its own, and launcher/flag-table.ts joins them. */

/** HotSpot's names for the types, which its messages and `PrintFlagsFinal` show. */
export type IntegerType = 'int' | 'uint' | 'intx' | 'uintx' | 'size_t' | 'uint64_t';
export type FlagType = 'bool' | 'double' | 'ccstr' | 'ccstrlist' | IntegerType;
export type FlagValue = boolean | number | string;

/** A diagnostic or experimental flag has to be unlocked first. A manageable one may change while the VM runs. */
export type FlagKind = 'product' | 'manageable' | 'diagnostic' | 'experimental';

export type FlagOrigin = 'default' | 'ergonomic' | 'command line' | 'environment' | 'config file' | 'management';

interface FlagDetails {
  /** `product` if absent. */
  readonly kind?: FlagKind;
  /** Inclusive. */
  readonly range?: readonly [min: number, max: number];
  /** The version since which HotSpot warns of it. */
  readonly deprecatedIn?: string;
}

export interface Flag<Value extends FlagValue = FlagValue> extends FlagDetails {
  readonly type: FlagType;
  readonly initial: Value;
  readonly help: string;
}

export type FlagTable = Readonly<Record<string, Flag>>;
export type ValuesOf<Table extends FlagTable> = { readonly [Name in keyof Table]: Table[Name]['initial'] };

export function booleanFlag(initial: boolean, help: string, details?: FlagDetails): Flag<boolean> {
  return { type: 'bool', initial, help, ...details };
}

export function numberFlag(
  type: IntegerType | 'double',
  initial: number,
  help: string,
  details?: FlagDetails,
): Flag<number> {
  return { type, initial, help, ...details };
}

/** The empty string stands for no value. */
export function stringFlag(initial: string, help: string, details?: FlagDetails): Flag<string> {
  return { type: 'ccstr', initial, help, ...details };
}

/** Each use of the flag adds a line to its value. */
export function listFlag(help: string, details?: FlagDetails): Flag<string> {
  return { type: 'ccstrlist', initial: '', help, ...details };
}

export function initialValues<Table extends FlagTable>(table: Table): ValuesOf<Table> {
  const values: Record<string, FlagValue> = {};
  for (const name in table) values[name] = table[name].initial;
  return values as ValuesOf<Table>;
}
