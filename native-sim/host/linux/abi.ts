/** Constants and structures of 64-bit Linux that Node does not export. Offsets and sizes are in bytes. */

export const PAGE_BYTES = 4096;
export const NAME_MAX = 255;
export const IOV_MAX = 1024;
/** The most that one system call transfers. */
export const MAX_TRANSFER_BYTES = 0x7fff_f000;
/** A pipe that polls as writable takes this much without blocking. */
export const PIPE_BUF = 4096;

export const O_ACCMODE = 3;
export const O_NONBLOCK = 0o4000;
export const O_CLOEXEC = 0o2000000;

export const At = { currentDirectory: -100, noFollow: 0x100, removeDirectory: 0x200 } as const;
export const Seek = { set: 0, current: 1, end: 2 } as const;
export const Fcntl = { getFlags: 3, setFlags: 4, setLock: 6, duplicateCloseOnExec: 1030 } as const;
export const Ioctl = { bytesReadable: 0x541b, atUrgentMark: 0x8905 } as const;

export const Poll = { in: 1, out: 4, error: 8, hangUp: 16, invalid: 32 } as const;
export const PollFd = { fd: 0, events: 4, returnedEvents: 6, bytes: 8 } as const;

export const Epoll = { add: 1, delete: 2, modify: 3, oneShot: 1 << 30 } as const;
/** The structure is packed on x64 alone. */
export const EpollEvent =
  process.arch === 'x64' ? { events: 0, data: 4, bytes: 12 } : { events: 0, data: 8, bytes: 16 };

export const IoVector = { base: 0, length: 8, bytes: 16 } as const;

export const LockType = { shared: 0, exclusive: 1, none: 2 } as const;
export const FileLock = { type: 0, start: 8, length: 16, bytes: 32 } as const;

export const Protection = { read: 1, write: 2 } as const;
export const MapFlag = { shared: 1, private: 2, fixed: 0x10, anonymous: 0x20, noReserve: 0x4000 } as const;
export const Advice = { willNeed: 3, dontNeed: 4 } as const;
export const MS_SYNC = 4;

export const InotifyEvent = { watch: 0, mask: 4, cookie: 8, length: 12, name: 16, bytes: 16 } as const;

export const Termios = { localFlags: 12, bytes: 60, echo: 8 } as const;

/** What `struct passwd` and `struct group` have in common. */
export const AccountRecord = { name: 0, id: 16 } as const;

export const MessageFlag = { outOfBand: 1, peek: 2, dontWait: 0x40 } as const;

/** Whether a character device is one of /dev/null, /dev/zero, /dev/urandom and their kin, which never make us wait. */
export function isMemoryDevice(deviceNumber: number): boolean {
  return deviceNumber >> 8 === 1;
}
