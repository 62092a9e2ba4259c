import { checked, dword, ErrorNumber, fail, kernel32, lastError, valueFrom, Win32Error } from '../../win32/api.ts';
import { setEcho } from '../../win32/console.ts';
import { handleOf } from '../../win32/handles.ts';
import type { Files, LockType } from '../host.ts';
import { codeOf } from '../host-error.ts';
import { OpenFile } from '../open-file.ts';
import { PORTABLE_FILES } from '../portable/files.ts';

const setFilePointer = kernel32('int SetFilePointerEx(intptr, int64, void *, int)');
const lockFile = kernel32('int LockFileEx(intptr, int, int, uint32, uint32, void *)');
const unlockFile = kernel32('int UnlockFileEx(intptr, int, uint32, uint32, void *)');
const writeFile = kernel32('int WriteFile(intptr, void *, int, void *, void *)');

const ORIGINS = { start: 0, current: 1, end: 2 } as const;
const LockFlag = { failsAtOnce: 1, exclusive: 2 } as const;
const Overlapped = { offset: 16, SIZE: 32 } as const;
const END_OF_FILE = -1n;
const MAX_LONG = 2n ** 63n - 1n;

function overlappedAt(offset: bigint): Buffer {
  const overlapped = Buffer.alloc(Overlapped.SIZE);
  overlapped.writeBigInt64LE(offset, Overlapped.offset);
  return overlapped;
}

function lock(fd: number, type: LockType, start: bigint, length: bigint): boolean {
  const bytes = length || MAX_LONG;
  const range = [BigInt.asUintN(32, bytes), bytes >> 32n, overlappedAt(start)];
  if (type === 'none')
    return unlockFile(handleOf(fd), 0, ...range) !== 0 || lastError() === ErrorNumber.notLocked || fail();
  const flags = LockFlag.failsAtOnce | (type === 'exclusive' ? LockFlag.exclusive : 0);
  if (lockFile(handleOf(fd), flags, 0, ...range)) return true;
  return lastError() === ErrorNumber.lockViolation ? false : fail();
}

export const WINDOWS_FILES: Files = {
  ...PORTABLE_FILES,
  seek: (fd, offset, from) => Number(valueFrom((moved) => setFilePointer(handleOf(fd), offset, moved, ORIGINS[from]))),
  lock,
  setEcho,
};

/** Node says that a descriptor is bad when it is only open for the other direction. */
function withExactFailure(transfer: () => number): number {
  try {
    return transfer();
  } catch (error) {
    throw codeOf(error) === 'EBADF' ? new Win32Error(ErrorNumber.accessDenied) : error;
  }
}

/** On Windows, appending belongs to a write and not to the open file. */
export class WindowsFile extends OpenFile {
  appends = false;

  override read(target: Buffer): number {
    return withExactFailure(() => super.read(target));
  }

  override write(source: Buffer): number {
    if (!this.appends) return withExactFailure(() => super.write(source));
    const count = dword();
    checked(writeFile(handleOf(this.fd), source, source.length, count, overlappedAt(END_OF_FILE)));
    return count.readInt32LE();
  }

  override writeGathered(sources: readonly Buffer[]): number {
    return this.appends ? this.write(Buffer.concat(sources)) : super.writeGathered(sources);
  }
}
