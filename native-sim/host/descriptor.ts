/** Anything that Java code holds by a `FileDescriptor`. Its number is the system's own, where the host has one to give. */
import { readSync, writeSync } from 'node:fs';
import { codeOf, HostError } from './host-error.ts';

/** The class library's `IOStatus.UNAVAILABLE`. */
export const WOULD_BLOCK = -2;

/** The bits of readiness. */
export const Poll = { in: 1, out: 4, error: 8, hangUp: 16, invalid: 32 } as const;

/** A wait is `interrupted` by a signal to its thread, or by the end of its descriptor. */
export type Wake = (reason: 'ready' | 'interrupted') => void;

/** Up to this size a gathering write is one transfer, and so one datagram or TCP segment. */
const GATHER_BYTES = 128 * 1024;

export function totalLength(buffers: readonly Buffer[]): number {
  return buffers.reduce((total, buffer) => total + buffer.length, 0);
}

function wouldBlockOrThrow(error: unknown): number {
  const code = codeOf(error);
  if (code === 'EAGAIN' || code === 'EINTR') return WOULD_BLOCK;
  throw new HostError(code);
}

/** Node's read at the system's offset, in the terms of `Descriptor.read`. */
export function readFrom(fd: number, target: Buffer): number {
  try {
    return readSync(fd, target, 0, target.length, null);
  } catch (error) {
    return wouldBlockOrThrow(error);
  }
}

export function writeTo(fd: number, source: Buffer): number {
  try {
    return writeSync(fd, source, 0, source.length, null);
  } catch (error) {
    return wouldBlockOrThrow(error);
  }
}

/** The defaults are those of a pipe, which has no size or position. */
export abstract class Descriptor {
  /** The mode that Java code has asked for. It is never the system's. */
  blocking = true;
  private holders = 0;
  private lastAction: (() => void) | undefined;

  constructor(readonly fd: number) {}

  /** The count of bytes, which is 0 at the end, or `WOULD_BLOCK`. */
  abstract read(target: Buffer): number;
  abstract write(source: Buffer): number;
  /** The bytes that can be read without waiting. */
  abstract available(): number;
  /** Those of the events, and of the error conditions, that hold at this moment. */
  abstract poll(events: number): number;
  /** Calls `wake` when one of the events may have come. Gives the function that ends the watch. */
  abstract watch(events: number, wake: Wake): () => void;
  abstract close(): void;

  /** Whether news comes only through Node's event loop, so that "nothing yet" may be out of date. */
  get lags(): boolean {
    return false;
  }

  /** Whether bytes that `write` took have yet to reach the system. It is writable again once they have. */
  get hasBacklog(): boolean {
    return false;
  }

  get isSeekable(): boolean {
    return false;
  }

  get size(): number {
    return 0;
  }

  get position(): number {
    throw new HostError('ESPIPE');
  }

  set position(_offset: number) {
    throw new HostError('ESPIPE');
  }

  readAt(_target: Buffer, _position: number): number {
    throw new HostError('ESPIPE');
  }

  writeAt(_source: Buffer, _position: number): number {
    throw new HostError('ESPIPE');
  }

  readScattered(targets: readonly Buffer[]): number {
    if (targets[0].length >= GATHER_BYTES) return this.read(targets[0]);
    const whole = Buffer.allocUnsafe(Math.min(totalLength(targets), GATHER_BYTES));
    const count = this.read(whole);
    let copied = 0;
    for (const target of targets) {
      if (copied < count) copied += whole.copy(target, 0, copied, count);
    }
    return count;
  }

  writeGathered(sources: readonly Buffer[]): number {
    if (sources[0].length >= GATHER_BYTES) return this.write(sources[0]);
    return this.write(Buffer.concat(sources, Math.min(totalLength(sources), GATHER_BYTES)));
  }

  /** Closes what is open but keeps the number taken, until the threads that use it have noticed. */
  preClose(): void {
    throw new HostError('EINVAL');
  }

  /** Puts off a close until `release`, as a system call that is under way does. */
  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders === 0) this.lastAction?.();
  }

  whenReleased(action: () => void): void {
    if (this.holders === 0) action();
    else this.lastAction = action;
  }
}
