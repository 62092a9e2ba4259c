/**
 * The system threads on which C runs beside Java: those that make a Java thread's calls, and those that C started itself
 * and that call back. Each has a channel. To the Java thread at the other end, waiting for C is like waiting for a socket.
 */
import { uptimeMillis } from '../host/clock.ts';
import { lazy } from '../host/lazy.ts';
import { type Address, MB } from '../memory/address-map.ts';
import { noRoomForThread } from '../runtime/limits.ts';
import type { Task } from '../runtime/task.ts';
import type { JavaThread } from '../runtime/threads/java-thread.ts';
import type { Vm } from '../runtime/vm.ts';
import { CRuntime, POINTER_BYTES } from './c-runtime.ts';
import { Channel } from './channel.ts';
import { ChannelRecord, Message, SEMAPHORE_BYTES, Signal } from './machine/channel-record.ts';
import { makeAskJava, makeThreadBody, makeThreadEnd, type SharedByThreads } from './machine/glue.ts';

const net = lazy<typeof import('node:net')>('node:net');
const os = lazy<typeof import('node:os')>('node:os');

/**
 * Most calls return within microseconds, so each side spins before it sleeps. Java spins for longer than it takes to wake
 * C. Otherwise the two would get into a rhythm in which each is asleep whenever the other needs it.
 */
const SPINNING = { javaMillis: 0.25, turnsOfC: 2000 };
/** With one processor, the other side cannot make progress meanwhile. */
const NO_SPINNING = { javaMillis: 0, turnsOfC: 1 };
const TURNS_BETWEEN_CLOCK_READINGS = 200;

/** glibc's default. musl's is too small for much C code. */
const THREAD_STACK_BYTES = 8 * MB;
const THREAD_ATTRIBUTES_BYTES = 64;
const PTHREAD_CREATE_DETACHED = 1;
const O_CLOEXEC = 0o2000000;
const INT_BYTES = Int32Array.BYTES_PER_ELEMENT;

export class ThreadChannel extends Channel {
  /** Set while Java sleeps until C's next message. */
  wake: (() => void) | undefined;

  send(message: Message): void {
    this.memory.setWord(this.record + ChannelRecord.message, message);
    if (this.swap(ChannelRecord.toC, Signal.Full) !== Signal.Asleep) return;
    this.vm.state(CRuntime).declare('int sem_post(int64_t)')(this.pointer + BigInt(ChannelRecord.semaphore));
  }

  /** Whether C's next message has come within the time. */
  spin(millis: number): boolean {
    const signal = (this.record + ChannelRecord.toJava) >>> 2;
    let deadline: number | undefined;
    for (let turn = 1; Atomics.load(this.memory.words, signal) !== Signal.Full; turn++) {
      if (turn % TURNS_BETWEEN_CLOCK_READINGS !== 0) continue;
      const now = uptimeMillis();
      deadline ??= now + millis;
      if (now >= deadline) return false;
    }
    this.swap(ChannelRecord.toJava, Signal.Empty);
    return true;
  }

  /** Is resolved when C's next message has come. */
  async arrival(): Promise<void> {
    if (this.swap(ChannelRecord.toJava, Signal.Asleep) !== Signal.Full) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    this.swap(ChannelRecord.toJava, Signal.Empty);
  }

  private swap(field: number, signal: Signal): Signal {
    return Atomics.exchange(this.memory.words, (this.record + field) >>> 2, signal);
  }
}

export class CThreads {
  readonly shared: SharedByThreads;
  private readonly c: CRuntime;
  private readonly spinning = os().availableParallelism() > 1 ? SPINNING : NO_SPINNING;
  private readonly askJava: bigint;
  private readonly threadBody: bigint;
  /** The end of the doorbell pipe that Java reads. */
  private readonly doorbell: number;
  private readonly spareSlot: Address;
  private readonly channels = new Map<Address, ThreadChannel>();
  private readonly byThread = new Map<JavaThread, ThreadChannel>();
  private isListening = false;

  /** `adopt` is told of each thread of C's that calls back for the first time. */
  constructor(
    private readonly vm: Vm,
    invoke: bigint,
    private readonly adopt: (channel: ThreadChannel) => void,
  ) {
    const c = vm.state(CRuntime);
    this.c = c;
    const numbers = Buffer.alloc(2 * INT_BYTES);
    if (c.declare('int pipe2(void *, int)')(numbers, O_CLOEXEC) !== 0) throw noRoomForThread();
    this.doorbell = numbers.readInt32LE();
    const bellPush = numbers.readInt32LE(INT_BYTES);
    c.declare('int pthread_key_create(void *, int64_t)')(numbers, makeThreadEnd(c, bellPush));
    const key = BigInt(numbers.readUInt32LE());
    this.askJava = makeAskJava(c, invoke, bellPush, this.spinning.turnsOfC);
    this.threadBody = makeThreadBody(c, key, this.askJava);

    const semaphore = vm.native.allocate(SEMAPHORE_BYTES + INT_BYTES);
    this.spareSlot = semaphore + SEMAPHORE_BYTES;
    const [spareSemaphore, spareChannel, base] = [semaphore, this.spareSlot, 0].map((address) => c.pointerTo(address));
    this.shared = { key, spareSemaphore, spareChannel, base };
    this.initializeSemaphore(spareSemaphore);
  }

  /** The running Java thread's channel. Its first call starts a thread of C for it, which ends when it does. */
  *channelOf(thread: JavaThread): Task<ThreadChannel> {
    const existing = this.byThread.get(thread);
    if (existing) return existing;
    this.listen();
    const channel = this.newChannel();
    if (!this.startThread(channel)) {
      this.dispose(channel);
      throw noRoomForThread();
    }
    this.byThread.set(thread, channel);
    thread.onEnd = () => {
      this.byThread.delete(thread);
      channel.send(Message.Return);
      void channel.arrival().then(() => this.dispose(channel));
    };
    yield* this.receive(channel, true);
    return channel;
  }

  /** Makes a Java thread's calls run on a thread that C started. */
  pair(thread: JavaThread, channel: ThreadChannel): void {
    this.byThread.set(thread, channel);
    thread.onEnd = () => {
      this.byThread.delete(thread);
      this.dispose(channel);
    };
  }

  /** Blocks the Java thread until C's next message. */
  *receive(channel: ThreadChannel, isExpectedSoon: boolean): Task<void> {
    if (!isExpectedSoon || !channel.spin(this.spinning.javaMillis)) yield* this.vm.await(channel.arrival());
  }

  /** Only a function that runs beside Java can start a thread, so nobody rings before the first such call. */
  private listen(): void {
    if (this.isListening) return;
    this.isListening = true;
    const pipe = new (net().Socket)({ fd: this.doorbell, readable: true, writable: false });
    // Each ring is one atomic write, so a chunk holds only whole addresses.
    pipe.unref().on('data', (rings) => {
      for (let at = 0; at < rings.length; at += INT_BYTES) this.channels.get(rings.readUInt32LE(at))?.wake?.();
    });
    this.offerSpare();
  }

  private offerSpare(): void {
    const channel = this.newChannel();
    void channel.arrival().then(() => {
      this.offerSpare();
      this.adopt(channel);
    });
    Atomics.store(this.vm.memory.words, this.spareSlot >>> 2, channel.record);
    this.c.declare('int sem_post(int64_t)')(this.shared.spareSemaphore);
  }

  private newChannel(): ThreadChannel {
    const channel = new ThreadChannel(this.vm, this.askJava);
    this.initializeSemaphore(channel.pointer + BigInt(ChannelRecord.semaphore));
    this.channels.set(channel.record, channel);
    return channel;
  }

  private dispose({ record }: ThreadChannel): void {
    this.channels.delete(record);
    this.vm.native.free(record);
  }

  private initializeSemaphore(pointer: bigint): void {
    this.c.declare('int sem_init(int64_t, int, unsigned int)')(pointer, 0, 0);
  }

  private startThread({ pointer }: ThreadChannel): boolean {
    const { c } = this;
    const attributes = Buffer.alloc(THREAD_ATTRIBUTES_BYTES);
    c.declare('int pthread_attr_init(void *)')(attributes);
    c.declare('int pthread_attr_setdetachstate(void *, int)')(attributes, PTHREAD_CREATE_DETACHED);
    c.declare('int pthread_attr_setstacksize(void *, size_t)')(attributes, THREAD_STACK_BYTES);
    const create = c.declare('int pthread_create(void *, void *, int64_t, int64_t)');
    return create(Buffer.alloc(POINTER_BYTES), attributes, this.threadBody, pointer) === 0;
  }
}
