import { closeSync, constants, fstatSync, open, openSync, type PathLike, type Stats, statSync } from 'node:fs';
import type { JavaObject, NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { Descriptor, PrivateStream, SeekableFile, SharedStream, sharedDescriptor } from './descriptor.ts';
import { O_CLOEXEC, O_NONBLOCK } from './linux/abi.ts';
import { Errno } from './linux/errno.ts';
import { systemCall } from './linux/libc.ts';
import { Readiness } from './readiness.ts';
import { SystemError, succeeds } from './system-error.ts';

/** The flags for every descriptor that is made through the C library. */
export const PRIVATE_FLAGS = O_NONBLOCK | O_CLOEXEC;

export const LAST_STANDARD_STREAM = 2;

/** The descriptors that one VM uses. */
export class DescriptorTable {
  private readonly descriptors = new Map<number, Descriptor>();
  /** Those that the VM opened, and closes when it ends. */
  private readonly owned = new Set<Descriptor>();
  /** FIFOs for which a thread of Node's pool waits in `open`. */
  private readonly opening = new Set<{ path: PathLike; done: Promise<unknown> }>();

  constructor(private readonly vm: NativeInterface) {
    vm.atExit(() => this.dispose());
  }

  /** A number that the VM did not open is one that the process inherited. */
  get(fd: number): Descriptor {
    const known = this.descriptors.get(fd);
    if (known) return known;
    if (fd < 0) throw new SystemError(Errno.EBADF);
    const inherited = sharedDescriptor(fd, fstatSync(fd));
    this.descriptors.set(fd, inherited);
    return inherited;
  }

  /** Opens a file, and blocks if it is a FIFO with nobody at the other end. */
  open(
    path: PathLike,
    flags: number,
    mode: number,
    stats = statSync(path, { throwIfNoEntry: false }),
  ): number | Task<number> {
    if (stats?.isFIFO()) return this.openFifo(path, flags, stats);
    const fd = openSync(path, flags, mode);
    if (stats && !stats.isFile() && !stats.isDirectory()) return this.add(sharedDescriptor(fd, stats));
    return this.add(flags & constants.O_APPEND ? new Descriptor(fd) : new SeekableFile(fd));
  }

  /** Takes over a descriptor that was made with `PRIVATE_FLAGS`. */
  adopt(fd: number): number {
    return this.add(new PrivateStream(fd));
  }

  pipe(): { readEnd: number; writeEnd: number } {
    const ends = new Int32Array(2);
    systemCall('pipe2', ends, PRIVATE_FLAGS);
    return { readEnd: this.adopt(ends[0]), writeEnd: this.adopt(ends[1]) };
  }

  close(fd: number): void {
    const descriptor = this.get(fd);
    descriptor.closeRequested = true;
    this.finishClose(descriptor);
  }

  /** Carries out a requested close, unless threads are still parked on the descriptor. */
  finishClose(descriptor: Descriptor): void {
    if (!descriptor.closeRequested || descriptor.parkedThreads > 0) return;
    const { fd } = descriptor;
    this.vm.state(Readiness).forget(fd);
    this.descriptors.delete(fd);
    this.owned.delete(descriptor);
    descriptor.close();
    // The lowest free number is taken, so no later file is mistaken for a standard stream.
    if (fd <= LAST_STANDARD_STREAM) openSync('/dev/null', constants.O_RDWR);
  }

  /** Makes `fd` stand for what `source` has open. Threads that wait for it wake up. */
  redirect(source: number, fd: number): void {
    this.vm.state(Readiness).forget(fd);
    const previous = this.get(fd);
    systemCall('dup3', source, fd, fd <= LAST_STANDARD_STREAM ? 0 : O_CLOEXEC);
    if (previous instanceof SharedStream) {
      previous.closeTwins();
      this.descriptors.delete(fd);
    }
  }

  private add(descriptor: Descriptor): number {
    this.descriptors.set(descriptor.fd, descriptor);
    this.owned.add(descriptor);
    return descriptor.fd;
  }

  private *openFifo(path: PathLike, flags: number, stats: Stats): Task<number> {
    const done = new Promise<number>((resolve, reject) => {
      open(path, flags, (error, fd) => (error ? reject(error) : resolve(this.add(sharedDescriptor(fd, stats)))));
    });
    const attempt = { path: typeof path === 'string' ? path : Buffer.from(path as Buffer), done };
    this.opening.add(attempt);
    try {
      return yield* this.vm.await(done);
    } finally {
      this.opening.delete(attempt);
    }
  }

  private async dispose(): Promise<void> {
    // Node cannot exit while a thread of its pool waits, so we stand in for the other end.
    const standIns: number[] = [];
    for (const { path } of this.opening) {
      succeeds(() => standIns.push(openSync(path, constants.O_RDWR | constants.O_NONBLOCK)));
    }
    if (standIns.length > 0) await Promise.allSettled([...this.opening].map(({ done }) => done));
    for (const fd of standIns) closeSync(fd);
    for (const descriptor of this.descriptors.values()) {
      if (this.owned.has(descriptor)) succeeds(() => descriptor.close());
      else if (descriptor instanceof SharedStream) descriptor.closeTwins();
    }
    this.descriptors.clear();
  }
}

/** The number in a `java.io.FileDescriptor`. */
export function fdOf(fileDescriptor: JavaObject): number {
  return fileDescriptor.getInt('fd');
}

export function descriptorOf(vm: NativeInterface, fileDescriptor: JavaObject): Descriptor {
  return vm.state(DescriptorTable).get(fdOf(fileDescriptor));
}
