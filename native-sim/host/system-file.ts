import { readFileSync } from 'node:fs';

/** The text of a small system file, one character a byte, or undefined if it cannot be read. */
export function readSystemFile(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}
