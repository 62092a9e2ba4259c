/**
 * Reads the jars that the VM itself opens: those of `-jar`, agents, patches and the boot class path. The JDK's
 * `ZipFile` reads all others. The zip libraries on npm do not fit: a class has to be found synchronously, and a jar may
 * have a script in front of it that its offsets do not count.
 */
import { closeSync, fstatSync, openSync } from 'node:fs';
import { lazy } from '../host/lazy.ts';
import { readAt } from '../host/read-at.ts';

const zlib = lazy<typeof import('node:zlib')>('node:zlib');

// The records of the format (PKWARE's APPNOTE, section 4.3): each one's signature, fields and fixed size.
const End = { signature: 0x06054b50, directoryBytes: 12, directoryOffset: 16, commentBytes: 20, bytes: 22 };
const Zip64Locator = { signature: 0x07064b50, bytes: 20 };
const Zip64End = { signature: 0x06064b50, directoryBytes: 40, directoryOffset: 48, bytes: 56 };
const Central = {
  signature: 0x02014b50,
  method: 10,
  storedBytes: 20,
  contentBytes: 24,
  nameBytes: 28,
  extraBytes: 30,
  commentBytes: 32,
  localOffset: 42,
  bytes: 46,
};
const Local = { signature: 0x04034b50, nameBytes: 26, extraBytes: 28, bytes: 30 };
const Extra = { id: 0, dataBytes: 2, bytes: 4 };

const MAX_COMMENT_BYTES = 0xffff;
/** The VM itself reads only manifests and class files from an archive. */
const MAX_ENTRY_MEGABYTES = 64;
const ZIP64_EXTRA_ID = 1;
/** A 32-bit field with this value has its real one in the ZIP64 extra block. */
const IN_ZIP64 = 0xffff_ffff;
const Method = { stored: 0, deflated: 8 };

export class DamagedArchiveError extends Error {}

export class ZipArchive {
  private readonly fileBytes: number;
  private readonly directory: Buffer;
  /** The length of whatever stands in front of the archive. */
  private readonly prefixBytes: number;
  /** Where each entry's record is in the directory, which is indexed only as far as look-ups have needed. */
  private readonly records = new Map<string, number>();
  private indexedBytes = 0;
  /** Bytes follow the end record, as when a download broke off after a jar that is stored inside this one. */
  readonly hasTrailingBytes: boolean;

  /** Throws the system's error if the file cannot be opened, and `DamagedArchiveError` if it is no archive. */
  static open(path: string): ZipArchive {
    const descriptor = openSync(path, 'r');
    try {
      return new ZipArchive(descriptor);
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  private constructor(private readonly descriptor: number) {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new DamagedArchiveError('not a file');
    this.fileBytes = stats.size;
    const { start, offset, bytes, end } = this.findDirectory();
    this.hasTrailingBytes = end !== this.fileBytes;
    this.prefixBytes = start - offset;
    this.directory = this.readExactly(start, bytes);
  }

  read(name: string): Buffer | undefined {
    const record = this.records.get(name) ?? this.indexUntil(name);
    return record === undefined ? undefined : this.contentOf(record);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  /** The directory lies just before the end records. Searching backwards, the first one that leads to it is real. */
  private findDirectory(): { start: number; offset: number; bytes: number; end: number } {
    const tailStart = Math.max(0, this.fileBytes - MAX_COMMENT_BYTES - End.bytes - Zip64Locator.bytes - Zip64End.bytes);
    const tail = this.readExactly(tailStart, this.fileBytes - tailStart);
    for (let at = tail.length - End.bytes; at >= 0; at--) {
      if (tail.readUInt32LE(at) !== End.signature) continue;
      const zip64 = at - Zip64Locator.bytes - Zip64End.bytes;
      const isZip64 =
        zip64 >= 0 &&
        tail.readUInt32LE(at - Zip64Locator.bytes) === Zip64Locator.signature &&
        tail.readUInt32LE(zip64) === Zip64End.signature;
      const bytes = isZip64
        ? readSize(tail, zip64 + Zip64End.directoryBytes)
        : tail.readUInt32LE(at + End.directoryBytes);
      const offset = isZip64
        ? readSize(tail, zip64 + Zip64End.directoryOffset)
        : tail.readUInt32LE(at + End.directoryOffset);
      const start = tailStart + (isZip64 ? zip64 : at) - bytes;
      if (start < offset) continue;
      const end = tailStart + at + End.bytes + tail.readUInt16LE(at + End.commentBytes);
      if (bytes === 0 || this.readExactly(start, 4).readUInt32LE() === Central.signature)
        return { start, offset, bytes, end };
    }
    throw new DamagedArchiveError('no central directory');
  }

  private indexUntil(wanted: string): number | undefined {
    const { directory } = this;
    while (this.indexedBytes + Central.bytes <= directory.length) {
      const record = this.indexedBytes;
      if (directory.readUInt32LE(record) !== Central.signature) throw new DamagedArchiveError('bad directory entry');
      const nameEnd = record + Central.bytes + directory.readUInt16LE(record + Central.nameBytes);
      const name = directory.toString('utf8', record + Central.bytes, nameEnd);
      this.indexedBytes =
        nameEnd +
        directory.readUInt16LE(record + Central.extraBytes) +
        directory.readUInt16LE(record + Central.commentBytes);
      this.records.set(name, record);
      if (name === wanted) return record;
    }
    return undefined;
  }

  private contentOf(record: number): Buffer {
    const { storedBytes, localOffset } = this.extentOf(record);
    if (storedBytes > MAX_ENTRY_MEGABYTES << 20) {
      throw new DamagedArchiveError(`an entry is larger than ${MAX_ENTRY_MEGABYTES} MB`);
    }
    const localStart = this.prefixBytes + localOffset;
    const local = this.readExactly(localStart, Local.bytes);
    if (local.readUInt32LE() !== Local.signature) throw new DamagedArchiveError('bad local header');
    const headerBytes = Local.bytes + local.readUInt16LE(Local.nameBytes) + local.readUInt16LE(Local.extraBytes);
    const stored = this.readExactly(localStart + headerBytes, storedBytes);

    const method = this.directory.readUInt16LE(record + Central.method);
    if (method === Method.stored) return stored;
    if (method !== Method.deflated) throw new DamagedArchiveError(`unknown compression method ${method}`);
    try {
      // The stream says where it ends, so the stated size of the content, which tools get wrong, is not used.
      return zlib().inflateRawSync(stored, { maxOutputLength: MAX_ENTRY_MEGABYTES << 20 });
    } catch (cause) {
      const isTooLarge = (cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
      const problem = isTooLarge ? `an entry inflates beyond ${MAX_ENTRY_MEGABYTES} MB` : 'bad compressed data';
      throw new DamagedArchiveError(problem, { cause });
    }
  }

  private extentOf(record: number): { storedBytes: number; localOffset: number } {
    const wideValues = this.zip64Values(record);
    // The ZIP64 block holds only the fields that overflowed, in this order.
    const [, storedBytes, localOffset] = [Central.contentBytes, Central.storedBytes, Central.localOffset].map(
      (field) => {
        const value = this.directory.readUInt32LE(record + field);
        return value === IN_ZIP64 ? (wideValues.shift() ?? value) : value;
      },
    );
    return { storedBytes, localOffset };
  }

  private zip64Values(record: number): number[] {
    const start = record + Central.bytes + this.directory.readUInt16LE(record + Central.nameBytes);
    let extra = this.directory.subarray(start, start + this.directory.readUInt16LE(record + Central.extraBytes));
    while (extra.length >= Extra.bytes) {
      const data = extra.subarray(Extra.bytes, Extra.bytes + extra.readUInt16LE(Extra.dataBytes));
      if (extra.readUInt16LE(Extra.id) === ZIP64_EXTRA_ID) {
        return Array.from({ length: data.length >> 3 }, (_, index) => readSize(data, index * 8));
      }
      extra = extra.subarray(Extra.bytes + data.length);
    }
    return [];
  }

  private readExactly(position: number, length: number): Buffer {
    if (position + length > this.fileBytes) throw new DamagedArchiveError('cut short');
    return readAt(this.descriptor, position, length);
  }
}

function readSize(bytes: Buffer, offset: number): number {
  return Number(bytes.readBigUInt64LE(offset));
}
