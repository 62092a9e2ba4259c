/** `Object`, `System`, `Runtime` and the library's view of the VM as a whole. */

import { JavaException } from '../errors/java-exception.ts';
import { uptimeMillis } from '../host/clock.ts';
import { lazy } from '../host/lazy.ts';
import { libraryFileName } from '../host/system.ts';
import { ArrayHeader, ObjectHeader, WORD_BYTES } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { illegalArgument, type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import { clearStaleLocals } from '../runtime/threads/stale-locals.ts';
import type { Vm } from '../runtime/vm.ts';

const os = lazy<typeof import('node:os')>('node:os');

const NANOS_PER_SECOND = 1_000_000_000n;
const MAX_ADJUSTMENT_SECONDS = 1n << 32n;

function* wait(vm: Vm, self: JavaObject, millis: bigint): Task<void> {
  if (millis < 0n) throw illegalArgument('timeout value is negative');
  yield* vm.monitors.wait(self, millis === 0n ? Number.POSITIVE_INFINITY : uptimeMillis() + Number(millis));
}

function* clone(vm: Vm, self: JavaObject): Task<JavaObject> {
  const { type } = self;
  if (!type.isSubtypeOf(vm.bootClass('java/lang/Cloneable'))) {
    throw new JavaException('java/lang/CloneNotSupportedException', type.binaryName);
  }
  const copy = type.component ? vm.heap.allocateArray(type, self.length) : vm.allocate(type);
  vm.memory.copy(copy.ref + ObjectHeader.SIZE, self.ref + ObjectHeader.SIZE, vm.heap.sizeOf(self) - ObjectHeader.SIZE);
  vm.core.exports.afterClone(copy.ref);
  if (type.hasFinalizer) yield* vm.registerFinalizer(copy);
  return copy;
}

/**
 * `System.arraycopy` reaches this native only when the intrinsic has found that the copy must fail. It throws the right
 * exception. If an element has the wrong type, the elements before it are copied first, as the specification demands.
 */
function failingArraycopy(
  vm: Vm,
  from: Nullable,
  fromIndex: number,
  to: Nullable,
  toIndex: number,
  count: number,
): never {
  const [source, target] = [nonNull(from), nonNull(to)];
  const storeError = (message: string): JavaException =>
    new JavaException('java/lang/ArrayStoreException', `arraycopy: ${message}`);
  const boundsError = (message: string): JavaException =>
    new JavaException('java/lang/ArrayIndexOutOfBoundsException', `arraycopy: ${message}`);
  const [sourceType, targetType] = [source.type.component, target.type.component];
  if (!sourceType) throw storeError(`source type ${source.type.binaryName} is not an array`);
  if (!targetType) throw storeError(`destination type ${target.type.binaryName} is not an array`);
  const sort = (type: JavaClass): string => (type.primitive ? type.name : 'object array');
  if (sourceType.primitive !== targetType.primitive) {
    throw storeError(`type mismatch: can not copy ${sort(sourceType)}[] into ${sort(targetType)}[]`);
  }
  const bounds = (array: JavaObject): string => `out of bounds for ${sort(sourceType)}[${array.length}]`;
  if (fromIndex < 0) throw boundsError(`source index ${fromIndex} ${bounds(source)}`);
  if (toIndex < 0) throw boundsError(`destination index ${toIndex} ${bounds(target)}`);
  if (count < 0) throw boundsError(`length ${count} is negative`);
  if (fromIndex + count > source.length) throw boundsError(`last source index ${fromIndex + count} ${bounds(source)}`);
  if (toIndex + count > target.length) throw boundsError(`last destination index ${toIndex + count} ${bounds(target)}`);

  let fitting = 0;
  while (source.element(fromIndex + fitting)?.type.isSubtypeOf(targetType) ?? true) fitting++;
  const slot = (array: JavaObject, index: number): number => array.ref + ArrayHeader.elements + index * WORD_BYTES;
  vm.core.exports.copyReferences(slot(target, toIndex), slot(source, fromIndex), fitting);
  throw storeError(
    targetType.isSubtypeOf(sourceType)
      ? `element type mismatch: can not cast one of the elements of ${sourceType.binaryName}[] to the type of the destination array, ${targetType.binaryName}`
      : `type mismatch: can not copy ${sourceType.binaryName}[] into ${targetType.binaryName}[]`,
  );
}

function nanoTimeAdjustment(_: Vm, offsetSeconds: bigint): bigint {
  // The wall clock has only milliseconds, so the rest come from the monotonic one for as long as the two agree.
  const precise = performance.timeOrigin + uptimeMillis();
  const millis = Math.min(Math.max(precise, Date.now()), Date.now() + 0.999);
  const now = BigInt(Math.floor(millis * 1000)) * 1000n;
  const seconds = now / NANOS_PER_SECOND - offsetSeconds;
  return seconds >= MAX_ADJUSTMENT_SECONDS || seconds <= -MAX_ADJUSTMENT_SECONDS
    ? -1n
    : now - offsetSeconds * NANOS_PER_SECOND;
}

export function availableProcessors({ options: { flags } }: Vm): number {
  return flags.ActiveProcessorCount > 0 ? flags.ActiveProcessorCount : os().availableParallelism();
}

/** What a tool that attaches is told of the launch. */
function* initAgentProperties(vm: Vm, table: JavaObject): Task<JavaObject> {
  const { properties, inputArguments } = vm.options;
  const facts = {
    'sun.java.command': properties.get('sun.java.command') ?? '',
    'sun.jvm.flags': '',
    'sun.jvm.args': inputArguments.join(' '),
  };
  for (const fact of Object.entries(facts)) {
    yield* vm.callVirtual(table, 'setProperty(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/Object;', ...fact);
  }
  return table;
}

const setStream = (name: string) => (vm: Vm, stream: Nullable) => vm.statics('java/lang/System').set(name, stream);

/** A counter that only this process can read, as with `-XX:-UsePerfData`. */
function* newCounter(vm: Vm, bytes: number): Task<JavaObject> {
  return yield* vm.callStatic<JavaObject>('java/nio/ByteBuffer', 'allocate(I)Ljava/nio/ByteBuffer;', bytes);
}

export const SYSTEM_NATIVES: VmNatives = {
  'java/lang/Object': {
    'getClass()Ljava/lang/Class;': (vm, self: JavaObject) => vm.mirrorOf(self.type),
    'clone()Ljava/lang/Object;': clone,
    'notify()V': (vm, self: JavaObject) => vm.monitors.notify(self, 1),
    'notifyAll()V': (vm, self: JavaObject) => vm.monitors.notify(self, Number.POSITIVE_INFINITY),
    'wait(J)V': wait,
    'wait0(J)V': wait,
  },
  'java/lang/String': {
    'intern()Ljava/lang/String;': (vm, self: JavaObject) => vm.heap.strings.internObject(self),
  },
  // V8 has the same fdlibm algorithms that these are specified by. From 21 on the library has them in Java.
  'java/lang/System': {
    'arraycopy(Ljava/lang/Object;ILjava/lang/Object;II)V': failingArraycopy,
    'mapLibraryName(Ljava/lang/String;)Ljava/lang/String;': (_, name: Nullable) => libraryFileName(nonNull(name).text),
    'setIn0(Ljava/io/InputStream;)V': setStream('in'),
    'setOut0(Ljava/io/PrintStream;)V': setStream('out'),
    'setErr0(Ljava/io/PrintStream;)V': setStream('err'),
  },
  'java/lang/Runtime': {
    'availableProcessors()I': availableProcessors,
    'freeMemory()J': ({ collector }) => BigInt(collector.usage().committedBytes - collector.usage().usedBytes),
    'totalMemory()J': ({ collector }) => BigInt(collector.usage().committedBytes),
    'maxMemory()J': ({ collector }) => BigInt(collector.usage().maxBytes),
    *'gc()V'(vm) {
      clearStaleLocals(vm);
      yield* vm.scheduler.blockUntil((done) => vm.collector.collectExplicitly(done));
    },
  },
  'java/lang/Shutdown': {
    // HotSpot tells its flight recorder here.
    'beforeHalt()V': () => {},
    'halt0(I)V': (vm, status: number) => vm.halt(status),
  },
  'java/lang/ref/Reference': {
    'getAndClearReferencePendingList()Ljava/lang/ref/Reference;': (vm) =>
      vm.heap.handle(vm.collector.takePendingReferences()),
    'hasReferencePendingList()Z': (vm) => vm.collector.hasPendingReferences(),
    *'waitForReferencePendingList()V'(vm) {
      vm.referenceHandler = vm.thread;
      while (!vm.collector.hasPendingReferences()) yield* vm.scheduler.block();
      vm.referenceHandler = undefined;
    },
  },
  'java/lang/ref/Finalizer': {
    'isFinalizationEnabled()Z': (vm) => vm.options.enableFinalization,
    // Statistics for HotSpot's flight recorder.
    'reportComplete(Ljava/lang/Object;)V': () => {},
  },
  'java/util/concurrent/atomic/AtomicLong': { 'VMSupportsCS8()Z': () => true },
  'jdk/internal/misc/PreviewFeatures': { 'isPreviewEnabled()Z': (vm) => vm.options.enablePreview },
  'jdk/internal/misc/VM': {
    'initialize()V': () => {},
    'getNanoTimeAdjustment(J)J': nanoTimeAdjustment,
    'getRuntimeArguments()[Ljava/lang/String;': (vm) => vm.newArray('java/lang/String', vm.options.inputArguments),
    'getuid()J': () => BigInt(process.getuid?.() ?? -1),
    'geteuid()J': () => BigInt(process.geteuid?.() ?? -1),
    'getgid()J': () => BigInt(process.getgid?.() ?? -1),
    'getegid()J': () => BigInt(process.getegid?.() ?? -1),
  },
  // There is no archive of HotSpot's kind, so the library builds everything itself.
  'jdk/internal/misc/CDS': {
    'isDumpingArchive0()Z': () => false,
    'isDumpingClassList0()Z': () => false,
    'isSharingEnabled0()Z': () => false,
    'getCDSConfigStatus()I': () => 0,
    'getRandomSeedForDumping()J': () => 0n,
    'initializeFromArchive(Ljava/lang/Class;)V': () => {},
    'needsClassInitBarrier0(Ljava/lang/Class;)Z': (vm, mirror: JavaObject) => !vm.classOf(mirror).isInitialized,
  },
  'jdk/internal/perf/Perf': {
    'createLong(Ljava/lang/String;IIJ)Ljava/nio/ByteBuffer;': (vm) => newCounter(vm, BigInt64Array.BYTES_PER_ELEMENT),
    *'createByteArray(Ljava/lang/String;II[BI)Ljava/nio/ByteBuffer;'(
      vm,
      ...args: [JavaObject, JavaObject, number, number, Nullable, number]
    ) {
      const [, , , , value, capacity] = args;
      const buffer = yield* newCounter(vm, capacity);
      nonNull(value).bytes().copy(buffer.requireObject('hb').bytes());
      return buffer;
    },
    'highResCounter()J': () => BigInt(Math.floor(uptimeMillis() * 1e6)),
    'highResFrequency()J': () => NANOS_PER_SECOND,
  },
  'jdk/internal/vm/VMSupport': {
    'initAgentProperties(Ljava/util/Properties;)Ljava/util/Properties;': initAgentProperties,
  },
  // Without vector registers of its own to offer, the VM leaves the Vector API to its Java code.
  'jdk/internal/vm/vector/VectorSupport': {
    'registerNatives()I': () => 0,
    'getMaxLaneCount(Ljava/lang/Class;)I': () => -1,
    'getCPUFeatures()Ljava/lang/String;': () => '',
  },
  'jdk/internal/vm/ForeignLinkerSupport': { 'isSupported0()Z': () => true },
};
