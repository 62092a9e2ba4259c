/** Linux's transparent huge pages, which save a large heap most of its page faults and address translations. */
import { readFileSync } from 'node:fs';
import { loadKoffi } from './koffi.ts';

export const POLICY_FILE = '/sys/kernel/mm/transparent_hugepage/enabled';
const MADV_HUGEPAGE = 14;

/** `memory` starts at a page boundary. Does nothing unless the system waits to be asked, and koffi is there to ask it. */
export function askForHugePages(memory: Uint8Array): void {
  try {
    if (!readFileSync(POLICY_FILE, 'latin1').includes('[madvise]')) return;
    loadKoffi()?.load(null).func('int madvise(void *, size_t, int)')(memory, memory.length, MADV_HUGEPAGE);
  } catch {
    // The system has no huge pages.
  }
}
