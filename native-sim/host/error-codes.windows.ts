import { messageOf, numberOfCode } from '../win32/errors.ts';
import { type ErrorCode, errorText as unixText } from './error-codes.ts';

export { type ErrorCode, errorNumber, errorWithNumber, isErrorCode } from './error-codes.ts';

/** For the errors of sockets, `java` has texts of its own, which are nearly all those of Unix. */
export function errorText(code: ErrorCode): string {
  const number = numberOfCode(code);
  return (number && messageOf(number)) || unixText(code);
}
