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
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { lazy } from '../host/lazy.ts';
import { MB } from '../memory/address-map.ts';
import type { Snapshot, SnapshotContent } from './image.ts';
import { type Checksum, encodeSnapshot, readSnapshot } from './snapshot-file.ts';

/** Node has had `crc32` since 20.15. */
const zlib = lazy<Partial<typeof import('node:zlib')>>('node:zlib');

const FILE_NAME = /^(boot|program)-[0-9a-f]+\.snapshot/;
const MAX_FILES = 64;
const MAX_TOTAL_BYTES = 256 * MB;
const WRITABLE_BY_OTHERS = 0o022;

/** `key` is all that the snapshot depends on. The file's name has a hash of it, and the file repeats it in full. */
export interface SnapshotName {
  readonly kind: 'boot' | 'program';
  readonly key: string;
}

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
    readonly checksum: Checksum,
  ) {}

  /** Undefined if the folder cannot be had or trusted. */
  static open(folder: string): SnapshotStore | undefined {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const { crc32 } = zlib();
      return crc32 && isOurs(statSync(folder)) ? new SnapshotStore(folder, crc32) : undefined;
    } catch {
      return undefined;
    }
  }

  /** The file stays open, so that what is read later belongs to it even if another launch has replaced it. */
  read(name: SnapshotName): Snapshot | undefined {
    let descriptor: number;
    try {
      descriptor = openSync(this.fileOf(name), 'r');
    } catch {
      return undefined;
    }
    const snapshot = isOurs(fstatSync(descriptor)) ? readSnapshot(descriptor, name.key, this.checksum) : undefined;
    if (!snapshot) closeSync(descriptor);
    return snapshot;
  }

  /** A rename makes the file appear whole, however many launches write it at once. False if it could not be written. */
  write(name: SnapshotName, content: SnapshotContent): boolean {
    const file = this.fileOf(name);
    const staging = `${file}.${process.pid}`;
    try {
      const descriptor = openSync(staging, 'w', 0o600);
      try {
        for (const part of encodeSnapshot(content, name.key, this.checksum)) writeFileSync(descriptor, part);
        renameSync(staging, file);
      } finally {
        closeSync(descriptor);
        rmSync(staging, { force: true });
      }
      this.prune();
      return true;
    } catch {
      // A full or read-only disk only means that the next launch does the work again.
      return false;
    }
  }

  remove(name: SnapshotName): void {
    try {
      rmSync(this.fileOf(name));
    } catch {
      // It is gone already, or the disk is read-only.
    }
  }

  private fileOf({ kind, key }: SnapshotName): string {
    return join(this.folder, `${kind}-${this.checksum(key).toString(16)}.snapshot`);
  }

  /** Removes the files that were read longest ago, and with them any that a killed launch left half written. */
  private prune(): void {
    const files = readdirSync(this.folder)
      .filter((name) => FILE_NAME.test(name))
      .map((name) => join(this.folder, name))
      .flatMap((path) => {
        const stats = statSync(path, { throwIfNoEntry: false });
        return stats ? [{ path, size: stats.size, used: stats.atimeMs }] : [];
      });
    let total = 0;
    for (const [position, { path, size }] of files.sort((a, b) => b.used - a.used).entries()) {
      total += size;
      if (position >= MAX_FILES || total > MAX_TOTAL_BYTES) rmSync(path, { force: true });
    }
  }
}
