import { Fcntl, FileLock, type LockType } from './linux/abi.ts';
import { systemCall } from './linux/libc.ts';

/** Sets or clears a POSIX record lock without waiting. A length of 0 reaches to the end, however the file grows. */
export function setLock(fd: number, type: (typeof LockType)[keyof typeof LockType], start = 0n, length = 0n): void {
  const lock = Buffer.alloc(FileLock.bytes);
  lock.writeInt16LE(type, FileLock.type);
  lock.writeBigInt64LE(start, FileLock.start);
  lock.writeBigInt64LE(length, FileLock.length);
  systemCall('fcntlLock', fd, Fcntl.setLock, lock);
}
