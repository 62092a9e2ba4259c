import type { JavaClass } from '../classes/java-class.ts';
import type { JavaObject } from '../java-object.ts';
import type { ThreadStack } from './thread-stack.ts';

/** The values of `Thread`'s status field, which are JVMTI's sets of state bits. */
export enum ThreadStatus {
  Runnable = 0x005,
  Sleeping = 0x0e1,
  Waiting = 0x191,
  WaitingTimed = 0x1a1,
  Parked = 0x291,
  ParkedTimed = 0x2a1,
  Blocked = 0x401,
  Terminated = 0x002,
}

/** A green thread. The scheduler alone moves it between running, ready and blocked. */
export class JavaThread {
  /** The `java.lang.Thread`, once there is one. */
  object: JavaObject | undefined;
  /** Its own, or that of the continuation that it carries. */
  stack: ThreadStack;
  status = ThreadStatus.Runnable;
  isDaemon = true;
  isBlocked = false;
  /** Its work is over, and `Thread.exit` has been called. */
  isEnding = false;
  /** When a blocked thread is to wake anyway, on the clock of `uptimeMillis`. */
  deadline = Number.POSITIVE_INFINITY;
  timetablePosition = 0;
  /** A class that another thread is initializing. */
  awaitedClass: JavaClass | undefined;
  /** `LockSupport`'s permit. */
  hasPermit = false;
  /** The orders of `stopping.ts`. */
  isSuspended = false;
  awaitsResumption = false;
  stopsWith: JavaObject | undefined;
  /** Time spent running. */
  cpuMillis = 0;
  /** As of the end of its last turn. */
  allocatedBytes = 0;
  /** While contention is being timed: the time spent blocked on monitors and waiting, up to `statusSince`. */
  blockedMillis = 0;
  waitedMillis = 0;
  statusSince = 0;
  blockedCount = 0;
  waitedCount = 0;
  /** Gives back what was kept for the thread outside the runtime. */
  onEnd: (() => void) | undefined;

  constructor(
    readonly id: number,
    readonly ownStack: ThreadStack,
  ) {
    this.stack = ownStack;
  }
}
