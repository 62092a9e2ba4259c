/** Sets the times of files. Node keeps only microseconds and refuses dates before 1970; the C library does the rest. */
import { futimesSync, lutimesSync, utimesSync } from 'node:fs';
import { At } from './linux/abi.ts';
import { hasLibc, nulTerminated, systemCall } from './linux/libc.ts';

const NANOS_PER_SECOND = 1_000_000_000n;
/** From 2106 on, a double is too coarse for microseconds. */
const NODE_LIMIT_NANOS = 2n ** 32n * NANOS_PER_SECOND;

/** Nanoseconds since the epoch. */
export interface FileTimes {
  readonly accessed: bigint;
  readonly modified: bigint;
}

/** Whole seconds, rounded down, and the nanoseconds that remain. */
export function splitTime(nanos: bigint): [seconds: bigint, nanos: bigint] {
  const fraction = ((nanos % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
  return [(nanos - fraction) / NANOS_PER_SECOND, fraction];
}

function needsLibc({ accessed, modified }: FileTimes): boolean {
  return (
    [accessed, modified].some((nanos) => nanos < 0n || nanos >= NODE_LIMIT_NANOS || nanos % 1000n !== 0n) && hasLibc()
  );
}

/** Half a microsecond is added, because Node truncates what the double makes of the fraction. */
function nodeTime(nanos: bigint): number | Date {
  return nanos < 0n ? new Date(Number(nanos / 1_000_000n)) : (Number(nanos / 1000n) + 0.5) / 1e6;
}

function timespecs({ accessed, modified }: FileTimes): BigInt64Array {
  return BigInt64Array.of(...splitTime(accessed), ...splitTime(modified));
}

export function setPathTimes(path: string | Buffer, times: FileTimes, followLinks: boolean): void {
  if (needsLibc(times)) {
    systemCall('utimensat', At.currentDirectory, nulTerminated(path), timespecs(times), followLinks ? 0 : At.noFollow);
  } else {
    (followLinks ? utimesSync : lutimesSync)(path, nodeTime(times.accessed), nodeTime(times.modified));
  }
}

export function setDescriptorTimes(fd: number, times: FileTimes): void {
  if (needsLibc(times)) systemCall('futimens', fd, timespecs(times));
  else futimesSync(fd, nodeTime(times.accessed), nodeTime(times.modified));
}
