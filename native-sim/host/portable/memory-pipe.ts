/** Pipes and wake-up counters that never leave this process. */
import { type Descriptor, Poll, WOULD_BLOCK } from '../descriptor.ts';
import { HostError } from '../host-error.ts';
import { ByteQueue } from './byte-queue.ts';
import { EmulatedDescriptor, type Emulation } from './emulated-descriptor.ts';

const CAPACITY_BYTES = 64 * 1024;
const COUNTER_BYTES = 8;

class PipeEnd extends EmulatedDescriptor {
  other: PipeEnd = this;

  constructor(
    emulation: Emulation,
    private readonly content: ByteQueue,
    private readonly isReadEnd: boolean,
  ) {
    super(emulation);
  }

  read(target: Buffer): number {
    if (!this.isReadEnd) throw new HostError('EBADF');
    if (this.content.length === 0) return this.isBroken ? 0 : WOULD_BLOCK;
    const count = this.content.moveTo(target);
    this.other.changed();
    return count;
  }

  write(source: Buffer): number {
    if (this.isReadEnd) throw new HostError('EBADF');
    if (this.isBroken) throw new HostError('EPIPE');
    const part = source.subarray(0, CAPACITY_BYTES - this.content.length);
    if (part.length === 0 && source.length > 0) return WOULD_BLOCK;
    this.content.push(Buffer.from(part));
    this.other.changed();
    return part.length;
  }

  override available(): number {
    return this.content.length;
  }

  protected readiness(): number {
    if (this.isReadEnd) return (this.content.length > 0 ? Poll.in : 0) | (this.isBroken ? Poll.hangUp : 0);
    return (this.content.length < CAPACITY_BYTES ? Poll.out : 0) | (this.isBroken ? Poll.error : 0);
  }

  protected dispose(): void {
    if (this.isReadEnd) this.content.clear();
    this.other.changed();
  }

  private get isBroken(): boolean {
    return this.isClosed || this.other.isClosed;
  }
}

export function memoryPipe(emulation: Emulation): { readEnd: Descriptor; writeEnd: Descriptor } {
  const content = new ByteQueue();
  const readEnd = new PipeEnd(emulation, content, true);
  const writeEnd = new PipeEnd(emulation, content, false);
  readEnd.other = writeEnd;
  writeEnd.other = readEnd;
  return { readEnd, writeEnd };
}

export class WakeUpCounter extends EmulatedDescriptor {
  private total = 0n;

  read(target: Buffer): number {
    if (target.length < COUNTER_BYTES) throw new HostError('EINVAL');
    if (this.total === 0n) return WOULD_BLOCK;
    target.writeBigUInt64LE(this.total);
    this.total = 0n;
    return COUNTER_BYTES;
  }

  write(source: Buffer): number {
    this.total += source.readBigUInt64LE();
    this.changed();
    return COUNTER_BYTES;
  }

  protected readiness(): number {
    return Poll.out | (this.total > 0n ? Poll.in : 0);
  }

  protected dispose(): void {}
}
