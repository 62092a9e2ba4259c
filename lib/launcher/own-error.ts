import { fstatSync } from 'node:fs';
import { STDERR, writeFully } from '../host/write-fully.ts';

/** A fault that `java` has no message for, such as a missing class library. It is told in tsjava's name. */
export class OwnError extends Error {}

async function wantsColour(): Promise<boolean> {
  if (process.env.NO_COLOR || process.env.TERM === 'dumb' || !fstatSync(STDERR).isCharacterDevice()) return false;
  const { isatty } = await import('node:tty');
  return isatty(STDERR);
}

export async function printOwnError(message: string): Promise<void> {
  let label = 'tsjava: error:';
  if (await wantsColour()) {
    const { Chalk } = await import('chalk');
    label = new Chalk({ level: 1 }).bold.red(label);
  }
  writeFully(STDERR, `${label} ${message}\n`);
}
