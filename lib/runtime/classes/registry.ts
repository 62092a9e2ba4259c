/** Numbers the objects that records in linear memory stand for. Numbers start at 1 and are reused. */
export class Registry<T> {
  private items: (T | undefined)[] = [undefined];
  private reserved: { count: number; restore: (id: number) => T | undefined } | undefined;
  private readonly freeIds: number[] = [];

  add(item: T): number {
    const id = this.freeIds.pop() ?? this.items.length;
    this.items[id] = item;
    return id;
  }

  /** The highest number that has been given out or reserved. */
  get lastId(): number {
    return this.items.length - 1;
  }

  /** Takes the first numbers for a snapshot's items. `restore` makes one that is asked for, if it can be had yet. */
  reserve(count: number, restore: (id: number) => T | undefined = () => undefined): void {
    this.items = new Array(count + 1).fill(undefined);
    this.reserved = { count, restore };
  }

  /** Fills a number that was reserved. */
  set(id: number, item: T): void {
    this.items[id] = item;
  }

  /** Like `find`, but restores nothing. */
  peek(id: number): T | undefined {
    return this.items[id];
  }

  /** The number must be in use. */
  get(id: number): T {
    return this.items[id] ?? (this.find(id) as T);
  }

  find(id: number): T | undefined {
    if (this.reserved && id > 0 && id <= this.reserved.count) this.items[id] ??= this.reserved.restore(id);
    return this.items[id];
  }

  remove(id: number): void {
    this.items[id] = undefined;
    this.freeIds.push(id);
  }

  /** Like `values`, but restores nothing. */
  made(): T[] {
    return this.items.filter((item) => item !== undefined);
  }

  values(): T[] {
    return this.items.map((_, id) => this.find(id)).filter((item) => item !== undefined);
  }
}
