import { type Packed, PackedMap } from '../packed-map.ts';

/** A loader's classes or packages, by name. Those of a snapshot are made when they are first asked for. */
export class Dictionary<Item> {
  private readonly items = new Map<string, Item>();
  private archived: { readonly table: PackedMap<unknown>; restore(saved: unknown): Item } | undefined;

  archive<Saved>(packed: Packed, restore: (saved: Saved) => Item): void {
    this.archived = { table: new PackedMap(packed), restore };
  }

  get(name: string): Item | undefined {
    const { archived, items } = this;
    const known = items.get(name);
    if (known || !archived) return known;
    const saved = archived.table.get(name);
    if (saved !== undefined) items.set(name, archived.restore(saved));
    return items.get(name);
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
    return this.keys().map((name) => [name, this.get(name) as Item]);
  }

  values(): Item[] {
    return this.entries().map(([, item]) => item);
  }
}
