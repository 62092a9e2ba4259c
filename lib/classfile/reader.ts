import { JavaException } from '../runtime/java-exception.ts';

export function formatError(message: string): JavaException {
  return new JavaException('java/lang/ClassFormatError', message);
}

/** A big-endian cursor over a class file, for which reading past the end is a `ClassFormatError`. */
export class ClassReader {
  constructor(
    readonly bytes: Buffer,
    public position = 0,
    readonly end = bytes.length,
  ) {}

  /** Passes over bytes, and gives where they start. */
  skip(count: number): number {
    const start = this.position;
    if (count > this.end - start) throw formatError('Truncated class file');
    this.position += count;
    return start;
  }

  u1(): number {
    return this.bytes[this.skip(1)];
  }

  u2(): number {
    const at = this.skip(2);
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  u4(): number {
    return this.u2() * 0x10000 + this.u2();
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.position);
  }

  /** All that is left. */
  rest(): Buffer {
    return this.take(this.end - this.position);
  }

  /** Items preceded by a 16-bit count. */
  list<T>(read: (index: number) => T): T[] {
    const items: T[] = [];
    for (let index = 0, count = this.u2(); index < count; index++) items.push(read(index));
    return items;
  }
}
