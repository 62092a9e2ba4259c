import { ThreadSlot } from '../memory/layout.ts';
import { newElements, visibleFrames } from '../runtime/exceptions/backtrace.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { illegalArgument, type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import { type Task, YIELD } from '../runtime/task.ts';
import { interrupt, sleep } from '../runtime/threads/blocking.ts';
import { liveThreads } from '../runtime/threads/inspection.ts';
import { startThread, threadOf } from '../runtime/threads/lifecycle.ts';
import { resume, stop, suspend } from '../runtime/threads/stopping.ts';
import type { Vm } from '../runtime/vm.ts';

const NANOS_PER_MILLI = 1e6;

/** The primordial thread has 3. */
const FIRST_THREAD_ID = 4n;

function* giveWay(): Task<void> {
  yield YIELD;
}

function sleepChecked(vm: Vm, millis: number): Task<void> {
  if (millis < 0) throw illegalArgument('timeout value is negative');
  return sleep(vm, millis);
}

function* stackTraceOf(vm: Vm, object: JavaObject): Task<Nullable> {
  yield* vm.initialize('java/lang/StackTraceElement');
  const isVirtual = object.type.name === 'java/lang/VirtualThread';
  const platformThread = isVirtual ? object.getObject('carrierThread') : object;
  const thread = platformThread && threadOf(vm, platformThread);
  return thread ? newElements(vm, visibleFrames(vm, isVirtual ? thread.stack : thread.ownStack).frames) : null;
}

export function threadObjects(vm: Vm): JavaObject {
  return vm.newArray(
    'java/lang/Thread',
    liveThreads(vm).map(({ object }) => object),
  );
}

export const THREAD_NATIVES: VmNatives = {
  'java/lang/Thread': {
    'start0()V': startThread,
    'yield()V': giveWay,
    'yield0()V': giveWay,
    'sleep(J)V': (vm, millis: bigint) => sleepChecked(vm, Number(millis)),
    'sleepNanos0(J)V': (vm, nanos: bigint) => sleepChecked(vm, Number(nanos) / NANOS_PER_MILLI),
    'interrupt0()V': (vm, self: JavaObject) => {
      const thread = threadOf(vm, self);
      if (thread) interrupt(vm, thread);
    },
    'holdsLock(Ljava/lang/Object;)Z': (vm, object: Nullable) => vm.monitors.holds(nonNull(object)),
    // The scheduler has no priorities, as Linux gives HotSpot's threads none; the other two are for other systems.
    'setPriority0(I)V': () => {},
    'setNativeName(Ljava/lang/String;)V': () => {},
    'clearInterruptEvent()V': () => {},
    'getThreads()[Ljava/lang/Thread;': threadObjects,
    'getStackTrace0()Ljava/lang/Object;': stackTraceOf,
    *'dumpThreads([Ljava/lang/Thread;)[[Ljava/lang/StackTraceElement;'(vm, threads: JavaObject) {
      const traces: Nullable[] = [];
      for (const each of threads.elements()) traces.push(each && (yield* stackTraceOf(vm, each)));
      return vm.newArray('[Ljava/lang/StackTraceElement;', traces);
    },
    'stop0(Ljava/lang/Object;)V': (vm, self: JavaObject, throwable: JavaObject) => {
      const thread = threadOf(vm, self);
      if (thread) stop(vm, thread, throwable);
      else self.set('stillborn', true);
    },
    'suspend0()V': (vm, self: JavaObject) => {
      const thread = threadOf(vm, self);
      return thread && suspend(vm, thread);
    },
    'resume0()V': (vm, self: JavaObject) => {
      const thread = threadOf(vm, self);
      if (thread) resume(vm, thread);
    },
    // Among the class data, the counter is part of a snapshot.
    'getNextThreadIdOffset()J': ({ classes, heap }) => {
      const counter = classes.boot.owner.allocateVariable(BigInt64Array.BYTES_PER_ELEMENT);
      heap.write(counter, 'J', FIRST_THREAD_ID);
      return toJavaAddress(counter);
    },
    'setCurrentThread(Ljava/lang/Thread;)V': (vm, _: JavaObject, thread: JavaObject) =>
      vm.stack.setSlot(ThreadSlot.current, thread),
    'setScopedValueCache([Ljava/lang/Object;)V': (vm, cache: Nullable) =>
      vm.stack.setSlot(ThreadSlot.scopedValueCache, cache),
  },
};
