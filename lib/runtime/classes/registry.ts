/** Numbers the objects that records in linear memory stand for. Numbers start at 1 and are reused. */
export class Registry<T> {
  private readonly items: (T | undefined)[] = [undefined];
  private readonly freeIds: number[] = [];

  add(item: T): number {
    const id = this.freeIds.pop() ?? this.items.length;
    this.items[id] = item;
    return id;
  }

  /** The number must be in use. */
  get(id: number): T {
    return this.items[id] as T;
  }

  find(id: number): T | undefined {
    return this.items[id];
  }

  remove(id: number): void {
    this.items[id] = undefined;
    this.freeIds.push(id);
  }

  get size(): number {
    return this.items.length - 1 - this.freeIds.length;
  }

  values(): T[] {
    return this.items.filter((item) => item !== undefined);
  }
}
