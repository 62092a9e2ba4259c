/** Monitors that threads contend for or wait in. The uncontended case is in `stubs/locks.ts`. */

import { JavaException } from '../../errors/java-exception.ts';
import { uptimeMillis } from '../../host/clock.ts';
import type { Ref } from '../../memory/address-map.ts';
import { Mark, ObjectHeader, ThreadSlot } from '../../memory/layout.ts';
import type { JavaObject } from '../java-object.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { ThreadStatus } from './java-thread.ts';
import { Line } from './queues.ts';
import { awaitResumption } from './stopping.ts';
import { currentWaiter, type Waiter } from './waiter.ts';

/** The queues of an object whose header says `CONTENDED`. */
interface Queues {
  readonly object: JavaObject;
  readonly hash: number;
  readonly entering: Line<Waiter>;
  readonly waiting: Line<Waiter>;
  /** The first entering thread was woken, but found the monitor taken again. */
  isStarving: boolean;
  /** The thread for which the monitor is being kept locked. */
  heir?: Waiter;
}

export class Monitors {
  /** Objects move, so they are found by identity hash. */
  private readonly byHash = new Map<number, Queues[]>();

  constructor(private readonly vm: Vm) {}

  holds(object: JavaObject): boolean {
    return this.vm.core.exports.holdsLock(object.ref) !== 0;
  }

  *enter(object: JavaObject): Task<void> {
    const isReentry = this.holds(object);
    if (!isReentry) yield* this.acquire(object);
    this.vm.stack.pushLock(object.ref, isReentry);
  }

  /** Monitors need not be left in the order in which they were entered. */
  exit(object: JavaObject): void {
    const wasReentry = this.vm.stack.removeLock(object.ref);
    if (wasReentry === undefined) throw notOwner();
    if (!wasReentry) this.release(object.ref);
  }

  *holding<T>(object: JavaObject, task: Task<T>): Task<T> {
    yield* this.enter(object);
    try {
      return yield* task;
    } finally {
      this.exit(object);
    }
  }

  /** The thread's lock stack is left as it is, since nothing else can change it before the monitor is back. */
  *wait(object: JavaObject, deadline: number, isInterruptible = true): Task<void> {
    const { vm } = this;
    const thread = currentWaiter(vm);
    if (!this.holds(object)) throw notOwner();
    if (isInterruptible && thread.takeInterrupt()) throw new JavaException('java/lang/InterruptedException');
    const queues = this.queuesOf(object);
    queues.waiting.add(thread);
    this.release(object.ref);
    vm.thread.waitedCount++;
    vm.stack.setSlot(ThreadSlot.monitor, object);
    const status = Number.isFinite(deadline) ? ThreadStatus.WaitingTimed : ThreadStatus.Waiting;
    const isNotified = (): boolean => !queues.waiting.has(thread);
    while (!isNotified() && !(isInterruptible && thread.isInterrupted()) && uptimeMillis() < deadline) {
      yield* thread.block(status, deadline);
    }
    const wasNotified = isNotified();
    if (!wasNotified) {
      queues.waiting.remove(thread);
      queues.entering.add(thread);
    }
    yield* this.contend(queues, thread);
    if (!wasNotified && thread.takeInterrupt()) throw new JavaException('java/lang/InterruptedException');
  }

  /** A notified thread goes on sleeping until the monitor is free. */
  notify(object: JavaObject, count: number): void {
    if (!this.holds(object)) throw notOwner();
    const queues = this.find(object.ref);
    for (let left = count; left > 0 && queues?.waiting.first; left--) {
      const thread = queues.waiting.first;
      queues.waiting.remove(thread);
      queues.entering.add(thread);
      thread.notified();
    }
  }

  /** The object was just unlocked. Its next thread is only woken, which lets the running one take the monitor again. */
  released(object: Ref): void {
    const queues = this.find(object);
    const next = queues?.entering.first;
    if (!queues || !next) return;
    if (queues.isStarving) {
      queues.heir = next;
      this.setMark(object, Mark.LOCKED, true);
    }
    next.wake();
  }

  private release(object: Ref): void {
    this.setMark(object, Mark.LOCKED, false);
    this.released(object);
  }

  private *acquire(object: JavaObject): Task<void> {
    if (!this.hasMark(object.ref, Mark.LOCKED)) return this.setMark(object.ref, Mark.LOCKED, true);
    const queues = this.queuesOf(object);
    const thread = currentWaiter(this.vm);
    queues.entering.add(thread);
    yield* this.contend(queues, thread);
  }

  /** The running thread is in the entering queue. */
  private *contend(queues: Queues, thread: Waiter): Task<void> {
    const { stack, scheduler } = this.vm;
    const { entering } = queues;
    stack.setSlot(ThreadSlot.monitor, queues.object);
    for (let attempts = 0; this.hasMark(queues.object.ref, Mark.LOCKED) && queues.heir !== thread; attempts++) {
      if (attempts === 0) this.vm.thread.blockedCount++;
      else queues.isStarving = true;
      yield* thread.block(ThreadStatus.Blocked);
    }
    const { isSuspended } = this.vm.thread;
    const object = isSuspended ? stack.newHandle(queues.object.ref) : queues.object;
    scheduler.setStatus(this.vm.thread, ThreadStatus.Runnable);
    stack.setSlot(ThreadSlot.monitor, null);
    this.setMark(object.ref, Mark.LOCKED, true);
    queues.heir = undefined;
    queues.isStarving = false;
    entering.remove(thread);
    if (!entering.first && !queues.waiting.first) this.discard(queues);
    if (isSuspended) yield* this.standAside(object);
  }

  /** A thread that was suspended while it waited for a monitor leaves that to others until it is resumed. */
  private *standAside(object: JavaObject): Task<void> {
    this.release(object.ref);
    this.vm.stack.setSlot(ThreadSlot.monitor, object);
    yield* awaitResumption(this.vm);
    this.vm.stack.setSlot(ThreadSlot.monitor, null);
    yield* this.acquire(object);
  }

  private find(object: Ref): Queues | undefined {
    if (!this.hasMark(object, Mark.CONTENDED)) return undefined;
    return this.byHash.get(this.vm.heap.identityHash(object))?.find((queues) => queues.object.ref === object);
  }

  private queuesOf(object: JavaObject): Queues {
    const known = this.find(object.ref);
    if (known) return known;
    const hash = this.vm.heap.identityHash(object.ref);
    const queues: Queues = {
      object: this.vm.retain(object),
      hash,
      entering: new Line(),
      waiting: new Line(),
      isStarving: false,
    };
    this.byHash.set(hash, [...(this.byHash.get(hash) ?? []), queues]);
    this.setMark(object.ref, Mark.CONTENDED, true);
    return queues;
  }

  private discard(queues: Queues): void {
    const others = this.byHash.get(queues.hash)?.filter((each) => each !== queues) ?? [];
    if (others.length > 0) this.byHash.set(queues.hash, others);
    else this.byHash.delete(queues.hash);
    this.setMark(queues.object.ref, Mark.CONTENDED, false);
    this.vm.releaseHandle(queues.object);
  }

  private hasMark(object: Ref, bit: number): boolean {
    return (this.vm.memory.word(object + ObjectHeader.mark) & bit) !== 0;
  }

  private setMark(object: Ref, bit: number, isSet: boolean): void {
    const { memory } = this.vm;
    const mark = memory.word(object + ObjectHeader.mark);
    memory.setWord(object + ObjectHeader.mark, isSet ? mark | bit : mark & ~bit);
  }
}

function notOwner(): JavaException {
  return new JavaException('java/lang/IllegalMonitorStateException', 'current thread is not owner');
}
