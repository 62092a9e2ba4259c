import { userOf } from '../../win32/accounts.ts';
import type { Handle } from '../../win32/api.ts';
import { closeHandle, using } from '../../win32/handles.ts';
import {
  executableOf,
  exitCodeOf,
  hasEnded,
  newPipe,
  openForQueries,
  parentsByProcess,
  timesOf,
} from '../../win32/processes.ts';
import type { Descriptor } from '../descriptor.ts';
import type { Children, ProcessDetails, ProcessStatus, ProcessTable } from '../host.ts';
import { HostError, unlessRefused } from '../host-error.ts';
import { retryDelays } from '../readiness.ts';

/** Undefined if there is no such process, or if it may not be looked at. */
function ask<T>(pid: number, question: (process: Handle) => T): T | undefined {
  return unlessRefused(() => using(openForQueries(pid), question));
}

/** Windows goes on naming a parent that has ended. If its ID has passed on, the new owner is younger than the child. */
function statusOf(pid: number, parents: () => Map<number, number>): ProcessStatus | undefined {
  const startMillis = ask(pid, (process) => (hasEnded(process) ? undefined : timesOf(process).startMillis));
  if (startMillis === undefined) return undefined;
  return {
    pid,
    startMillis,
    get parent() {
      const parent = parents().get(pid);
      return parent && (ask(parent, timesOf)?.startMillis ?? 0) <= startMillis ? parent : undefined;
    },
  };
}

export const WINDOWS_PROCESS_TABLE: ProcessTable = {
  status: (pid) => statusOf(pid, parentsByProcess),

  // Windows does not tell another process's arguments.
  details(pid): ProcessDetails {
    const path = ask(pid, executableOf);
    const executable = path === undefined ? undefined : Buffer.from(path);
    const { cpuMillis } = ask(pid, timesOf) ?? {};
    return { cpuMillis, owner: ask(pid, userOf), executable, words: executable ? [executable] : [] };
  },

  all() {
    const parents = parentsByProcess();
    return [...parents.keys()].flatMap((pid) => statusOf(pid, () => parents) ?? []);
  },
};

export class WindowsChildren implements Children {
  constructor(private readonly wrap: (fd: number) => Descriptor) {}

  pipe(): { readEnd: Descriptor; writeEnd: Descriptor } {
    const { readEnd, writeEnd } = newPipe();
    return { readEnd: this.wrap(readEnd), writeEnd: this.wrap(writeEnd) };
  }

  /** Windows' class library makes a command line itself, and its natives call `startProcess` with that. */
  start(): never {
    throw new HostError('ENOSYS');
  }

  /** Any process can be waited for, and none has to be reaped. A wait in Win32 would hold a thread of Node's pool. */
  async exitStatus(pid: number): Promise<number> {
    const process = openForQueries(pid);
    try {
      for (const delays = retryDelays(); !hasEnded(process); ) {
        await new Promise((resolve) => setTimeout(resolve, delays.next().value));
      }
      return exitCodeOf(process);
    } finally {
      closeHandle(process);
    }
  }
}
