/**
 * The calls under `WatchService`. Windows collects a folder's changes and reports them to a completion port. A wait on
 * that would stop all Java threads, so the service's thread looks again after pauses of up to 100 ms.
 */
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { Readiness, retryDelays } from '../../host/readiness.ts';
import { reporting } from '../../host/reporting.ts';
import {
  checked,
  dword,
  ErrorNumber,
  INVALID_HANDLE,
  kernel32,
  lastError,
  valueFrom,
  Win32Error,
} from '../../win32/api.ts';
import { windowsException } from '../failures.ts';
import { NO_HANDLE, systemHandle, tagged } from '../java-handles.ts';
import { DISPATCHER, pointer } from './pointers.ts';

const createEvent = kernel32('intptr CreateEventW(void *, int, int, void *)');
const createPort = kernel32('intptr CreateIoCompletionPort(intptr, intptr, intptr, int)');
const takeCompletion = kernel32('int GetQueuedCompletionStatus(intptr, void *, void *, void *, int)');
const postCompletion = kernel32('int PostQueuedCompletionStatus(intptr, int, intptr, void *)');
const readChanges = kernel32('int ReadDirectoryChangesW(intptr, void *, int, int, int, void *, void *, void *)');
const cancelIo = kernel32('int CancelIo(intptr)');
const getOverlappedResult = kernel32('int GetOverlappedResult(intptr, void *, void *, int)');

const Overlapped = { event: 24, SIZE: 32 } as const;
const POINTER_BYTES = 8;

/** Java code keeps an event in each `OVERLAPPED`. Windows reads it from there, so it loses its tag during a call. */
function withOverlapped(vm: NativeInterface, address: bigint, call: (overlapped: Buffer) => number): number {
  const overlapped = vm.nativeMemory.view(address, Overlapped.SIZE);
  const event = overlapped.readBigInt64LE(Overlapped.event);
  overlapped.writeBigInt64LE(event && BigInt(systemHandle(event)), Overlapped.event);
  try {
    return call(overlapped);
  } finally {
    overlapped.writeBigInt64LE(event, Overlapped.event);
  }
}

/** The thread that waits at each port. */
class Waiters {
  readonly byPort = new Map<bigint, number>();
}

function* awaitCompletion(vm: NativeInterface, port: bigint, status: JavaObject): Task<void> {
  const { byPort } = vm.state(Waiters);
  const [count, key, overlapped] = [dword(), Buffer.alloc(POINTER_BYTES), Buffer.alloc(POINTER_BYTES)];
  for (const delays = retryDelays(); ; ) {
    const error = takeCompletion(systemHandle(port), count, key, overlapped, 0) ? 0 : lastError();
    if (error === 0 || overlapped.readBigInt64LE() !== 0n) {
      status.set('error', error);
      status.set('bytesTransferred', count.readInt32LE());
      status.set('completionKey', key.readBigInt64LE());
      return;
    }
    if (error !== ErrorNumber.waitTimeout) throw new Win32Error(error);
    byPort.set(port, vm.threadId);
    yield* vm.state(Readiness).wait([], delays.next().value);
    byPort.delete(port);
  }
}

export const WATCH_SERVICE_NATIVES: NativeTable = {
  [DISPATCHER]: reporting(windowsException, {
    'CreateEvent(ZZ)J': (_vm, isManual: boolean, isSet: boolean) =>
      tagged(checked(createEvent(null, +isManual, +isSet, null))),
    'CreateIoCompletionPort(JJJ)J': (_vm, file: bigint, port: bigint, key: bigint) =>
      tagged(
        checked(
          createPort(file === NO_HANDLE ? INVALID_HANDLE : systemHandle(file), port && systemHandle(port), key, 0),
        ),
      ),
    [`GetQueuedCompletionStatus0(JL${DISPATCHER}$CompletionStatus;)V`]: awaitCompletion,
    'PostQueuedCompletionStatus(JJ)V': (vm, port: bigint, key: bigint) => {
      checked(postCompletion(systemHandle(port), 0, key, null));
      vm.state(Readiness).interrupt(vm.state(Waiters).byPort.get(port) ?? 0);
    },
    'ReadDirectoryChangesW(JJIZIJJ)V': (
      vm,
      folder: bigint,
      buffer: bigint,
      length: number,
      withSubtree: boolean,
      filter: number,
      count: bigint,
      overlapped: bigint,
    ) => {
      const request = [systemHandle(folder), pointer(vm, buffer), length, +withSubtree, filter, pointer(vm, count)];
      checked(withOverlapped(vm, overlapped, (place) => readChanges(...request, place, null)));
    },
    'CancelIo(J)V': (_vm, folder: bigint) => void checked(cancelIo(systemHandle(folder))),
    // It is called only for a read that has been cancelled, so the wait is short.
    'GetOverlappedResult(JJ)I': (vm, folder: bigint, overlapped: bigint) =>
      Number(
        valueFrom((count) =>
          withOverlapped(vm, overlapped, (place) => getOverlappedResult(systemHandle(folder), place, count, 1)),
        ),
      ),
  }),
};
