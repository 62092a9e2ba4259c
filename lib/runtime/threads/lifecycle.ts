/** A thread's life as Java sees it, from `start` to the last `join`. */

import { JavaException } from '../../errors/java-exception.ts';
import { STDERR, writeFully } from '../../host/write-fully.ts';
import { type Address, KB } from '../../memory/address-map.ts';
import { ThreadSlot } from '../../memory/layout.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import { throwableOf } from '../exceptions/throwables.ts';
import type { JavaObject } from '../java-object.ts';
import { requireRoomForThread } from '../limits.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { type JavaThread, ThreadStatus } from './java-thread.ts';

const NORMAL_PRIORITY = 5;
const DEFAULT_STACK_BYTES = 1024 * KB;
const SMALLEST_STACK_BYTES = 64 * KB;
/** A frame of ours can be twice the size of one that HotSpot compiled, and recursion that fits there must fit here. */
const STACK_SCALE = 2;

class Lifecycle {
  systemGroup: JavaObject | undefined;
  mainGroup: JavaObject | undefined;
  /** The thread that waits for all other user threads to end. */
  lastThread: JavaThread | undefined;
}

/** Counts the threads that Java code can see: from when they have a `Thread` until that can be joined. */
export class ThreadCounts {
  started = 0;
  live = 0;
  peak = 0;

  add(): void {
    this.started++;
    this.peak = Math.max(this.peak, ++this.live);
  }
}

export function stackBytes(vm: Vm, requested = 0): number {
  const bytes = requested > 0 ? requested : vm.options.flags.ThreadStackSize * KB || DEFAULT_STACK_BYTES;
  return STACK_SCALE * Math.max(bytes, SMALLEST_STACK_BYTES);
}

/** The object that has a `Thread`'s priority, status and the like. */
export function fieldHolder(vm: Vm, object: JavaObject): JavaObject {
  return vm.release > 17 ? object.requireObject('holder') : object;
}

/** Undefined if the thread has not started, or has ended. */
export function threadOf(vm: Vm, object: JavaObject): JavaThread | undefined {
  return vm.scheduler.threads.get(Number(object.getLong('eetop')));
}

function bind(vm: Vm, thread: JavaThread, object: JavaObject): void {
  thread.object = vm.retain(object);
  object.set('eetop', BigInt(thread.id));
  vm.state(ThreadCounts).add();
}

function adoptObject({ stack, thread }: Vm): void {
  stack.setSlot(ThreadSlot.current, thread.object ?? null);
  stack.setSlot(ThreadSlot.carrier, thread.object ?? null);
}

function* live(vm: Vm, work: Task<unknown>): Task<void> {
  yield* runReporting(vm, work);
  yield* endThread(vm);
}

function* runObject(vm: Vm): Task<void> {
  adoptObject(vm);
  const object = vm.thread.object as JavaObject;
  const wasStoppedBeforeStart = vm.release === 17 && object.getBoolean('stillborn');
  if (!wasStoppedBeforeStart) yield* vm.callVirtual(object, 'run()V');
}

export function startThread(vm: Vm, object: JavaObject): void {
  requireRoomForThread(vm);
  const fields = fieldHolder(vm, object);
  const thread = vm.scheduler.start(stackBytes(vm, Number(fields.getLong('stackSize'))), () => live(vm, runObject(vm)));
  bind(vm, thread, object);
  thread.isDaemon = fields.getBoolean('daemon');
  fields.set('threadStatus', ThreadStatus.Runnable);
}

/** Gives the running thread a `Thread`, for one that Java code did not start. */
function* attach(vm: Vm, name: string | undefined, group: JavaObject, isDaemon: boolean): Task<void> {
  const object = yield* createThreadObject(vm, name, group, isDaemon);
  if (vm.release === 17) yield* vm.callVirtual(group, 'add(Ljava/lang/Thread;)V', object);
}

function* createThreadObject(vm: Vm, name: string | undefined, group: JavaObject, isDaemon: boolean): Task<JavaObject> {
  const type = yield* vm.initialize('java/lang/Thread');
  const object = vm.allocate(type);
  bind(vm, vm.thread, object);
  adoptObject(vm);
  // The constructor copies these from the current thread, which is the one under construction.
  if (vm.release === 17) object.set('priority', NORMAL_PRIORITY);
  // The constructor that takes no name makes one up.
  const parameter = name === undefined ? 'Runnable' : 'String';
  const constructorMethod = vm.methodNamed(type, `<init>(Ljava/lang/ThreadGroup;Ljava/lang/${parameter};)V`);
  yield* vm.call(constructorMethod, object, group, name ?? null);
  vm.thread.isDaemon = isDaemon;
  fieldHolder(vm, object).set('daemon', isDaemon);
  fieldHolder(vm, object).set('threadStatus', ThreadStatus.Runnable);
  return object;
}

/** Gives a `Thread` to the green thread of a thread that C started. By default it is in the main thread's group. */
export function attachFromC(
  vm: Vm,
  { name, group, isDaemon }: { name?: string; group?: JavaObject | null; isDaemon: boolean },
): Task<void> {
  return attach(vm, name, group ?? (vm.state(Lifecycle).mainGroup as JavaObject), isDaemon);
}

/** Ends that `Thread`. The green thread may be given another. */
export function* detach(vm: Vm): Task<void> {
  const { thread } = vm;
  yield* endThread(vm);
  if (thread.object) vm.releaseHandle(thread.object);
  thread.object = undefined;
  thread.isDaemon = true;
  thread.isEnding = false;
  thread.status = ThreadStatus.Runnable;
  adoptObject(vm);
}

/** Called on the main thread, once the library is up. */
export function noteMainGroup(vm: Vm): void {
  vm.state(Lifecycle).mainGroup = vm.retain(fieldHolder(vm, vm.thread.object as JavaObject).requireObject('group'));
}

export function* attachMainThread(vm: Vm): Task<void> {
  const system = yield* vm.construct('java/lang/ThreadGroup', '()V');
  vm.state(Lifecycle).systemGroup = vm.retain(system);
  const descriptor = '(Ljava/lang/Void;Ljava/lang/ThreadGroup;Ljava/lang/String;)V';
  const main = yield* vm.release > 17
    ? vm.construct('java/lang/ThreadGroup', '(Ljava/lang/ThreadGroup;Ljava/lang/String;)V', system, 'main')
    : vm.construct('java/lang/ThreadGroup', descriptor, null, system, 'main');
  // On 17 the library itself adds this thread to its group.
  yield* createThreadObject(vm, 'main', main, false);
}

/** Root slots: of the system thread group, and of each `Thread`, the main one first. */
export interface ThreadRoots {
  readonly systemGroup: Address;
  readonly threads: readonly Address[];
}

export function threadRoots(vm: Vm): ThreadRoots {
  const threads = [...vm.scheduler.threads.values()].map(({ object }) => object?.slot ?? 0);
  return { systemGroup: vm.state(Lifecycle).systemGroup?.slot ?? 0, threads };
}

/** The running thread becomes a snapshot's main thread, and its other threads start. */
export function restoreThreads(vm: Vm, { systemGroup, threads }: ThreadRoots): void {
  const [main, ...others] = threads.map((slot) => vm.heap.handleOnSlot(slot));
  vm.state(Lifecycle).systemGroup = vm.heap.handleOnSlot(systemGroup);
  vm.thread.object = main;
  vm.state(ThreadCounts).add();
  vm.thread.isDaemon = false;
  adoptObject(vm);
  for (const object of others) {
    startThread(vm, object);
    vm.releaseHandle(object);
  }
}

export function startSystemThread(vm: Vm, name: string, body: () => Task<void>): void {
  vm.scheduler.start(stackBytes(vm), () => live(vm, attachAndRun(vm, name, body)));
}

function* attachAndRun(vm: Vm, name: string, body: () => Task<void>): Task<void> {
  yield* attach(vm, name, vm.state(Lifecycle).systemGroup as JavaObject, true);
  yield* body();
}

/** Runs a thread's work. If it throws, tells the uncaught-exception handler and gives undefined. */
export function* runReporting<T>(vm: Vm, work: Task<T>): Task<T | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    if (vm.thread.object) yield* dispatchUncaught(vm, vm.thread.object, error);
    return undefined;
  }
}

export function* dispatchUncaught(vm: Vm, thread: JavaObject, error: JavaException): Task<void> {
  try {
    const dispatch = threadMethod(vm, 'dispatchUncaughtException(Ljava/lang/Throwable;)V');
    yield* vm.call(dispatch, thread, yield* throwableOf(vm, error));
  } catch (second) {
    if (!(second instanceof JavaException)) throw second;
    const thrown = second.className.replaceAll('/', '.');
    const name = thread.getText('name');
    writeFully(STDERR, `\nException: ${thrown} thrown from the UncaughtExceptionHandler in thread "${name}"\n`);
  }
}

function threadMethod(vm: Vm, method: string): JavaMethod {
  return vm.methodNamed(vm.bootClass('java/lang/Thread'), method);
}

/** Ends the `Thread`. The green thread itself ends when its task does. */
export function* endThread(vm: Vm): Task<void> {
  const { thread, monitors, scheduler } = vm;
  const { object } = thread;
  if (!object) return;
  thread.isEnding = true;
  try {
    yield* vm.call(threadMethod(vm, 'exit()V'), object);
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
  }
  yield* monitors.enter(object);
  scheduler.setStatus(thread, ThreadStatus.Terminated);
  object.set('eetop', 0n);
  vm.state(ThreadCounts).live--;
  monitors.notify(object, Number.POSITIVE_INFINITY);
  monitors.exit(object);
  const { lastThread } = vm.state(Lifecycle);
  if (lastThread && !thread.isDaemon) scheduler.wake(lastThread);
}

/** What follows the main thread: waits for the other user threads, runs the shutdown hooks, and halts. */
export function destroyVm(vm: Vm, status: number): void {
  const group = vm.state(Lifecycle).mainGroup as JavaObject;
  vm.scheduler.start(stackBytes(vm), function* (self) {
    vm.state(Lifecycle).lastThread = self;
    const shutDown = function* (): Task<void> {
      yield* attach(vm, 'DestroyJavaVM', group, false);
      // The map's iterator also reaches the threads that start meanwhile.
      for (const thread of vm.scheduler.threads.values()) {
        while (thread !== self && !thread.isDaemon && vm.scheduler.threads.has(thread.id)) yield* vm.scheduler.block();
      }
      yield* vm.callStatic('java/lang/Shutdown', 'shutdown()V');
    };
    yield* runReporting(vm, shutDown());
    vm.scheduler.halt(status);
  });
}
