/** Pipes, eventfd, epoll and inotify. */
import type { Descriptor } from '../descriptor.ts';
import type { AdoptedStream, Channels, FolderWatcher, Selector } from '../host.ts';
import { HostError } from '../host-error.ts';
import { STDERR } from '../terminal.ts';
import { Epoll, O_CLOEXEC, PRIVATE_FLAGS } from './abi.ts';
import { type EventPoller, epollControl } from './event-poller.ts';
import { lastError, nulTerminated, systemCall } from './libc.ts';
import { BorrowedStream, KernelStream } from './streams.ts';

class EpollSelector extends KernelStream implements Selector {
  add(member: Descriptor, events: number, once: boolean): void {
    this.control(Epoll.add, member.fd, once ? events | Epoll.oneShot : events);
  }

  modify(member: Descriptor, events: number, once: boolean): void {
    this.control(Epoll.modify, member.fd, once ? events | Epoll.oneShot : events);
  }

  remove(fd: number): void {
    this.control(Epoll.delete, fd, 0);
  }

  take(limit: number, report: (index: number, fd: number, events: number) => void): number {
    return this.poller.take(this.fd, limit, report);
  }

  private control(operation: number, fd: number, events: number): void {
    if (epollControl(this.fd, operation, fd, events) !== 0) throw new HostError(lastError());
  }
}

/** The records and bits of watch-records.ts are inotify's own. */
class Inotify extends KernelStream implements FolderWatcher {
  watchFolder(path: Buffer, changes: number): number {
    return systemCall('inotify_add_watch', this.fd, nulTerminated(path), changes);
  }

  stopWatching(watch: number): void {
    systemCall('inotify_rm_watch', this.fd, watch);
  }
}

export class LinuxChannels implements Channels {
  constructor(private readonly poller: EventPoller) {}

  adopt(fd: number): AdoptedStream {
    return new KernelStream(fd, this.poller);
  }

  borrow(fd: number): Descriptor {
    return new BorrowedStream(fd, this.poller);
  }

  redirect(source: number, fd: number): void {
    this.poller.forget(fd);
    systemCall('dup3', source, fd, fd <= STDERR ? 0 : O_CLOEXEC);
  }

  pipe(): { readEnd: Descriptor; writeEnd: Descriptor } {
    const ends = new Int32Array(2);
    systemCall('pipe2', ends, PRIVATE_FLAGS);
    return { readEnd: this.adopt(ends[0]), writeEnd: this.adopt(ends[1]) };
  }

  wakeUpCounter(): Descriptor {
    return this.adopt(systemCall('eventfd', 0, PRIVATE_FLAGS));
  }

  selector(): Selector {
    return new EpollSelector(systemCall('epoll_create1', O_CLOEXEC), this.poller);
  }

  folderWatcher(): FolderWatcher {
    return new Inotify(systemCall('inotify_init1', PRIVATE_FLAGS), this.poller);
  }
}
