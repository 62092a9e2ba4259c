import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { takeInterrupt } from './blocking.ts';
import { Continuations } from './continuations.ts';
import { type JavaThread, ThreadStatus } from './java-thread.ts';

/** Whoever waits in a monitor: a platform thread, which blocks, or a virtual thread, which gives up its carrier. */
export interface Waiter {
  /** May return early. */
  block(status: ThreadStatus, deadline?: number): Task<void>;
  wake(): void;
  /** It has been notified, and now waits only for the monitor. */
  notified(): void;
  isInterrupted(): boolean;
  takeInterrupt(): boolean;
}

export function currentWaiter(vm: Vm): Waiter {
  return (
    (vm.stack !== vm.thread.ownStack && vm.state(Continuations).virtualWaiter()) || new PlatformWaiter(vm, vm.thread)
  );
}

class PlatformWaiter implements Waiter {
  constructor(
    private readonly vm: Vm,
    private readonly thread: JavaThread,
  ) {}

  block(status: ThreadStatus, deadline?: number): Task<void> {
    return this.vm.scheduler.block(status, deadline);
  }

  wake(): void {
    this.vm.scheduler.wake(this.thread);
  }

  notified(): void {
    this.vm.scheduler.setStatus(this.thread, ThreadStatus.Blocked);
  }

  isInterrupted(): boolean {
    return this.thread.object?.getBoolean('interrupted') ?? false;
  }

  takeInterrupt(): boolean {
    return takeInterrupt(this.vm);
  }
}
