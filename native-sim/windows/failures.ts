/** The exceptions of Windows' class library, which carry Win32's numbers and texts. */
import { JavaException } from '../../lib/runtime/native-interface.ts';
import type { ErrorCode } from '../host/error-codes.ts';
import type { Failure } from '../host/reporting.ts';
import { messageOf, numberOf } from '../win32/api.ts';

export function textOf(code: ErrorCode, error: unknown): string {
  const number = numberOf(code, error);
  return messageOf(number) ?? `Windows error ${number}`;
}

export const ioFailure: Failure = (code, error) => new JavaException('java/io/IOException', textOf(code, error));

/** `sun.nio.fs` turns this into the exception that the user sees. */
export const windowsException: Failure = (code, error) =>
  JavaException.constructed('sun/nio/fs/WindowsException', '(I)V', numberOf(code, error));
