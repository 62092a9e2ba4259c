/** A descriptor on one of Node's streams. The stream reads ahead into a queue, and takes one write at a time. */
import type { Socket } from 'node:net';
import { Poll, WOULD_BLOCK } from '../descriptor.ts';
import type { ErrorCode } from '../error-codes.ts';
import { codeOf, HostError } from '../host-error.ts';
import { ByteQueue } from './byte-queue.ts';
import { EmulatedDescriptor } from './emulated-descriptor.ts';

/** The most that Node is given at once. It keeps what the kernel does not take, so this bounds the backlog. */
const WRITE_BYTES = 64 * 1024;

/** An error that a stream emits. It comes outside any native, so it must never be thrown on. */
export function codeOfEvent(error: unknown): ErrorCode {
  try {
    return codeOf(error);
  } catch {
    return 'EIO';
  }
}

export class NodeStream extends EmulatedDescriptor {
  protected socket: Socket | undefined;
  protected readonly received = new ByteQueue();
  /** Reading pauses while this much waits. */
  protected readAheadBytes = 128 * 1024;
  protected hasInputEnded = false;
  protected hasOutputEnded = false;
  /** As in the kernel, an error is reported once, to the first read or write that meets it. */
  protected pendingError: ErrorCode | undefined;
  private hasFailed = false;
  protected isReading = false;

  /** The socket must be paused, and allow half-open connections. */
  attach(socket: Socket): this {
    this.socket = socket;
    socket.on('error', (error) => this.fail(error));
    socket.on('end', () => {
      this.hasInputEnded = true;
      this.changed();
    });
    return this;
  }

  /** The stream for a child process to take over, unless some of its input has been read here already. */
  get untouchedSocket(): Socket | undefined {
    return this.received.length === 0 ? this.socket : undefined;
  }

  read(target: Buffer): number {
    if (this.isClosed) return 0;
    if (this.received.length > 0) return this.received.moveTo(target);
    if (this.pendingError !== 'EPIPE') this.throwPendingError();
    if (this.hasInputEnded) return 0;
    this.keepReading();
    return WOULD_BLOCK;
  }

  write(source: Buffer): number {
    const { socket } = this;
    this.throwPendingError();
    if (!socket || this.isClosed || this.hasOutputEnded) throw new HostError('EPIPE');
    if (this.hasBacklog) return WOULD_BLOCK;
    // Node keeps the buffer if it has to wait, and Java may reuse its own as soon as we return.
    const piece = Buffer.from(source.subarray(0, WRITE_BYTES));
    let isSent = (): void => {};
    socket.write(piece, () => {
      isSent();
      this.changed();
    });
    if (socket.errored) {
      this.fail(socket.errored);
      this.throwPendingError();
    }
    if (this.hasBacklog && !this.blocking) this.emulation.sendBeforeExit(new Promise((resolve) => (isSent = resolve)));
    return piece.length;
  }

  override available(): number {
    this.keepReading();
    return this.received.length;
  }

  override get lags(): boolean {
    return true;
  }

  override get hasBacklog(): boolean {
    return !this.hasFailed && (this.socket?.writableLength ?? 0) > 0;
  }

  protected readiness(wanted: number): number {
    if (wanted & Poll.in) this.keepReading();
    const isReadable = this.received.length > 0 || this.hasInputEnded;
    const isOver = this.hasInputEnded && this.hasOutputEnded && !this.hasBacklog;
    return (
      (isReadable ? Poll.in : 0) |
      (this.hasBacklog ? 0 : Poll.out) |
      (this.pendingError ? Poll.error : 0) |
      (isOver ? Poll.hangUp : 0)
    );
  }

  protected dispose(): void {
    const { socket } = this;
    this.received.clear();
    if (socket && this.hasBacklog) socket.end(() => socket.destroy());
    else socket?.destroy();
  }

  protected keepReading(): void {
    const { socket } = this;
    if (!socket || this.isReading || this.hasInputEnded || this.received.length >= this.readAheadBytes) return;
    this.isReading = true;
    if (socket.listenerCount('data') === 0) socket.on('data', (piece) => this.receive(piece));
    socket.resume();
  }

  protected receive(piece: Buffer): void {
    if (this.isClosed || this.hasInputEnded) return;
    this.received.push(piece);
    if (this.received.length >= this.readAheadBytes) this.pauseReading();
    this.changed();
  }

  protected pauseReading(): void {
    this.isReading = false;
    this.socket?.pause();
  }

  protected throwPendingError(): void {
    const code = this.pendingError;
    this.pendingError = undefined;
    if (code) throw new HostError(code);
  }

  /** Node ends a stream in both directions at its first error. */
  protected fail(error: unknown): void {
    if (this.hasFailed) return;
    this.hasFailed = true;
    // A paused stream holds some input of its own.
    const held: Buffer | null | undefined = this.socket?.readableLength ? this.socket.read() : null;
    if (held) this.received.push(held);
    this.pendingError = codeOfEvent(error);
    this.hasInputEnded = true;
    this.hasOutputEnded = true;
    this.changed();
  }
}
