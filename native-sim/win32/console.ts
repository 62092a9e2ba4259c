/** The console, and the code pages in which text reaches it and leaves it. */
import { checked, dword, kernel32 } from './api.ts';
import { getConsoleMode, handleOf } from './handles.ts';

const setConsoleMode = kernel32('int SetConsoleMode(intptr, int)');
export const inputCodePage = kernel32('int GetConsoleCP()');
export const outputCodePage = kernel32('int GetConsoleOutputCP()');
const wideToMultiByte = kernel32('int WideCharToMultiByte(int, int, str16, int, void *, int, void *, void *)');

const STDIN = 0;
const ECHO_INPUT = 4;
const MOST_BYTES_PER_CHARACTER = 4;

export function isConsole(fd: number): boolean {
  return getConsoleMode(handleOf(fd), dword()) !== 0;
}

/** As `Files.setEcho`. */
export function setEcho(on: boolean): boolean {
  const place = dword();
  checked(getConsoleMode(handleOf(STDIN), place));
  const mode = place.readInt32LE();
  checked(setConsoleMode(handleOf(STDIN), on ? mode | ECHO_INPUT : mode & ~ECHO_INPUT));
  return (mode & ECHO_INPUT) !== 0;
}

export function inInputCodePage(text: string): Buffer {
  const bytes = Buffer.alloc(text.length * MOST_BYTES_PER_CHARACTER);
  return bytes.subarray(0, wideToMultiByte(inputCodePage(), 0, text, text.length, bytes, bytes.length, null, null));
}
