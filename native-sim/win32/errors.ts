/** Win32's numbers for errors, and its texts for them. */
import type { ErrorCode } from '../host/error-codes.ts';
import { kernel32, LONGEST_TEXT, scratch, textIn } from './libraries.ts';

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

export function codeOfNumber(number: number): ErrorCode {
  return (Object.keys(NUMBERS) as ErrorCode[]).find((code) => NUMBERS[code] === number) ?? 'EIO';
}

const formatMessage = kernel32('int FormatMessageW(int, void *, int, int, void *, int, void *)');
const FROM_SYSTEM_WITHOUT_INSERTS = 0x1200;

/** The system's text for an error, without the full stop at its end, as `java` shows it. */
export function messageOf(error: number): string | undefined {
  const length = formatMessage(FROM_SYSTEM_WITHOUT_INSERTS, null, error, 0, scratch(), LONGEST_TEXT - 1, null);
  return length === 0 ? undefined : textIn(scratch()).replace(/\.?\r?\n?$/, '');
}
