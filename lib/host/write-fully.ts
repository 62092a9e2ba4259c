import { writeSync } from 'node:fs';

export const STDOUT = 1;
export const STDERR = 2;

const RETRY_MILLIS = 1;

/**
 * Writes the VM's own output, in order with what Java code writes to the same descriptor. It waits for a full pipe,
 * and drops the text if the descriptor is closed or broken, since there is nowhere to report that.
 */
export function writeFully(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLIS);
    }
  }
}
