/** Usage thresholds and the notifications of collections. A thread of the VM's own delivers both, once any is asked for. */
import type { HeapUsage } from '../../gc/collector.ts';
import type { JavaObject } from '../../runtime/java-object.ts';
import type { VmNatives } from '../../runtime/native-arguments.ts';
import type { Native } from '../../runtime/native-interface.ts';
import type { Task } from '../../runtime/task.ts';
import type { JavaThread } from '../../runtime/threads/java-thread.ts';
import type { Vm } from '../../runtime/vm.ts';
import { heapPoolOf, metadataUsage, newUsage } from './memory.ts';

/** `usage` is watched all the time, and `collection` only at the end of a cycle. */
type Moment = 'usage' | 'collection';

interface Threshold {
  readonly pool: JavaObject;
  readonly moment: Moment;
  sensor?: JavaObject;
  /** 0 while it is off. */
  bytes: number;
  isExceeded: boolean;
}

const NOTIFY =
  'createGCNotification(JLjava/lang/String;Ljava/lang/String;Ljava/lang/String;Lcom/sun/management/GcInfo;)V';

class MemoryWatch {
  private readonly thresholds = new Map<string, Threshold>();
  /** The collector beans that have listeners, by name. */
  private readonly collectors = new Map<string, JavaObject>();
  private seenCycles: number;
  private thread: JavaThread | undefined;

  constructor(private readonly vm: Vm) {
    this.seenCycles = vm.collector.statistics().cycles.count;
    vm.heap.onUsageChange = () => this.lookAgain();
    vm.startSystemThread('Notification Thread', () => this.run());
  }

  thresholdOf(pool: JavaObject, moment: Moment): Threshold {
    const key = `${moment} ${pool.getText('name')}`;
    if (!this.thresholds.has(key))
      this.thresholds.set(key, { pool: this.vm.retain(pool), moment, bytes: 0, isExceeded: false });
    return this.thresholds.get(key) as Threshold;
  }

  setListening(collector: JavaObject, hasListeners: boolean): void {
    const name = collector.getText('name') as string;
    const earlier = this.collectors.get(name);
    if (earlier) this.vm.releaseHandle(earlier);
    if (hasListeners) this.collectors.set(name, this.vm.retain(collector));
    else this.collectors.delete(name);
  }

  lookAgain(): void {
    if (this.thread) this.vm.scheduler.wake(this.thread);
  }

  private *run(): Task<void> {
    const { vm } = this;
    const { handleMark } = vm.stack;
    for (;;) {
      const { count } = vm.collector.statistics().cycles;
      const hasCollected = count > this.seenCycles;
      this.seenCycles = count;
      for (const threshold of this.thresholds.values()) {
        if (threshold.moment === 'usage' || hasCollected) yield* this.check(threshold);
      }
      if (hasCollected)
        for (const [name, collector] of this.collectors) yield* this.announce(name, vm.stack.newHandle(collector.ref));
      vm.stack.releaseHandles(handleMark);
      if (vm.collector.statistics().cycles.count > count) continue;
      this.thread = vm.thread;
      yield* vm.scheduler.block();
      this.thread = undefined;
    }
  }

  /** Usage is announced when it rises past its threshold, and usage after a collection each time that it is above. */
  private *check(threshold: Threshold): Task<void> {
    const { vm } = this;
    const { sensor, moment, bytes, isExceeded: wasExceeded } = threshold;
    const pool = heapPoolOf(vm, threshold.pool);
    const usage: HeapUsage | undefined =
      moment === 'usage' ? (pool?.usage() ?? metadataUsage(vm)) : pool?.lastCycle?.after;
    if (!sensor || !usage) return;
    threshold.isExceeded = bytes > 0 && usage.usedBytes >= bytes;
    if (threshold.isExceeded && (!wasExceeded || moment === 'collection')) {
      yield* vm.callVirtual(sensor, 'trigger(ILjava/lang/management/MemoryUsage;)V', 1, yield* newUsage(vm, usage));
    } else if (wasExceeded && !threshold.isExceeded) {
      yield* vm.callVirtual(sensor, 'clear(I)V', 0);
    }
  }

  /** Both beans announce each cycle. */
  private *announce(name: string, collector: JavaObject): Task<void> {
    const { vm } = this;
    const info = yield* vm.callVirtual(collector, 'getLastGcInfo()Lcom/sun/management/GcInfo;');
    const action = name.endsWith('Pauses') ? 'end of GC pause' : 'end of GC cycle';
    const cause = vm.collector.statistics().lastCycle?.wasRequested ? 'System.gc()' : 'Concurrent GC';
    yield* vm.callVirtual(collector, NOTIFY, BigInt(Date.now()), name, action, cause, info);
  }
}

function setThreshold(moment: Moment): Native<Vm> {
  return (vm, pool: JavaObject, _old: bigint, bytes: bigint) => {
    vm.state(MemoryWatch).thresholdOf(pool, moment).bytes = Number(bytes);
    vm.state(MemoryWatch).lookAgain();
  };
}

function setSensor(moment: Moment): Native<Vm> {
  return (vm, pool: JavaObject, sensor: JavaObject) => {
    vm.state(MemoryWatch).thresholdOf(pool, moment).sensor = vm.retain(sensor);
  };
}

export const MEMORY_WATCH_NATIVES: VmNatives = {
  'sun/management/MemoryPoolImpl': {
    'setUsageThreshold0(JJ)V': setThreshold('usage'),
    'setCollectionThreshold0(JJ)V': setThreshold('collection'),
    'setPoolUsageSensor(Lsun/management/Sensor;)V': setSensor('usage'),
    'setPoolCollectionSensor(Lsun/management/Sensor;)V': setSensor('collection'),
  },
  'com/sun/management/internal/GarbageCollectorExtImpl': {
    'setNotificationEnabled(Lcom/sun/management/GarbageCollectorMXBean;Z)V': (
      vm,
      _: JavaObject,
      collector: JavaObject,
      isOn: boolean,
    ) => vm.state(MemoryWatch).setListening(collector, isOn),
  },
};
