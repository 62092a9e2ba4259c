/**
 * Watches folders with `fs.watch`. That tells only that something has happened to a name, so the kind of change is
 * worked out from whether the name was there before, and whether it is there now.
 */
import { type FSWatcher, lstatSync, statSync, watch } from 'node:fs';
import { Poll, WOULD_BLOCK } from '../descriptor.ts';
import { listDirectory } from '../directories.ts';
import type { FolderWatcher } from '../host.ts';
import { HostError, unlessRefused } from '../host-error.ts';
import { Change, watchRecord } from '../watch-records.ts';
import { EmulatedDescriptor } from './emulated-descriptor.ts';

const MAX_WAITING_RECORDS = 16_384;
const NO_WATCH = -1;

interface Watch {
  readonly number: number;
  readonly path: Buffer;
  readonly identity: string | undefined;
  /** The entries as of the last event, with one character for each byte. */
  readonly names: Set<string>;
  readonly watcher: FSWatcher;
  changes: number;
}

function identityOf(path: Buffer): string | undefined {
  const stats = unlessRefused(() => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return stats && `${stats.dev}:${stats.ino}`;
}

function exists(folder: Buffer, name: Buffer): boolean {
  const path = Buffer.concat([folder, Buffer.from('/'), name]);
  return unlessRefused(() => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
}

/** A file that has come and gone before we look is not reported. */
function changeBetween(wasThere: boolean, isThere: boolean): number {
  if (wasThere) return isThere ? Change.modified : Change.deleted;
  return isThere ? Change.created : 0;
}

export class PortableFolderWatcher extends EmulatedDescriptor implements FolderWatcher {
  private readonly watches = new Set<Watch>();
  private readonly records: Buffer[] = [];
  private lastNumber = 0;

  watchFolder(path: Buffer, changes: number): number {
    const identity = identityOf(path);
    const entry = [...this.watches].find((known) => known.identity === identity) ?? this.start(path, identity);
    entry.changes = changes;
    return entry.number;
  }

  stopWatching(number: number): void {
    const entry = [...this.watches].find((known) => known.number === number);
    if (!entry) throw new HostError('EINVAL');
    this.end(entry);
  }

  read(target: Buffer): number {
    let count = 0;
    while (this.records.length > 0 && count + this.records[0].length <= target.length) {
      count += (this.records.shift() as Buffer).copy(target, count);
    }
    return count || WOULD_BLOCK;
  }

  write(): number {
    throw new HostError('EBADF');
  }

  protected readiness(): number {
    return this.records.length > 0 ? Poll.in : 0;
  }

  protected dispose(): void {
    for (const entry of this.watches) this.end(entry);
  }

  private start(path: Buffer, identity: string | undefined): Watch {
    const names = new Set(listDirectory(path).map((name) => name.toString('latin1')));
    const watcher = watch(path, { encoding: 'buffer' }, (_kind, name) => this.notice(entry, name));
    const entry: Watch = { number: ++this.lastNumber, path, identity, names, watcher, changes: 0 };
    watcher.on('error', () => this.end(entry));
    this.watches.add(entry);
    return entry;
  }

  private notice(entry: Watch, name: Buffer | null): void {
    if (!this.watches.has(entry)) return;
    if (!name) {
      this.report(NO_WATCH, Change.overflow);
      return;
    }
    const key = name.toString('latin1');
    const wasThere = entry.names.delete(key);
    const isThere = exists(entry.path, name);
    if (isThere) entry.names.add(key);
    const change = changeBetween(wasThere, isThere);
    if (entry.changes & change) this.report(entry.number, change, name);
    // An event about the folder itself comes under the folder's own name, which is none of its entries.
    if (change === 0 && identityOf(entry.path) !== entry.identity) this.end(entry);
  }

  private end(entry: Watch): void {
    if (!this.watches.delete(entry)) return;
    entry.watcher.close();
    this.report(entry.number, Change.ended);
  }

  private report(number: number, change: number, name?: Buffer): void {
    const { records } = this;
    if (records.length < MAX_WAITING_RECORDS) records.push(watchRecord(number, change, name));
    else if (records.length === MAX_WAITING_RECORDS) records.push(watchRecord(NO_WATCH, Change.overflow));
    this.changed();
  }
}
