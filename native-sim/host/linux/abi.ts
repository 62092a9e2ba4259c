/** Constants and structures of 64-bit Linux that Node does not export. Offsets and sizes are in bytes. */

/** A pipe that polls as writable takes this much without blocking. */
export const PIPE_BUF = 4096;

export const O_ACCMODE = 3;
export const O_NONBLOCK = 0o4000;
export const O_CLOEXEC = 0o2000000;
/** The flags for every descriptor that is made through the C library. */
export const PRIVATE_FLAGS = O_NONBLOCK | O_CLOEXEC;
export const SPLICE_NONBLOCK = 2;

export const At = { currentDirectory: -100, noFollow: 0x100 } as const;
export const Seek = { start: 0, current: 1, end: 2 } as const;
export const Fcntl = { setFlags: 4, duplicateCloseOnExec: 1030 } as const;
export const Ioctl = { bytesReadable: 0x541b } as const;

/** The bits of `poll` and `epoll` are those of the interface's `Poll`. */
export const PollFd = { fd: 0, events: 4, returnedEvents: 6, bytes: 8 } as const;

export const Epoll = { add: 1, delete: 2, modify: 3, oneShot: 1 << 30 } as const;
/** The structure is packed on x64 alone. */
export const EpollEvent =
  process.arch === 'x64' ? { events: 0, data: 4, bytes: 12 } : { events: 0, data: 8, bytes: 16 };

export const Protection = { read: 1, write: 2 } as const;
export const MapFlag = { shared: 1, private: 2, fixed: 0x10, anonymous: 0x20, noReserve: 0x4000 } as const;
export const RemapFlag = { mayMove: 1, fixed: 2 } as const;
export const Advice = { willNeed: 3, dontNeed: 4 } as const;
export const MS_SYNC = 4;

export const Termios = { localFlags: 12, bytes: 60, echo: 8 } as const;

/** What `struct passwd` and `struct group` have in common. */
export const AccountRecord = { name: 0, id: 16 } as const;

export const MessageFlag = { outOfBand: 1, dontWait: 0x40 } as const;
