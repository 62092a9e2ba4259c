/**
 * Finds the locks that threads hold and wait for, for thread dumps and the thread bean. Call it only at a safepoint.
 */

import { monitorDepths } from '../../bytecode/monitor-depths.ts';
import { ThreadSlot } from '../../memory/layout.ts';
import { HeapWalk } from '../heap-walk.ts';
import type { JavaObject } from '../java-object.ts';
import type { Vm } from '../vm.ts';
import { type JavaThread, ThreadStatus } from './java-thread.ts';
import { threadOf } from './lifecycle.ts';
import type { StackFrame } from './thread-stack.ts';

const SYNCHRONIZER = 'java/util/concurrent/locks/AbstractOwnableSynchronizer';

export interface HeldMonitor {
  readonly object: JavaObject;
  /** The frame that entered it, if a frame did. */
  readonly frame: StackFrame | undefined;
}

/** A thread whose `Thread` is alive. */
export type LiveThread = JavaThread & { readonly object: JavaObject };

export function liveThreads(vm: Vm): LiveThread[] {
  return [...vm.scheduler.threads.values()].filter(
    (thread): thread is LiveThread => thread.object?.getLong('eetop') === BigInt(thread.id),
  );
}

export function isParked({ status }: JavaThread): boolean {
  return status === ThreadStatus.Parked || status === ThreadStatus.ParkedTimed;
}

/** The monitor that a thread enters or waits in, or what it is parked for. */
export function blockerOf(vm: Vm, thread: LiveThread): JavaObject | null {
  vm.collector.claimThread(thread.stack.record);
  return isParked(thread) ? thread.object.getObject('parkBlocker') : thread.stack.getSlot(ThreadSlot.monitor);
}

/** The thread that holds what this one waits for. */
export function blockingThread(vm: Vm, thread: LiveThread): JavaThread | undefined {
  const blocker = blockerOf(vm, thread);
  if (!blocker) return undefined;
  if (!isParked(thread)) return liveThreads(vm).find((other) => holdsMonitor(vm, other, blocker));
  const owner = blocker.type.isSubclassOf(vm.bootClass(SYNCHRONIZER)) && blocker.getObject('exclusiveOwnerThread');
  return owner ? threadOf(vm, owner) : undefined;
}

/** A thread that waits in a monitor still lists it. */
function holdsMonitor(vm: Vm, { stack }: JavaThread, object: JavaObject): boolean {
  vm.collector.claimThread(stack.record);
  return stack.locks.includes(object.ref) && !object.is(stack.getSlot(ThreadSlot.monitor));
}

/** Newest first, with any that the thread has let go of to wait in. `frames` are all of the thread's. */
export function enteredMonitors(vm: Vm, { stack }: JavaThread, frames: readonly StackFrame[]): HeldMonitor[] {
  vm.collector.claimThread(stack.record);
  const isEnteringMethod =
    stack.frame < stack.frameLimit && stack.pc < (frames[0]?.method.cells ?? 0) && stack.hasSlot(ThreadSlot.monitor);
  const owners = frames.flatMap((frame, depth) => {
    const own = frame.method.isSynchronized && !(depth === 0 && isEnteringMethod) ? 1 : 0;
    return new Array<StackFrame>(own + blocksEntered(frame)).fill(frame);
  });
  return stack.locks
    .reverse()
    .map((reference, index) => ({ object: vm.stack.newHandle(reference), frame: owners[index] }));
}

/** How many `synchronized` blocks of its own a frame is in. The lock stack does not say, so this follows the code. */
function blocksEntered({ method: { code }, bci }: StackFrame): number {
  return (code && monitorDepths(code).depths.get(bci)) ?? 0;
}

/** Each cycle of threads that wait for one another. */
export function findDeadlocks(vm: Vm, includesSynchronizers: boolean): LiveThread[][] {
  const seen = new Set<JavaThread>();
  const cycles: LiveThread[][] = [];
  for (const start of liveThreads(vm)) {
    const chain: LiveThread[] = [];
    let thread: LiveThread | undefined = start;
    while (thread && !seen.has(thread)) {
      seen.add(thread);
      chain.push(thread);
      const isStuck: boolean = thread.status === ThreadStatus.Blocked || (includesSynchronizers && isParked(thread));
      thread = isStuck ? (blockingThread(vm, thread) as LiveThread | undefined) : undefined;
    }
    if (thread && chain.includes(thread)) cycles.push(chain.slice(chain.indexOf(thread)));
  }
  return cycles;
}

/** The locks of `java.util.concurrent` that have an owner. Only a walk of everything reachable can find them. */
export function ownedSynchronizers(vm: Vm): JavaObject[] {
  const synchronizer = vm.bootClass(SYNCHRONIZER);
  const found: JavaObject[] = [];
  new HeapWalk(vm).forEachObject((object, type) => {
    if (type.isSubclassOf(synchronizer)) found.push(vm.stack.newHandle(object));
  });
  return found.filter((each) => each.getObject('exclusiveOwnerThread'));
}
