import { closeSync, openSync, renameSync, statSync } from 'node:fs';
import { writeFully } from '../host/write-fully.ts';
import type { LogSink } from './log.ts';

export interface Rotation {
  /** How many older files to keep, as NAME.0, NAME.1 and so on. With 0 there is one file, which grows without limit. */
  readonly fileCount: number;
  /** The size at which a file is put aside, or 0 for never. */
  readonly fileBytes: number;
}

/** A log file with HotSpot's rotation. The log of an earlier run is put aside too, and not overwritten. */
export class LogFile implements LogSink {
  private descriptor: number;
  private writtenBytes = 0;
  private nextArchive = 0;
  private readonly rotates: boolean;

  constructor(
    private readonly path: string,
    private readonly rotation: Rotation,
  ) {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device, such as /dev/stdout, must keep its name.
    this.rotates = rotation.fileCount > 0 && (existing?.isFile() ?? true);
    if (existing && this.rotates) {
      this.nextArchive = this.oldestArchive();
      this.archive();
    }
    this.descriptor = openSync(path, 'w');
  }

  write(text: string): void {
    writeFully(this.descriptor, text);
    this.writtenBytes += Buffer.byteLength(text);
    if (this.rotates && this.rotation.fileBytes > 0 && this.writtenBytes >= this.rotation.fileBytes) this.rotate();
  }

  private rotate(): void {
    this.writtenBytes = 0;
    try {
      this.archive();
      const fresh = openSync(this.path, 'w');
      closeSync(this.descriptor);
      this.descriptor = fresh;
    } catch {
      // The folder has gone or is read-only now. The program matters more than its log, which goes on in the open file.
    }
  }

  private archive(): void {
    renameSync(this.path, this.archivePath(this.nextArchive));
    this.nextArchive = (this.nextArchive + 1) % this.rotation.fileCount;
  }

  private archivePath(number: number): string {
    return `${this.path}.${String(number).padStart(String(this.rotation.fileCount - 1).length, '0')}`;
  }

  /** The first number that is not in use, or else that of the oldest file. */
  private oldestArchive(): number {
    const times = Array.from(
      { length: this.rotation.fileCount },
      (_, number) => statSync(this.archivePath(number), { throwIfNoEntry: false })?.mtimeMs ?? -1,
    );
    return times.indexOf(Math.min(...times));
  }
}
