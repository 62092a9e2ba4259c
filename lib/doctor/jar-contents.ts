/** Reads a jar and the jars inside it with yauzl, within limits that keep a hostile one from costing time or memory. */
import { readFileSync, statSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';

const MB = 1024 * 1024;
const LIMITS = { fileBytes: 1024 * MB, entryBytes: 256 * MB, unpackedBytes: 2048 * MB, entries: 500_000, depth: 4 };

const NESTED_JAR = /\.(jar|war)$/i;
const Method = { stored: 0, deflated: 8 } as const;
const EndRecord = { directoryBytes: 12, directoryOffset: 16, commentBytes: 20, bytes: 22 } as const;
const END_SIGNATURE = Buffer.from('PK\x05\x06', 'latin1');
const DIRECTORY_SIGNATURE = Buffer.from('PK\x01\x02', 'latin1');

/** The reason why a jar is not examined, as a sentence about it without its name. */
export class RefusedJar extends Error {}

class DamagedJar extends RefusedJar {}

export interface JarVisitor {
  wants(name: string): boolean;
  /** `container` is empty for the outermost jar, and otherwise like `lib/a.jar!/`. */
  entry(container: string, name: string, bytes: Buffer): void;
  nestedJar(path: string): void;
  /** A nested file that is named like a jar and is none, which need not trouble the program. */
  unreadableJar(path: string, reason: string): void;
}

function megabytes(bytes: number): string {
  return `${bytes / MB} MB`;
}

/** An executable jar has a script before it, and some have bytes after them. `java` allows both, and yauzl neither. */
function withoutWrapping(file: Buffer): Buffer {
  const end = file.lastIndexOf(END_SIGNATURE);
  if (end < 0 || end + EndRecord.bytes > file.length) return file;
  const directory = end - file.readUInt32LE(end + EndRecord.directoryBytes);
  const isDirectory = directory >= 0 && file.subarray(directory, directory + 4).equals(DIRECTORY_SIGNATURE);
  const start = isDirectory ? Math.max(directory - file.readUInt32LE(end + EndRecord.directoryOffset), 0) : 0;
  return file.subarray(start, end + EndRecord.bytes + file.readUInt16LE(end + EndRecord.commentBytes));
}

export class JarReader {
  private entries = 0;
  private unpackedBytes = 0;

  constructor(private readonly visitor: JarVisitor) {}

  /** Throws `RefusedJar`, or the system's error if the file cannot be read. */
  async readFile(path: string, container = ''): Promise<void> {
    const stats = statSync(path);
    if (!stats.isFile()) throw new RefusedJar('is not a file');
    if (stats.size > LIMITS.fileBytes) throw new RefusedJar(`is too large: it exceeds ${megabytes(LIMITS.fileBytes)}`);
    await this.read(readFileSync(path), container, 0);
  }

  private async read(file: Buffer, container: string, depth: number): Promise<void> {
    if (depth > LIMITS.depth)
      throw new RefusedJar(`is nested too deeply: it has more than ${LIMITS.depth} levels of jars`);
    const archive = withoutWrapping(file);
    try {
      // yauzl would refuse names such as `/a` or `../a`, which harm nobody who unpacks nothing.
      const zip = await fromBufferPromise(archive, { decodeStrings: false });
      for (const { name, entry } of await this.wantedEntries(zip)) {
        const bytes = await contentOf(zip, archive, entry);
        if (NESTED_JAR.test(name)) await this.readNested(bytes, container + name, depth + 1);
        else this.visitor.entry(container, name, bytes);
      }
    } catch (error) {
      throw error instanceof RefusedJar
        ? error
        : new DamagedJar(`is damaged, or is no jar: ${(error as Error).message}`);
    }
  }

  private async readNested(file: Buffer, path: string, depth: number): Promise<void> {
    this.visitor.nestedJar(path);
    try {
      await this.read(file, `${path}!/`, depth);
    } catch (error) {
      if (!(error instanceof DamagedJar)) throw error;
      this.visitor.unreadableJar(path, error.message);
    }
  }

  /** The limits are checked on the directory alone, before anything is unpacked. */
  private async wantedEntries(zip: ZipFile): Promise<{ name: string; entry: Entry }[]> {
    this.entries += zip.entryCount;
    if (this.entries > LIMITS.entries) throw new RefusedJar(`is too large: it has over ${LIMITS.entries} entries`);
    const wanted = [];
    for await (const entry of zip.eachEntry()) {
      const name = entry.fileNameRaw.toString();
      if (!NESTED_JAR.test(name) && !this.visitor.wants(name)) continue;
      if (entry.uncompressedSize > LIMITS.entryBytes) {
        throw new RefusedJar(`is too large: ${name} unpacks to over ${megabytes(LIMITS.entryBytes)}`);
      }
      // Entries may overlap, so the packed size counts too.
      this.unpackedBytes += Math.max(entry.uncompressedSize, entry.compressedSize);
      if (this.unpackedBytes > LIMITS.unpackedBytes) {
        throw new RefusedJar(`is too large: it unpacks to over ${megabytes(LIMITS.unpackedBytes)}`);
      }
      wanted.push({ name, entry });
    }
    return wanted;
  }
}

/** yauzl's own streams take ten times as long for the small entries that jars consist of. */
async function contentOf(zip: ZipFile, archive: Buffer, entry: Entry): Promise<Buffer> {
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const packed = archive.subarray(fileDataStart, fileDataStart + entry.compressedSize);
  if (entry.compressionMethod === Method.stored) return packed;
  if (entry.compressionMethod !== Method.deflated) throw new Error(`${entry.fileNameRaw} is packed in an unknown way`);
  try {
    return inflateRawSync(packed, { maxOutputLength: Math.max(entry.uncompressedSize, 1) });
  } catch {
    throw new Error(`${entry.fileNameRaw} cannot be unpacked`);
  }
}
