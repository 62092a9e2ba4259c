import { fstatSync } from 'node:fs';
import type { Descriptor } from '../descriptor.ts';
import type { AdoptedStream, Channels, Direction, FolderWatcher, Selector } from '../host.ts';
import { lacks } from '../host-error.ts';
import { isTerminal, STDIN } from '../terminal.ts';
import type { Emulation } from './emulated-descriptor.ts';
import { PortableFolderWatcher } from './folder-watcher.ts';
import { memoryPipe, WakeUpCounter } from './memory-pipe.ts';
import { PortableSelector } from './selector.ts';
import { RetriedStream, WatchedStream } from './system-streams.ts';

export class PortableChannels implements Channels {
  constructor(private readonly emulation: Emulation) {}

  adopt(fd: number, direction: Direction | 'both'): AdoptedStream {
    // The event queue of macOS does not report the end of a FIFO.
    const isWatchable = process.platform === 'linux' && !process.versions.bun && fstatSync(fd).isFIFO();
    return (isWatchable && this.watched(fd, direction)) || new RetriedStream(this.emulation, fd, true);
  }

  /** What Node cannot watch stays blocking. So does output to a terminal, which waits only while the user holds it. */
  borrow(fd: number, direction: Direction): Descriptor {
    const isWatchable = process.versions.bun ? fd === STDIN : direction === 'read' || !isTerminal(fd);
    return (isWatchable && this.watched(fd, direction)) || new RetriedStream(this.emulation, fd, false);
  }

  redirect(): void {
    throw lacks('redirecting a descriptor');
  }

  pipe(): { readEnd: Descriptor; writeEnd: Descriptor } {
    return memoryPipe(this.emulation);
  }

  wakeUpCounter(): Descriptor {
    return new WakeUpCounter(this.emulation);
  }

  selector(): Selector {
    return new PortableSelector(this.emulation);
  }

  folderWatcher(): FolderWatcher {
    return new PortableFolderWatcher(this.emulation);
  }

  private watched(fd: number, direction: Direction | 'both'): WatchedStream | undefined {
    try {
      return new WatchedStream(this.emulation, fd, direction);
    } catch {
      return undefined;
    }
  }
}
