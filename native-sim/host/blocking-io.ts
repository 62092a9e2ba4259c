/**
 * Blocking calls, built from attempts that never wait. The first attempt is made at once, in the leaf native. Only if
 * it would block is a task returned. An attempt takes its view of memory afresh, since objects move during a wait.
 */
import type { NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { type Descriptor, Poll, WOULD_BLOCK } from './descriptor.ts';
import { codeOf } from './host-error.ts';
import { type Interest, Readiness } from './readiness.ts';
import { andThen } from './results.ts';

/** The values of `sun.nio.ch.IOStatus`. */
export const IoStatus = {
  end: -1,
  unavailable: WOULD_BLOCK,
  interrupted: -3,
  unsupported: -4,
  unsupportedCase: -6,
} as const;

/** Lets Node deliver what has arrived, and looks again. A lagging descriptor needs this before it says "nothing". */
function* afterEvents(vm: NativeInterface, look: () => number): Task<number> {
  yield* vm.await(new Promise((resolve) => setImmediate(resolve)));
  return look();
}

/** The attempt's result. In blocking mode it is repeated until that is not `WOULD_BLOCK`, or the thread is interrupted. */
export function whenReady(
  vm: NativeInterface,
  descriptor: Descriptor,
  events: number,
  attempt: () => number,
): number | Task<number> {
  const result = attempt();
  if (result !== WOULD_BLOCK) return result;
  if (descriptor.blocking) return park(vm, descriptor, events, attempt);
  return descriptor.lags ? afterEvents(vm, attempt) : result;
}

function* park(vm: NativeInterface, descriptor: Descriptor, events: number, attempt: () => number): Task<number> {
  descriptor.hold();
  try {
    for (;;) {
      if ((yield* vm.state(Readiness).wait([{ descriptor, events }])) === 'interrupted') return IoStatus.interrupted;
      const result = attempt();
      if (result !== WOULD_BLOCK) return result;
    }
  } finally {
    descriptor.release();
  }
}

/** The count of bytes read, or an `IoStatus`. */
export function read(vm: NativeInterface, descriptor: Descriptor, target: () => Buffer): number | Task<number> {
  return whenReady(vm, descriptor, Poll.in, () => descriptor.read(target()) || IoStatus.end);
}

export function available(vm: NativeInterface, descriptor: Descriptor): number | Task<number> {
  const count = descriptor.available();
  return count === 0 && descriptor.lags ? afterEvents(vm, () => descriptor.available()) : count;
}

/** Writes some of the bytes that follow those already written, and gives their count or `WOULD_BLOCK`. */
type WriteRest = (written: number) => number;

/** Writes everything, or in non-blocking mode what fits. A failure is thrown however much was written, as streams do. */
export function writeAll(
  vm: NativeInterface,
  descriptor: Descriptor,
  length: number,
  writeRest: WriteRest,
): number | Task<number> {
  let written = 0;
  let isStarted = false;
  const attempt = (): number => {
    // An empty write is still made, since it may be a datagram.
    while (written < length || !isStarted) {
      const count = writeRest(written);
      if (count === WOULD_BLOCK) return descriptor.blocking ? count : written || count;
      written += count;
      isStarted = true;
    }
    return descriptor.blocking && descriptor.hasBacklog ? WOULD_BLOCK : written;
  };
  return andThen(whenReady(vm, descriptor, Poll.out, attempt), (status) => written || status);
}

/** As `writeAll`, but a failure part-way gives the count so far, as channels do. The next write meets the failure. */
export function write(
  vm: NativeInterface,
  descriptor: Descriptor,
  length: number,
  writeRest: WriteRest,
): number | Task<number> {
  let countAtFailure: number | undefined;
  const status = writeAll(vm, descriptor, length, (written) => {
    try {
      return writeRest(written);
    } catch (error) {
      if (written === 0) throw error;
      codeOf(error);
      countAtFailure = written;
      return length - written;
    }
  });
  return andThen(status, (count) => countAtFailure ?? count);
}

/** Repeats a check until it gives more than 0, for calls like `poll`. A timeout gives 0, and a negative one never comes. */
export function withTimeout(
  vm: NativeInterface,
  interests: readonly Interest[],
  timeoutMillis: number,
  check: () => number,
): number | Task<number> {
  const result = check();
  if (result > 0) return result;
  if (timeoutMillis !== 0) return parkWithTimeout(vm, interests, timeoutMillis, check);
  return interests.some(({ descriptor }) => descriptor.lags) ? afterEvents(vm, check) : result;
}

function* parkWithTimeout(
  vm: NativeInterface,
  interests: readonly Interest[],
  timeoutMillis: number,
  check: () => number,
): Task<number> {
  const now = (): number => Number(process.hrtime.bigint()) / 1e6;
  const deadline = now() + timeoutMillis;
  for (let remaining = timeoutMillis; ; ) {
    if ((yield* vm.state(Readiness).wait(interests, remaining)) === 'interrupted') return IoStatus.interrupted;
    const result = check();
    if (result > 0) return result;
    if (timeoutMillis < 0) continue;
    // Node's timers may fire a little early, and Java's timeouts must not.
    remaining = Math.ceil(deadline - now());
    if (remaining <= 0) return 0;
  }
}

/** The events of one descriptor that come in time, which are none if the wait is interrupted. */
export function pollFor(
  vm: NativeInterface,
  descriptor: Descriptor,
  events: number,
  timeoutMillis: number,
): number | Task<number> {
  const result = withTimeout(vm, [{ descriptor, events }], timeoutMillis, () => descriptor.poll(events));
  return andThen(result, (happened) => Math.max(happened, 0));
}
