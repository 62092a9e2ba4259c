/** Failures of the operating system, whether Node or a host reports them. */
import { lazy } from '../../lib/host/lazy.ts';
import { JavaException } from '../../lib/runtime/native-interface.ts';
import { type ErrorCode, isErrorCode } from './error-codes.ts';

const os = lazy<typeof import('node:os')>('node:os');

/** A failed system call. It is no `Error`, so that throwing it captures no stack. */
export class HostError {
  constructor(readonly code: ErrorCode) {}
}

interface NodeError {
  readonly code?: unknown;
  readonly errno?: unknown;
  readonly info?: NodeError;
}

/** libuv has no name for some errors, such as EDQUOT, and passes on the system's number. */
function codeOfNumber(errno: number): ErrorCode {
  const names = Object.entries(os().constants.errno).flatMap(([name, known]) => (known === errno ? name : []));
  return names.find(isErrorCode) ?? 'EIO';
}

/** The code of a failure, Node's or ours. Anything else is thrown on. */
export function codeOf(error: unknown): ErrorCode {
  if (error instanceof HostError) return error.code;
  const { code, errno } = (error as NodeError | undefined)?.info ?? (error as NodeError | undefined) ?? {};
  if (typeof code === 'string' && isErrorCode(code)) return code;
  if (code === 'ERR_ACCESS_DENIED') return 'EACCES';
  // Node checks arguments that `java` leaves to the kernel. A value that Node refuses is as one that the kernel does.
  if (typeof code === 'string' && code.startsWith('ERR_')) return 'EINVAL';
  if (typeof errno !== 'number') throw error;
  return codeOfNumber(Math.abs(errno));
}

/** Runs an action and gives the code with which it fails, if it does. */
export function failureOf(action: () => unknown): ErrorCode | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    return codeOf(error);
  }
}

export function succeeds(action: () => unknown): boolean {
  return failureOf(action) === undefined;
}

/** The result of an action, or undefined if the system refuses it. */
export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    codeOf(error);
    return undefined;
  }
}

/** The exception for something that Node's own APIs cannot do. */
export function lacks(feature: string): JavaException {
  const message = `tsjava's portable host layer does not support ${feature}`;
  return new JavaException('java/lang/UnsupportedOperationException', message);
}
