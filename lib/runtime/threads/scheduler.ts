/**
 * Runs green threads in turn on Node's main thread. Running code reports to the scheduler when a method's countdown
 * runs out and when a native returns. If another thread, the collector or Node's event loop is due by then, the thread
 * unwinds and the scheduler takes over.
 */
import { uptimeMillis } from '../../host/clock.ts';
import { KB } from '../../memory/address-map.ts';
import { Control } from '../../memory/layout.ts';
import { BLOCK, type Task, YIELD } from '../task.ts';
import type { Vm } from '../vm.ts';
import { JavaThread, ThreadStatus } from './java-thread.ts';
import { Timetable } from './queues.ts';
import { ThreadStack } from './thread-stack.ts';

const TIME_SLICE_MILLIS = 3;
const COLLECTOR_POLL_MILLIS = 0.25;
/** How long Node's events may wait: while a thread is waiting for one, and otherwise, when only signals can come. */
const EVENT_LATENCY_MILLIS = { awaited: 3, unawaited: 50 };
/** `setTimeout` is too coarse for waits below this. */
const SHORT_WAIT_MILLIS = 1.5;
const LONGEST_TIMEOUT_MILLIS = 2 ** 31 - 1;

export class Scheduler {
  /** The live threads by id, in the order in which they started. */
  readonly threads = new Map<number, JavaThread>();
  isPreemptive = true;
  timesContention = false;
  exitStatus: number | undefined;
  /** Asked for events when no thread can run, which is much quicker than a turn of Node's event loop. */
  readonly eventPollers: (() => void)[] = [];
  /** Stands in between threads, so that Node's callbacks can make handles. */
  private readonly idleThread: JavaThread;
  private readonly ready: JavaThread[] = [];
  /** Blocked threads with a deadline. */
  private readonly sleepers = new Timetable<JavaThread>();
  /** The threads that only Node's event loop can wake. */
  private readonly awaiting = new Set<JavaThread>();
  /** The threads that are blocked above frames of C. Only the last can go on. */
  private readonly aboveC: JavaThread[] = [];
  private lastId = 0;
  private isSafepointDue = false;
  /** What had been allocated when the running thread's turn began. */
  private bytesAtSwitch = 0;
  private sliceStart = 0;
  private sliceEnd = 0;
  private lastEventTurn = 0;
  private nextCollectorPoll = 0;
  private endIdling: (() => void) | undefined;

  constructor(private readonly vm: Vm) {
    this.idleThread = new JavaThread(0, new ThreadStack(vm, KB));
    this.makeCurrent(this.idleThread);
  }

  /** A new thread that is ready to run `life`. */
  start(stackBytes: number, life: (thread: JavaThread) => Task<void>): JavaThread {
    const stack = new ThreadStack(this.vm, stackBytes);
    const thread = new JavaThread(++this.lastId, stack);
    stack.activations.push({ task: life(thread), handleMark: stack.handleMark });
    this.threads.set(thread.id, thread);
    this.ready.push(thread);
    this.endIdling?.();
    return thread;
  }

  /** Runs threads until one halts the VM, and gives the exit status. */
  async run(): Promise<number> {
    for (;;) {
      this.runThreads();
      if (this.exitStatus !== undefined) return this.exitStatus;
      const { stack } = this.idleThread;
      const mark = stack.handleMark;
      await this.eventLoopTurn();
      this.makeCurrent(this.idleThread);
      stack.releaseHandles(mark);
    }
  }

  /**
   * The running thread has blocked in a callback, and the frames of C below it cannot be set aside. So the other threads
   * run on top of them until it is woken, while Node's events wait. False if the VM halts, or only such an event would do.
   */
  runOthersAboveC(): boolean {
    const { thread } = this.vm;
    const { aboveC, ready, isPreemptive } = this;
    if (this.awaiting.has(thread)) return false;
    thread.cpuMillis += uptimeMillis() - this.sliceStart;
    aboveC.push(thread);
    this.isPreemptive = true;
    let isWaiting = true;
    while (isWaiting && this.exitStatus === undefined) isWaiting = this.takeTurnAboveC(thread);
    this.isPreemptive = isPreemptive;
    aboveC.pop();
    if (this.exitStatus !== undefined) return false;
    ready.splice(ready.indexOf(thread), 1);
    this.makeCurrent(thread);
    this.sliceStart = uptimeMillis();
    return true;
  }

  halt(status: number): void {
    this.exitStatus ??= status;
    this.endIdling?.();
  }

  /** Blocks the running thread until it is woken or the deadline passes. Callers check their condition and loop. */
  *block(status = ThreadStatus.Runnable, deadline = Number.POSITIVE_INFINITY): Task<void> {
    const { thread } = this.vm;
    thread.isBlocked = true;
    thread.deadline = deadline;
    if (Number.isFinite(deadline)) this.sleepers.add(thread);
    this.setStatus(thread, status);
    yield BLOCK;
    this.setStatus(thread, ThreadStatus.Runnable);
  }

  /** Starts some work, and blocks the running thread until that calls `done`. */
  *blockUntil(start: (done: () => void) => void): Task<void> {
    const { thread } = this.vm;
    let isDone = false;
    start(() => {
      isDone = true;
      this.wake(thread);
    });
    while (!isDone) yield* this.block();
  }

  wake(thread: JavaThread): void {
    if (!thread.isBlocked) return;
    thread.isBlocked = false;
    if (Number.isFinite(thread.deadline)) this.sleepers.remove(thread);
    this.ready.push(thread);
    this.endIdling?.();
  }

  /** Java code reads the status straight from the `Thread`. */
  setStatus(thread: JavaThread, status: ThreadStatus): void {
    const { object } = thread;
    if (thread.status === status || !object) return;
    if (this.timesContention) this.settleContention(thread);
    thread.status = status;
    const { stack, release } = this.vm;
    const mark = stack.handleMark;
    (release > 17 ? object.requireObject('holder') : object).set('threadStatus', status);
    stack.releaseHandles(mark);
  }

  /** `blockUntil`, for work whose end Node's event loop may have to announce. */
  *awaitEvent(start: (done: () => void) => void): Task<void> {
    const { thread } = this.vm;
    this.awaiting.add(thread);
    try {
      yield* this.blockUntil(start);
    } finally {
      this.awaiting.delete(thread);
    }
  }

  *await<T>(promise: Promise<T>): Task<T> {
    let outcome!: PromiseSettledResult<T>;
    yield* this.awaitEvent(async (done) => {
      [outcome] = await Promise.allSettled([promise]);
      done();
    });
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  requestSafepoint(): void {
    this.isSafepointDue = true;
    this.endIdling?.();
  }

  endTimeSlice(): void {
    this.sliceEnd = 0;
  }

  /** Running code reports in. True if its thread has been told to unwind, for the collector or to give way. */
  poll(now = uptimeMillis()): boolean {
    this.vm.memory.setWord(Control.bulkBytes, 0);
    if (!this.isPreemptive) return false;
    const mustYield = this.isTurnOver(now);
    // A switch can take a while, and would count towards a pause that began now.
    if (!mustYield) this.pollCollector(now);
    if (!mustYield && !this.isSafepointDue) return false;
    this.vm.engine.interrupt(mustYield);
    return true;
  }

  /** For a task that works for long. If the thread's turn is over, the others have theirs first. */
  *giveWay(): Task<void> {
    const now = uptimeMillis();
    if (this.isPreemptive && (this.isTurnOver(now) || this.isSafepointDue)) yield YIELD;
  }

  /** No compiled frame is left, and `vm.stack` is the stack that runs next. */
  atSafepoint(): void {
    if (!this.isSafepointDue) return;
    this.isSafepointDue = false;
    this.vm.collector.atSafepoint(this.vm.stack.record);
  }

  cpuMillisOf(thread: JavaThread): number {
    return thread.cpuMillis + (thread === this.vm.thread ? uptimeMillis() - this.sliceStart : 0);
  }

  allocatedBytesOf(thread: JavaThread): number {
    return (
      thread.allocatedBytes +
      (thread === this.vm.thread ? this.vm.collector.statistics().allocatedBytes - this.bytesAtSwitch : 0)
    );
  }

  /** Brings the thread's times of blocking and waiting up to date. */
  settleContention(thread: JavaThread): void {
    const now = uptimeMillis();
    if (thread.status === ThreadStatus.Blocked) thread.blockedMillis += now - thread.statusSince;
    else if (thread.status !== ThreadStatus.Runnable) thread.waitedMillis += now - thread.statusSince;
    thread.statusSince = now;
  }

  /** Makes the thread's stack the one that runs. */
  useStackOf({ stack }: JavaThread): void {
    const { vm } = this;
    vm.stack = stack;
    vm.memory.setWord(Control.thread, stack.record);
    this.atSafepoint();
    vm.collector.claimThread(stack.record);
  }

  private makeCurrent(thread: JavaThread): void {
    const { allocatedBytes } = this.vm.collector.statistics();
    if (this.vm.thread) this.vm.thread.allocatedBytes += allocatedBytes - this.bytesAtSwitch;
    this.bytesAtSwitch = allocatedBytes;
    this.vm.thread = thread;
    this.useStackOf(thread);
  }

  private runThreads(): void {
    let now = uptimeMillis();
    this.lastEventTurn = now;
    while (this.exitStatus === undefined && !this.isEventTurnDue(now)) {
      this.wakeSleepers(now);
      if (this.ready.length === 0 && this.awaiting.size > 0) for (const poll of this.eventPollers) poll();
      const thread = this.ready.shift();
      if (!thread) break;
      now = this.runSlice(thread, now);
    }
    this.makeCurrent(this.idleThread);
  }

  private wakeSleepers(now: number): void {
    while (this.nextDeadline <= now) this.wake(this.sleepers.first as JavaThread);
  }

  /** Gives the time at which the slice ended. */
  private runSlice(thread: JavaThread, start: number): number {
    this.pollCollector(start);
    this.makeCurrent(thread);
    this.sliceStart = start;
    this.sliceEnd = start + TIME_SLICE_MILLIS;
    const outcome = this.vm.engine.run();
    const end = uptimeMillis();
    thread.cpuMillis += end - this.sliceStart;
    if (outcome === 'yield') this.ready.push(thread);
    if (outcome === 'end') this.retire(thread);
    return end;
  }

  /** Runs one other thread, or idles briefly. False when the turn is `waiter`'s own. */
  private takeTurnAboveC(waiter: JavaThread): boolean {
    const now = uptimeMillis();
    this.lastEventTurn = now;
    this.wakeSleepers(now);
    const next = this.ready.find((thread) => thread === waiter || !this.aboveC.includes(thread));
    if (next === waiter) return false;
    if (next) {
      this.ready.splice(this.ready.indexOf(next), 1);
      this.runSlice(next, now);
    } else {
      Atomics.wait(this.vm.memory.signedWords, 0, 0, COLLECTOR_POLL_MILLIS);
      this.pollCollector(uptimeMillis());
      this.makeCurrent(this.idleThread);
    }
    return true;
  }

  private retire(thread: JavaThread): void {
    this.threads.delete(thread.id);
    this.makeCurrent(this.idleThread);
    if (thread.object) this.vm.releaseHandle(thread.object);
    thread.object = undefined;
    thread.stack.dispose();
    thread.onEnd?.();
  }

  /** Lets Node deliver its events. With nothing to run, sleeps until there is something. */
  private eventLoopTurn(): Promise<void> {
    const idleMillis = this.ready.length > 0 || this.isSafepointDue ? 0 : this.nextDeadline - uptimeMillis();
    if (idleMillis < SHORT_WAIT_MILLIS) {
      if (idleMillis > 0) Atomics.wait(this.vm.memory.signedWords, 0, 0, idleMillis);
      return new Promise((resolve) => setImmediate(resolve));
    }
    return new Promise((resolve) => {
      // The timer also keeps Node alive when every thread waits for good, as `java` stays alive.
      const timer = setTimeout(() => this.endIdling?.(), Math.min(Math.floor(idleMillis), LONGEST_TIMEOUT_MILLIS));
      this.endIdling = () => {
        this.endIdling = undefined;
        clearTimeout(timer);
        setImmediate(resolve);
      };
    });
  }

  private pollCollector(now: number): void {
    if (now < this.nextCollectorPoll) return;
    this.nextCollectorPoll = now + COLLECTOR_POLL_MILLIS;
    if (this.vm.collector.poll()) this.isSafepointDue = true;
  }

  private isTurnOver(now: number): boolean {
    return (this.ready.length > 0 && now >= this.sliceEnd) || this.isEventTurnDue(now) || this.nextDeadline <= now;
  }

  private isEventTurnDue(now: number): boolean {
    return now - this.lastEventTurn >= EVENT_LATENCY_MILLIS[this.awaiting.size > 0 ? 'awaited' : 'unawaited'];
  }

  private get nextDeadline(): number {
    return this.sleepers.first?.deadline ?? Number.POSITIVE_INFINITY;
  }
}
