/** Results that are either at hand or must be waited for. Only the latter cost a task. */
import { isTask, type NativeInterface, type Task } from '../../lib/runtime/native-interface.ts';
import type { Eventual } from './host.ts';

export function andThen<T, R>(result: T | Task<T>, next: (value: T) => R): R | Task<R> {
  return isTask(result) ? afterTask(result, next) : next(result);
}

function* afterTask<T, R>(task: Task<T>, next: (value: T) => R): Task<R> {
  return next(yield* task);
}

/** The result, for use within a task. */
export function* awaited<T>(result: T | Task<T>): Task<T> {
  return isTask(result) ? yield* result : result;
}

/** The result of a host's call, for which the Java thread blocks if it is a promise. */
export function* eventually<T>(vm: NativeInterface, result: Eventual<T>): Task<T> {
  return result instanceof Promise ? yield* vm.await(result) : result;
}

/** `andThen` for a next step that may have to wait as well. */
export function chained<T, R>(result: T | Task<T>, next: (value: T) => R | Task<R>): R | Task<R> {
  return isTask(result) ? afterBoth(result, next) : next(result);
}

function* afterBoth<T, R>(task: Task<T>, next: (value: T) => R | Task<R>): Task<R> {
  return yield* awaited(next(yield* task));
}
