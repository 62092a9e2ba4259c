/** Linux's transparent huge pages, which save a large heap most of its page faults and address translations. */
import { readFileSync } from 'node:fs';
import { lazy } from './lazy.ts';

const koffi = lazy<typeof import('koffi')>('koffi');

const POLICY_FILE = '/sys/kernel/mm/transparent_hugepage/enabled';
const MADV_HUGEPAGE = 14;

/** `memory` starts at a page boundary. Takes about 15 ms where the system waits to be asked, and no time elsewhere. */
export function askForHugePages(memory: Uint8Array): void {
  try {
    if (!readFileSync(POLICY_FILE, 'latin1').includes('[madvise]')) return;
    koffi().load(null).func('int madvise(void *, size_t, int)')(memory, memory.length, MADV_HUGEPAGE);
  } catch {
    // Without the file or without koffi, small pages do as well, only slower.
  }
}
