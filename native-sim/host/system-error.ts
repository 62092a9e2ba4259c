/** Failures of the operating system, and their way into Java's exceptions. */
import {
  isTask,
  JavaException,
  type Native,
  type NativeResult,
  type Task,
} from '../../lib/runtime/native-interface.ts';
import { errorText } from './linux/errno.ts';

/** A failed system call. It is no `Error`, so that throwing it captures no stack. */
export class SystemError {
  constructor(readonly errno: number) {}
}

/** Makes the exception that a native throws for an error number. */
export type Failure = (errno: number) => JavaException;

/** The error number of a failure, Node's or ours. Anything else is thrown on. */
export function errnoOf(error: unknown): number {
  if (error instanceof SystemError) return error.errno;
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  if (typeof errno !== 'number') throw error;
  return Math.abs(errno);
}

/** Runs an action and gives its error number, or 0 if it succeeds. */
export function errnoFrom(action: () => unknown): number {
  try {
    action();
    return 0;
  } catch (error) {
    return errnoOf(error);
  }
}

export function succeeds(action: () => unknown): boolean {
  return errnoFrom(action) === 0;
}

/** The result of an action, or undefined if the system refuses it. */
export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    errnoOf(error);
    return undefined;
  }
}

function* reportingTask<T>(failure: Failure, task: Task<T>): Task<T> {
  try {
    return yield* task;
  } catch (error) {
    throw failure(errnoOf(error));
  }
}

/** Makes a native throw the given exception when the system fails it, at once or after it has blocked. */
export function reported(failure: Failure, native: Native): Native {
  return (vm, ...args) => {
    try {
      const result = native(vm, ...args);
      return isTask<NativeResult>(result) ? reportingTask(failure, result) : result;
    } catch (error) {
      throw failure(errnoOf(error));
    }
  };
}

/** `reported` for each of a class's natives. */
export function reporting(failure: Failure, natives: Record<string, Native>): Record<string, Native> {
  return Object.fromEntries(Object.entries(natives).map(([method, native]) => [method, reported(failure, native)]));
}

/** Goes on with a result that is either at hand or must be waited for. Only the latter costs a task. */
export function andThen<T, R>(result: T | Task<T>, next: (value: T) => R): R | Task<R> {
  return isTask(result) ? afterTask(result, next) : next(result);
}

/** The same within a task. */
export function* awaited<T>(result: T | Task<T>): Task<T> {
  return isTask(result) ? yield* result : result;
}

function* afterTask<T, R>(task: Task<T>, next: (value: T) => R): Task<R> {
  return next(yield* task);
}

export const ioException: Failure = (errno) => new JavaException('java/io/IOException', errorText(errno));
