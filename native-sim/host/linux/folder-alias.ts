import { existsSync, openSync } from 'node:fs';

/** A path in plain ASCII that leads to the folder for as long as this process lives, if the system can give one. */
export function asciiAliasOf(folder: string): string | undefined {
  const alias = `/proc/${process.pid}/fd/${openSync(folder, 'r')}`;
  return existsSync(alias) ? alias : undefined;
}
