/**
 * Starts and reaps child processes with the C library. Node's `spawn` forks, which copies the page tables of the whole
 * heap; it gives the child sockets where it expects pipes; and it takes arguments only as UTF-8.
 */

import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import type { Descriptor } from '../descriptor.ts';
import type { Channels, Children, Launch } from '../host.ts';
import { HostError } from '../host-error.ts';
import { once } from '../once.ts';
import { Fcntl, O_CLOEXEC } from './abi.ts';
import { codeOfErrno, koffi, libc, nulTerminated, systemCall } from './libc.ts';
import { descriptorState, openDescriptors } from './procfs.ts';
import { KernelStream } from './streams.ts';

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

/** Descriptors are duplicated in order, so one that has just been given its place is found there. */
function sourceOf(streams: readonly Descriptor[], target: number): number {
  const first = streams.indexOf(streams[target]);
  return first < target ? first : streams[target].fd;
}

function spawn(path: Buffer, { args, environment, directory, streams }: Launch): number {
  const actions = Buffer.alloc(OPAQUE_BYTES);
  libc('posix_spawn_file_actions_init', actions);
  try {
    for (const [target, stream] of streams.entries()) {
      // The child expects to block. The stream may also be the output of an earlier process in a pipeline.
      if (stream instanceof KernelStream) systemCall('fcntl', stream.fd, Fcntl.setFlags, 0);
      libc('posix_spawn_file_actions_adddup2', actions, sourceOf(streams, target), target);
    }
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
    if (errno !== 0) throw new HostError(codeOfErrno(errno));
    return pid[0];
  } finally {
    libc('posix_spawn_file_actions_destroy', actions);
  }
}

/** A child's exit status as a shell would give it, or undefined while it runs. */
function exitStatusNow(pid: number, reap: boolean): number | undefined {
  const info = Buffer.alloc(SignalInfo.bytes);
  systemCall('waitid', BY_PID, pid, info, Wait.exited | Wait.noHang | (reap ? 0 : Wait.leaveWaitable));
  if (info.readInt32LE(SignalInfo.pid) === 0) return undefined;
  const status = info.readInt32LE(SignalInfo.status);
  return info.readInt32LE(SignalInfo.code) === CHILD_EXITED ? status : SIGNALLED_STATUS + status;
}

export class LinuxChildren implements Children {
  /** Those who wait for a child, to be told when any may have ended. */
  private listeners: (() => void)[] | undefined;

  constructor(
    private readonly vm: NativeInterface,
    private readonly channels: Channels,
  ) {}

  pipe(): ReturnType<Channels['pipe']> {
    return this.channels.pipe();
  }

  start(path: Buffer, launch: Launch): number {
    return spawn(path, launch);
  }

  async exitStatus(pid: number, reap: boolean): Promise<number> {
    // Listening starts before the first look, so that a child cannot end unnoticed in between.
    const listeners = this.listeners ?? this.listen();
    for (;;) {
      const status = exitStatusNow(pid, reap);
      if (status !== undefined) return status;
      await new Promise<void>((resolve) => listeners.push(resolve));
    }
  }

  private listen(): (() => void)[] {
    const listeners: (() => void)[] = [];
    const notifyAll = (): void => {
      for (const listener of listeners.splice(0)) listener();
    };
    process.on('SIGCHLD', notifyAll);
    this.vm.atExit(() => void process.off('SIGCHLD', notifyAll));
    this.listeners = listeners;
    return listeners;
  }
}
