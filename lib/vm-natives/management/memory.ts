/** The memory, pool and collector beans, under the names that HotSpot's Shenandoah gives them. */

import type { CollectionTotals, HeapPool, HeapUsage } from '../../gc/collector.ts';
import { YOUNG_POOL } from '../../gc/pools.ts';
import { uptimeMillis } from '../../host/clock.ts';
import type { JavaObject } from '../../runtime/java-object.ts';
import type { Nullable, VmNatives } from '../../runtime/native-arguments.ts';
import type { Task } from '../../runtime/task.ts';
import type { Vm } from '../../runtime/vm.ts';

const PACKAGE = 'java/lang/management';
const USAGE = `L${PACKAGE}/MemoryUsage;`;
const POOL = `${PACKAGE}/MemoryPoolMXBean`;
const MANAGER = `${PACKAGE}/MemoryManagerMXBean`;
const COLLECTOR = `L${PACKAGE}/GarbageCollectorMXBean;`;
const HELPER = 'sun/management/ManagementFactoryHelper';

const CLASS_POOL = 'Metaspace';
const CLASS_MANAGER = 'Metaspace Manager';
/** Both manage all the pools of the heap. */
const COLLECTORS = ['Shenandoah Pauses', 'Shenandoah Cycles'];
const UNDEFINED = -1;

const heapPoolNames = (vm: Vm): string[] => vm.collector.pools().map(({ name }) => name);
const poolNames = (vm: Vm): string[] => [CLASS_POOL, ...heapPoolNames(vm)];

/** The pool of the heap that a bean stands for, or undefined for that of the classes. */
export function heapPoolOf(vm: Vm, bean: JavaObject): HeapPool | undefined {
  const name = bean.getText('name');
  return vm.collector.pools().find((pool) => pool.name === name);
}

/** There is one bean for each name. */
class Beans {
  readonly byName = new Map<string, JavaObject>();
  peakMetadataBytes = 0;
}

function* bean(vm: Vm, name: string): Task<JavaObject> {
  const { byName } = vm.state(Beans);
  const known = byName.get(name);
  if (known) return known;
  const made = vm.retain(yield* createBean(vm, name));
  if (!byName.has(name)) byName.set(name, made);
  return byName.get(name) as JavaObject;
}

function createBean(vm: Vm, name: string): Task<JavaObject> {
  // A threshold of 0 is off. Programs take the one heap pool that has a usage threshold for the old generation.
  const thresholds = [YOUNG_POOL, CLASS_POOL].map((lacking) => BigInt(name === lacking ? UNDEFINED : 0));
  if (poolNames(vm).includes(name)) {
    return vm.callStatic(
      HELPER,
      `createMemoryPool(Ljava/lang/String;ZJJ)L${POOL};`,
      name,
      name !== CLASS_POOL,
      ...thresholds,
    );
  }
  if (name === CLASS_MANAGER) return vm.callStatic(HELPER, `createMemoryManager(Ljava/lang/String;)L${MANAGER};`, name);
  const hasExtensions = vm.classes.boot.packages.has('com/sun/management/internal');
  const factory = hasExtensions ? 'com/sun/management/internal/GarbageCollectorExtImpl' : HELPER;
  return vm.callStatic(factory, `createGarbageCollector(Ljava/lang/String;Ljava/lang/String;)${COLLECTOR}`, name, null);
}

function* beans(vm: Vm, type: string, names: readonly string[]): Task<JavaObject> {
  const objects: JavaObject[] = [];
  for (const name of names) objects.push(yield* bean(vm, name));
  return vm.newArray(type, objects);
}

export function metadataUsage(vm: Vm, bytes = vm.classes.metadataBytes): HeapUsage {
  const limit = vm.options.flags.MaxMetaspaceSize;
  return {
    initialBytes: 0,
    usedBytes: bytes,
    committedBytes: bytes,
    // The limit holds back only new classes, so those that are loaded can outgrow it.
    maxBytes: Number.isSafeInteger(limit) ? Math.max(limit, bytes) : UNDEFINED,
  };
}

export function newUsage(vm: Vm, { initialBytes, usedBytes, committedBytes, maxBytes }: HeapUsage): Task<JavaObject> {
  return vm.construct(
    `${PACKAGE}/MemoryUsage`,
    '(JJJJ)V',
    ...[initialBytes, usedBytes, committedBytes, maxBytes].map(BigInt),
  );
}

function peakMetadata(vm: Vm): HeapUsage {
  const state = vm.state(Beans);
  state.peakMetadataBytes = Math.max(state.peakMetadataBytes, vm.classes.metadataBytes);
  return metadataUsage(vm, state.peakMetadataBytes);
}

function totalsOf({ collector }: Vm, self: JavaObject): CollectionTotals {
  return collector.statistics()[self.getText('name')?.endsWith('Pauses') ? 'pauses' : 'cycles'];
}

type GcInfoRequest = [JavaObject, JavaObject, number, JavaObject, JavaObject, JavaObject, JavaObject];

function* lastGcInfo(vm: Vm, ...[builder, , , extras, , before, after]: GcInfoRequest): Task<Nullable> {
  const { cycles, lastCycle } = vm.collector.statistics();
  if (!lastCycle) return null;
  const ofClasses = { before: metadataUsage(vm), after: metadataUsage(vm) };
  const usages = [ofClasses, ...vm.collector.pools().flatMap((pool) => pool.lastCycle ?? [])];
  for (const [index, usage] of usages.entries()) {
    before.setElement(index, yield* newUsage(vm, usage.before));
    after.setElement(index, yield* newUsage(vm, usage.after));
  }
  extras.setElement(0, yield* vm.construct('java/lang/Integer', '(I)V', vm.options.flags.ConcGCThreads));
  const times = [cycles.count, lastCycle.startMillis, lastCycle.endMillis].map((value) => BigInt(Math.round(value)));
  const descriptor = `(Lcom/sun/management/internal/GcInfoBuilder;JJJ[${USAGE}[${USAGE}[Ljava/lang/Object;)V`;
  return yield* vm.construct('com/sun/management/GcInfo', descriptor, builder, ...times, before, after, extras);
}

export const MEMORY_BEAN_NATIVES: VmNatives = {
  'sun/management/MemoryImpl': {
    [`getMemoryPools0()[L${POOL};`]: (vm: Vm) => beans(vm, POOL, poolNames(vm)),
    [`getMemoryManagers0()[L${MANAGER};`]: (vm: Vm) => beans(vm, MANAGER, [CLASS_MANAGER, ...COLLECTORS]),
    [`getMemoryUsage0(Z)${USAGE}`]: (vm: Vm, _: JavaObject, ofHeap: boolean) =>
      newUsage(vm, ofHeap ? vm.collector.usage() : metadataUsage(vm)),
  },
  'sun/management/MemoryManagerImpl': {
    [`getMemoryPools0()[L${POOL};`]: (vm: Vm, self: JavaObject) =>
      beans(vm, POOL, self.getText('name') === CLASS_MANAGER ? [CLASS_POOL] : heapPoolNames(vm)),
  },
  'sun/management/MemoryPoolImpl': {
    [`getMemoryManagers0()[L${MANAGER};`]: (vm: Vm, self: JavaObject) =>
      beans(vm, MANAGER, heapPoolOf(vm, self) ? COLLECTORS : [CLASS_MANAGER]),
    [`getUsage0()${USAGE}`]: (vm: Vm, self: JavaObject) =>
      newUsage(vm, heapPoolOf(vm, self)?.usage() ?? metadataUsage(vm)),
    [`getPeakUsage0()${USAGE}`]: (vm: Vm, self: JavaObject) =>
      newUsage(vm, heapPoolOf(vm, self)?.peakUsage() ?? peakMetadata(vm)),
    [`getCollectionUsage0()${USAGE}`]: (vm: Vm, self: JavaObject) => {
      const pool = heapPoolOf(vm, self);
      if (!pool) return null;
      return newUsage(vm, pool.lastCycle?.after ?? { ...pool.usage(), usedBytes: 0, committedBytes: 0 });
    },
    'resetPeakUsage0()V': (vm, self: JavaObject) => {
      const pool = heapPoolOf(vm, self);
      if (pool) pool.resetPeakUsage();
      else vm.state(Beans).peakMetadataBytes = 0;
    },
  },
  'sun/management/GarbageCollectorImpl': {
    'getCollectionCount()J': (vm, self: JavaObject) => BigInt(totalsOf(vm, self).count),
    'getCollectionTime()J': (vm, self: JavaObject) => BigInt(Math.round(totalsOf(vm, self).millis)),
  },
  'com/sun/management/internal/GcInfoBuilder': {
    [`getNumGcExtAttributes(${COLLECTOR})I`]: () => 1,
    [`fillGcAttributeInfo(${COLLECTOR}I[Ljava/lang/String;[C[Ljava/lang/String;)V`]: (
      _: Vm,
      ...[, , , names, types, descriptions]: [JavaObject, JavaObject, number, JavaObject, JavaObject, JavaObject]
    ) => {
      names.setElement(0, 'GcThreadCount');
      descriptions.setElement(0, 'Number of GC threads');
      types.bytes().write('I', 'utf16le');
    },
    [`getLastGcInfo0(${COLLECTOR}I[Ljava/lang/Object;[C[${USAGE}[${USAGE})Lcom/sun/management/GcInfo;`]: lastGcInfo,
  },
  // RMI asks for a collection when there has been none for an hour.
  'sun/rmi/transport/GC': {
    'maxObjectInspectionAge()J': (vm: Vm) =>
      BigInt(Math.floor(uptimeMillis() - (vm.collector.statistics().lastCycle?.endMillis ?? 0))),
  },
};
