/** The bytes of an HPROF file: tagged records of big-endian numbers. The file appears under its name only when it is whole. */
import { closeSync, existsSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { lazy } from '../host/lazy.ts';
import { MB } from '../memory/address-map.ts';

const zlib = lazy<typeof import('node:zlib')>('node:zlib');

export const ID_BYTES = 8;
const FORMAT = 'JAVA PROFILE 1.0.2\0';
const BUFFER_BYTES = MB;
/** A dump holds whatever secrets the program had. */
const OWNER_ONLY = 0o600;

export interface DumpOptions {
  readonly path: string;
  readonly overwrites?: boolean;
  /** 0 for no compression. */
  readonly gzipLevel?: number;
}

export class HprofFile {
  writtenBytes = 0;
  private readonly staging: string;
  private readonly descriptor: number;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private used = 0;

  /** Throws the system's errors, as every method may. */
  constructor(private readonly options: DumpOptions) {
    if (!options.overwrites && existsSync(options.path)) throw new Error('file exists');
    this.staging = `${options.path}.${process.pid}.part`;
    this.descriptor = openSync(this.staging, 'wx', OWNER_ONLY);
    this.bytes(Buffer.from(FORMAT));
    this.u4(ID_BYTES);
    this.id(Date.now());
  }

  /** Starts a record, whose content must be exactly this long. */
  record(tag: number, length: number): void {
    this.u1(tag);
    // The microseconds since the header's time.
    this.u4(0);
    this.u4(length);
  }

  u1(value: number): void {
    this.buffer.writeUInt8(value, this.take(1));
  }

  u2(value: number): void {
    this.buffer.writeUInt16BE(value, this.take(2));
  }

  u4(value: number): void {
    this.buffer.writeUInt32BE(value >>> 0, this.take(4));
  }

  id(value: number): void {
    this.u4(Math.floor(value / 2 ** 32));
    this.u4(value);
  }

  /** Little-endian numbers of `width` bytes each. */
  bytes(source: Uint8Array, width = 1): void {
    for (let start = 0; start < source.length; start += BUFFER_BYTES) {
      const part = source.subarray(start, start + BUFFER_BYTES);
      const at = this.take(part.length);
      const copy = this.buffer.subarray(at, at + part.length);
      copy.set(part);
      if (width === 2) copy.swap16();
      if (width === 4) copy.swap32();
      if (width === 8) copy.swap64();
    }
  }

  commit(): void {
    this.flush();
    renameSync(this.staging, this.options.path);
  }

  /** Removes what has been written, unless it was committed. */
  close(): void {
    closeSync(this.descriptor);
    rmSync(this.staging, { force: true });
  }

  private take(bytes: number): number {
    if (this.used + bytes > BUFFER_BYTES) this.flush();
    this.used += bytes;
    return this.used - bytes;
  }

  /** A gzip file may consist of many members, so each buffer is compressed alone. */
  private flush(): void {
    const { gzipLevel: level } = this.options;
    const plain = this.buffer.subarray(0, this.used);
    const chunk = level ? zlib().gzipSync(plain, { level }) : plain;
    for (let done = 0; done < chunk.length; ) done += writeSync(this.descriptor, chunk, done);
    this.writtenBytes += chunk.length;
    this.used = 0;
  }
}
