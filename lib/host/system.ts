export const IS_WINDOWS = process.platform === 'win32';

/** Text with this system's line ends. */
export function withSystemLineEnds(text: string): string {
  return IS_WINDOWS ? text.replaceAll('\n', '\r\n') : text;
}

export function libraryFileName(name: string): string {
  return IS_WINDOWS ? `${name}.dll` : `lib${name}.${process.platform === 'darwin' ? 'dylib' : 'so'}`;
}
