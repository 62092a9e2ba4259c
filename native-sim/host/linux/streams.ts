/** Pipes, terminals and the like, as descriptors of the kernel. */
import { fstatSync } from 'node:fs';
import { Descriptor, Poll, type Wake, WOULD_BLOCK } from '../descriptor.ts';
import type { AdoptedStream } from '../host.ts';
import { Ioctl, MessageFlag, O_CLOEXEC, PIPE_BUF, PRIVATE_FLAGS, SPLICE_NONBLOCK } from './abi.ts';
import { type EventPoller, pollNow } from './event-poller.ts';
import { attemptCall, libc, systemCall } from './libc.ts';
import { AddressFamily, SocketType } from './socket-abi.ts';

abstract class PolledByKernel extends Descriptor {
  constructor(
    fd: number,
    protected readonly poller: EventPoller,
  ) {
    super(fd);
  }

  available(): number {
    const count = new Int32Array(1);
    systemCall('ioctl', this.fd, Ioctl.bytesReadable, count);
    return count[0];
  }

  poll(events: number): number {
    return pollNow(this.fd, events);
  }

  watch(events: number, wake: Wake): () => void {
    return this.poller.watch(this.fd, events, wake);
  }
}

/** A stream that belongs to this process alone, and is non-blocking in the kernel. */
export class KernelStream extends PolledByKernel implements AdoptedStream {
  read(target: Buffer): number {
    return attemptCall('read', this.fd, target, target.length);
  }

  write(source: Buffer): number {
    return attemptCall('write', this.fd, source, source.length);
  }

  /** `tee` tells an empty FIFO that has a writer from one that has none, and takes nothing out of either. */
  hasMetWriter(): boolean {
    if (this.poll(Poll.in) !== 0) return true;
    const ends = new Int32Array(2);
    systemCall('pipe2', ends, PRIVATE_FLAGS);
    const result = libc('tee', this.fd, ends[1], 1, SPLICE_NONBLOCK);
    for (const end of ends) libc('close', end);
    return result !== 0;
  }

  /** The number comes to stand for a socket whose peer has gone. */
  override preClose(): void {
    const ends = new Int32Array(2);
    systemCall('socketpair', AddressFamily.unix, SocketType.stream | PRIVATE_FLAGS, 0, ends);
    this.poller.forget(this.fd);
    systemCall('dup3', ends[0], this.fd, O_CLOEXEC);
    for (const end of ends) libc('close', end);
  }

  close(): void {
    this.poller.forget(this.fd);
    systemCall('close', this.fd);
  }
}

/** A stream that has to stay blocking, so each transfer asks the kernel first. */
export class BorrowedStream extends PolledByKernel {
  private readonly isSocket = fstatSync(this.fd).isSocket();

  read(target: Buffer): number {
    if (this.isSocket) return attemptCall('recvfrom', this.fd, target, target.length, MessageFlag.dontWait, null, null);
    return this.poll(Poll.in) === 0 ? WOULD_BLOCK : attemptCall('read', this.fd, target, target.length);
  }

  write(source: Buffer): number {
    if (this.isSocket) return attemptCall('sendto', this.fd, source, source.length, MessageFlag.dontWait, null, 0);
    if (this.poll(Poll.out) === 0) return WOULD_BLOCK;
    return attemptCall('write', this.fd, source, Math.min(source.length, PIPE_BUF));
  }

  close(): void {
    this.poller.forget(this.fd);
  }
}
