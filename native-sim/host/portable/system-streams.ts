/** Pipes, FIFOs and terminals that the system has given a descriptor, such as the standard streams. */
import { closeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { lazy } from '../../../lib/host/lazy.ts';
import { Poll, readFrom, type Wake, WOULD_BLOCK, writeTo } from '../descriptor.ts';
import type { AdoptedStream, Direction } from '../host.ts';
import { retryDelays } from '../readiness.ts';
import { isTerminal } from '../terminal.ts';
import { ByteQueue } from './byte-queue.ts';
import { EmulatedDescriptor, type Emulation } from './emulated-descriptor.ts';
import { NodeStream } from './node-stream.ts';

const net = lazy<typeof import('node:net')>('node:net');
const tty = lazy<typeof import('node:tty')>('node:tty');

/** As much as `System.in` takes at once. Reading further ahead would take input from whoever reads the stream next. */
const READ_BYTES = 8192;

/** A stream that no event announces, so a thread that waits for it tries again after a pause. */
export class RetriedStream extends EmulatedDescriptor implements AdoptedStream {
  private readonly received = new ByteQueue();
  private delays = retryDelays();

  constructor(
    emulation: Emulation,
    fd: number,
    private readonly ownsDescriptor: boolean,
  ) {
    super(emulation, fd);
  }

  get hasReadAhead(): boolean {
    return this.received.length > 0;
  }

  read(target: Buffer): number {
    return this.received.length > 0 ? this.received.moveTo(target) : this.noteProgress(readFrom(this.fd, target));
  }

  write(source: Buffer): number {
    return this.noteProgress(writeTo(this.fd, source));
  }

  override available(): number {
    if (this.received.length === 0) this.readAhead();
    return this.received.length;
  }

  hasMetWriter(): boolean {
    return this.readAhead() !== 0;
  }

  override watch(_events: number, wake: Wake): () => void {
    const timer = setTimeout(wake, this.delays.next().value, 'ready');
    return () => clearTimeout(timer);
  }

  protected readiness(wanted: number): number {
    return Poll.out | (wanted & Poll.in && this.available() > 0 ? Poll.in : 0);
  }

  protected dispose(): void {
    if (this.ownsDescriptor) closeSync(this.fd);
  }

  private readAhead(): number {
    const piece = Buffer.allocUnsafe(READ_BYTES);
    const count = readFrom(this.fd, piece);
    if (count > 0) this.received.push(piece.subarray(0, count));
    return count;
  }

  private noteProgress(count: number): number {
    if (count > 0) this.delays = retryDelays();
    return count;
  }
}

/** Node's stream for a pipe or terminal. It reads one piece each time that it is resumed. */
export function streamOn(fd: number, direction: Direction | 'both', receive: (piece: Buffer) => void): Socket {
  // Bun can make a stream of no descriptor but its own standard input.
  if (process.versions.bun) return process.stdin;
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  const callback = (count: number): boolean => {
    receive(Buffer.from(buffer.subarray(0, count)));
    return false;
  };
  // A stream that is not writable would close the descriptor at the end of its input.
  const options = {
    readable: direction !== 'write',
    writable: true,
    allowHalfOpen: true,
    onread: { buffer, callback },
  };
  return isTerminal(fd) ? new (tty().ReadStream)(fd, options) : new (net().Socket)({ fd, ...options });
}

/** A stream that Node's event loop watches. Node makes it non-blocking, and for a standard stream undoes that at exit. */
export class WatchedStream extends NodeStream implements AdoptedStream {
  protected override readAheadBytes = 1;
  /** Node's stream ends for good, but a FIFO may get another writer, and a terminal more lines. */
  private afterEnd: RetriedStream | undefined;

  /** Throws if Node has no stream for this kind of descriptor. */
  constructor(emulation: Emulation, fd: number, direction: Direction | 'both') {
    super(emulation, fd);
    this.attach(streamOn(fd, direction, (piece) => this.receive(piece)).pause());
  }

  override read(target: Buffer): number {
    if (this.afterEnd) return this.afterEnd.read(target);
    const count = super.read(target);
    if (count === 0 && this.socket?.destroyed === false)
      this.afterEnd = new RetriedStream(this.emulation, this.fd, false);
    return count;
  }

  /** Node's stream is needed only to wait. Writing past it saves a copy, and keeps an error from ending it. */
  override write(source: Buffer): number {
    const count = this.hasBacklog || this.socket?.destroyed ? WOULD_BLOCK : writeTo(this.fd, source);
    return count === WOULD_BLOCK ? super.write(source) : count;
  }

  override available(): number {
    return this.afterEnd?.available() ?? super.available();
  }

  override watch(events: number, wake: Wake): () => void {
    return this.afterEnd && events === Poll.in ? this.afterEnd.watch(events, wake) : super.watch(events, wake);
  }

  hasMetWriter(): boolean {
    if (this.received.length > 0 || this.hasInputEnded) return true;
    const piece = Buffer.allocUnsafe(READ_BYTES);
    const count = readFrom(this.fd, piece);
    if (count > 0) this.received.push(piece.subarray(0, count));
    return count !== 0;
  }

  /** A backlog here belongs to a thread that is still blocked, and goes with it. */
  protected override dispose(): void {
    this.socket?.destroy();
  }
}
