/**
 * Linux's transparent huge pages, which save most page faults and address translations. In a virtual machine, the first
 * touch of a megabyte in small pages can take 6 ms.
 */
import { readFileSync } from 'node:fs';
import { loadKoffi } from './koffi.ts';

export const POLICY_FILE = '/sys/kernel/mm/transparent_hugepage/enabled';
const MADV_HUGEPAGE = 14;
const HUGE_PAGE_BYTES = 2 * 1024 * 1024;

type Advise = (memory: Uint8Array, bytes: number, advice: number) => number;

/** Set once the system has been asked, and then null if it cannot be. */
let advise: Advise | null | undefined;

function findAdvise(): Advise | undefined {
  try {
    if (!readFileSync(POLICY_FILE, 'latin1').includes('[madvise]')) return undefined;
    return loadKoffi()?.load(null).func('int madvise(void *, size_t, int)');
  } catch {
    // The system has no huge pages.
    return undefined;
  }
}

/** `memory` starts at a page boundary. Does nothing unless the system waits to be asked, and koffi is there to ask it. */
export function askForHugePages(memory: Uint8Array): void {
  if (advise === undefined) advise = findAdvise() ?? null;
  advise?.(memory, memory.length, MADV_HUGEPAGE);
}

/** An uninitialized buffer that is about to be filled. A large one is in huge pages, if those are in use. */
export function allocateToFill(bytes: number): Buffer {
  if (!advise || bytes < HUGE_PAGE_BYTES / 2) return Buffer.allocUnsafeSlow(bytes);
  const wholePages = Math.ceil(bytes / HUGE_PAGE_BYTES) * HUGE_PAGE_BYTES;
  const room = Buffer.allocUnsafeSlow(wholePages + HUGE_PAGE_BYTES);
  const start = HUGE_PAGE_BYTES - (Number(loadKoffi()?.address(room)) % HUGE_PAGE_BYTES);
  advise(room.subarray(start), wholePages, MADV_HUGEPAGE);
  return room.subarray(start, start + bytes);
}

/** Does what `Buffer.concat` does. */
export function joined(parts: readonly Uint8Array[]): Buffer {
  const whole = allocateToFill(parts.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}
