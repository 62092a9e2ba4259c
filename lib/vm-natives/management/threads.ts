/** The thread bean. */
import { ThreadSlot } from '../../memory/layout.ts';
import { newElements } from '../../runtime/exceptions/backtrace.ts';
import type { JavaObject } from '../../runtime/java-object.ts';
import type { Nullable, VmNatives } from '../../runtime/native-arguments.ts';
import type { Task } from '../../runtime/task.ts';
import {
  blockerOf,
  blockingThread,
  enteredMonitors,
  findDeadlocks,
  type LiveThread,
  liveThreads,
  ownedSynchronizers,
} from '../../runtime/threads/inspection.ts';
import { ThreadCounts } from '../../runtime/threads/lifecycle.ts';
import type { Vm } from '../../runtime/vm.ts';
import { threadObjects } from '../threads.ts';

const THREAD_INFO = 'java/lang/management/ThreadInfo';
const THREAD = 'Ljava/lang/Thread;';
const NOT_MEASURED = -1n;
/** The bit that `ThreadInfo` finds beside a thread's status. */
const SUSPENDED = 0x100000;

export class ThreadSettings {
  measuresCpuTime = true;
  measuresAllocation = true;
}

interface Detail {
  readonly maxDepth: number;
  readonly listsMonitors: boolean;
  readonly listsSynchronizers: boolean;
}

/** The id 0 stands for the running thread. */
function threadWithId(vm: Vm, id: bigint): LiveThread | undefined {
  return liveThreads(vm).find((thread) => (id === 0n ? thread === vm.thread : thread.object.getLong('tid') === id));
}

/** All green threads share one of the system's, so a thread's time is the time for which it was the running one. */
function cpuTime(vm: Vm, id: bigint): bigint {
  const thread = threadWithId(vm, id);
  return thread ? BigInt(Math.round(vm.scheduler.cpuMillisOf(thread) * 1e6)) : NOT_MEASURED;
}

function cpuTimes(vm: Vm, ids: JavaObject, result: JavaObject): void {
  result.longs().set(ids.longs().map((id) => cpuTime(vm, id)));
}

function allocatedBytes(vm: Vm, id: bigint): bigint {
  const thread = threadWithId(vm, id);
  return thread ? BigInt(vm.scheduler.allocatedBytesOf(thread)) : NOT_MEASURED;
}

/** The count and the time of blocking, and then those of waiting. */
function contentionOf({ scheduler }: Vm, thread: LiveThread): bigint[] {
  if (scheduler.timesContention) scheduler.settleContention(thread);
  const time = (millis: number): bigint => (scheduler.timesContention ? BigInt(Math.floor(millis)) : NOT_MEASURED);
  return [
    BigInt(thread.blockedCount),
    time(thread.blockedMillis),
    BigInt(thread.waitedCount),
    time(thread.waitedMillis),
  ];
}

/** The id 0 stands for all threads. */
function resetContentionTimes(vm: Vm, id: bigint): void {
  for (const thread of liveThreads(vm)) {
    if (id !== 0n && thread.object.getLong('tid') !== id) continue;
    vm.scheduler.settleContention(thread);
    thread.blockedMillis = 0;
    thread.waitedMillis = 0;
  }
}

/** Takes every thread's picture before it runs any Java code, so that they are of one moment. */
function* threadInfos(vm: Vm, select: () => (LiveThread | undefined)[], detail: Detail): Task<Nullable[]> {
  yield* vm.initialize('java/lang/StackTraceElement');
  const synchronizers = detail.listsSynchronizers ? ownedSynchronizers(vm) : [];
  const pictures = select().map((thread) => {
    if (!thread) return undefined;
    const frames = thread.stack.frames();
    const shown = frames
      .filter(({ method }) => !method.synthetic)
      .slice(0, detail.maxDepth < 0 ? undefined : detail.maxDepth);
    const awaited = thread.stack.getSlot(ThreadSlot.monitor);
    const monitors = detail.listsMonitors
      ? enteredMonitors(vm, thread, frames).filter(({ object }) => !object.is(awaited))
      : [];
    const depths = vm.newPrimitiveArray('I', monitors.length);
    depths.ints().set(monitors.map(({ frame }) => (frame ? shown.indexOf(frame) : -1)));
    const owner = blockingThread(vm, thread)?.object;
    return [
      vm.stack.newHandle(thread.object.ref),
      thread.status | (thread.isSuspended ? SUSPENDED : 0),
      blockerOf(vm, thread),
      owner ? vm.stack.newHandle(owner.ref) : null,
      ...contentionOf(vm, thread),
      newElements(vm, shown),
      vm.newArray(
        'java/lang/Object',
        monitors.map(({ object }) => object),
      ),
      depths,
      vm.newArray(
        'java/lang/Object',
        synchronizers.filter((each) => thread.object.is(each.getObject('exclusiveOwnerThread'))),
      ),
    ];
  });
  const descriptor = `(${THREAD}ILjava/lang/Object;${THREAD}JJJJ[Ljava/lang/StackTraceElement;[Ljava/lang/Object;[I[Ljava/lang/Object;)V`;
  const infos: Nullable[] = [];
  for (const args of pictures) infos.push(args ? yield* vm.construct(THREAD_INFO, descriptor, ...args) : null);
  return infos;
}

function* deadlocked(vm: Vm, includesSynchronizers: boolean): Task<Nullable> {
  const threads = findDeadlocks(vm, includesSynchronizers).flat();
  return threads.length === 0
    ? null
    : vm.newArray(
        'java/lang/Thread',
        threads.map(({ object }) => object),
      );
}

export const THREAD_BEAN_NATIVES: VmNatives = {
  'sun/management/ThreadImpl': {
    [`getThreads()[${THREAD}`]: threadObjects,
    *[`getThreadInfo1([JI[L${THREAD_INFO};)V`](vm: Vm, ids: JavaObject, maxDepth: number, result: JavaObject) {
      const select = (): (LiveThread | undefined)[] => [...ids.longs()].map((id) => threadWithId(vm, id));
      const infos = yield* threadInfos(vm, select, { maxDepth, listsMonitors: false, listsSynchronizers: false });
      for (const [index, info] of infos.entries()) result.setElement(index, info);
    },
    *[`dumpThreads0([JZZI)[L${THREAD_INFO};`](
      vm: Vm,
      ids: Nullable,
      listsMonitors: boolean,
      listsSynchronizers: boolean,
      maxDepth: number,
    ) {
      const select = (): (LiveThread | undefined)[] =>
        ids ? [...ids.longs()].map((id) => threadWithId(vm, id)) : liveThreads(vm);
      return vm.newArray(THREAD_INFO, yield* threadInfos(vm, select, { maxDepth, listsMonitors, listsSynchronizers }));
    },
    [`findMonitorDeadlockedThreads0()[${THREAD}`]: (vm: Vm) => deadlocked(vm, false),
    [`findDeadlockedThreads0()[${THREAD}`]: (vm: Vm) => deadlocked(vm, true),
    'getThreadTotalCpuTime0(J)J': cpuTime,
    'getThreadUserCpuTime0(J)J': cpuTime,
    'getThreadTotalCpuTime1([J[J)V': cpuTimes,
    'getThreadUserCpuTime1([J[J)V': cpuTimes,
    'setThreadCpuTimeEnabled0(Z)V': (vm, isEnabled: boolean) => {
      vm.state(ThreadSettings).measuresCpuTime = isEnabled;
    },
    'resetPeakThreadCount0()V': (vm) => {
      const counts = vm.state(ThreadCounts);
      counts.peak = counts.live;
    },
    'getThreadAllocatedMemory0(J)J': allocatedBytes,
    'getThreadAllocatedMemory1([J[J)V': (vm, ids: JavaObject, result: JavaObject) =>
      result.longs().set(ids.longs().map((id) => allocatedBytes(vm, id))),
    'getTotalThreadAllocatedMemory()J': ({ collector }) => BigInt(collector.statistics().allocatedBytes),
    'setThreadAllocatedMemoryEnabled0(Z)V': (vm, isEnabled: boolean) => {
      vm.state(ThreadSettings).measuresAllocation = isEnabled;
    },
    'setThreadContentionMonitoringEnabled0(Z)V': ({ scheduler }, isEnabled: boolean) => {
      scheduler.timesContention = isEnabled;
    },
    'resetContentionTimes0(J)V': resetContentionTimes,
  },
};
