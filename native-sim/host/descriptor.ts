/**
 * Open files, pipes and sockets. Java code sees the operating system's own descriptor numbers.
 *
 * All Java threads share one system thread, so no read or write here waits: it answers `WOULD_BLOCK`, and
 * blocking-io.ts parks the Java thread. The kinds differ in how they manage that.
 */
import { closeSync, constants, fstatSync, openSync, readSync, type Stats, writeSync } from 'node:fs';
import { Ioctl, isMemoryDevice, MessageFlag, O_ACCMODE, PIPE_BUF, Poll, Seek } from './linux/abi.ts';
import { Errno } from './linux/errno.ts';
import { hasLibc, lastErrno, libc, systemCall } from './linux/libc.ts';
import { descriptorPath, descriptorState } from './linux/procfs.ts';
import { pollNow } from './readiness.ts';
import { errnoOf, SystemError, unlessRefused } from './system-error.ts';

/** The class library's `IOStatus.UNAVAILABLE`. */
export const WOULD_BLOCK = -2;

/** The result of a call into the C library that transfers bytes. */
export function transferred(result: number): number {
  if (result >= 0) return result;
  return wouldBlockOrThrow(lastErrno());
}

function wouldBlockOrThrow(errno: number): number {
  if (errno === Errno.EAGAIN || errno === Errno.EINTR) return WOULD_BLOCK;
  throw new SystemError(errno);
}

function readFrom(fd: number, target: Buffer): number {
  try {
    return readSync(fd, target, 0, target.length, null);
  } catch (error) {
    return wouldBlockOrThrow(errnoOf(error));
  }
}

function writeTo(fd: number, source: Buffer): number {
  try {
    return writeSync(fd, source, 0, source.length, null);
  } catch (error) {
    return wouldBlockOrThrow(errnoOf(error));
  }
}

/** A file that never makes us wait, read and written at the kernel's offset, which other processes may share. */
export class Descriptor {
  /** The mode that Java code has asked for. It is never the kernel's. */
  blocking = true;
  /** Threads that are parked in a read or write. As in the kernel, they keep the file open past `close`. */
  parkedThreads = 0;
  closeRequested = false;

  constructor(readonly fd: number) {}

  /** The count of bytes, which is 0 at the end, or `WOULD_BLOCK`. */
  read(target: Buffer): number {
    return readFrom(this.fd, target);
  }

  write(source: Buffer): number {
    return writeTo(this.fd, source);
  }

  get size(): number {
    const stats = fstatSync(this.fd);
    if (!stats.isBlockDevice()) return stats.size;
    const position = systemCall('lseek', this.fd, 0, Seek.current);
    const size = systemCall('lseek', this.fd, 0, Seek.end);
    systemCall('lseek', this.fd, position, Seek.set);
    return size;
  }

  get position(): number {
    return descriptorState(this.fd)?.position ?? systemCall('lseek', this.fd, 0, Seek.current);
  }

  set position(offset: number) {
    systemCall('lseek', this.fd, offset, Seek.set);
  }

  /** The bytes that can be read without waiting. */
  available(): number {
    return Math.max(this.size - this.position, 0);
  }

  close(): void {
    closeSync(this.fd);
  }
}

/** A file that this VM opened. Node has no `lseek`, so the offset is kept here. */
export class SeekableFile extends Descriptor {
  private offset = 0;

  override read(target: Buffer): number {
    const count = readSync(this.fd, target, 0, target.length, this.offset);
    this.offset += count;
    return count;
  }

  override write(source: Buffer): number {
    const count = writeSync(this.fd, source, 0, source.length, this.offset);
    this.offset += count;
    return count;
  }

  override get position(): number {
    return this.offset;
  }

  override set position(offset: number) {
    if (offset < 0 || offset > Number.MAX_SAFE_INTEGER) throw new SystemError(Errno.EINVAL);
    this.offset = offset;
  }
}

/** A pipe, socket or terminal. */
export abstract class Stream extends Descriptor {
  override get position(): number {
    throw new SystemError(Errno.ESPIPE);
  }

  override set position(_offset: number) {
    throw new SystemError(Errno.ESPIPE);
  }

  override available(): number {
    const count = new Int32Array(1);
    systemCall('ioctl', this.fd, Ioctl.bytesReadable, count);
    return count[0];
  }
}

/** A stream that this VM made through the C library, non-blocking in the kernel. */
export class PrivateStream extends Stream {
  override read(target: Buffer): number {
    return transferred(libc('read', this.fd, target, target.length));
  }

  override write(source: Buffer): number {
    return transferred(libc('write', this.fd, source, source.length));
  }

  override close(): void {
    systemCall('close', this.fd);
  }
}

/** Short output goes straight to a stream, which has room for it, so that short programs never load koffi. */
const UNGUARDED_WRITES = 32;

/**
 * A stream that other processes may hold too, such as standard output. Making it non-blocking would break them, so
 * it is opened a second time for a mode of our own. Where that is refused, each transfer asks the kernel first.
 */
export class SharedStream extends Stream {
  /** The second descriptors by access mode, with null for a refusal. */
  private readonly twins = new Map<number, number | null>();
  private unguardedWrites = UNGUARDED_WRITES;
  /** Without koffi, the only way to learn that input is waiting is to read it. */
  private readAhead: Buffer | undefined;

  constructor(
    fd: number,
    private readonly isSocket: boolean,
  ) {
    super(fd);
  }

  override read(target: Buffer): number {
    if (this.readAhead) {
      const count = this.readAhead.copy(target);
      this.readAhead = count < this.readAhead.length ? this.readAhead.subarray(count) : undefined;
      return count;
    }
    const twin = this.twin(constants.O_RDONLY);
    if (twin !== null) return readFrom(twin, target);
    return hasLibc() && pollNow(this.fd, Poll.in) === 0 ? WOULD_BLOCK : readFrom(this.fd, target);
  }

  override write(source: Buffer): number {
    const twin = this.twin(constants.O_WRONLY);
    if (twin !== null) return writeTo(twin, source);
    const isShort = source.length <= PIPE_BUF / 2 && this.unguardedWrites-- > 0;
    if (isShort || !hasLibc()) return writeTo(this.fd, source);
    if (this.isSocket)
      return transferred(libc('sendto', this.fd, source, source.length, MessageFlag.dontWait, null, 0));
    return pollNow(this.fd, Poll.out) === 0 ? WOULD_BLOCK : writeTo(this.fd, source.subarray(0, PIPE_BUF));
  }

  override available(): number {
    if (hasLibc()) return super.available();
    if (!this.readAhead && this.twin(constants.O_RDONLY) !== null) {
      const buffer = Buffer.allocUnsafe(PIPE_BUF);
      const count = this.read(buffer);
      if (count > 0) this.readAhead = buffer.subarray(0, count);
    }
    return this.readAhead?.length ?? 0;
  }

  override close(): void {
    this.closeTwins();
    super.close();
  }

  closeTwins(): void {
    for (const twin of this.twins.values()) {
      if (twin !== null) closeSync(twin);
    }
    this.twins.clear();
  }

  private twin(access: number): number | null {
    let twin = this.twins.get(access);
    if (twin === undefined) {
      twin = this.isSocket ? null : this.reopen(access);
      this.twins.set(access, twin);
    }
    return twin;
  }

  private reopen(access: number): number | null {
    const state = descriptorState(this.fd);
    if (!state || ![access, constants.O_RDWR].includes(state.flags & O_ACCMODE)) return null;
    const flags = access | constants.O_NONBLOCK | constants.O_NOCTTY;
    return unlessRefused(() => openSync(descriptorPath(this.fd), flags)) ?? null;
  }
}

/** The kind for a descriptor whose offset and mode belong to the kernel. */
export function sharedDescriptor(fd: number, stats: Stats): Descriptor {
  const canWait = stats.isFIFO() || stats.isSocket() || (stats.isCharacterDevice() && !isMemoryDevice(stats.rdev));
  return canWait ? new SharedStream(fd, stats.isSocket()) : new Descriptor(fd);
}
