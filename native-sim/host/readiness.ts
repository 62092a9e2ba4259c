/** Parks Java threads until descriptors are ready. */
import type { NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import type { Descriptor } from './descriptor.ts';

export type Wakening = 'ready' | 'timeout' | 'interrupted';

export interface Interest {
  readonly descriptor: Descriptor;
  /** Bits of `Poll`. */
  readonly events: number;
}

export const FOREVER = -1;

const LONGEST_TIMER_MILLIS = 2 ** 31 - 1;
const LONGEST_RETRY_MILLIS = 100;

/** The pauses between looks at something that sends no event. They grow, so that a long wait costs next to nothing. */
export function* retryDelays(): Generator<number, never> {
  for (let millis = 1; ; millis = Math.min(2 * millis, LONGEST_RETRY_MILLIS)) yield millis;
}

export class Readiness {
  private readonly parkedThreads = new Map<number, (reason: Wakening) => void>();

  constructor(private readonly vm: NativeInterface) {}

  /** Parks the thread until one of the interests may be met. With none, it is a sleep that `interrupt` can end. */
  *wait(interests: readonly Interest[], timeoutMillis = FOREVER): Task<Wakening> {
    let wakening: Wakening | undefined;
    let unblock: (() => void) | undefined;
    const wake = (reason: Wakening): void => {
      if (wakening) return;
      wakening = reason;
      unblock?.();
    };
    const { threadId } = this.vm;
    const watches = interests.map(({ descriptor, events }) => descriptor.watch(events, wake));
    this.parkedThreads.set(threadId, wake);
    const timer =
      timeoutMillis < 0 ? undefined : setTimeout(wake, Math.min(timeoutMillis, LONGEST_TIMER_MILLIS), 'timeout');
    // The scheduler keeps Node alive for as long as it needs to.
    timer?.unref();
    try {
      // A descriptor that is ready at once must not keep the others, or Node's events, from their turn.
      if (wakening) yield* this.vm.giveWay();
      else
        yield* this.vm.awaitEvent((done) => {
          unblock = done;
        });
      return wakening as Wakening;
    } finally {
      clearTimeout(timer);
      this.parkedThreads.delete(threadId);
      for (const endWatch of watches) endWatch();
    }
  }

  /** Ends the wait of a thread, as a signal ends a system call. */
  interrupt(threadId: number): void {
    this.parkedThreads.get(threadId)?.('interrupted');
  }
}
