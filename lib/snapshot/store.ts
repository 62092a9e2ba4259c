/**
 * Snapshots on disk. The cache is never needed: whatever goes wrong with it, the VM boots the long way. A snapshot is
 * code that the VM will run, so one that another user could have written is not read.
 */
import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { lazy } from '../host/lazy.ts';
import type { Snapshot } from './image.ts';

/** Node has had `crc32` since 20.15. */
const zlib = lazy<Partial<typeof import('node:zlib')>>('node:zlib');

const FILE_NAME = /^boot-[0-9a-f]+\.snapshot/;
/** Each is about 7 MB. */
const MAX_FILES = 12;
const WRITABLE_BY_OTHERS = 0o022;

/** A file starts with the checksum of all that follows it, and the length of the JSON that comes next. */
const Header = { checksum: 0, jsonLength: 4, SIZE: 8 } as const;

export function cacheFolder(env: NodeJS.ProcessEnv): string | undefined {
  if (env.TSJAVA_CACHE_DIR) return env.TSJAVA_CACHE_DIR;
  const base = [env.XDG_CACHE_HOME, env.HOME && join(env.HOME, '.cache')].find((path) => path && isAbsolute(path));
  return base ? join(base, 'tsjava') : undefined;
}

function isOurs({ uid, mode }: Stats): boolean {
  return uid === process.geteuid?.() && (mode & WRITABLE_BY_OTHERS) === 0;
}

export class SnapshotStore {
  private constructor(
    private readonly folder: string,
    /** Everything that the boot depended on. The file's name is a hash of it, and the file repeats it in full. */
    private readonly key: string,
    private readonly checksum: (data: string | Uint8Array) => number,
  ) {}

  /** Undefined if the folder cannot be had or trusted. */
  static open(folder: string, key: string): SnapshotStore | undefined {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const { crc32 } = zlib();
      return crc32 && isOurs(statSync(folder)) ? new SnapshotStore(folder, key, crc32) : undefined;
    } catch {
      return undefined;
    }
  }

  private get file(): string {
    return join(this.folder, `boot-${this.checksum(this.key).toString(16)}.snapshot`);
  }

  read(): Snapshot | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.file, 'r');
      if (!isOurs(fstatSync(descriptor))) return undefined;
      const bytes = readFileSync(descriptor);
      if (bytes.readUInt32LE(Header.checksum) !== this.checksum(bytes.subarray(Header.jsonLength))) return undefined;
      const dataStart = Header.SIZE + bytes.readUInt32LE(Header.jsonLength);
      const { key, index } = JSON.parse(bytes.toString('utf8', Header.SIZE, dataStart));
      return key === this.key ? { index, data: bytes.subarray(dataStart) } : undefined;
    } catch {
      return undefined;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  /** A rename makes the file appear whole, however many launches write it at once. */
  write({ index, data }: Snapshot): void {
    const json = Buffer.from(JSON.stringify({ key: this.key, index }));
    const bytes = Buffer.concat([Buffer.alloc(Header.SIZE), json, data]);
    bytes.writeUInt32LE(json.length, Header.jsonLength);
    bytes.writeUInt32LE(this.checksum(bytes.subarray(Header.jsonLength)), Header.checksum);
    const staging = `${this.file}.${process.pid}`;
    try {
      try {
        writeFileSync(staging, bytes, { mode: 0o600 });
        renameSync(staging, this.file);
      } finally {
        rmSync(staging, { force: true });
      }
      this.prune();
    } catch {
      // A full or read-only disk only means that the next launch boots again.
    }
  }

  /** Removes the files that were read longest ago, and with them any that a killed launch left half written. */
  private prune(): void {
    const files = readdirSync(this.folder)
      .filter((name) => FILE_NAME.test(name))
      .map((name) => join(this.folder, name))
      .map((path) => ({ path, used: statSync(path).atimeMs }));
    for (const { path } of files.sort((a, b) => b.used - a.used).slice(MAX_FILES)) rmSync(path, { force: true });
  }
}
