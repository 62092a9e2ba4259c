import { fstatSync } from 'node:fs';
import { lazy } from '../../lib/host/lazy.ts';
import { isMemoryDevice, Termios } from './linux/abi.ts';
import { systemCall } from './linux/libc.ts';
import { unlessRefused } from './system-error.ts';

const tty = lazy<typeof import('node:tty')>('node:tty');

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

export function isTerminal(fd: number): boolean {
  // node:tty takes 3 ms to load, so it is asked only about devices.
  const stats = unlessRefused(() => fstatSync(fd));
  if (!stats?.isCharacterDevice() || isMemoryDevice(stats.rdev)) return false;
  return tty().isatty(fd);
}

/** Turns the echo of typed characters on or off, and tells whether it was on. */
export function setEcho(on: boolean): boolean {
  const settings = Buffer.alloc(Termios.bytes);
  systemCall('tcgetattr', STDIN, settings);
  const flags = settings.readInt32LE(Termios.localFlags);
  settings.writeInt32LE(on ? flags | Termios.echo : flags & ~Termios.echo, Termios.localFlags);
  systemCall('tcsetattr', STDIN, 0, settings);
  return (flags & Termios.echo) !== 0;
}
