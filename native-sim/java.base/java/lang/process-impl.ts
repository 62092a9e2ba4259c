/** `ProcessBuilder.start`. */

import { existsSync } from 'node:fs';
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../lib/runtime/native-interface.ts';
import { withPipes } from '../../../host/child-pipes.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import { DescriptorTable } from '../../../host/descriptor-table.ts';
import { environmentEntries } from '../../../host/environment.ts';
import { type ErrorCode, errorNumber, errorText } from '../../../host/error-codes.ts';
import type { Launch } from '../../../host/host.ts';
import { codeOf, HostError } from '../../../host/host-error.ts';
import { eventually } from '../../../host/results.ts';
import { STDERR, STDOUT } from '../../../host/terminal.ts';

const DEFAULT_PATH = ':/bin:/usr/bin';
const SHELL = '/bin/sh';
/** After these the search of the path goes on. */
const NOT_THERE: readonly ErrorCode[] = ['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES'];

/** Copies the first strings out of a block in which each ends with NUL. */
function stringsIn(block: JavaObject, count: number): Buffer[] {
  const strings = block.bytes().toString('latin1').split('\0', count);
  return strings.map((string) => Buffer.from(string, 'latin1'));
}

/** A file that is executable but has no known format is taken for a shell script. */
function* spawnFile(vm: NativeInterface, path: Buffer, launch: Launch): Task<number> {
  const { children } = hostOf(vm);
  try {
    return yield* eventually(vm, children.start(path, launch));
  } catch (error) {
    if (codeOf(error) !== 'ENOEXEC') throw error;
    const shell = Buffer.from(SHELL);
    return yield* eventually(vm, children.start(shell, { ...launch, args: [shell, path, ...launch.args.slice(1)] }));
  }
}

/** Searches this process's `PATH`, not the child's. A relative entry is relative to the child's directory. */
function* spawnProgram(vm: NativeInterface, program: Buffer, launch: Launch): Task<number> {
  if (program.length === 0) throw new HostError('ENOENT');
  if (program.includes('/')) return yield* spawnFile(vm, program, launch);
  let failure: ErrorCode = 'ENOENT';
  for (const folder of (process.env.PATH ?? DEFAULT_PATH).split(':')) {
    const path = Buffer.concat([Buffer.from(`${folder || '.'}/`), program]);
    if (folder.startsWith('/') && !existsSync(path)) continue;
    try {
      return yield* spawnFile(vm, path, launch);
    } catch (error) {
      const code = codeOf(error);
      if (!NOT_THERE.includes(code)) throw error;
      if (failure !== 'EACCES') failure = code;
    }
  }
  throw new HostError(failure);
}

function launchFailure(release: number, code: ErrorCode): JavaException {
  const [number, text] = [errorNumber(code), errorText(code)];
  const message = release === 17 ? `error=${number}, ${text}` : `Exec failed, error: ${number} (${text}) `;
  return new JavaException('java/io/IOException', message);
}

function* forkAndExec(
  vm: NativeInterface,
  _process: JavaObject,
  _mechanism: number,
  _helper: JavaObject,
  programName: JavaObject,
  argumentBlock: JavaObject,
  argumentCount: number,
  environmentBlock: JavaObject | null,
  environmentCount: number,
  directory: JavaObject | null,
  fds: JavaObject,
  redirectErrorStream: boolean,
): Task<number> {
  const { machine } = hostOf(vm);
  try {
    const { result: pid, parentEnds } = yield* withPipes(vm, [...fds.ints()], (numbers) => {
      if (redirectErrorStream) numbers[STDERR] = numbers[STDOUT];
      const [program] = stringsIn(programName, 1);
      return spawnProgram(vm, program, {
        args: [program, ...stringsIn(argumentBlock, argumentCount)],
        environment: environmentBlock ? stringsIn(environmentBlock, environmentCount) : environmentEntries(machine),
        directory: directory ? stringsIn(directory, 1)[0] : undefined,
        streams: numbers.map((fd) => vm.state(DescriptorTable).get(fd)),
      });
    });
    fds.ints().set(parentEnds);
    return pid;
  } catch (error) {
    throw launchFailure(vm.release, codeOf(error));
  }
}

export const PROCESS_IMPL_NATIVES: NativeTable = {
  'java/lang/ProcessImpl': {
    // The C code reads `PATH` and resets SIGCHLD here. We read it at each launch, and Node has reset all signals.
    'init()V': () => {},
    'forkAndExec(I[B[B[BI[BI[B[IZ)I': forkAndExec,
  },
};
