import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../../lib/runtime/native-interface.ts';
import { accountName } from '../../../host/accounts.ts';
import { Errno } from '../../../host/linux/errno.ts';
import {
  allProcesses,
  processArguments,
  processExecutable,
  processOwner,
  processStatus,
} from '../../../host/linux/process-table.ts';
import { exitStatus } from '../../../host/linux/spawn.ts';
import { HostLocale } from '../../../host/locale.ts';
import { Readiness } from '../../../host/readiness.ts';
import { errnoOf, succeeds } from '../../../host/system-error.ts';

const NOT_A_CHILD = -2;
const NO_PROCESS = -1n;
/** As a start time, this matches any process; as a parent, it selects all. */
const ANY = 0n;
const LONGEST_EXEC_MILLIS = 200;
const NANOS_PER_MILLI = 1_000_000n;

/** Tells the threads that wait for children when one of them may have ended. */
class ChildSignal {
  private listeners: (() => void)[] = [];

  constructor(vm: NativeInterface) {
    const notifyAll = (): void => {
      for (const listener of this.listeners.splice(0)) listener();
    };
    process.on('SIGCHLD', notifyAll);
    vm.atExit(() => void process.off('SIGCHLD', notifyAll));
  }

  next(): Promise<void> {
    return new Promise((resolve) => this.listeners.push(resolve));
  }
}

function* waitForExit(vm: NativeInterface, pid: bigint, reap: boolean): Task<number> {
  // Listening starts before the first look, so that a child cannot end unnoticed in between.
  const signal = vm.state(ChildSignal);
  try {
    for (;;) {
      const status = exitStatus(Number(pid), reap);
      if (status !== undefined) return status;
      yield* vm.await(signal.next());
    }
  } catch (error) {
    return errnoOf(error) === Errno.ECHILD ? NOT_A_CHILD : -1;
  }
}

/** The process with the ID, unless the ID has since passed to another. */
function statusIfSame(pid: bigint, startMillis: bigint): ReturnType<typeof processStatus> {
  const status = processStatus(Number(pid));
  return status && (startMillis === ANY || BigInt(status.startMillis) === startMillis) ? status : undefined;
}

/** A process that was just started has its executable a moment before the kernel has laid out its arguments. */
function* awaitArguments(vm: NativeInterface, pid: number): Task<void> {
  for (let waited = 0; waited < LONGEST_EXEC_MILLIS; waited++) {
    if (processArguments(pid).length > 0 || !processExecutable(pid)) return;
    yield* vm.state(Readiness).wait([], 1);
  }
}

function* fillInfo(vm: NativeInterface, info: JavaObject, processId: bigint): Task<void> {
  const pid = Number(processId);
  yield* awaitArguments(vm, pid);
  const status = processStatus(pid);
  if (!status) return;
  info.set('startTime', BigInt(status.startMillis));
  info.set('totalTime', BigInt(status.cpuMillis) * NANOS_PER_MILLI);

  const locale = vm.state(HostLocale);
  const owner = processOwner(pid);
  const user = owner === undefined ? undefined : accountName('user', owner);
  if (user) info.set('user', locale.decode(user));

  const words = processArguments(pid).map((word) => locale.decode(word));
  if (words.length === 0) return;
  const executable = processExecutable(pid);
  info.set('command', executable ? locale.decode(executable) : words[0]);
  if (!executable) info.set('commandLine', words.join(' '));
  if (words.length > 1) info.set('arguments', vm.newArray('java/lang/String', words.slice(1)));
}

export const PROCESS_HANDLE_NATIVES: NativeTable = {
  'java/lang/ProcessHandleImpl': {
    // The boot time, which the C code reads here, is read when it is first needed.
    'initNative()V': () => {},
    'getCurrentPid0()J': () => BigInt(process.pid),
    'waitForProcessExit0(JZ)I': waitForExit,
    'isAlive0(J)J': (_vm, pid: bigint) => BigInt(processStatus(Number(pid))?.startMillis ?? NO_PROCESS),
    'parent0(JJ)J': (_vm, pid: bigint, startMillis: bigint) =>
      BigInt(statusIfSame(pid, startMillis)?.parent ?? NO_PROCESS),
    'destroy0(JJZ)Z': (_vm, pid: bigint, startMillis: bigint, forcibly: boolean) =>
      statusIfSame(pid, startMillis) !== undefined &&
      succeeds(() => process.kill(Number(pid), forcibly ? 'SIGKILL' : 'SIGTERM')),

    // The count may exceed the arrays' length, and then Java asks again with longer ones.
    'getProcessPids0(J[J[J[J)I': (
      _vm,
      parent: bigint,
      pids: JavaObject,
      parents: JavaObject | null,
      startTimes: JavaObject | null,
    ) => {
      const processes = allProcesses().filter((status) => parent === ANY || BigInt(status.parent) === parent);
      const fitting = processes.slice(0, pids.length);
      pids.longs().set(fitting.map((status) => BigInt(status.pid)));
      parents?.longs().set(fitting.map((status) => BigInt(status.parent)));
      startTimes?.longs().set(fitting.map((status) => BigInt(status.startMillis)));
      return processes.length;
    },
  },

  'java/lang/ProcessHandleImpl$Info': { 'info0(J)V': fillInfo },
};
