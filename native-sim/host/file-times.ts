/** Sets the times of files. Node keeps only microseconds and refuses dates before 1970; the host may do the rest. */
import { futimesSync, lutimesSync, utimesSync } from 'node:fs';
import type { FilePath, Host } from './host.ts';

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

function exceedsNode({ accessed, modified }: FileTimes): boolean {
  return [accessed, modified].some((nanos) => nanos < 0n || nanos >= NODE_LIMIT_NANOS || nanos % 1000n !== 0n);
}

/** Half a microsecond is added, because Node truncates what the double makes of the fraction. Bun does not. */
function nodeTime(nanos: bigint): number | Date {
  if (nanos < 0n || process.versions.bun) return new Date(Number(nanos / 1_000_000n));
  return (Number(nanos / 1000n) + 0.5) / 1e6;
}

/** Sets the times of the file with a path, or of an open one. */
export function setTimes(host: Host, file: FilePath | number, times: FileTimes, followLinks = true): void {
  if (exceedsNode(times) && host.files.setExactTimes(file, times, followLinks)) return;
  const [accessed, modified] = [times.accessed, times.modified].map(nodeTime);
  if (typeof file === 'number') futimesSync(file, accessed, modified);
  else (followLinks ? utimesSync : lutimesSync)(file, accessed, modified);
}
