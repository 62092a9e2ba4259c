/**
 * Runtime work that may call Java or block is a generator, so that it can be set aside with its Java thread. It yields
 * a request to the scheduler, and is resumed with the answer or has a `JavaException` thrown into it.
 */
import type { JavaMethod } from './classes/java-method.ts';
import type { Argument } from './native-interface.ts';

export type Request =
  /** Runs exactly this method; the answer is its result. */
  | { readonly kind: 'call'; readonly method: JavaMethod; readonly args: readonly Argument[] }
  /** The thread has been taken off the run queue, and goes on when something wakes it. */
  | { readonly kind: 'block' }
  /** Goes on at a safepoint, with every frame of the thread an interpreter frame. */
  | { readonly kind: 'unwind' }
  /** Lets the other runnable threads have a turn. */
  | { readonly kind: 'yield' };

export type Task<T> = Generator<Request, T, unknown>;

export const BLOCK: Request = { kind: 'block' };
export const UNWIND: Request = { kind: 'unwind' };
export const YIELD: Request = { kind: 'yield' };

export function isTask<T>(value: T | Task<T>): value is Task<T> {
  return typeof value === 'object' && value !== null && (value as Partial<Task<T>>).next !== undefined;
}

/** Thrown by an allocation that needs a collection while WebAssembly frames are live: the work is redone after an unwind. */
export const NEEDS_SAFEPOINT = Symbol('needs a safepoint');
