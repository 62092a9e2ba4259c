/** Snapshots in the cache folder, or in that of the prebuilt ones. */
import { closeSync } from 'node:fs';
import { type CacheFolder, checksum } from '../host/cache-folder.ts';
import type { Snapshot, SnapshotContent } from './image.ts';
import { encodeSnapshot, readSnapshot } from './snapshot-file.ts';

/** The place of one snapshot. `key` is all that it depends on: the file's name has a hash of it, and the file repeats it. */
export class SnapshotStore {
  private readonly fileName: string;

  constructor(
    private readonly folder: CacheFolder,
    readonly kind: 'library' | 'boot' | 'program',
    private readonly key: string,
    /** See `libraryTime`. A snapshot made from a library in a JDK also serves the bundled copy of it. */
    private readonly libraryTime = 0,
  ) {
    this.fileName = `${kind}-${checksum(key).toString(16)}.snapshot`;
  }

  get description(): string {
    return `${this.folder.isPrebuilt ? 'prebuilt ' : ''}${this.kind} snapshot`;
  }

  /** The file stays open, so that what is read later belongs to it even if another launch has replaced it. */
  read(): Snapshot | undefined {
    const descriptor = this.folder.openFile(this.fileName);
    if (descriptor === undefined) return undefined;
    const snapshot = readSnapshot(descriptor, this.key, this.libraryTime);
    if (!snapshot) closeSync(descriptor);
    return snapshot;
  }

  /** False if the disk is full or read-only. */
  write(content: SnapshotContent): boolean {
    return this.folder.write(this.fileName, encodeSnapshot(content, this.key, this.libraryTime));
  }

  remove(): void {
    this.folder.remove(this.fileName);
  }
}
