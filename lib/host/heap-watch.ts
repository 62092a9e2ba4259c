import { lazy } from './lazy.ts';

const v8 = lazy<typeof import('node:v8')>('node:v8');
const scripts = lazy<typeof import('node:vm')>('node:vm');

/** Shares of V8's limit. The gap between them keeps a heap that is nearly full from being collected at every look. */
const SUSPECT_SHARE = 0.7;
const FULL_SHARE = 0.6;
/** The limit counts it, though nothing can stay there. */
const YOUNG_GENERATION_BYTES = 48 << 20;
const QUESTIONS_PER_LOOK = 256;

function usedShare(): number {
  const { used_heap_size: used, heap_size_limit: limit } = v8().getHeapStatistics();
  return used / (limit - YOUNG_GENERATION_BYTES);
}

/** Watches V8's own heap, since V8 ends the process when that runs out. */
export class HeapWatch {
  private questions = 0;
  private wasFull = false;
  private collectGarbage: (() => void) | undefined;

  /** Cheap, until the answer is about to be yes. */
  isFull(): boolean {
    // Bun's heap has no limit, and the one that it reports is made up.
    if (process.versions.bun) return false;
    if (!this.wasFull && (++this.questions % QUESTIONS_PER_LOOK !== 0 || usedShare() < SUSPECT_SHARE)) return false;
    if (!this.collectGarbage) v8().setFlagsFromString('--expose-gc');
    this.collectGarbage ??= scripts().runInNewContext('gc') as () => void;
    this.collectGarbage();
    this.wasFull = usedShare() > FULL_SHARE;
    return this.wasFull;
  }
}
