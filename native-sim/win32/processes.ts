/** Starting processes, and asking about them. */
import { checked, checkedHandle, dword, type Handle, kernel32, textFrom, valueFrom } from './api.ts';
import { millisOf } from './files.ts';
import { closeHandle, descriptorFor, duplicate, handleOf, using } from './handles.ts';

const createProcess = kernel32(
  'int CreateProcessW(void *, void *, void *, void *, int, int, void *, str16, void *, void *)',
);
const createPipe = kernel32('int CreatePipe(void *, void *, void *, int)');
const openProcess = kernel32('intptr OpenProcess(int, int, int)');
const getExitCode = kernel32('int GetExitCodeProcess(intptr, void *)');
const waitForObject = kernel32('int WaitForSingleObject(intptr, int)');
const getTimes = kernel32('int GetProcessTimes(intptr, void *, void *, void *, void *)');
const queryImageName = kernel32('int QueryFullProcessImageNameW(intptr, int, void *, void *)');
const takeSnapshot = kernel32('intptr CreateToolhelp32Snapshot(int, int)');
const firstProcess = kernel32('int Process32FirstW(intptr, void *)');
const nextProcess = kernel32('int Process32NextW(intptr, void *)');
export const terminateProcess = kernel32('int TerminateProcess(intptr, int)');
export const getProcessId = kernel32('int GetProcessId(intptr)');

/** `STARTUPINFOW`, `PROCESS_INFORMATION` and `PROCESSENTRY32W`. */
const StartupInfo = { flags: 60, streams: 80, SIZE: 104, USES_STREAMS: 0x100 } as const;
const ProcessInformation = { process: 0, thread: 8, SIZE: 24 } as const;
const ProcessEntry = { pid: 8, parent: 32, SIZE: 568 } as const;

const Creation = { unicodeEnvironment: 0x400, noWindow: 0x0800_0000 } as const;
const QUERY_AND_WAIT = 0x1000 | 0x10_0000;
const SNAPSHOT_OF_PROCESSES = 2;
const HANDLE_BYTES = 8;
const PIPE_BYTES = 64 * 1024;
const UNITS_PER_MILLI = 10_000;
const LAST_STANDARD_STREAM = 2;

export interface Start {
  /** With its arguments quoted already. */
  readonly commandLine: string;
  /** Entries that each end in a NUL. By default they are this process's. */
  readonly environment?: string;
  readonly directory?: string;
  /** The descriptors that become the standard input, output and error. */
  readonly streams: readonly number[];
}

/** The descriptors of a new pipe. */
export function newPipe(): { readEnd: number; writeEnd: number } {
  const ends = [0, 1].map(() => Buffer.alloc(HANDLE_BYTES));
  checked(createPipe(ends[0], ends[1], null, PIPE_BYTES));
  const [readEnd, writeEnd] = ends.map((end) => descriptorFor(Number(end.readBigInt64LE())));
  return { readEnd, writeEnd };
}

/** No other handle of this process can be inherited, so the child gets its streams and no more. */
export function startProcess({ commandLine, environment, directory, streams }: Start): Handle {
  const inherited: Handle[] = [];
  try {
    const startup = Buffer.alloc(StartupInfo.SIZE);
    startup.writeInt32LE(StartupInfo.SIZE);
    startup.writeInt32LE(StartupInfo.USES_STREAMS, StartupInfo.flags);
    for (const [index, fd] of streams.entries()) {
      inherited.push(duplicate(handleOf(fd), { isInherited: true }));
      startup.writeBigInt64LE(BigInt(inherited[index]), StartupInfo.streams + index * HANDLE_BYTES);
    }
    // A child that shares a stream with us must share our console too.
    const sharesConsole = streams.some((fd) => fd <= LAST_STANDARD_STREAM);
    const flags = Creation.unicodeEnvironment | (sharesConsole ? 0 : Creation.noWindow);
    const terminated = (text: string): Buffer => Buffer.from(`${text}\0`, 'utf16le');
    const variables = environment === undefined ? null : terminated(environment);
    const result = Buffer.alloc(ProcessInformation.SIZE);
    checked(
      createProcess(null, terminated(commandLine), null, null, 1, flags, variables, directory ?? null, startup, result),
    );
    closeHandle(result.readBigInt64LE(ProcessInformation.thread));
    return Number(result.readBigInt64LE(ProcessInformation.process));
  } finally {
    for (const handle of inherited) closeHandle(handle);
  }
}

export function openForQueries(pid: number): Handle {
  return checked(openProcess(QUERY_AND_WAIT, 0, pid));
}

export function hasEnded(process: Handle): boolean {
  return waitForObject(process, 0) === 0;
}

export function exitCodeOf(process: Handle): number {
  return Number(
    BigInt.asIntN(
      32,
      valueFrom((code) => getExitCode(process, code)),
    ),
  );
}

export function timesOf(process: Handle): { startMillis: number; cpuMillis: number } {
  const places = [0, 1, 2, 3].map(() => Buffer.alloc(BigInt64Array.BYTES_PER_ELEMENT));
  checked(getTimes(process, ...places));
  const [created, , kernel, user] = places.map((place) => place.readBigInt64LE());
  return { startMillis: Number(millisOf(created)), cpuMillis: Math.round(Number(kernel + user) / UNITS_PER_MILLI) };
}

export function executableOf(process: Handle): string {
  return textFrom((buffer, capacity) => queryImageName(process, 0, buffer, dword(capacity)));
}

/** The parent of each process. It may have ended, and its ID may have passed to another. */
export function parentsByProcess(): Map<number, number> {
  return using(checkedHandle(takeSnapshot(SNAPSHOT_OF_PROCESSES, 0)), (snapshot) => {
    const parents = new Map<number, number>();
    const entry = Buffer.alloc(ProcessEntry.SIZE);
    entry.writeInt32LE(ProcessEntry.SIZE);
    for (let found = firstProcess(snapshot, entry); found; found = nextProcess(snapshot, entry)) {
      parents.set(entry.readUInt32LE(ProcessEntry.pid), entry.readUInt32LE(ProcessEntry.parent));
    }
    return parents;
  });
}
