import { closeSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 1 << 16;

/** A file's content, or nothing if it is longer than the limit. It may be a pipe, whose size is not known. */
export function readBounded(path: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const pieces: Buffer[] = [];
    for (let total = 0; total <= maxBytes; ) {
      const count = readSync(descriptor, chunk);
      if (count === 0) return Buffer.concat(pieces);
      pieces.push(Buffer.from(chunk.subarray(0, count)));
      total += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}
