/**
 * The folder in which a launch leaves things for the next. It is never needed: whatever goes wrong with it, the VM does
 * the work again. It holds code that the VM will run, so a file that another user could have written is not read.
 */
import {
  closeSync,
  existsSync,
  fstatSync,
  futimesSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { artifactPath } from './artifacts.ts';
import { IS_WINDOWS } from './system.ts';

/** Node has had this function and `crc32` since 20.16. */
export const HAS_CHECKSUMS = 'getBuiltinModule' in process;

/** Only if `HAS_CHECKSUMS`. Without them there is no cache. */
export function checksum(data: string | Uint8Array): number {
  return process.getBuiltinModule('node:zlib').crc32(data);
}

const OWN_FILE = /^(boot|program|vm)-[0-9a-f]+\.(snapshot|bytecode)/;
const MAX_FILES = 64;
const MAX_TOTAL_BYTES = 256 * 1024 * 1024;
const WRITABLE_BY_OTHERS = 0o022;

export function cacheFolderPath(env: NodeJS.ProcessEnv): string | undefined {
  if (env.TSJAVA_CACHE_DIR) return env.TSJAVA_CACHE_DIR;
  const bases = IS_WINDOWS ? [env.LOCALAPPDATA] : [env.XDG_CACHE_HOME, env.HOME && join(env.HOME, '.cache')];
  const base = bases.find((path) => path && isAbsolute(path));
  return base ? join(base, 'tsjava') : undefined;
}

/** The same kinds of file, made by the build. They are only read, and are trusted as tsjava's own code is. */
export function prebuiltFolderPath(env: NodeJS.ProcessEnv): string {
  return env.TSJAVA_PREBUILT_DIR || artifactPath('prebuilt');
}

function isOurs({ uid, mode }: Stats): boolean {
  return IS_WINDOWS || (uid === process.geteuid?.() && (mode & WRITABLE_BY_OTHERS) === 0);
}

/**
 * Node shows no owners on Windows, where rights are inherited from folders. There the rule is that the cache must lie,
 * once links are followed, in a folder that Windows keeps for this user alone.
 */
function isInProfile(path: string): boolean {
  const real = (folder: string): string => `${realpathSync.native(folder).toLowerCase()}\\`;
  const profiles = [process.env.LOCALAPPDATA, process.env.USERPROFILE];
  return profiles.some((profile) => profile && existsSync(profile) && real(path).startsWith(real(profile)));
}

/** Most file systems note a read only once a day. */
function markAsUsed(descriptor: number, path: string): void {
  try {
    const seconds = Date.now() / 1000;
    // Windows sets no time through a descriptor that is open for reading.
    if (IS_WINDOWS) utimesSync(path, seconds, seconds);
    else futimesSync(descriptor, seconds, seconds);
  } catch {
    // The disk is read-only, so nothing will be pruned either.
  }
}

export class CacheFolder {
  private constructor(
    private readonly path: string,
    readonly isPrebuilt: boolean,
  ) {}

  /** Undefined if this Node cannot check the files. */
  static prebuilt(path: string): CacheFolder | undefined {
    return HAS_CHECKSUMS ? new CacheFolder(path, true) : undefined;
  }

  /** Undefined if the folder cannot be trusted, or is missing and is not to be made or cannot be. */
  static open(path: string, { create }: { create: boolean }): CacheFolder | undefined {
    if (!HAS_CHECKSUMS) return undefined;
    try {
      if (create) mkdirSync(path, { recursive: true, mode: 0o700 });
      if (!(IS_WINDOWS ? isInProfile(path) : isOurs(statSync(path)))) return undefined;
      return new CacheFolder(path, false);
    } catch {
      return undefined;
    }
  }

  /** A descriptor of the file, if it is there and can be trusted. */
  openFile(name: string): number | undefined {
    let descriptor: number;
    try {
      descriptor = openSync(join(this.path, name), 'r');
    } catch {
      return undefined;
    }
    if (this.isPrebuilt) return descriptor;
    const stats = fstatSync(descriptor);
    if (stats.isFile() && isOurs(stats)) {
      markAsUsed(descriptor, join(this.path, name));
      return descriptor;
    }
    closeSync(descriptor);
    return undefined;
  }

  /** A rename makes the file appear whole, however many launches write it at once. False if it could not be written. */
  write(name: string, parts: readonly Uint8Array[]): boolean {
    const file = join(this.path, name);
    const staging = `${file}.${process.pid}`;
    try {
      const descriptor = openSync(staging, 'w', this.isPrebuilt ? 0o644 : 0o600);
      try {
        for (const part of parts) writeFileSync(descriptor, part);
        renameSync(staging, file);
      } finally {
        closeSync(descriptor);
        rmSync(staging, { force: true });
      }
      if (!this.isPrebuilt) this.prune();
      return true;
    } catch {
      return false;
    }
  }

  remove(name: string): void {
    try {
      rmSync(join(this.path, name));
    } catch {
      // It is gone already, or the disk is read-only.
    }
  }

  /** Removes the files that were used longest ago, and with them any that a killed launch left half written. */
  private prune(): void {
    const files = readdirSync(this.path)
      .filter((name) => OWN_FILE.test(name))
      .flatMap((name) => {
        const stats = statSync(join(this.path, name), { throwIfNoEntry: false });
        return stats ? [{ name, size: stats.size, used: stats.mtimeMs }] : [];
      });
    let total = 0;
    for (const [position, { name, size }] of files.sort((a, b) => b.used - a.used).entries()) {
      total += size;
      if (position >= MAX_FILES || total > MAX_TOTAL_BYTES) this.remove(name);
    }
  }
}
