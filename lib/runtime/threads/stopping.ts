/**
 * `Thread.stop`, `suspend` and `resume`, which release 17 still has. An order takes effect when its thread is about to run
 * Java code again, so it never interrupts work of the runtime.
 */
import { JavaException } from '../../errors/java-exception.ts';
import type { JavaObject } from '../java-object.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { interrupt } from './blocking.ts';
import type { JavaThread } from './java-thread.ts';

/** Makes the thread throw. As in HotSpot, an interrupt ends any wait that it is in. */
export function stop(vm: Vm, thread: JavaThread, throwable: JavaObject): void {
  if (thread === vm.thread) throw JavaException.of(throwable);
  if (thread.isEnding) return;
  thread.stopsWith ??= vm.retain(throwable);
  thread.object?.set('interrupted', true);
  interrupt(vm, thread);
}

export function* suspend(vm: Vm, thread: JavaThread): Task<void> {
  thread.isSuspended = true;
  yield* awaitResumption(vm);
}

export function resume(vm: Vm, thread: JavaThread): void {
  thread.isSuspended = false;
  if (thread.awaitsResumption) vm.scheduler.wake(thread);
}

/** Returns at once unless the running thread is suspended. */
export function* awaitResumption({ thread, scheduler }: Vm): Task<void> {
  thread.awaitsResumption = true;
  while (thread.isSuspended) yield* scheduler.block();
  thread.awaitsResumption = false;
}

export function hasOrders({ isSuspended, stopsWith }: JavaThread): boolean {
  return isSuspended || stopsWith !== undefined;
}

export function* obeyOrders(vm: Vm): Task<void> {
  yield* awaitResumption(vm);
  const { thread, stack } = vm;
  if (!thread.stopsWith) return;
  const throwable = stack.newHandle(thread.stopsWith.ref);
  vm.releaseHandle(thread.stopsWith);
  thread.stopsWith = undefined;
  throw JavaException.of(throwable);
}
