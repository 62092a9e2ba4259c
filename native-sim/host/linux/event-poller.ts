/**
 * Tells when descriptors are ready. One epoll instance watches them all, and Node's event loop watches that instance.
 * Handing Node the descriptors themselves would make them non-blocking for every process that shares them.
 */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { Poll, type Wake } from '../descriptor.ts';
import { Epoll, EpollEvent, O_CLOEXEC, PollFd } from './abi.ts';
import { koffi, libc, systemCall } from './libc.ts';

interface Waiter {
  readonly events: number;
  readonly wake: Wake;
}

const EVENTS_AT_ONCE = 256;

/** Those of the events, and of the error conditions, that hold at this moment. */
export function pollNow(fd: number, events: number): number {
  const request = Buffer.allocUnsafe(PollFd.bytes);
  request.writeInt32LE(fd, PollFd.fd);
  request.writeInt16LE(events, PollFd.events);
  return libc('poll', request, 1, 0) > 0 ? request.readInt16LE(PollFd.returnedEvents) : 0;
}

/** Gives 0, or -1 with the error in `errno`. */
export function epollControl(epoll: number, operation: number, fd: number, events: number): number {
  const event = Buffer.allocUnsafe(EpollEvent.bytes).fill(0);
  event.writeInt32LE(events, EpollEvent.events);
  event.writeInt32LE(fd, EpollEvent.data);
  return libc('epoll_ctl', epoll, operation, fd, event);
}

export class EventPoller {
  /** An entry lasts as long as the descriptor is in the epoll instance. */
  private readonly waiters = new Map<number, Set<Waiter>>();
  private readonly received = Buffer.alloc(EVENTS_AT_ONCE * EpollEvent.bytes);
  private epoll: number | undefined;

  constructor(private readonly vm: NativeInterface) {}

  watch(fd: number, events: number, wake: Wake): () => void {
    const waiter = { events, wake };
    const known = this.waiters.get(fd);
    const waiters = (known ?? new Set<Waiter>()).add(waiter);
    // epoll refuses only what is always ready, or closed: the thread finds out which when it tries again.
    if (this.arm(known ? Epoll.modify : Epoll.add, fd, waiters)) this.waiters.set(fd, waiters);
    else wake('ready');
    return () => waiters.delete(waiter);
  }

  /** Must be called before a descriptor is closed or replaced. */
  forget(fd: number): void {
    const waiters = this.waiters.get(fd);
    if (!waiters) return;
    this.waiters.delete(fd);
    epollControl(this.instance(), Epoll.delete, fd, 0);
    for (const waiter of waiters) waiter.wake('interrupted');
  }

  /** Reports what is ready in any epoll instance, without waiting, and gives the count. */
  take(epoll: number, limit: number, report: (index: number, fd: number, events: number) => void): number {
    const { received } = this;
    const count = Math.max(libc('epoll_wait', epoll, received, Math.min(limit, EVENTS_AT_ONCE), 0), 0);
    for (let index = 0; index < count; index++) {
      const event = index * EpollEvent.bytes;
      report(index, received.readInt32LE(event + EpollEvent.data), received.readInt32LE(event + EpollEvent.events));
    }
    return count;
  }

  private arm(operation: number, fd: number, waiters: Set<Waiter>): boolean {
    let events = Epoll.oneShot;
    for (const waiter of waiters) events |= waiter.events;
    return epollControl(this.instance(), operation, fd, events) === 0;
  }

  private instance(): number {
    if (this.epoll !== undefined) return this.epoll;
    const epoll = systemCall('epoll_create1', O_CLOEXEC);
    const deliver = (): void =>
      void this.take(epoll, EVENTS_AT_ONCE, (_index, fd, happened) => this.dispatch(fd, happened));
    this.vm.addEventPoller(deliver);
    const watcher = koffi().node.poll(epoll, { readable: true }, () => {
      deliver();
      // Node 26 does not run the reactions of promises after koffi's callback. It does after a callback of its own.
      setImmediate(() => {});
    });
    this.vm.atExit(() => {
      this.waiters.clear();
      watcher.close();
      libc('close', epoll);
    });
    this.epoll = epoll;
    return epoll;
  }

  private dispatch(fd: number, happened: number): void {
    const waiters = this.waiters.get(fd);
    if (!waiters) return;
    for (const waiter of waiters) {
      if ((happened & (waiter.events | Poll.error | Poll.hangUp)) === 0) continue;
      waiters.delete(waiter);
      waiter.wake('ready');
    }
    if (waiters.size > 0) this.arm(Epoll.modify, fd, waiters);
  }
}
