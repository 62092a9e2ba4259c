import { JavaException } from '../errors/java-exception.ts';

export function formatError(message: string): JavaException {
  return new JavaException('java/lang/ClassFormatError', message);
}

export function truncated(): JavaException {
  return formatError('Truncated class file');
}

export function u2(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

export function u4(bytes: Uint8Array, at: number): number {
  return u2(bytes, at) * 0x10000 + u2(bytes, at + 2);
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
    if (count > this.end - start) throw truncated();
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
    return u4(this.bytes, this.skip(4));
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
    const items = new Array<T>(this.u2());
    for (let index = 0; index < items.length; index++) items[index] = read(index);
    return items;
  }
}
