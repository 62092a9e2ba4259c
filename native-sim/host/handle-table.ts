/** JavaScript objects that Java code holds by a `long`, where the JDK's C code would hand out a pointer. */
export class HandleTable<T> {
  private readonly entries = new Map<bigint, T>();
  private lastHandle = 0n;

  add(entry: T): bigint {
    this.entries.set(++this.lastHandle, entry);
    return this.lastHandle;
  }

  get(handle: bigint): T {
    const entry = this.entries.get(handle);
    if (entry === undefined) throw new Error(`the native handle ${handle} is not in use`);
    return entry;
  }

  remove(handle: bigint): T {
    const entry = this.get(handle);
    this.entries.delete(handle);
    return entry;
  }
}
