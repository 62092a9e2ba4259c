/** POSIX record locks through koffi. Both hosts use them, since the systems differ only in the numbers below. */
import { loadKoffi } from '../../lib/host/koffi.ts';
import type { LockType } from './host.ts';
import { codeOf, HostError } from './host-error.ts';
import { once } from './once.ts';

interface LockAbi {
  /** `F_SETLK`. */
  readonly command: number;
  readonly types: Readonly<Record<LockType, number>>;
  /** The offsets in `struct flock`. */
  readonly fields: { readonly type: number; readonly start: number; readonly length: number };
}

const STRUCTURE_BYTES = 32;
const ABIS: Partial<Record<NodeJS.Platform, LockAbi>> = {
  linux: { command: 6, types: { shared: 0, exclusive: 1, none: 2 }, fields: { type: 0, start: 8, length: 16 } },
  darwin: { command: 8, types: { shared: 1, exclusive: 3, none: 2 }, fields: { type: 20, start: 0, length: 8 } },
};

// Apple's arm64 passes variadic arguments apart from the others, so the prototype has to say which they are.
const fcntl = once(() => loadKoffi()?.load(null).func('int fcntl(int, int, ...)'));

export function hasRecordLocks(): boolean {
  return process.platform in ABIS && fcntl() !== undefined;
}

/** As `Files.lock`. Without koffi it grants every lock, which leaves the class library's own table of this VM's. */
export function setRecordLock(fd: number, type: LockType, start: bigint, length: bigint): boolean {
  if (!hasRecordLocks()) return true;
  const { command, types, fields } = ABIS[process.platform] as LockAbi;
  const lock = Buffer.alloc(STRUCTURE_BYTES);
  lock.writeInt16LE(types[type], fields.type);
  lock.writeBigInt64LE(start, fields.start);
  lock.writeBigInt64LE(length, fields.length);
  if (fcntl()?.(fd, command, 'void *', lock) === 0) return true;
  const code = codeOf({ errno: loadKoffi()?.errno() });
  if (code === 'EAGAIN' || code === 'EACCES') return false;
  throw new HostError(code);
}
