/** The flags of HotSpot that have no effect here. They are checked as HotSpot checks them, and then ignored. */
import { readFileSync } from 'node:fs';
import { artifactPath } from '../host/artifacts.ts';
import type { FlagKind, FlagType } from './flag.ts';

/** What is needed to check a flag's value. */
export interface FlagRule {
  readonly type: FlagType;
  readonly kind?: FlagKind;
  readonly range?: readonly [min: number, max: number];
}

export interface HotSpotFlag extends FlagRule {
  readonly name: string;
  readonly initialText: string;
  readonly deprecatedIn: string | undefined;
  /** If this is set, any value draws a warning and nothing more. */
  readonly removedIn: string | undefined;
  /** HotSpot's word for the flag, if only its debug builds have it. */
  readonly debugKind: string | undefined;
}

export class HotSpotFlags {
  private readonly table = readFileSync(artifactPath('hotspot-flags.tsv'), 'latin1');

  constructor(private readonly release: number) {}

  /** A launch names few flags, so the table is searched and not parsed. */
  find(name: string): HotSpotFlag | undefined {
    const key = `\n${name}\t`;
    for (let at = this.table.indexOf(key); at >= 0; at = this.table.indexOf(key, at + 1)) {
      const flag = this.parseRow(this.table.slice(at + 1, this.table.indexOf('\n', at + 1)));
      if (flag) return flag;
    }
    return undefined;
  }

  /** The flags that a product build of this release accepts without a warning that they are gone. */
  all(): HotSpotFlag[] {
    return this.table
      .split('\n')
      .filter((row) => /^\w/.test(row))
      .flatMap((row) => this.parseRow(row) ?? [])
      .filter((flag) => flag.removedIn === undefined && flag.debugKind === undefined);
  }

  private parseRow(row: string): HotSpotFlag | undefined {
    const [name, releases, type, kind, initialText = '', min, max, version] = row.split('\t');
    if (!releases.split(',').includes(String(this.release))) return undefined;
    const isRemoved = kind === 'removed';
    const isDebug = kind === 'develop' || kind === 'notproduct';
    return {
      name,
      type: type as FlagType,
      kind: isRemoved || isDebug ? undefined : (kind as FlagKind),
      initialText,
      range: min ? [Number(min), Number(max)] : undefined,
      deprecatedIn: isRemoved ? undefined : version,
      removedIn: isRemoved ? version : undefined,
      debugKind: isDebug ? kind : undefined,
    };
  }
}
