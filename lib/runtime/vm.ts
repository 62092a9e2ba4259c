/** One virtual machine: its subsystems, and the interface that natives see of them. */

import { JavaException } from '../errors/java-exception.ts';
import type { Collector } from '../gc/collector.ts';
import { createCollector } from '../gc/create-collector.ts';
import { writeFixedCells } from '../interpreter/translate.ts';
import { alignUp, HEAP_BASE, MB, UNWIND_BUFFER } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import { NativeAllocator } from '../memory/native-allocator.ts';
import type { VmOptions } from '../vm-options.ts';
import { type Archive, NO_ARCHIVE } from './archive-interface.ts';
import { ClassTable } from './classes/class-table.ts';
import type { JavaClass } from './classes/java-class.ts';
import type { JavaMethod } from './classes/java-method.ts';
import { findBootClass, noClassDefFound } from './classes/loading.ts';
import { classOf, mirrorOf } from './classes/mirrors.ts';
import type { Compiler } from './compiler-interface.ts';
import { CoreInstance } from './core-instance.ts';
import { Engine } from './engine.ts';
import { ReservedErrors } from './exceptions/reserve.ts';
import type { ForeignCalls } from './foreign-interface.ts';
import { Heap } from './heap.ts';
import { type JavaObject, StaticFields } from './java-object.ts';
import { initialize } from './linking/initialization.ts';
import { lookUpMethod } from './linking/resolution.ts';
import { trySelect } from './linking/selection.ts';
import { NativeLinker } from './native-calls.ts';
import type { Argument, NativeInterface, NativeTable, PrimitiveCode, Value } from './native-interface.ts';
import { TaggedNativeMemory } from './native-memory.ts';
import type { Task } from './task.ts';
import type { JavaThread } from './threads/java-thread.ts';
import { startSystemThread } from './threads/lifecycle.ts';
import { Monitors } from './threads/monitors.ts';
import { Scheduler } from './threads/scheduler.ts';
import type { ThreadStack } from './threads/thread-stack.ts';

const LARGEST_REGION_BYTES = 32 * MB;
/** Fixed, as HotSpot's is, so that a program that depends on identity hashes does the same on every run. */
const FIRST_HASH_SEED = 0x2545f491;

/** Thrown through everything to end the VM at once. */
export class Abort {
  constructor(readonly status: number) {}
}

export class Vm implements NativeInterface {
  readonly release: number;
  readonly native: NativeAllocator;
  readonly nativeMemory: TaggedNativeMemory;
  readonly collector: Collector;
  readonly core: CoreInstance;
  readonly heap: Heap;
  readonly classes = new ClassTable(this);
  readonly engine = new Engine(this);
  readonly monitors = new Monitors(this);
  readonly reserve = new ReservedErrors(this);
  readonly scheduler: Scheduler;
  readonly natives: NativeLinker;
  compiler: Compiler | undefined;
  archive: Archive = NO_ARCHIVE;
  /** The running thread and its stack. */
  thread!: JavaThread;
  stack!: ThreadStack;
  /** False until enough of the library is initialized to construct an exception. */
  canThrow = false;
  /** The reference handler thread, while it waits for the collector. */
  referenceHandler: JavaThread | undefined;
  readonly exitActions: (() => void | Promise<void>)[] = [];
  private readonly states = new Map<unknown, unknown>();

  constructor(
    readonly options: VmOptions,
    readonly memory: Memory,
    natives: readonly NativeTable<Vm>[],
    readonly foreign: ForeignCalls,
  ) {
    this.heap = new Heap(this);
    const { flags, log } = options;
    this.release = options.library.feature;
    this.natives = new NativeLinker(this, natives);
    this.native = new NativeAllocator(memory, HEAP_BASE + alignUp(flags.MaxHeapSize, LARGEST_REGION_BYTES));
    const vm = this;
    this.collector = createCollector({
      memory,
      native: this.native,
      flags,
      log,
      get core() {
        return vm.core.exports;
      },
      requestSafepoint: () => this.scheduler.requestSafepoint(),
      referencesPending: () => this.referenceHandler && this.scheduler.wake(this.referenceHandler),
      cycleEnded: () => this.heap.onUsageChange?.(),
      unload: (owners) => this.classes.unload(owners),
      fail: (reason) => {
        throw new Error(reason);
      },
    });
    this.nativeMemory = new TaggedNativeMemory(memory, this.native, this.collector);
    this.core = new CoreInstance(this);
    writeFixedCells(memory);
    memory.setWord(Control.unwindTop, UNWIND_BUFFER);
    memory.setWord(Control.hashSeed, FIRST_HASH_SEED);
    this.classes.createBootLoader();
    this.scheduler = new Scheduler(this);
  }

  get threadId(): number {
    return this.thread.id;
  }

  state<T>(kind: new (vm: Vm) => T): T {
    if (!this.states.has(kind)) this.states.set(kind, new kind(this));
    return this.states.get(kind) as T;
  }

  bootClass(name: string): JavaClass {
    const type = findBootClass(this, name);
    if (!type) throw noClassDefFound(name);
    return type;
  }

  classOf(mirror: JavaObject): JavaClass {
    return classOf(this, mirror);
  }

  mirrorOf(type: JavaClass): JavaObject {
    return mirrorOf(this, type);
  }

  statics(type: JavaClass | string): StaticFields {
    return new StaticFields(this.heap, this.named(type));
  }

  *initialize(type: JavaClass | string): Task<JavaClass> {
    const named = this.named(type);
    yield* initialize(this, named);
    return named;
  }

  newString(text: string): JavaObject {
    return this.heap.strings.create(text);
  }

  newBytes(bytes: Uint8Array): JavaObject {
    const array = this.newPrimitiveArray('B', bytes.length);
    array.bytes().set(bytes);
    return array;
  }

  newPrimitiveArray(element: PrimitiveCode, length: number): JavaObject {
    return this.heap.allocateArray(this.classes.arrayOf(this.classes.primitive(element)), length);
  }

  newArray(element: JavaClass | string, content: number | readonly (JavaObject | string | null)[]): JavaObject {
    const type = this.classes.arrayOf(this.named(element));
    if (typeof content === 'number') return this.heap.allocateArray(type, content);
    const array = this.heap.allocateArray(type, content.length);
    for (const [index, value] of content.entries()) array.setElement(index, value);
    return array;
  }

  allocate(type: JavaClass): JavaObject {
    return this.heap.allocate(type);
  }

  *registerFinalizer(object: JavaObject): Task<void> {
    yield* this.callStatic('java/lang/ref/Finalizer', 'register(Ljava/lang/Object;)V', object);
  }

  methodNamed(type: JavaClass, method: string): JavaMethod {
    const split = method.indexOf('(');
    return lookUpMethod(type, { name: method.slice(0, split), descriptor: method.slice(split) });
  }

  /** Runs exactly this method. */
  *call<T extends Value = Value>(method: JavaMethod, ...args: Argument[]): Task<T> {
    return (yield { kind: 'call', method, args }) as T;
  }

  *construct(type: JavaClass | string, descriptor: string, ...args: Argument[]): Task<JavaObject> {
    const named = yield* this.initialize(type);
    const object = this.allocate(named);
    yield* this.call(this.methodNamed(named, `<init>${descriptor}`), object, ...args);
    return object;
  }

  *callStatic<T extends Value = Value>(type: JavaClass | string, method: string, ...args: Argument[]): Task<T> {
    return yield* this.call<T>(this.methodNamed(yield* this.initialize(type), method), ...args);
  }

  callVirtual<T extends Value = Value>(receiver: JavaObject, method: string, ...args: Argument[]): Task<T> {
    return this.callSelected<T>(this.methodNamed(receiver.type, method), receiver, ...args);
  }

  /** Runs the method that overrides `resolved` in the receiver's class. */
  *callSelected<T extends Value = Value>(resolved: JavaMethod, receiver: JavaObject, ...args: Argument[]): Task<T> {
    const selected = trySelect(receiver.type, resolved);
    if (selected instanceof JavaException) throw selected;
    return yield* this.call<T>(selected, receiver, ...args);
  }

  await<T>(promise: Promise<T>): Task<T> {
    return this.scheduler.await(promise);
  }

  awaitEvent(start: (done: () => void) => void): Task<void> {
    return this.scheduler.awaitEvent(start);
  }

  addEventPoller(poll: () => void): void {
    this.scheduler.eventPollers.push(poll);
  }

  giveWay(): Task<void> {
    return this.scheduler.giveWay();
  }

  retain(object: JavaObject): JavaObject {
    return this.heap.handleOnSlot(this.classes.boot.owner.hold(object));
  }

  releaseHandle(retained: JavaObject): void {
    this.heap.write(retained.slot, 'L', null);
    this.classes.boot.owner.recycleSlot(retained.slot);
  }

  startSystemThread(name: string, body: () => Task<void>): void {
    startSystemThread(this, name, body);
  }

  catchMappingFaults(repair: () => void): void {
    this.foreign.catchMappingFaults(this, repair);
  }

  atExit(action: () => void | Promise<void>): void {
    this.exitActions.push(action);
  }

  *halt(status: number): Task<never> {
    this.scheduler.halt(status);
    for (;;) yield* this.scheduler.block();
  }

  /** The same, from where no task can be run. */
  abort(status: number): never {
    throw new Abort(status);
  }

  private named(type: JavaClass | string): JavaClass {
    return typeof type === 'string' ? this.bootClass(type) : type;
  }
}
