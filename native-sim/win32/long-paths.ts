/** Win32 takes a path of more than about 260 characters only if it is absolute and has the prefix `\\?\`. */
import { win32 } from 'node:path';

const PREFIX = '\\\\?\\';
const UNC_PREFIX = `${PREFIX}UNC\\`;
/** The limit for folders, which must leave room for a short name. */
const LONGEST_PLAIN_PATH = 247;

export function withLongPrefix(path: string): string {
  const absolute = win32.resolve(path);
  return Math.max(absolute.length, path.length) > LONGEST_PLAIN_PATH ? win32.toNamespacedPath(absolute) : path;
}

export function withoutLongPrefix(path: string): string {
  if (path.startsWith(UNC_PREFIX)) return `\\\\${path.slice(UNC_PREFIX.length)}`;
  return path.startsWith(PREFIX) ? path.slice(PREFIX.length) : path;
}
