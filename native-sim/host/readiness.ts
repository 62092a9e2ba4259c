/**
 * Parks Java threads until descriptors are ready.
 *
 * One epoll instance watches them all, and Node's event loop watches that instance. Handing Node the descriptors
 * themselves would make them non-blocking for every process that shares them.
 */
import type { NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { Epoll, EpollEvent, O_CLOEXEC, Poll, PollFd } from './linux/abi.ts';
import { hasLibc, koffi, libc, systemCall } from './linux/libc.ts';

export type Wakening = 'ready' | 'timeout' | 'interrupted';

export interface Interest {
  readonly fd: number;
  /** Bits of `Poll`. */
  readonly events: number;
}

interface Waiter {
  readonly events: number;
  readonly wake: (reason: Wakening) => void;
}

export const FOREVER = -1;

const EVENTS_AT_ONCE = 256;
const LONGEST_TIMER_MILLIS = 2 ** 31 - 1;
/** Without koffi there is nothing to wait on, so a parked thread tries again this often. */
const RETRY_MILLIS = 10;

/** Those of the events, and of the error conditions, that hold at this moment. */
export function pollNow(fd: number, events: number): number {
  const request = Buffer.allocUnsafe(PollFd.bytes);
  request.writeInt32LE(fd, PollFd.fd);
  request.writeInt16LE(events, PollFd.events);
  return libc('poll', request, 1, 0) > 0 ? request.readInt16LE(PollFd.returnedEvents) : 0;
}

export function epollControl(epoll: number, operation: number, fd: number, events: number): number {
  const event = Buffer.allocUnsafe(EpollEvent.bytes).fill(0);
  event.writeInt32LE(events, EpollEvent.events);
  event.writeInt32LE(fd, EpollEvent.data);
  return libc('epoll_ctl', epoll, operation, fd, event);
}

export class Readiness {
  /** An entry lasts as long as the descriptor is in the epoll instance. */
  private readonly waiters = new Map<number, Set<Waiter>>();
  private readonly parkedThreads = new Map<number, Waiter['wake']>();
  private epoll: number | undefined;

  constructor(private readonly vm: NativeInterface) {}

  /** Parks the thread until one of the interests may be met. With none, it is a sleep that `interrupt` can end. */
  *wait(interests: readonly Interest[], timeoutMillis = FOREVER): Task<Wakening> {
    if (interests.length > 0 && !hasLibc()) {
      return (yield* this.wait([], RETRY_MILLIS)) === 'interrupted' ? 'interrupted' : 'ready';
    }
    let wake: Waiter['wake'] = () => {};
    const wakening = new Promise<Wakening>((resolve) => {
      wake = resolve;
    });
    const { threadId } = this.vm;
    this.parkedThreads.set(threadId, wake);
    const waiters = interests.map(({ fd, events }) => this.watch(fd, { events, wake }));
    const timer =
      timeoutMillis < 0 ? undefined : setTimeout(wake, Math.min(timeoutMillis, LONGEST_TIMER_MILLIS), 'timeout');
    // The scheduler keeps Node alive for as long as it needs to.
    timer?.unref();
    try {
      return yield* this.vm.await(wakening);
    } finally {
      clearTimeout(timer);
      this.parkedThreads.delete(threadId);
      for (const [index, { fd }] of interests.entries()) this.waiters.get(fd)?.delete(waiters[index]);
    }
  }

  /** Ends the wait of a thread, as a signal ends a system call. */
  interrupt(threadId: number): void {
    this.parkedThreads.get(threadId)?.('interrupted');
  }

  /** Must be called before a descriptor is closed or replaced. */
  forget(fd: number): void {
    const waiters = this.waiters.get(fd);
    if (!waiters) return;
    this.waiters.delete(fd);
    epollControl(this.instance(), Epoll.delete, fd, 0);
    for (const waiter of waiters) waiter.wake('interrupted');
  }

  private watch(fd: number, waiter: Waiter): Waiter {
    const known = this.waiters.get(fd);
    const waiters = (known ?? new Set<Waiter>()).add(waiter);
    // epoll refuses only what is always ready, or closed: the thread finds out which when it tries again.
    if (this.arm(known ? Epoll.modify : Epoll.add, fd, waiters)) this.waiters.set(fd, waiters);
    else waiter.wake('ready');
    return waiter;
  }

  private arm(operation: number, fd: number, waiters: Set<Waiter>): boolean {
    let events = Epoll.oneShot;
    for (const waiter of waiters) events |= waiter.events;
    return epollControl(this.instance(), operation, fd, events) === 0;
  }

  private instance(): number {
    if (this.epoll !== undefined) return this.epoll;
    const epoll = systemCall('epoll_create1', O_CLOEXEC);
    const events = Buffer.alloc(EVENTS_AT_ONCE * EpollEvent.bytes);
    const watcher = koffi().node.poll(epoll, { readable: true }, () => this.dispatch(epoll, events));
    this.vm.atExit(() => {
      watcher.close();
      libc('close', epoll);
    });
    this.epoll = epoll;
    return epoll;
  }

  private dispatch(epoll: number, events: Buffer): void {
    const count = libc('epoll_wait', epoll, events, EVENTS_AT_ONCE, 0);
    for (let offset = 0; offset < count * EpollEvent.bytes; offset += EpollEvent.bytes) {
      const fd = events.readInt32LE(offset + EpollEvent.data);
      const happened = events.readInt32LE(offset + EpollEvent.events);
      const waiters = this.waiters.get(fd);
      if (!waiters) continue;
      for (const waiter of waiters) {
        if ((happened & (waiter.events | Poll.error | Poll.hangUp)) === 0) continue;
        waiters.delete(waiter);
        waiter.wake('ready');
      }
      if (waiters.size > 0) this.arm(Epoll.modify, fd, waiters);
    }
  }
}
