import { constants, fstatSync, openSync, type Stats, statSync } from 'node:fs';
import { IS_WINDOWS } from '../../lib/host/system.ts';
import type { JavaObject, NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { hostOf } from './chosen-host.ts';
import { type Descriptor, Poll } from './descriptor.ts';
import type { AdoptedStream, FilePath, Host } from './host.ts';
import { codeOf, HostError, succeeds } from './host-error.ts';
import { InheritedStream } from './inherited-stream.ts';
import { FileTraffic, OpenFile, SharedFile } from './open-file.ts';
import { Readiness, retryDelays } from './readiness.ts';
import { STDERR } from './terminal.ts';

/** The descriptors that one VM uses, by number. */
export class DescriptorTable {
  private readonly descriptors = new Map<number, Descriptor>();

  constructor(private readonly vm: NativeInterface) {
    vm.atExit(() => {
      for (const fd of this.descriptors.keys()) {
        if (fd > STDERR) succeeds(() => this.close(fd));
      }
    });
  }

  /** A number that the VM did not open is one that the process inherited. */
  get(fd: number): Descriptor {
    return this.descriptors.get(fd) ?? this.inherit(fd);
  }

  add(descriptor: Descriptor): number {
    this.descriptors.set(descriptor.fd, descriptor);
    return descriptor.fd;
  }

  /** Lets the number of a descriptor that was never used stand for another. If that number is gone, closes the other. */
  replace(placeholder: Descriptor, descriptor: Descriptor): void {
    if (this.descriptors.get(placeholder.fd) === placeholder) this.descriptors.set(placeholder.fd, descriptor);
    else descriptor.close();
  }

  /** Opens a file, and blocks if it is a FIFO with nobody at the other end. */
  open(
    path: FilePath,
    flags: number,
    mode: number,
    stats = statSync(path, { throwIfNoEntry: false }),
  ): number | Task<number> {
    if (stats?.isFIFO()) return this.openFifo(path, flags);
    if (stats?.isCharacterDevice()) return this.openDevice(path, flags);
    const fd = openSync(path, flags, mode);
    const appends = (flags & constants.O_APPEND) !== 0;
    if (appends || stats?.isBlockDevice()) return this.add(new SharedFile(fd, hostOf(this.vm), appends));
    return this.add(new OpenFile(fd, this.vm.state(FileTraffic)));
  }

  close(fd: number): void {
    const descriptor = this.get(fd);
    descriptor.whenReleased(() => {
      this.descriptors.delete(fd);
      descriptor.close();
      // The lowest free number is taken, so no later file is mistaken for a standard stream. On Windows, Node
      // keeps these three open.
      if (fd <= STDERR && !IS_WINDOWS) openSync('/dev/null', constants.O_RDWR);
    });
  }

  /** Makes `fd` stand for what `source` has open. Threads that wait for it wake up. */
  redirect(source: number, fd: number): void {
    const previous = this.get(fd);
    hostOf(this.vm).channels.redirect(source, fd);
    if (previous instanceof InheritedStream) previous.closeSides();
    if (fd <= STDERR) this.descriptors.delete(fd);
  }

  private inherit(fd: number): Descriptor {
    if (fd < 0) throw new HostError('EBADF');
    const host = hostOf(this.vm);
    const descriptor = host.descriptors.wrap?.(fd) ?? wrapInherited(fd, host);
    this.add(descriptor);
    return descriptor;
  }

  private adopt(fd: number, flags: number): AdoptedStream {
    const direction = flags & constants.O_RDWR ? 'both' : flags & constants.O_WRONLY ? 'write' : 'read';
    const stream = hostOf(this.vm).channels.adopt(fd, direction);
    this.add(stream);
    return stream;
  }

  /** Opening a serial line would wait for its carrier, so no device is opened in blocking mode. */
  private openDevice(path: FilePath, flags: number): number {
    const fd = openSync(path, flags | constants.O_NONBLOCK | constants.O_NOCTTY);
    return canWait(fstatSync(fd)) ? this.adopt(fd, flags).fd : this.add(new SharedFile(fd, hostOf(this.vm)));
  }

  /**
   * A blocking `open` would hold a thread of Node's small pool, and the process cannot end before those do. Nothing
   * announces the other end's arrival, so we look for it again and again.
   */
  private *openFifo(path: FilePath, flags: number): Task<number> {
    const readiness = this.vm.state(Readiness);
    const delays = retryDelays();
    let fd = openUnlessUnread(path, flags);
    for (; fd === undefined; fd = openUnlessUnread(path, flags)) yield* readiness.wait([], delays.next().value);
    const descriptor = this.adopt(fd, flags);
    while (!(flags & (constants.O_WRONLY | constants.O_RDWR)) && !descriptor.hasMetWriter()) {
      yield* readiness.wait([{ descriptor, events: Poll.in }], delays.next().value);
    }
    return fd;
  }
}

function wrapInherited(fd: number, host: Host): Descriptor {
  const stats = fstatSync(fd);
  return canWait(stats) ? new InheritedStream(fd, host, stats.isSocket()) : new SharedFile(fd, host);
}

/** Undefined for a FIFO that is to be written and has no reader yet. */
function openUnlessUnread(path: FilePath, flags: number): number | undefined {
  try {
    return openSync(path, flags | constants.O_NONBLOCK);
  } catch (error) {
    if (codeOf(error) === 'ENXIO') return undefined;
    throw error;
  }
}

/** The devices that are always ready. Any other may make a reader or writer wait. */
const READY_DEVICES = ['/dev/null', '/dev/urandom', '/dev/random', '/dev/zero', '/dev/full'];

function canWait(stats: Stats): boolean {
  if (!stats.isCharacterDevice()) return stats.isFIFO() || stats.isSocket();
  return !READY_DEVICES.some((path) => statSync(path, { throwIfNoEntry: false })?.rdev === stats.rdev);
}

/** The number in a `java.io.FileDescriptor`. Windows' class library keeps that of a file as its handle. */
export function fdOf(fileDescriptor: JavaObject): number {
  const fd = fileDescriptor.getInt('fd');
  return fd === -1 ? Number(fileDescriptor.getLong('handle')) : fd;
}

export function descriptorOf(vm: NativeInterface, file: JavaObject | number): Descriptor {
  return vm.state(DescriptorTable).get(typeof file === 'number' ? file : fdOf(file));
}
