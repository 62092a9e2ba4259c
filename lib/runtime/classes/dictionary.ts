import { type Packed, PackedMap } from '../packed-map.ts';

/** A loader's classes or packages, by name. Those of a snapshot are made when they are first asked for. */
export class Dictionary<Item> {
  private readonly items = new Map<string, Item>();
  private archived:
    | { readonly table: PackedMap<unknown>; restore(saved: unknown, name: string): Item | undefined }
    | undefined;

  /** `restore` gives undefined for an item that is out of this run's sight. */
  archive<Saved>(packed: Packed, restore: (saved: Saved, name: string) => Item | undefined): void {
    this.archived = { table: new PackedMap(packed), restore };
  }

  get(name: string): Item | undefined {
    const { archived, items } = this;
    const known = items.get(name);
    if (known || !archived) return known;
    const saved = archived.table.get(name);
    const restored = saved === undefined ? undefined : archived.restore(saved, name);
    if (restored) items.set(name, restored);
    return restored;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  set(name: string, item: Item): void {
    this.items.set(name, item);
  }

  keys(): string[] {
    const archivedNames = this.archived?.table.entries().map(([name]) => name) ?? [];
    return [...new Set([...archivedNames, ...this.items.keys()])];
  }

  entries(): [string, Item][] {
    return this.keys()
      .filter((name) => this.has(name))
      .map((name) => [name, this.get(name) as Item]);
  }

  /** Like `entries`, but restores nothing. */
  made(): [string, Item][] {
    return [...this.items];
  }

  values(): Item[] {
    return this.entries().map(([, item]) => item);
  }
}
