/**
 * Continuations, on which the library builds virtual threads. Each has a `ThreadStack` of its own, so entering and
 * yielding only change which stack the carrier runs. No frame is copied. As on HotSpot, a call into C or a class
 * initializer pins a virtual thread to its carrier.
 */

import { JavaException } from '../../errors/java-exception.ts';
import { uptimeMillis } from '../../host/clock.ts';
import { ThreadSlot } from '../../memory/layout.ts';
import { Registry } from '../classes/registry.ts';
import { throwableOf } from '../exceptions/throwables.ts';
import type { JavaObject } from '../java-object.ts';
import { hasRoomForStack, noRoomForThread } from '../limits.ts';
import { type Task, UNWIND } from '../task.ts';
import type { Vm } from '../vm.ts';
import { type JavaThread, ThreadStatus } from './java-thread.ts';
import { dispatchUncaught, stackBytes } from './lifecycle.ts';
import { ThreadStack } from './thread-stack.ts';
import type { Waiter } from './waiter.ts';

const CONTINUATION = 'jdk/internal/vm/Continuation';
const VIRTUAL_THREAD = 'java/lang/VirtualThread';

/** What `doYield` answers. */
const YieldResult = { DONE: 0, PINNED_IN_CRITICAL_SECTION: 2, PINNED_BY_NATIVE_FRAME: 3 } as const;

/** What follows the carrier from stack to stack. */
const CARRIED_SLOTS = [ThreadSlot.current, ThreadSlot.carrier, ThreadSlot.scopedValueCache];

interface Continuation {
  readonly stack: ThreadStack;
  readonly isVirtualThread: boolean;
  /** While it is mounted, the stack that entered it. */
  parent?: ThreadStack;
  pins: number;
  outcome?: { readonly thrown?: JavaObject };
}

export class Continuations {
  private readonly all = new Registry<Continuation>();
  private readonly byStack = new Map<ThreadStack, Continuation>();
  /** Virtual threads whose monitor is free, for the library's unblocker thread to submit. */
  private readonly unblocked: JavaObject[] = [];
  private unblocker: JavaThread | undefined;

  constructor(private readonly vm: Vm) {}

  /** The one that is running. */
  get current(): Continuation | undefined {
    return this.byStack.get(this.vm.stack);
  }

  /** The stacks of all that have started and are not done. */
  get stacks(): ThreadStack[] {
    return [...this.byStack.keys()];
  }

  /** Why the running continuation cannot yield, or `DONE` if it can. */
  get obstacleToYield(): number {
    const { current } = this;
    if (current?.pins) return YieldResult.PINNED_IN_CRITICAL_SECTION;
    return current?.stack.nativeFrames ? YieldResult.PINNED_BY_NATIVE_FRAME : YieldResult.DONE;
  }

  /** Undefined if it has not started, or is done. The library's `StackChunk` serves only to hold the VM's number for it. */
  stackOf(object: JavaObject): ThreadStack | undefined {
    return this.all.find(object.getObject('tail')?.getInt('size') ?? 0)?.stack;
  }

  *enter(object: JavaObject, isVirtualThread: boolean): Task<void> {
    const { vm } = this;
    const chunk = object.getObject('tail') ?? this.create(object, isVirtualThread);
    const id = chunk.getInt('size');
    const continuation = this.all.get(id);
    continuation.parent = vm.stack;
    // A chunk counts as empty while its `sp` is at its bottom.
    chunk.set('sp', 0);
    yield* this.switchTo(continuation.stack);
    if (!continuation.outcome) return chunk.set('sp', 1);

    this.all.remove(id);
    this.byStack.delete(continuation.stack);
    continuation.stack.dispose();
    const { thrown } = continuation.outcome;
    if (!thrown) return;
    const error = JavaException.of(vm.stack.newHandle(thrown.ref));
    vm.releaseHandle(thrown);
    throw error;
  }

  *yield(): Task<number> {
    const obstacle = this.obstacleToYield;
    if (obstacle !== YieldResult.DONE) return obstacle;
    yield* this.switchTo(this.current?.parent as ThreadStack);
    return YieldResult.DONE;
  }

  /** Undefined if the running code must block its carrier. */
  virtualWaiter(): Waiter | undefined {
    const { current, vm } = this;
    if (!current?.isVirtualThread || this.obstacleToYield !== YieldResult.DONE) return undefined;
    return new VirtualWaiter(vm, vm.stack.getSlot(ThreadSlot.current) as JavaObject, this);
  }

  unblock(thread: JavaObject): void {
    if (thread.getBoolean('onWaitingList')) return;
    thread.set('onWaitingList', true);
    this.unblocked.push(this.vm.retain(thread));
    if (this.unblocker) this.vm.scheduler.wake(this.unblocker);
  }

  /** Waits for some, and gives them as a list linked through `next`. */
  *takeUnblocked(): Task<JavaObject | null> {
    const { vm } = this;
    this.unblocker = vm.thread;
    while (this.unblocked.length === 0) yield* vm.scheduler.block();
    this.unblocker = undefined;
    let list: JavaObject | null = null;
    for (const retained of this.unblocked.splice(0).reverse()) {
      retained.set('next', list);
      list = vm.stack.newHandle(retained.ref);
      vm.releaseHandle(retained);
    }
    return list;
  }

  private create(object: JavaObject, isVirtualThread: boolean): JavaObject {
    const { vm } = this;
    const isRefused = !hasRoomForStack(vm);
    if (isRefused && !isVirtualThread) throw noRoomForThread();
    const chunk = vm.allocate(vm.bootClass('jdk/internal/vm/StackChunk'));
    const stack = new ThreadStack(vm, stackBytes(vm));
    const continuation: Continuation = { stack, isVirtualThread, pins: Number(isRefused) };
    stack.activations.push({
      task: this.run(continuation, vm.retain(object), isRefused),
      handleMark: stack.handleMark,
    });
    this.byStack.set(stack, continuation);
    chunk.set('size', this.all.add(continuation));
    object.set('tail', chunk);
    return chunk;
  }

  private *run(continuation: Continuation, retained: JavaObject, isRefused: boolean): Task<void> {
    const { vm } = this;
    const object = vm.stack.newHandle(retained.ref);
    vm.releaseHandle(retained);
    try {
      yield* isRefused ? this.refuse(object) : vm.callStatic(CONTINUATION, `enter(L${CONTINUATION};Z)V`, object, false);
      continuation.outcome = {};
    } catch (error) {
      if (!(error instanceof JavaException)) throw error;
      continuation.outcome = { thrown: vm.retain(yield* throwableOf(vm, error)) };
    }
    yield* this.switchTo(continuation.parent as ThreadStack);
  }

  /**
   * A virtual thread needs its stack only after `start` has returned, and its carrier would swallow the error. So it
   * dies of the error, pinned meanwhile so that its stack is soon given back.
   */
  private *refuse(object: JavaObject): Task<void> {
    const { vm } = this;
    object.set('done', true);
    yield* dispatchUncaught(vm, vm.stack.getSlot(ThreadSlot.current) as JavaObject, noRoomForThread());
  }

  /** Ends when something switches back. */
  private *switchTo(target: ThreadStack): Task<void> {
    const { vm } = this;
    const source = vm.stack;
    vm.thread.stack = target;
    vm.scheduler.useStackOf(vm.thread);
    vm.collector.claimThread(source.record);
    for (const slot of CARRIED_SLOTS) {
      const mark = target.handleMark;
      target.setSlot(slot, source.getSlot(slot));
      target.releaseHandles(mark);
    }
    yield UNWIND;
  }
}

/** Follows the protocol by which the library lets a virtual thread unmount while it waits for a monitor (JEP 491). */
class VirtualWaiter implements Waiter {
  constructor(
    private readonly vm: Vm,
    private readonly thread: JavaObject,
    private readonly continuations: Continuations,
  ) {}

  *block(status: ThreadStatus, deadline = Number.POSITIVE_INFINITY): Task<void> {
    const { vm, thread } = this;
    const isTimed = Number.isFinite(deadline);
    if (status !== ThreadStatus.Blocked) thread.set('notified', false);
    if (isTimed) thread.set('timeout', BigInt(Math.max(1, Math.ceil(deadline - uptimeMillis()))));
    thread.set(
      'state',
      this.state(status === ThreadStatus.Blocked ? 'BLOCKING' : isTimed ? 'TIMED_WAITING' : 'WAITING'),
    );
    yield* vm.callVirtual(thread, 'yieldContinuation()Z');
    thread.set('notified', false);
  }

  wake(): void {
    this.continuations.unblock(this.thread);
  }

  notified(): void {
    const { thread } = this;
    thread.set('notified', true);
    if ([this.state('WAIT'), this.state('TIMED_WAIT')].includes(thread.getInt('state')))
      thread.set('state', this.state('BLOCKED'));
  }

  isInterrupted(): boolean {
    return this.thread.getBoolean('interrupted');
  }

  /** The library clears the status when it sees the exception. */
  takeInterrupt(): boolean {
    return this.isInterrupted();
  }

  private state(name: string): number {
    return this.vm.statics(VIRTUAL_THREAD).getInt(name);
  }
}

/** Those of platform threads, and those of virtual threads whether they are mounted or not. */
export function allStacks(vm: Vm): ThreadStack[] {
  return [...[...vm.scheduler.threads.values()].map(({ ownStack }) => ownStack), ...vm.state(Continuations).stacks];
}
