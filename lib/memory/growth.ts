/**
 * Keeps the collector's workers out of the memory while Java's thread grows it.
 *
 * Each thread has its own views of the memory, and V8 its own idea of the size. A worker that followed a reference into
 * a part that it had not yet heard of would trap. So workers hold this lock, as readers, for each slice of work.
 */
import { GROWTH_LOCK } from './address-map.ts';

const READERS = GROWTH_LOCK >>> 2;
const IS_GROWING = READERS + 1;
const NAP_MILLIS = 0.1;

/** Runs `grow` while no worker is in a slice. */
export function withWorkersOut(words: Int32Array, grow: () => void): void {
  Atomics.store(words, IS_GROWING, 1);
  try {
    for (let readers = Atomics.load(words, READERS); readers > 0; readers = Atomics.load(words, READERS)) {
      Atomics.wait(words, READERS, readers, NAP_MILLIS);
    }
    grow();
  } finally {
    Atomics.store(words, IS_GROWING, 0);
    Atomics.notify(words, IS_GROWING);
  }
}

/** The count goes up before the flag is read, so either the worker sees the flag or Java's thread sees the worker. */
export function enterAsWorker(words: Int32Array): void {
  for (;;) {
    Atomics.add(words, READERS, 1);
    if (Atomics.load(words, IS_GROWING) === 0) return;
    leaveAsWorker(words);
    Atomics.wait(words, IS_GROWING, 1);
  }
}

export function leaveAsWorker(words: Int32Array): void {
  Atomics.sub(words, READERS, 1);
  if (Atomics.load(words, IS_GROWING) !== 0) Atomics.notify(words, READERS);
}
