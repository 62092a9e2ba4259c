/**
 * The JDK's `lib/modules` file. All of its index is read at once (under 2 MB), and each resource when it is asked for:
 *
 *     header | redirect table | location offsets | locations | strings | resources
 *
 * The two tables form a perfect hash of the resources' paths, such as `/java.base/java/lang/Object.class`.
 */
import { closeSync, fstatSync, openSync } from 'node:fs';
import { readAt } from '../host/read-at.ts';
import { decompress } from './jimage-compression.ts';
import type { ImagePlace } from './library.ts';

const MAGIC = 0xcafedada;
const MAJOR_VERSION = 1;
const Header = { magic: 0, majorVersion: 6, tableLength: 16, locationsBytes: 20, stringsBytes: 24, bytes: 28 };
const TABLE_ENTRY_BYTES = 4;
const HASH_PRIME = 0x01000193;

/** A location is a list of these attributes. The first four after `end` are offsets of strings. */
const Attribute = { end: 0, module: 1, parent: 2, base: 3, extension: 4, offset: 5, storedBytes: 6, bytes: 7 };
type Location = readonly number[];

/** `/packages/NAME` lists the modules that have a folder for the package, each with a word that is 1 if it is empty. */
const PackageEntry = { isEmpty: 0, module: 4, bytes: 8 };

export class DamagedImageError extends Error {
  constructor(
    readonly path: string,
    problem: string,
  ) {
    super(problem);
  }
}

function hash(path: Uint8Array, seed: number): number {
  let value = seed;
  for (let index = 0; index < path.length; index++) value = Math.imul(value, HASH_PRIME) ^ path[index];
  return value & 0x7fff_ffff;
}

export class JImage {
  private readonly fileBytes: number;
  private readonly tableLength: number;
  private readonly offsetsStart: number;
  private readonly locationsStart: number;
  private readonly stringsStart: number;
  private readonly indexBytes: number;
  private loadedIndex: Buffer | undefined;
  private readonly modulesByPackage = new Map<string, string | undefined>();

  static open(path: string): JImage {
    const descriptor = openSync(path, 'r');
    try {
      return new JImage(path, descriptor);
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  private constructor(
    readonly path: string,
    private readonly descriptor: number,
  ) {
    const header = readAt(descriptor, 0, Header.bytes);
    if (header.length < Header.bytes || header.readUInt32LE(Header.magic) !== MAGIC) {
      throw new DamagedImageError(this.path, 'it is not a little-endian module image');
    }
    const version = header.readUInt16LE(Header.majorVersion);
    if (version !== MAJOR_VERSION)
      throw new DamagedImageError(this.path, `its format has the unknown version ${version}`);

    this.tableLength = header.readUInt32LE(Header.tableLength);
    this.offsetsStart = Header.bytes + this.tableLength * TABLE_ENTRY_BYTES;
    this.locationsStart = this.offsetsStart + this.tableLength * TABLE_ENTRY_BYTES;
    this.stringsStart = this.locationsStart + header.readUInt32LE(Header.locationsBytes);
    const indexBytes = this.stringsStart + header.readUInt32LE(Header.stringsBytes);
    this.fileBytes = fstatSync(descriptor).size;
    if (indexBytes > this.fileBytes) throw new DamagedImageError(this.path, 'it is cut short');
    if (this.tableLength === 0) throw new DamagedImageError(this.path, 'it is empty');
    this.indexBytes = indexBytes;
  }

  /** A launch from a snapshot knows where its classes are, and may never need this. */
  private get index(): Buffer {
    this.loadedIndex ??= readAt(this.descriptor, 0, this.indexBytes);
    return this.loadedIndex;
  }

  /** The content of a resource, given as `/module/folder/name.extension`. */
  read(path: string): Buffer | undefined {
    const location = this.locate(path);
    if (!location) return undefined;
    const isCompressed = location[Attribute.storedBytes] !== 0;
    const length = location[isCompressed ? Attribute.storedBytes : Attribute.bytes];
    const start = this.index.length + location[Attribute.offset];
    if (!(start + length <= this.fileBytes)) throw new DamagedImageError(this.path, `it ends before ${path}`);
    const stored = readAt(this.descriptor, start, length);
    try {
      return isCompressed ? decompress(stored, (offset) => this.stringBytes(offset)) : stored;
    } catch (cause) {
      throw new DamagedImageError(this.path, `${path} cannot be decompressed: ${(cause as Error).message}`);
    }
  }

  /** Undefined if the resource is missing or compressed. */
  placeOf(path: string): ImagePlace | undefined {
    const location = this.locate(path);
    if (location?.[Attribute.storedBytes] !== 0) return undefined;
    return [this.indexBytes + location[Attribute.offset], location[Attribute.bytes]];
  }

  readPlace([start, length]: ImagePlace): Buffer {
    return readAt(this.descriptor, start, length);
  }

  hasModule(name: string): boolean {
    return this.locate(`/${name}/module-info.class`) !== undefined;
  }

  /** The module that holds a package, given with slashes. */
  moduleOf(packageName: string): string | undefined {
    if (!this.modulesByPackage.has(packageName)) this.modulesByPackage.set(packageName, this.findModule(packageName));
    return this.modulesByPackage.get(packageName);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private findModule(packageName: string): string | undefined {
    const entries = this.read(`/packages/${packageName.replaceAll('/', '.')}`);
    if (!entries) return undefined;
    for (let at = 0; at + PackageEntry.bytes <= entries.length; at += PackageEntry.bytes) {
      const isEmpty = entries.readUInt32LE(at + PackageEntry.isEmpty) !== 0;
      if (!isEmpty) return this.string(entries.readUInt32LE(at + PackageEntry.module));
    }
    return undefined;
  }

  private locate(path: string): Location | undefined {
    const key = Buffer.from(path);
    const bucket = hash(key, HASH_PRIME) % this.tableLength;
    // A negative redirect is the slot itself, and a positive one the seed of a second hash.
    const redirect = this.index.readInt32LE(Header.bytes + bucket * TABLE_ENTRY_BYTES);
    if (redirect === 0) return undefined;
    const slot = redirect < 0 ? -1 - redirect : hash(key, redirect) % this.tableLength;
    if (slot >= this.tableLength) throw new DamagedImageError(this.path, 'its index points outside itself');
    const location = this.locationAt(this.index.readUInt32LE(this.offsetsStart + slot * TABLE_ENTRY_BYTES));
    // A perfect hash gives a slot for any path, so the name has to be compared.
    return this.pathOf(location) === path ? location : undefined;
  }

  /** An attribute's first byte holds its kind above the three bits of its length less one. */
  private locationAt(offset: number): Location {
    const location = [0, 0, 0, 0, 0, 0, 0, 0];
    let at = this.locationsStart + offset;
    for (let head = this.index[at++]; head >> 3 !== Attribute.end; head = this.index[at++]) {
      let value = 0;
      for (let left = head & 7; left >= 0; left--) value = value * 256 + this.index[at++];
      location[head >> 3] = value;
    }
    return location;
  }

  private pathOf(location: Location): string {
    const module = this.string(location[Attribute.module]);
    const parent = this.string(location[Attribute.parent]);
    const base = this.string(location[Attribute.base]);
    const extension = this.string(location[Attribute.extension]);
    return `${module && `/${module}/`}${parent && `${parent}/`}${base}${extension && `.${extension}`}`;
  }

  private string(offset: number): string {
    const start = this.stringsStart + offset;
    return this.index.toString('utf8', start, this.index.indexOf(0, start));
  }

  private stringBytes(offset: number): Buffer {
    const start = this.stringsStart + offset;
    return this.index.subarray(start, this.index.indexOf(0, start));
  }
}
