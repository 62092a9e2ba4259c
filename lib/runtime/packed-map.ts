/**
 * A snapshot's table from names to plain values. A launch looks up a few dozen names among thousands, so the table is
 * kept as buckets of JSON, each of which is parsed when a name first falls in it.
 */
export type Packed = readonly string[];

const ENTRIES_PER_BUCKET = 12;

/** Names mostly differ near their ends, and a look at all of a long one would cost more than it saves. */
const HASHED_CHARACTERS = 6;

function bucketOf(name: string, bucketCount: number): number {
  let hash = name.length;
  for (let at = Math.max(0, name.length - HASHED_CHARACTERS); at < name.length; at++) {
    hash = (hash * 31 + name.charCodeAt(at)) & 0xff_ffff;
  }
  return hash % bucketCount;
}

export function pack<Value>(entries: readonly (readonly [string, Value])[]): Packed {
  const buckets = Array.from({ length: Math.ceil(entries.length / ENTRIES_PER_BUCKET) }, (): unknown[] => []);
  for (const entry of entries) buckets[bucketOf(entry[0], buckets.length)].push(entry);
  return buckets.map((bucket) => JSON.stringify(bucket));
}

/** A later entry replaces an earlier one of its name. */
export function extended<Value>(packed: Packed, entries: readonly (readonly [string, Value])[]): Packed {
  if (entries.length >= (packed.length * ENTRIES_PER_BUCKET) / 2) {
    return pack([...new Map([...new PackedMap<Value>(packed).entries(), ...entries])]);
  }
  // A few more entries do not repay parsing all the others.
  const buckets = [...packed];
  for (const entry of entries) {
    const index = bucketOf(entry[0], buckets.length);
    buckets[index] = JSON.stringify([...JSON.parse(buckets[index]), entry]);
  }
  return buckets;
}

export class PackedMap<Value> {
  private readonly parsed: (Map<string, Value> | undefined)[];

  constructor(private readonly buckets: Packed = []) {
    this.parsed = new Array(buckets.length);
  }

  get(name: string): Value | undefined {
    const { length } = this.buckets;
    return length === 0 ? undefined : this.bucket(bucketOf(name, length)).get(name);
  }

  entries(): [string, Value][] {
    return this.buckets.flatMap((_, index) => [...this.bucket(index)]);
  }

  private bucket(index: number): Map<string, Value> {
    this.parsed[index] ??= new Map(JSON.parse(this.buckets[index]));
    return this.parsed[index];
  }
}
