/** Descriptors that never make us wait: regular files, folders, and devices such as /dev/null. */
import { closeSync, fstatSync, readSync, readvSync, writeSync, writevSync } from 'node:fs';
import { Descriptor, readFrom, totalLength, type Wake, writeTo } from './descriptor.ts';
import type { FileObserver, Host } from './host.ts';
import { HostError } from './host-error.ts';

const SKIP_BYTES = 64 * 1024;

/** Holds the observer of a VM's files, once there is one. */
export class FileTraffic {
  observer: FileObserver | undefined;
}

function checkedOffset(offset: number): number {
  if (offset < 0 || offset > Number.MAX_SAFE_INTEGER) throw new HostError('EINVAL');
  return offset;
}

abstract class SeekableDescriptor extends Descriptor {
  override get isSeekable(): boolean {
    return true;
  }

  override get size(): number {
    return fstatSync(this.fd).size;
  }

  override readAt(target: Buffer, position: number): number {
    return readSync(this.fd, target, 0, target.length, position);
  }

  override writeAt(source: Buffer, position: number): number {
    return writeSync(this.fd, source, 0, source.length, position);
  }

  available(): number {
    return Math.max(this.size - this.position, 0);
  }

  poll(events: number): number {
    return events;
  }

  watch(_events: number, wake: Wake): () => void {
    wake('ready');
    return () => {};
  }

  close(): void {
    closeSync(this.fd);
  }
}

/**
 * A file that this VM opened. Node has no `lseek`, so the offset is kept here. Transfers name it only when it differs
 * from the system's, because some files that pass for regular ones, as in /proc, take no explicit offset.
 */
export class OpenFile extends SeekableDescriptor {
  private offset = 0;
  private systemOffset = 0;
  private knownIdentity: string | undefined;

  constructor(
    fd: number,
    private readonly traffic: FileTraffic,
  ) {
    super(fd);
  }

  /** The same for all descriptors of one file. */
  get identity(): string {
    if (this.knownIdentity === undefined) {
      const { dev, ino } = fstatSync(this.fd, { bigint: true });
      this.knownIdentity = `${dev}:${ino}`;
    }
    return this.knownIdentity;
  }

  override get position(): number {
    return this.offset;
  }

  override set position(offset: number) {
    this.offset = checkedOffset(offset);
  }

  read(target: Buffer): number {
    this.traffic.observer?.beforeRead(this, this.offset, target.length);
    return this.advance(readSync(this.fd, target, 0, target.length, this.explicitOffset));
  }

  write(source: Buffer): number {
    const count = writeSync(this.fd, source, 0, source.length, this.explicitOffset);
    this.traffic.observer?.afterWrite(this, this.offset, source.subarray(0, count));
    return this.advance(count);
  }

  override readAt(target: Buffer, position: number): number {
    this.traffic.observer?.beforeRead(this, position, target.length);
    return super.readAt(target, position);
  }

  override writeAt(source: Buffer, position: number): number {
    const count = super.writeAt(source, position);
    this.traffic.observer?.afterWrite(this, position, source.subarray(0, count));
    return count;
  }

  // The caller's own buffers go to the system, since direct I/O needs their alignment.
  override readScattered(targets: readonly Buffer[]): number {
    this.traffic.observer?.beforeRead(this, this.offset, totalLength(targets));
    return this.advance(readvSync(this.fd, targets, this.explicitOffset ?? undefined));
  }

  override writeGathered(sources: readonly Buffer[]): number {
    const count = writevSync(this.fd, sources, this.explicitOffset ?? undefined);
    this.traffic.observer?.afterWrite(this, this.offset, Buffer.concat(sources, count));
    return this.advance(count);
  }

  private get explicitOffset(): number | null {
    return this.offset === this.systemOffset ? null : this.offset;
  }

  private advance(count: number): number {
    if (this.offset === this.systemOffset) this.systemOffset += count;
    this.offset += count;
    return count;
  }
}

/** A file that is used at the system's offset: one that was inherited or is appended to, or a device. */
export class SharedFile extends SeekableDescriptor {
  /** Stands in for the system's offset where the host cannot tell that. */
  private transferred = 0;
  /** Set once the file has been moved to where the host cannot move the system's offset. */
  private ownOffset: number | undefined;

  constructor(
    fd: number,
    private readonly host: Host,
    private readonly appends = false,
  ) {
    super(fd);
  }

  read(target: Buffer): number {
    return this.advance(this.ownOffset === undefined ? readFrom(this.fd, target) : this.readAt(target, this.ownOffset));
  }

  write(source: Buffer): number {
    return this.advance(this.ownOffset === undefined ? writeTo(this.fd, source) : this.writeAt(source, this.ownOffset));
  }

  override get size(): number {
    const stats = fstatSync(this.fd);
    if (!stats.isBlockDevice()) return stats.size;
    const { position } = this;
    const size = this.host.files.seek(this.fd, 0, 'end') ?? stats.size;
    this.host.files.seek(this.fd, position, 'start');
    return size;
  }

  override get position(): number {
    return this.ownOffset ?? this.host.descriptors.offsetOf(this.fd) ?? this.transferred;
  }

  override set position(offset: number) {
    // Writes go to the end wherever the position is. With an explicit offset, macOS would let them go elsewhere.
    if (this.appends) return;
    if (this.host.files.seek(this.fd, checkedOffset(offset), 'start') !== undefined) return;
    if (this.ownOffset !== undefined || !this.readUpTo(offset)) this.ownOffset = offset;
  }

  /** Moving forward by reading is right wherever the file stood when we got it. False if that does not get there. */
  private readUpTo(offset: number): boolean {
    const scratch = Buffer.allocUnsafe(SKIP_BYTES);
    try {
      let left = offset - this.position;
      for (let count = 1; left > 0 && count > 0; left -= count) count = this.read(scratch.subarray(0, left));
      return left === 0;
    } catch {
      return false;
    }
  }

  private advance(count: number): number {
    if (count <= 0) return count;
    if (this.ownOffset === undefined) this.transferred += count;
    else this.ownOffset += count;
    return count;
  }
}
