/** `ProcessBuilder.start`. The class library has made the command line, with its quoting, and the environment. */

import { uptimeMillis } from '../../../lib/host/clock.ts';
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../lib/runtime/native-interface.ts';
import { withPipes } from '../../host/child-pipes.ts';
import { Readiness, retryDelays } from '../../host/readiness.ts';
import { type Failure, reported, reporting } from '../../host/reporting.ts';
import { STDERR, STDOUT } from '../../host/terminal.ts';
import { numberOf } from '../../win32/api.ts';
import { Access, Disposition } from '../../win32/files.ts';
import { closeHandle } from '../../win32/handles.ts';
import { exitCodeOf, getProcessId, hasEnded, startProcess, terminateProcess } from '../../win32/processes.ts';
import { ioFailure, textOf } from '../failures.ts';
import { openFile } from '../io/file-streams.ts';
import { systemHandle, tagged } from '../java-handles.ts';

const STILL_ACTIVE = 259;
const TERMINATED_STATUS = 1;

const launchFailure: Failure = (code, error) =>
  new JavaException('java/io/IOException', `CreateProcess error=${numberOf(code, error)}, ${textOf(code, error)}`);

function* create(
  vm: NativeInterface,
  commandLine: JavaObject,
  environment: JavaObject | null,
  directory: JavaObject | null,
  handles: JavaObject,
  redirectErrorStream: boolean,
): Task<bigint> {
  const wanted = Array.from(handles.longs(), Number);
  if (redirectErrorStream) wanted[STDERR] = STDERR;
  const { result, parentEnds } = yield* withPipes(vm, wanted, function* (streams) {
    if (redirectErrorStream) streams[STDERR] = streams[STDOUT];
    return startProcess({
      commandLine: commandLine.text,
      environment: environment?.text,
      directory: directory?.text,
      streams,
    });
  });
  handles.longs().set(parentEnds.map(BigInt));
  return tagged(result);
}

/** Returns early if the thread is interrupted, which the caller then finds out. */
function* waitFor(vm: NativeInterface, process: bigint, timeoutMillis: number): Task<void> {
  const deadline = uptimeMillis() + timeoutMillis;
  const thread = yield* vm.callStatic<JavaObject>('java/lang/Thread', 'currentThread()Ljava/lang/Thread;');
  for (const delays = retryDelays(); !hasEnded(systemHandle(process)); ) {
    const remaining = Math.ceil(deadline - uptimeMillis());
    if (remaining <= 0 || thread.getBoolean('interrupted')) return;
    yield* vm.state(Readiness).wait([], Math.min(delays.next().value, remaining));
  }
}

export const PROCESS_IMPL_NATIVES: NativeTable = {
  'java/lang/ProcessImpl': reporting(ioFailure, {
    'create(Ljava/lang/String;Ljava/lang/String;Ljava/lang/String;[JZ)J': reported(launchFailure, create),
    'openForAtomicAppend(Ljava/lang/String;)J': (vm, path: JavaObject) =>
      openFile(vm, path.text, Access.appendOnly, Disposition.openAlways),
    'getStillActive()I': () => STILL_ACTIVE,
    'getExitCodeProcess(J)I': (_vm, process: bigint) => exitCodeOf(systemHandle(process)),
    'getProcessId0(J)I': (_vm, process: bigint) => getProcessId(systemHandle(process)),
    'isProcessAlive(J)Z': (_vm, process: bigint) => !hasEnded(systemHandle(process)),
    'waitForInterruptibly(J)V': (vm, process: bigint) => waitFor(vm, process, Number.POSITIVE_INFINITY),
    'waitForTimeoutInterruptibly(JJ)V': (vm, process: bigint, millis: bigint) => waitFor(vm, process, Number(millis)),
    'terminateProcess(J)V': (_vm, process: bigint) => void terminateProcess(systemHandle(process), TERMINATED_STATUS),
    'closeHandle(J)Z': (_vm, process: bigint) => closeHandle(systemHandle(process)) !== 0,
  }),

  'java/lang/ProcessEnvironment': {
    'environmentBlock()Ljava/lang/String;': () =>
      `${Object.entries(process.env)
        .map(([name, value]) => `${name}=${value}\0`)
        .join('')}\0`,
  },
};
