/** Turns the host's failures into Java's exceptions. */
import {
  isTask,
  JavaException,
  type Native,
  type NativeResult,
  type Task,
} from '../../lib/runtime/native-interface.ts';
import { type ErrorCode, errorText } from './error-codes.ts';
import { codeOf } from './host-error.ts';

/** Makes the exception that a native throws for an error. On Windows, the error itself may have a more exact number. */
export type Failure = (code: ErrorCode, error?: unknown) => JavaException;

export const ioException: Failure = (code) => new JavaException('java/io/IOException', errorText(code));

export const socketException: Failure = (code) => new JavaException('java/net/SocketException', errorText(code));

const CONNECTION_EXCEPTIONS: Partial<Record<ErrorCode, string>> = {
  EPROTO: 'ProtocolException',
  ECONNREFUSED: 'ConnectException',
  ETIMEDOUT: 'ConnectException',
  ENOTCONN: 'ConnectException',
  EHOSTUNREACH: 'NoRouteToHostException',
  EADDRINUSE: 'BindException',
  EADDRNOTAVAIL: 'BindException',
  EACCES: 'BindException',
};

/** The most specific exception for an error of binding or connecting. */
export const connectionFailure: Failure = (code) =>
  new JavaException(`java/net/${CONNECTION_EXCEPTIONS[code] ?? 'SocketException'}`, errorText(code));

function* reportingTask<T>(failure: Failure, task: Task<T>): Task<T> {
  try {
    return yield* task;
  } catch (error) {
    throw failure(codeOf(error), error);
  }
}

/** Makes a native throw the given exception when the system fails it, at once or after it has blocked. */
export function reported(failure: Failure, native: Native): Native {
  return (vm, ...args) => {
    try {
      const result = native(vm, ...args);
      return isTask<NativeResult>(result) ? reportingTask(failure, result) : result;
    } catch (error) {
      throw failure(codeOf(error), error);
    }
  };
}

/** `reported` for each of a class's natives. */
export function reporting(failure: Failure, natives: Record<string, Native>): Record<string, Native> {
  return Object.fromEntries(Object.entries(natives).map(([method, native]) => [method, reported(failure, native)]));
}
