import { fstatSync, statSync } from 'node:fs';
import { lazy } from '../../lib/host/lazy.ts';
import { unlessRefused } from './host-error.ts';

const tty = lazy<typeof import('node:tty')>('node:tty');

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

export function isTerminal(fd: number): boolean {
  // node:tty takes 3 ms to load, so it is asked only about devices other than the usual one.
  const stats = unlessRefused(() => fstatSync(fd));
  if (!stats?.isCharacterDevice() || stats.rdev === statSync('/dev/null', { throwIfNoEntry: false })?.rdev)
    return false;
  return tty().isatty(fd);
}
