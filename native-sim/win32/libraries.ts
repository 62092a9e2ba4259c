/**
 * Calls into Win32 through koffi. A function is bound when it is first called.
 *
 * In prototypes, a `HANDLE` is an `intptr`, which koffi gives as a number, and a `DWORD` is an `int`, as Java has it.
 */
import { loadKoffi } from '../../lib/host/koffi.ts';
import { JavaException } from '../../lib/runtime/native-interface.ts';
import { once } from '../host/once.ts';

/** Memory is passed as a buffer, and text as a string. */
export type Win32Argument = number | bigint | string | Buffer | null;
export type Win32Function<Result = number> = (...args: Win32Argument[]) => Result;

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

/** For a pointer within a structure. */
export function addressOf(bytes: Buffer): bigint {
  return koffi().address(bytes);
}

export const CHAR_BYTES = 2;
/** Room for the longest path, in characters. */
export const LONGEST_TEXT = 32_768;

/** The text before the first NUL. */
export function textIn(bytes: Buffer, start = 0): string {
  let end = start;
  while (end + 1 < bytes.length && (bytes[end] | bytes[end + 1]) !== 0) end += CHAR_BYTES;
  return bytes.toString('utf16le', start, end);
}

/** For results that are read at once. */
export const scratch = once(() => Buffer.alloc(LONGEST_TEXT * CHAR_BYTES));
