import { type Flag, type FlagOrigin, type FlagType, type FlagValue, initialValues } from './flag.ts';
import { FlagError, UnknownFlagError } from './flag-error.ts';
import { type FlagRule, type HotSpotFlag, HotSpotFlags } from './hotspot-flags.ts';
import { managedValue } from './managed-values.ts';
import { boundsOf, parseDouble, parseInteger } from './numbers.ts';
import { closestName } from './spelling.ts';
import type { FlagDraft, FlagName, VmFlags } from './vm-flags.ts';

export interface FlagState extends FlagRule {
  readonly name: string;
  readonly text: string;
  readonly origin: FlagOrigin;
}

type VmFlagTable = { readonly [Name in FlagName]: Flag<VmFlags[Name]> };

/** HotSpot's flags from which libraries work out the sizes of objects. They show how objects are laid out here. */
const LAYOUT_FACTS: Readonly<Record<string, FlagValue | undefined>> = {
  UseCompressedOops: true,
  UseCompressedClassPointers: true,
  ObjectAlignmentInBytes: 8,
  CompactStrings: true,
};

/** The former names of flags. */
const ALIASES = new Map([
  ['DefaultMaxRAMFraction', { name: 'MaxRAMFraction', deprecatedIn: '8.0', releases: [17] }],
  ['CreateMinidumpOnCrash', { name: 'CreateCoredumpOnCrash', deprecatedIn: '9.0', releases: [17, 25] }],
]);

const UNLOCKED_BY = { diagnostic: 'UnlockDiagnosticVMOptions', experimental: 'UnlockExperimentalVMOptions' } as const;

/** A value as HotSpot prints it. */
export function formatValue(type: FlagType, value: FlagValue): string {
  if (typeof value !== 'number' || type === 'bool' || type === 'ccstr' || type === 'ccstrlist') return String(value);
  if (type === 'double') return value.toFixed(6);
  // The largest 64-bit values round up as doubles.
  const [, max] = boundsOf(type);
  return String(value >= max ? max : BigInt(value));
}

/** The flags of one launch, as its options set them one by one. */
export class FlagSettings implements FlagDraft {
  readonly values: VmFlags;
  /** The values given to flags that have no effect. */
  readonly ignored = new Map<string, FlagValue>();
  private readonly origins = new Map<string, FlagOrigin>();
  private readonly setByUser = new Set<string>();
  private loadedHotSpotFlags: HotSpotFlags | undefined;

  constructor(
    readonly table: VmFlagTable,
    readonly release: number,
    private readonly warn: (text: string) => void,
  ) {
    this.values = initialValues(table);
  }

  /** Applies what follows `-XX:`, which is `+Name`, `-Name` or `Name=value`. Throws `FlagError`. */
  parse(text: string, origin: FlagOrigin): void {
    const sign = /^[+-]/.test(text) ? text[0] : '';
    const written = text.slice(sign.length);
    const [writtenName, valueText] = written.split(/:?=(.*)/s);
    const name = this.modernName(writtenName);
    const rule: (FlagRule & Partial<HotSpotFlag>) | undefined = this.ownFlag(name) ?? this.hotSpotFlags.find(name);
    if (!rule) throw new UnknownFlagError([`Unrecognized VM option '${written}'`, ...this.suggestions(name)]);

    if (rule.removedIn) {
      this.warn(`Ignoring option ${name}; support was removed in ${rule.removedIn}`);
      return;
    }
    const improper = `Improperly specified VM option '${written}'`;
    if (rule.debugKind) {
      const reason = `Error: VM option '${name}' is ${rule.debugKind} and is available only in debug version of VM.`;
      throw new UnknownFlagError(this.release > 17 ? [reason, improper] : [reason]);
    }
    const lock = this.lockMessage(name, rule);
    if (lock) {
      // A few of our diagnostic flags are in HotSpot's debug builds only, where a script may expect them to be ignored.
      const Fault = this.hotSpotFlags.find(name)?.debugKind ? UnknownFlagError : FlagError;
      throw new Fault(this.release > 17 ? [...lock, improper] : lock);
    }
    if (rule.type === 'bool' && !sign) throw new FlagError([`Missing +/- setting for VM option '${written}'`]);
    if (rule.type !== 'bool' && sign) throw new FlagError([`Unexpected +/- setting in VM option '${written}'`]);

    const value = this.parseValue(rule.type, sign, valueText);
    if (value === undefined) throw new FlagError([improper]);
    const outOfRange = rangeMessage(name, rule, value);
    if (outOfRange) throw new FlagError([outOfRange, improper]);
    if (name === 'ObjectAlignmentInBytes' && !Number.isInteger(Math.log2(Number(value)))) {
      throw new FlagError([`${name} (${value}) must be power of 2`, improper]);
    }
    if (rule.deprecatedIn && name === writtenName) this.warn(deprecation(name, rule.deprecatedIn));
    const earlier = rule.type === 'ccstrlist' && !written.startsWith(`${name}:=`) ? this.current(name) : undefined;
    this.set(name, earlier ? `${earlier}\n${value}` : value, origin);
  }

  /** Changes a flag while the VM runs. Throws `FlagError`. */
  manage(name: string, value: string | undefined): void {
    const rule = this.ownFlag(name) ?? this.hotSpotFlags.find(name);
    if (!rule) throw new FlagError([`flag ${name} does not exist`]);
    if (rule.kind !== 'manageable') throw new FlagError([`only 'writeable' flags can be set`]);
    if (value === undefined) throw new FlagError(['flag value is missing']);
    const numberOf = (other: string): number =>
      Number(this.current(other) ?? this.hotSpotFlags.find(other)?.initialText);
    this.set(name, managedValue(name, rule, value, numberOf), 'management');
  }

  /** Sets a flag, with no checks, for an option that stands for it, such as -Xmx. */
  set(name: string, value: FlagValue, origin: FlagOrigin): void {
    if (this.ownFlag(name)) Object.assign(this.values, { [name]: value });
    else this.ignored.set(name, value);
    this.origins.set(name, origin);
    if (origin !== 'ergonomic') this.setByUser.add(name);
  }

  wasSet(name: FlagName): boolean {
    return this.setByUser.has(name);
  }

  derive<Name extends FlagName>(name: Name, value: VmFlags[Name]): void {
    if (value !== this.values[name]) this.set(name, value, 'ergonomic');
  }

  ignoredValue(name: string): FlagValue | undefined {
    return this.ignored.get(name);
  }

  /** The value that a flag has been given, or the default of one that has an effect. */
  current(name: string): FlagValue | undefined {
    return this.ownFlag(name) ? this.values[name as FlagName] : this.ignored.get(name);
  }

  /** Every flag that is not locked, HotSpot's among them, in the order of their names. */
  list(): FlagState[] {
    const hotSpots = this.hotSpotFlags.all().filter(({ name }) => !this.ownFlag(name));
    const own = Object.entries(this.table).map(([name, flag]) => ({ ...flag, name, initialText: '' }));
    return [...own, ...hotSpots]
      .filter((flag) => !this.lockMessage(flag.name, flag))
      .map(({ name, type, kind, range, initialText }) => {
        const text = formatValue(type, LAYOUT_FACTS[name] ?? this.current(name) ?? initialText);
        return { name, type, kind, range, text, origin: this.origins.get(name) ?? 'default' };
      })
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  private get hotSpotFlags(): HotSpotFlags {
    this.loadedHotSpotFlags ??= new HotSpotFlags(this.release);
    return this.loadedHotSpotFlags;
  }

  private modernName(name: string): string {
    const alias = ALIASES.get(name);
    if (!alias?.releases.includes(this.release)) return name;
    this.warn(`${deprecation(name, alias.deprecatedIn)} Use option ${alias.name} instead.`);
    return alias.name;
  }

  private ownFlag(name: string): FlagRule | undefined {
    return Object.hasOwn(this.table, name) ? this.table[name as FlagName] : undefined;
  }

  private lockMessage(name: string, { kind }: FlagRule): string[] | undefined {
    if (kind !== 'diagnostic' && kind !== 'experimental') return undefined;
    const key = UNLOCKED_BY[kind];
    if (name === key || this.values[key]) return undefined;
    return [
      `Error: VM option '${name}' is ${kind} and must be enabled via -XX:+${key}.`,
      `Error: The unlock option must precede '${name}'.`,
    ];
  }

  private parseValue(type: FlagType, sign: string, text: string | undefined): FlagValue | undefined {
    if (type === 'bool') return text === undefined ? sign === '+' : undefined;
    if (text === undefined || type === 'ccstr' || type === 'ccstrlist') return text;
    if (type === 'double') return parseDouble(text, this.release);
    const value = parseInteger(text, type);
    return value === undefined ? undefined : Number(value);
  }

  private suggestions(name: string): string[] {
    const names = [...Object.keys(this.table), ...this.hotSpotFlags.all().map((flag) => flag.name)];
    const closest = closestName(name, names);
    if (closest === undefined) return [];
    const isBoolean = (this.ownFlag(closest) ?? this.hotSpotFlags.find(closest))?.type === 'bool';
    return [`Did you mean '${isBoolean ? `(+/-)${closest}` : `${closest}=<value>`}'?${this.release > 17 ? '' : ' '}`];
  }
}

function deprecation(name: string, version: string): string {
  return `Option ${name} was deprecated in version ${version} and will likely be removed in a future release.`;
}

function rangeMessage(name: string, { type, range }: FlagRule, value: FlagValue): string | undefined {
  if (!range || typeof value !== 'number' || (value >= range[0] && value <= range[1])) return undefined;
  const [shown, min, max] = [value, ...range].map((number) => formatValue(type, number));
  return `${type} ${name}=${shown} is outside the allowed range [ ${min} ... ${max} ]`;
}
