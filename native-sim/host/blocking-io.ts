/**
 * Blocking calls, built from attempts that never wait. The first attempt is made at once, in the leaf native. Only if
 * it would block is a task returned. An attempt takes its view of memory afresh, since objects move during a wait.
 */
import type { NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { type Descriptor, WOULD_BLOCK } from './descriptor.ts';
import { DescriptorTable } from './descriptor-table.ts';
import { Poll } from './linux/abi.ts';
import { type Interest, Readiness } from './readiness.ts';
import { andThen } from './system-error.ts';

/** The values of `sun.nio.ch.IOStatus`. */
export const IoStatus = {
  end: -1,
  unavailable: WOULD_BLOCK,
  interrupted: -3,
  unsupported: -4,
  unsupportedCase: -6,
} as const;

/** The attempt's result. In blocking mode it is repeated until that is not `WOULD_BLOCK`, or the thread is interrupted. */
export function whenReady(
  vm: NativeInterface,
  descriptor: Descriptor,
  events: number,
  attempt: () => number,
): number | Task<number> {
  const result = attempt();
  return result === WOULD_BLOCK && descriptor.blocking ? park(vm, descriptor, events, attempt) : result;
}

function* park(vm: NativeInterface, descriptor: Descriptor, events: number, attempt: () => number): Task<number> {
  descriptor.parkedThreads++;
  try {
    for (;;) {
      if ((yield* vm.state(Readiness).wait([{ fd: descriptor.fd, events }])) === 'interrupted')
        return IoStatus.interrupted;
      const result = attempt();
      if (result !== WOULD_BLOCK) return result;
    }
  } finally {
    descriptor.parkedThreads--;
    vm.state(DescriptorTable).finishClose(descriptor);
  }
}

/** The count of bytes read, or an `IoStatus`. */
export function read(vm: NativeInterface, descriptor: Descriptor, target: () => Buffer): number | Task<number> {
  return whenReady(vm, descriptor, Poll.in, () => descriptor.read(target()) || IoStatus.end);
}

/** Writes everything, or in non-blocking mode what fits. `rest` gives bytes that follow those already written. */
export function write(
  vm: NativeInterface,
  descriptor: Descriptor,
  length: number,
  rest: (written: number) => Buffer,
): number | Task<number> {
  let written = 0;
  const attempt = (): number => {
    do {
      const count = descriptor.write(rest(written));
      if (count === WOULD_BLOCK) return count;
      written += count;
    } while (written < length);
    return written;
  };
  return andThen(whenReady(vm, descriptor, Poll.out, attempt), (status) => written || status);
}

/** Repeats a check until it gives more than 0, for calls like `poll`. A timeout gives 0, and a negative one never comes. */
export function withTimeout(
  vm: NativeInterface,
  interests: readonly Interest[],
  timeoutMillis: number,
  check: () => number,
): number | Task<number> {
  const result = check();
  return result > 0 || timeoutMillis === 0 ? result : parkWithTimeout(vm, interests, timeoutMillis, check);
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
