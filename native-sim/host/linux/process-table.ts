/** The machine's processes, as /proc shows them. */
import { readdirSync, readlinkSync, statSync } from 'node:fs';
import type { ProcessDetails, ProcessStatus, ProcessTable } from '../host.ts';
import { unlessRefused } from '../host-error.ts';
import { once } from '../once.ts';
import { readSystemFile } from '../system-file.ts';

/** The length of the clock tick in which /proc counts. */
const TICK_MILLIS = 10;
/** Columns of /proc/PID/stat, counted from the one after the command's name. */
const Column = { parent: 1, userTicks: 11, systemTicks: 12, startTicks: 19 } as const;

/** Read once, since the kernel's figure moves when the clock is set and start times must stay the same. */
const bootMillis = once(() => Number(readSystemFile('/proc/stat')?.match(/^btime (\d+)/m)?.[1] ?? 0) * 1000);

function columnsOf(pid: number): number[] | undefined {
  const line = readSystemFile(`/proc/${pid}/stat`);
  if (!line) return undefined;
  const afterName = line.slice(line.lastIndexOf(')') + 2);
  return afterName.split(' ').map(Number);
}

function status(pid: number): ProcessStatus | undefined {
  const columns = columnsOf(pid);
  if (!columns) return undefined;
  return { pid, parent: columns[Column.parent], startMillis: bootMillis() + columns[Column.startTicks] * TICK_MILLIS };
}

function details(pid: number): ProcessDetails {
  const columns = columnsOf(pid);
  const words = readSystemFile(`/proc/${pid}/cmdline`)?.split('\0').slice(0, -1) ?? [];
  return {
    cpuMillis: columns && (columns[Column.userTicks] + columns[Column.systemTicks]) * TICK_MILLIS,
    owner: unlessRefused(() => statSync(`/proc/${pid}`).uid),
    executable: unlessRefused(() => readlinkSync(`/proc/${pid}/exe`, 'buffer')),
    words: words.map((word) => Buffer.from(word, 'latin1')),
  };
}

function all(): ProcessStatus[] {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.flatMap((pid) => status(Number(pid)) ?? []);
}

export const LINUX_PROCESSES: ProcessTable = { status, details, all };
