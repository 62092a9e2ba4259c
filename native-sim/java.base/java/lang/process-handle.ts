import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../../lib/runtime/native-interface.ts';
import { accountName } from '../../../host/accounts.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import type { ProcessDetails, ProcessStatus } from '../../../host/host.ts';
import { codeOf, succeeds } from '../../../host/host-error.ts';
import { HostLocale } from '../../../host/locale.ts';
import { Readiness } from '../../../host/readiness.ts';

const NOT_A_CHILD = -2;
const NO_PROCESS = -1n;
/** As a start time, this matches any process; as a parent, it selects all. */
const ANY = 0n;
const LONGEST_EXEC_MILLIS = 200;
const NANOS_PER_MILLI = 1_000_000n;

function* waitForExit(vm: NativeInterface, pid: bigint, reap: boolean): Task<number> {
  try {
    return yield* vm.await(hostOf(vm).children.exitStatus(Number(pid), reap));
  } catch (error) {
    return codeOf(error) === 'ECHILD' ? NOT_A_CHILD : -1;
  }
}

/** The process with the ID, unless the ID has since passed to another. */
function statusIfSame(vm: NativeInterface, pid: bigint, startMillis: bigint): ProcessStatus | undefined {
  const status = hostOf(vm).processes.status(Number(pid));
  return status && (startMillis === ANY || BigInt(status.startMillis) === startMillis) ? status : undefined;
}

/** A process that was just started has its executable a moment before the kernel has laid out its arguments. */
function* settledDetails(vm: NativeInterface, pid: number): Task<ProcessDetails> {
  for (let waited = 0; ; waited++) {
    const details = hostOf(vm).processes.details(pid);
    if (details.words.length > 0 || !details.executable || waited === LONGEST_EXEC_MILLIS) return details;
    yield* vm.state(Readiness).wait([], 1);
  }
}

function* fillInfo(vm: NativeInterface, info: JavaObject, processId: bigint): Task<void> {
  const { processes, machine } = hostOf(vm);
  const pid = Number(processId);
  const { cpuMillis, owner, executable, words: rawWords } = yield* settledDetails(vm, pid);
  const status = processes.status(pid);
  if (!status) return;
  info.set('startTime', BigInt(status.startMillis));
  if (cpuMillis !== undefined) info.set('totalTime', BigInt(cpuMillis) * NANOS_PER_MILLI);

  const locale = vm.state(HostLocale);
  const user = typeof owner === 'number' ? accountName(machine, 'user', owner) : owner && Buffer.from(owner);
  if (user) info.set('user', locale.decode(user));

  // This process's executable is Node, which a program could not start as `java`.
  const own = pid === process.pid ? vm.options.ownCommand : undefined;
  const words = own ?? rawWords.map((word) => locale.decode(word));
  if (words.length === 0) return;
  info.set('command', executable && !own ? locale.decode(executable) : words[0]);
  if (!executable && !own) info.set('commandLine', words.join(' '));
  if (words.length > 1) info.set('arguments', vm.newArray('java/lang/String', words.slice(1)));
}

export const PROCESS_HANDLE_NATIVES: NativeTable = {
  'java/lang/ProcessHandleImpl': {
    // The boot time, which the C code reads here, is read when it is first needed.
    'initNative()V': () => {},
    'getCurrentPid0()J': () => BigInt(process.pid),
    'waitForProcessExit0(JZ)I': waitForExit,
    'isAlive0(J)J': (vm, pid: bigint) => BigInt(statusIfSame(vm, pid, ANY)?.startMillis ?? NO_PROCESS),
    'parent0(JJ)J': (vm, pid: bigint, startMillis: bigint) =>
      BigInt(statusIfSame(vm, pid, startMillis)?.parent ?? NO_PROCESS),
    'destroy0(JJZ)Z': (vm, pid: bigint, startMillis: bigint, forcibly: boolean) =>
      statusIfSame(vm, pid, startMillis) !== undefined &&
      succeeds(() => process.kill(Number(pid), forcibly ? 'SIGKILL' : 'SIGTERM')),

    // The count may exceed the arrays' length, and then Java asks again with longer ones.
    'getProcessPids0(J[J[J[J)I': (
      vm,
      parent: bigint,
      pids: JavaObject,
      parents: JavaObject | null,
      startTimes: JavaObject | null,
    ) => {
      const processes = hostOf(vm)
        .processes.all()
        .filter((status) => parent === ANY || status.parent === Number(parent));
      const fitting = processes.slice(0, pids.length);
      pids.longs().set(fitting.map((status) => BigInt(status.pid)));
      parents?.longs().set(fitting.map((status) => BigInt(status.parent ?? NO_PROCESS)));
      startTimes?.longs().set(fitting.map((status) => BigInt(status.startMillis)));
      return processes.length;
    },
  },

  'java/lang/ProcessHandleImpl$Info': { 'info0(J)V': fillInfo },
};
