/**
 * Calls into Win32 through koffi. A function is bound when it is first called.
 *
 * In prototypes, a `HANDLE` is an `intptr`, which koffi gives as a number, and a `DWORD` is an `int`, as Java has it.
 */
import { loadKoffi } from '../../lib/host/koffi.ts';
import { JavaException } from '../../lib/runtime/native-interface.ts';
import type { ErrorCode } from '../host/error-codes.ts';
import { HostError } from '../host/host-error.ts';
import { once } from '../host/once.ts';

export type Handle = number;
export const INVALID_HANDLE: Handle = -1;

/** Memory is passed as a buffer, and text as a string. */
export type Win32Argument = number | bigint | string | Buffer | null;
export type Win32Function<Result = number> = (...args: Win32Argument[]) => Result;

export const CHAR_BYTES = 2;
/** Room for the longest path, in characters. */
const LONGEST_TEXT = 32_768;

export const ErrorNumber = {
  fileNotFound: 2,
  accessDenied: 5,
  invalidHandle: 6,
  noMoreFiles: 18,
  sharingViolation: 32,
  lockViolation: 33,
  endOfFile: 38,
  networkNameDeleted: 64,
  fileExists: 80,
  invalidParameter: 87,
  brokenPipe: 109,
  insufficientBuffer: 122,
  notLocked: 158,
  waitTimeout: 258,
  operationAborted: 995,
  noToken: 1008,
} as const;

/** What Node's names for errors stand for. Where several have one number, the first is that number's name. */
const NUMBERS: Partial<Record<ErrorCode, number>> = {
  ENOENT: ErrorNumber.fileNotFound,
  EMFILE: 4,
  EACCES: ErrorNumber.accessDenied,
  EPERM: ErrorNumber.accessDenied,
  EBADF: ErrorNumber.invalidHandle,
  ENOMEM: 8,
  EISDIR: 1,
  EROFS: 19,
  EBUSY: ErrorNumber.lockViolation,
  EEXIST: ErrorNumber.fileExists,
  EINVAL: ErrorNumber.invalidParameter,
  ENOSPC: 112,
  ESPIPE: 132,
  ENOTEMPTY: 145,
  EPIPE: 232,
  EIO: 1117,
};

export function numberOfCode(code: ErrorCode): number | undefined {
  return NUMBERS[code];
}

/** A failed call. Code that is shared with Unix sees only its name. */
export class Win32Error extends HostError {
  constructor(readonly number: number) {
    super((Object.keys(NUMBERS) as ErrorCode[]).find((code) => NUMBERS[code] === number) ?? 'EIO');
  }
}

/** The number of a failure, be it Node's or ours. */
export function numberOf(code: ErrorCode, error: unknown): number {
  return error instanceof Win32Error ? error.number : (NUMBERS[code] ?? ErrorNumber.invalidParameter);
}

function koffi(): NonNullable<ReturnType<typeof loadKoffi>> {
  const loaded = loadKoffi();
  if (!loaded) throw new JavaException('java/lang/UnsatisfiedLinkError', 'on Windows, tsjava needs the package koffi');
  return loaded;
}

const getLastError = once(() => koffi().load('kernel32.dll').func('int GetLastError()'));

function library(file: string): <Result = number>(prototype: string) => Win32Function<Result> {
  const loaded = once(() => koffi().load(file));
  return (prototype) => {
    const bound = once(() => {
      // Binding it later would overwrite the error that it is to fetch.
      getLastError();
      return loaded().func(prototype);
    });
    return (...args) => bound()(...args);
  };
}

export const kernel32 = library('kernel32.dll');
export const advapi32 = library('advapi32.dll');
export const ntdll = library('ntdll.dll');
/** Node's executable exports libuv. */
export const libuv = library(process.execPath);

export function lastError(): number {
  return getLastError()();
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

/** The text before the first NUL. */
export function textIn(bytes: Buffer, start = 0): string {
  let end = start;
  while (end + 1 < bytes.length && (bytes[end] | bytes[end + 1]) !== 0) end += CHAR_BYTES;
  return bytes.toString('utf16le', start, end);
}

const scratch = once(() => Buffer.alloc(LONGEST_TEXT * CHAR_BYTES));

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

const formatMessage = kernel32('int FormatMessageW(int, void *, int, int, void *, int, void *)');
const FROM_SYSTEM_WITHOUT_INSERTS = 0x1200;

/** The system's text for an error, without the full stop at its end, as `java` shows it. */
export function messageOf(error: number): string | undefined {
  const length = formatMessage(FROM_SYSTEM_WITHOUT_INSERTS, null, error, 0, scratch(), LONGEST_TEXT - 1, null);
  return length === 0 ? undefined : textIn(scratch()).replace(/\.?\r?\n?$/, '');
}

/** For a pointer within a structure. */
export function addressOf(bytes: Buffer): bigint {
  return koffi().address(bytes);
}
