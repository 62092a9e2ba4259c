import { type Dir, opendirSync, type PathLike } from 'node:fs';

/** The names in a directory, in the file system's own order as on `java`. `readdirSync` would sort them. */
export class DirectoryReader {
  private readonly directory: Dir;
  private upcoming: Buffer | null | undefined;

  constructor(path: PathLike) {
    this.directory = opendirSync(path, { encoding: 'buffer' as BufferEncoding, bufferSize: 128 });
  }

  /** The next name, or null at the end. It stays the next until `advance`. */
  peek(): Buffer | null {
    this.upcoming ??= this.readName();
    return this.upcoming;
  }

  advance(): void {
    this.upcoming = undefined;
  }

  close(): void {
    this.directory.closeSync();
  }

  /** For this encoding, Bun gives the name itself in place of an entry. */
  private readName(): Buffer | null {
    const entry = this.directory.readSync() as unknown as { name: Buffer } | Buffer | null;
    return entry === null || Buffer.isBuffer(entry) ? entry : entry.name;
  }
}

export function listDirectory(path: PathLike): Buffer[] {
  const reader = new DirectoryReader(path);
  try {
    const names: Buffer[] = [];
    for (let name = reader.peek(); name; reader.advance(), name = reader.peek()) names.push(name);
    return names;
  } finally {
    reader.close();
  }
}
