/** The machine's processes, as /proc shows them. */
import { readdirSync, readlinkSync, statSync } from 'node:fs';
import { once } from '../once.ts';
import { unlessRefused } from '../system-error.ts';
import { readSystemFile } from './procfs.ts';

/** The length of the clock tick in which /proc counts. */
const TICK_MILLIS = 10;
/** Columns of /proc/PID/stat, counted from the one after the command's name. */
const Column = { parent: 1, userTicks: 11, systemTicks: 12, startTicks: 19 } as const;

export interface ProcessStatus {
  readonly pid: number;
  readonly parent: number;
  /** Since the epoch. Together with the ID it identifies a process. */
  readonly startMillis: number;
  readonly cpuMillis: number;
}

/** Read once, since the kernel's figure moves when the clock is set and start times must stay the same. */
const bootMillis = once(() => Number(readSystemFile('/proc/stat')?.match(/^btime (\d+)/m)?.[1] ?? 0) * 1000);

export function processStatus(pid: number): ProcessStatus | undefined {
  const line = readSystemFile(`/proc/${pid}/stat`);
  if (!line) return undefined;
  const columns = line
    .slice(line.lastIndexOf(')') + 2)
    .split(' ')
    .map(Number);
  return {
    pid,
    parent: columns[Column.parent],
    startMillis: bootMillis() + columns[Column.startTicks] * TICK_MILLIS,
    cpuMillis: (columns[Column.userTicks] + columns[Column.systemTicks]) * TICK_MILLIS,
  };
}

export function allProcesses(): ProcessStatus[] {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.flatMap((pid) => processStatus(Number(pid)) ?? []);
}

export function processOwner(pid: number): number | undefined {
  return unlessRefused(() => statSync(`/proc/${pid}`).uid);
}

export function processExecutable(pid: number): Buffer | undefined {
  return unlessRefused(() => readlinkSync(`/proc/${pid}/exe`, 'buffer'));
}

/** The arguments, starting with the program's name. */
export function processArguments(pid: number): Buffer[] {
  const words = readSystemFile(`/proc/${pid}/cmdline`)?.split('\0').slice(0, -1) ?? [];
  return words.map((word) => Buffer.from(word, 'latin1'));
}
