/**
 * Calls from Java into C and from C into Java, for JNI and for both linkers. A caller asks for a channel, fills in its
 * registers, and has it run. A callback is given the channel of whichever thread called it.
 */
import { uptimeMillis } from '../host/clock.ts';
import { Registry } from '../runtime/classes/registry.ts';
import type { Task } from '../runtime/task.ts';
import { detach, stackBytes } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import { type CFunction, CRuntime } from './c-runtime.ts';
import { CThreads, ThreadChannel } from './c-threads.ts';
import { runCallback } from './callbacks.ts';
import { Channel } from './channel.ts';
import { Message } from './machine/channel-record.ts';
import { makeCallbackStubs, makeInvoke } from './machine/glue.ts';
import { Conduct, Placement } from './placement.ts';

/** It must read its arguments before it runs any Java, which may use the channel again. It leaves its result there. */
export type Callback = (channel: Channel) => Task<void>;

const STUBS_AT_ONCE = 256;
/** After a call in place that lasts this long, the function runs beside Java. */
const LONGEST_CALL_IN_PLACE_MILLIS = 20;
/** After a call that lasts this long, Java does not spin while it waits for the function's next. */
const SHORT_CALL_MILLIS = 5;

export class Crossing {
  /** The channel of the system thread that runs Java. */
  readonly inPlace: Channel;
  private readonly placement: Placement;
  private readonly c: CRuntime;
  private readonly threads: CThreads;
  private readonly invoke: CFunction;
  private readonly inPlacePointer: number;
  private readonly callbacks = new Registry<Callback>();
  /** By number. A stub outlives its callback, and serves the next that gets the number. */
  private readonly stubs: bigint[] = [];
  private readonly numbers = new Map<bigint, number>();
  private readonly slowTargets = new Set<number>();
  private callbacksInPlace = 0;
  /** Counts all callbacks in place, to tell whether a call made any. */
  private callbacksServed = 0;

  constructor(private readonly vm: Vm) {
    const c = vm.state(CRuntime);
    const { koffi } = c;
    const invoke = makeInvoke(c);
    this.c = c;
    this.placement = vm.state(Placement);
    this.invoke = koffi.decode(invoke, koffi.proto('void', ['int64_t']));
    this.threads = new CThreads(vm, invoke, (channel) => this.adopt(channel));
    this.inPlace = new Channel(
      vm,
      koffi.register(() => this.serveInPlace(), koffi.pointer(koffi.proto('void', []))),
    );
    this.inPlacePointer = Number(this.inPlace.pointer);
    c.declare('int pthread_setspecific(unsigned int, int64_t)')(this.threads.shared.key, this.inPlace.pointer);
  }

  /** Whether a call can neither wait nor call back. For the latter, C needs an upcall stub or the functions of JNI. */
  isLeaf(target: number): boolean {
    const conduct = this.placement.conductOf(target);
    return conduct === Conduct.Computes || (conduct === Conduct.MayCallBack && this.numbers.size === 0);
  }

  /** A function pointer through which C calls the callback. */
  pointerTo(callback: Callback): bigint {
    const { stubs } = this;
    const number = this.callbacks.add(callback);
    if (number >= stubs.length)
      stubs.push(...makeCallbackStubs(this.c, this.threads.shared, stubs.length, STUBS_AT_ONCE));
    this.numbers.set(stubs[number], number);
    return stubs[number];
  }

  freePointer(pointer: bigint): void {
    this.callbacks.remove(this.numbers.get(pointer) as number);
    this.numbers.delete(pointer);
  }

  /** Above the frames of C, Node's event loop cannot turn, so no other thread's answer could be heard. */
  *channelFor(target: number): Task<Channel> {
    if (this.callbacksInPlace > 0 || this.placement.conductOf(target) !== Conduct.MayWait) return this.inPlace;
    return yield* this.threads.channelOf(this.vm.thread);
  }

  /** Makes the call that `inPlace` describes. Unless this is at a safepoint, the function must not call back. */
  callInPlace(): void {
    this.invoke(this.inPlacePointer);
  }

  /** Makes the call that the channel describes, and serves its callbacks. Must start at a safepoint. */
  *call(channel: Channel, target: number): Task<void> {
    const { stack } = this.vm;
    const { callbacksServed } = this;
    const start = uptimeMillis();
    // The frames of C belong to the carrier, so a virtual thread must stay on it.
    stack.nativeFrames++;
    try {
      if (channel instanceof ThreadChannel) {
        channel.send(Message.Call);
        yield* this.threads.receive(channel, !this.slowTargets.has(target));
        yield* this.serve(channel);
        if (uptimeMillis() - start > SHORT_CALL_MILLIS) this.slowTargets.add(target);
        else this.slowTargets.delete(target);
      } else {
        this.callInPlace();
        const isLong =
          callbacksServed === this.callbacksServed && uptimeMillis() - start > LONGEST_CALL_IN_PLACE_MILLIS;
        if (isLong) this.placement.moveAside(target);
      }
    } finally {
      stack.nativeFrames--;
    }
  }

  /** Runs the callbacks that C asks for, until it sends any other message. */
  private *serve(channel: ThreadChannel): Task<void> {
    const { stack } = this.vm;
    const { handleMark } = stack;
    while (channel.message === Message.Call) {
      yield* this.callbacks.get(channel.callback)(channel);
      stack.releaseHandles(handleMark);
      channel.send(Message.Return);
      yield* this.threads.receive(channel, true);
    }
  }

  private serveInPlace(): void {
    const { inPlace } = this;
    this.callbacksInPlace++;
    this.callbacksServed++;
    runCallback(this.vm, this.callbacks.get(inPlace.callback)(inPlace));
    this.callbacksInPlace--;
  }

  /** Gives a thread that C started a green thread. That has no `Thread` until a callback attaches it. */
  private adopt(channel: ThreadChannel): void {
    const { vm } = this;
    const serving = this.serve.bind(this, channel);
    const thread = vm.scheduler.start(stackBytes(vm), function* () {
      yield* serving();
      yield* detach(vm);
    });
    this.threads.pair(thread, channel);
  }
}
