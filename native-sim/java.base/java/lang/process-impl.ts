/** `ProcessBuilder.start`. */
import { existsSync } from 'node:fs';
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
} from '../../../../lib/runtime/native-interface.ts';
import { PrivateStream } from '../../../host/descriptor.ts';
import { DescriptorTable } from '../../../host/descriptor-table.ts';
import { environmentEntries } from '../../../host/environment.ts';
import { Fcntl } from '../../../host/linux/abi.ts';
import { Errno, errorText } from '../../../host/linux/errno.ts';
import { systemCall } from '../../../host/linux/libc.ts';
import { type Launch, spawn } from '../../../host/linux/spawn.ts';
import { errnoOf, SystemError } from '../../../host/system-error.ts';
import { STDERR, STDIN, STDOUT } from '../../../host/terminal.ts';

const DEFAULT_PATH = ':/bin:/usr/bin';
const SHELL = '/bin/sh';
/** In the array of streams, this asks for a pipe on the way in, and stands for none on the way out. */
const PIPE = -1;
/** After these the search of the path goes on. */
const NOT_THERE: readonly number[] = [Errno.ENOENT, Errno.ENOTDIR, Errno.ELOOP, Errno.EACCES];

/** Copies the first strings out of a block in which each ends with NUL. */
function stringsIn(block: JavaObject, count: number): Buffer[] {
  const strings = block.bytes().toString('latin1').split('\0', count);
  return strings.map((string) => Buffer.from(string, 'latin1'));
}

/** A file that is executable but has no known format is taken for a shell script. */
function spawnFile(path: Buffer, launch: Launch): number {
  try {
    return spawn(path, launch);
  } catch (error) {
    if (errnoOf(error) !== Errno.ENOEXEC) throw error;
    const shell = Buffer.from(SHELL);
    return spawn(shell, { ...launch, args: [shell, path, ...launch.args.slice(1)] });
  }
}

/** Searches this process's `PATH`, not the child's. A relative entry is relative to the child's directory. */
function spawnProgram(program: Buffer, launch: Launch): number {
  if (program.length === 0) throw new SystemError(Errno.ENOENT);
  if (program.includes('/')) return spawnFile(program, launch);
  let failure: number = Errno.ENOENT;
  for (const folder of (process.env.PATH ?? DEFAULT_PATH).split(':')) {
    const path = Buffer.concat([Buffer.from(`${folder || '.'}/`), program]);
    if (folder.startsWith('/') && !existsSync(path)) continue;
    try {
      return spawnFile(path, launch);
    } catch (error) {
      const errno = errnoOf(error);
      if (!NOT_THERE.includes(errno)) throw error;
      if (failure !== Errno.EACCES) failure = errno;
    }
  }
  throw new SystemError(failure);
}

function launchFailure(release: number, errno: number): JavaException {
  const message =
    release === 17 ? `error=${errno}, ${errorText(errno)}` : `Exec failed, error: ${errno} (${errorText(errno)}) `;
  return new JavaException('java/io/IOException', message);
}

function forkAndExec(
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
): number {
  const table = vm.state(DescriptorTable);
  const streams = [...fds.ints()];
  const parentEnds = streams.map(() => PIPE);
  const childEnds: number[] = [];
  try {
    for (const stream of [STDIN, STDOUT, STDERR]) {
      if (streams[stream] === PIPE) {
        const { readEnd, writeEnd } = table.pipe();
        [streams[stream], parentEnds[stream]] = stream === STDIN ? [readEnd, writeEnd] : [writeEnd, readEnd];
        childEnds.push(streams[stream]);
      }
      // The child expects to block. The end may also be that of an earlier process in a pipeline.
      if (table.get(streams[stream]) instanceof PrivateStream) systemCall('fcntl', streams[stream], Fcntl.setFlags, 0);
    }
    if (redirectErrorStream) streams[STDERR] = STDOUT;
    const [program] = stringsIn(programName, 1);
    const pid = spawnProgram(program, {
      args: [program, ...stringsIn(argumentBlock, argumentCount)],
      environment: environmentBlock ? stringsIn(environmentBlock, environmentCount) : environmentEntries(),
      directory: directory ? stringsIn(directory, 1)[0] : undefined,
      streams,
    });
    fds.ints().set(parentEnds);
    return pid;
  } catch (error) {
    for (const fd of parentEnds.filter((end) => end !== PIPE)) table.close(fd);
    throw launchFailure(vm.release, errnoOf(error));
  } finally {
    for (const fd of childEnds) table.close(fd);
  }
}

export const PROCESS_IMPL_NATIVES: NativeTable = {
  'java/lang/ProcessImpl': {
    // The C code reads `PATH` and resets SIGCHLD here. We read it at each launch, and Node has reset all signals.
    'init()V': () => {},
    'forkAndExec(I[B[B[BI[BI[B[IZ)I': forkAndExec,
  },
};
