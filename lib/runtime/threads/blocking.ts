/** Sleeping, parking and interrupts. The interrupt status is a field of the `Thread`, which Java code sets. */

import { JavaException } from '../../errors/java-exception.ts';
import { uptimeMillis } from '../../host/clock.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { type JavaThread, ThreadStatus } from './java-thread.ts';

/** Clears the running thread's interrupt status, and says whether it was set. */
export function takeInterrupt({ thread: { object } }: Vm): boolean {
  if (!object?.getBoolean('interrupted')) return false;
  object.set('interrupted', false);
  return true;
}

export function* sleep(vm: Vm, millis: number): Task<void> {
  const deadline = uptimeMillis() + millis;
  vm.thread.waitedCount++;
  while (!takeInterrupt(vm)) {
    yield* vm.scheduler.block(ThreadStatus.Sleeping, deadline);
    if (uptimeMillis() >= deadline) return;
  }
  throw new JavaException('java/lang/InterruptedException', 'sleep interrupted');
}

/** A task only if the thread has to block. */
export function park(vm: Vm, millis: number): Task<void> | undefined {
  const { thread } = vm;
  const mustBlock = !thread.hasPermit && millis > 0 && !thread.object?.getBoolean('interrupted');
  thread.hasPermit = false;
  return mustBlock ? blockParked(vm, millis) : undefined;
}

function* blockParked(vm: Vm, millis: number): Task<void> {
  const { thread } = vm;
  thread.waitedCount++;
  yield* vm.scheduler.block(
    Number.isFinite(millis) ? ThreadStatus.ParkedTimed : ThreadStatus.Parked,
    uptimeMillis() + millis,
  );
  thread.hasPermit = false;
}

export function unpark(vm: Vm, thread: JavaThread): void {
  thread.hasPermit = true;
  if (thread.status === ThreadStatus.Parked || thread.status === ThreadStatus.ParkedTimed) vm.scheduler.wake(thread);
}

export function interrupt(vm: Vm, thread: JavaThread): void {
  thread.hasPermit = true;
  if (thread.status !== ThreadStatus.Blocked) vm.scheduler.wake(thread);
}
