/** What every caller of Win32 needs: the libraries, and the conventions by which their functions give results and fail. */
import type { ErrorCode } from '../host/error-codes.ts';
import { HostError } from '../host/host-error.ts';
import { codeOfNumber, ErrorNumber, numberOfCode } from './errors.ts';
import { LONGEST_TEXT, lastError, scratch, textIn } from './libraries.ts';

export { ErrorNumber, messageOf } from './errors.ts';
export * from './libraries.ts';

export type Handle = number;
export const INVALID_HANDLE: Handle = -1;

/** A failed call. Code that is shared with Unix sees only its name. */
export class Win32Error extends HostError {
  constructor(readonly number: number) {
    super(codeOfNumber(number));
  }
}

/** The number of a failure, be it Node's or ours. */
export function numberOf(code: ErrorCode, error: unknown): number {
  return error instanceof Win32Error ? error.number : (numberOfCode(code) ?? ErrorNumber.invalidParameter);
}

export function fail(): never {
  throw new Win32Error(lastError());
}

/** Most functions give 0 for failure. */
export function checked(result: number): number {
  return result === 0 ? fail() : result;
}

export function checkedHandle(handle: Handle): Handle {
  return handle === INVALID_HANDLE ? fail() : checked(handle);
}

/** The text that a call writes to a buffer with room for so many characters. */
export function textFrom(call: (buffer: Buffer, capacity: number) => number): string {
  checked(call(scratch(), LONGEST_TEXT - 1));
  return textIn(scratch());
}

/** The value that a call writes through a pointer. It may be narrower than 64 bits. */
export function valueFrom(call: (place: Buffer) => number): bigint {
  const place = Buffer.alloc(BigInt64Array.BYTES_PER_ELEMENT);
  checked(call(place));
  return place.readBigInt64LE();
}

/** A `DWORD` to pass by its address. */
export function dword(value = 0): Buffer {
  return Buffer.from(Int32Array.of(value).buffer);
}
