/**
 * Starts and reaps child processes with the C library. Node's `spawn` forks, which copies the page tables of the whole
 * heap; it gives the child sockets where it expects pipes; and it takes arguments only as UTF-8.
 */

import { once } from '../once.ts';
import { SystemError } from '../system-error.ts';
import { O_CLOEXEC } from './abi.ts';
import { koffi, libc, nulTerminated, systemCall } from './libc.ts';
import { descriptorState, openDescriptors } from './procfs.ts';

/** Room for either of the opaque structures of `posix_spawn`. */
const OPAQUE_BYTES = 512;
const SIGNAL_SET_BYTES = 128;
const SET_SIGNAL_DEFAULTS = 4;
/** SIGPIPE and SIGXFSZ, which Node ignores and a child must not. */
const IGNORED_SIGNALS = [13, 25];

const BY_PID = 1;
const Wait = { noHang: 1, exited: 4, leaveWaitable: 0x100_0000 } as const;
const SignalInfo = { code: 8, pid: 16, status: 24, bytes: 128 } as const;
const CHILD_EXITED = 1;
const SIGNALLED_STATUS = 128;

export interface Launch {
  readonly args: readonly Buffer[];
  readonly environment: readonly Buffer[];
  readonly directory: Buffer | undefined;
  /** What become the child's descriptors 0, 1 and 2, in that order. */
  readonly streams: readonly number[];
}

/** Descriptors that this process inherited and would pass on. All that it opens itself are closed on `exec`. */
const strayDescriptors = once(() =>
  openDescriptors().filter((fd) => ((descriptorState(fd)?.flags ?? O_CLOEXEC) & O_CLOEXEC) === 0),
);

/** A `char *[]`, followed in the same buffer by its strings so that they live as long as it does. */
function stringArray(strings: readonly Buffer[]): Buffer {
  const pointerBytes = BigUint64Array.BYTES_PER_ELEMENT;
  const pointers = Buffer.alloc((strings.length + 1) * pointerBytes);
  const array = Buffer.concat([pointers, ...strings.map(nulTerminated)]);
  let next = koffi().address(array) + BigInt(pointers.length);
  for (const [index, string] of strings.entries()) {
    array.writeBigUInt64LE(next, index * pointerBytes);
    next += BigInt(string.length + 1);
  }
  return array;
}

function spawnAttributes(): Buffer {
  const attributes = Buffer.alloc(OPAQUE_BYTES);
  libc('posix_spawnattr_init', attributes);
  const signals = Buffer.alloc(SIGNAL_SET_BYTES);
  signals.writeInt32LE(IGNORED_SIGNALS.reduce((set, signal) => set | (1 << (signal - 1)), 0));
  libc('posix_spawnattr_setsigdefault', attributes, signals);
  libc('posix_spawnattr_setflags', attributes, SET_SIGNAL_DEFAULTS);
  return attributes;
}

/** Runs the file at the path, and gives the child's ID. */
export function spawn(path: Buffer, { args, environment, directory, streams }: Launch): number {
  const actions = Buffer.alloc(OPAQUE_BYTES);
  libc('posix_spawn_file_actions_init', actions);
  try {
    for (const [target, fd] of streams.entries()) libc('posix_spawn_file_actions_adddup2', actions, fd, target);
    for (const fd of strayDescriptors()) {
      if (fd >= streams.length) libc('posix_spawn_file_actions_addclose', actions, fd);
    }
    if (directory) libc('posix_spawn_file_actions_addchdir_np', actions, nulTerminated(directory));
    const pid = new Int32Array(1);
    const errno = libc(
      'posix_spawn',
      pid,
      nulTerminated(path),
      actions,
      spawnAttributes(),
      stringArray(args),
      stringArray(environment),
    );
    if (errno !== 0) throw new SystemError(errno);
    return pid[0];
  } finally {
    libc('posix_spawn_file_actions_destroy', actions);
  }
}

/** A child's exit status as a shell would give it, or undefined while it runs. */
export function exitStatus(pid: number, reap: boolean): number | undefined {
  const info = Buffer.alloc(SignalInfo.bytes);
  systemCall('waitid', BY_PID, pid, info, Wait.exited | Wait.noHang | (reap ? 0 : Wait.leaveWaitable));
  if (info.readInt32LE(SignalInfo.pid) === 0) return undefined;
  const status = info.readInt32LE(SignalInfo.status);
  return info.readInt32LE(SignalInfo.code) === CHILD_EXITED ? status : SIGNALLED_STATUS + status;
}
