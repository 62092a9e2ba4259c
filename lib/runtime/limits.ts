/**
 * Limits on the number of classes and threads. A program is refused when it asks for one more, while the VM still has
 * enough memory to finish its current work and to throw the error. docs/reliability.md lists all limits.
 */

import { JavaException } from '../errors/java-exception.ts';
import { HeapWatch } from '../host/heap-watch.ts';
import { Spare } from '../memory/native-allocator.ts';
import type { Task } from './task.ts';
import type { Vm } from './vm.ts';

/** Above what Linux gives a process by default. Virtual threads do not count. */
const MAX_PLATFORM_THREADS = 100_000;

/** The runtime recurses over these on V8's stack. HotSpot's own stack overflows at depths of the same order. */
const MAX_NESTING = { supertypes: 1000, 'dynamic constants': 250 } as const;

export function checkNesting(kind: keyof typeof MAX_NESTING, depth: number): void {
  if (depth <= MAX_NESTING[kind]) return;
  throw new JavaException('java/lang/StackOverflowError', `${kind} are nested more than ${MAX_NESTING[kind]} deep`);
}

function lacksRoomForClass(vm: Vm): boolean {
  if (vm.classes.metadataBytes > vm.options.flags.MaxMetaspaceSize) return true;
  return !vm.native.hasRoom(Spare.FOR_VM) || vm.state(HeapWatch).isFull();
}

/** Unloads classes if it must. Must start at a safepoint. */
export function* makeRoomForClass(vm: Vm): Task<void> {
  if (!lacksRoomForClass(vm)) return;
  yield* vm.scheduler.blockUntil((done) => vm.collector.collectClasses(done));
  if (lacksRoomForClass(vm)) throw vm.reserve.outOfMemory('Metaspace');
}

export function noRoomForThread(): JavaException {
  const message = 'unable to create native thread: possibly out of memory or process/resource limits reached';
  return new JavaException('java/lang/OutOfMemoryError', message);
}

export function hasRoomForStack(vm: Vm): boolean {
  return vm.native.hasRoom(Spare.FOR_GROWTH) && !vm.state(HeapWatch).isFull();
}

export function requireRoomForThread(vm: Vm): void {
  if (vm.scheduler.threads.size >= MAX_PLATFORM_THREADS || !hasRoomForStack(vm)) throw noRoomForThread();
}
