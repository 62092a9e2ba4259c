/** What Linux tells about this process and machine through /proc. */
import { constants, existsSync, openSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import type { DescriptorFacts, Direction, Mount } from '../host.ts';
import { unlessRefused } from '../host-error.ts';
import { once } from '../once.ts';
import { readSystemFile } from '../system-file.ts';
import { O_ACCMODE } from './abi.ts';

/** Where /proc belongs to another PID namespace, it knows this process by another number than `process.pid`. */
const ownFolder = once(() => `/proc/${readlinkSync('/proc/self')}`);

export function hasProcfs(): boolean {
  return existsSync('/proc/self/fd');
}

/** It names the process, so that it means the same to a child. */
function descriptorPath(fd: number): string {
  return `${ownFolder()}/fd/${fd}`;
}

export function openDescriptors(): number[] {
  return readdirSync('/proc/self/fd').map(Number);
}

/** The offset and the flags of an open file. */
export function descriptorState(fd: number): { position: number; flags: number } | undefined {
  const match = readSystemFile(`/proc/self/fdinfo/${fd}`)?.match(/pos:\s*(\d+)\s+flags:\s*(\d+)/);
  return match ? { position: Number(match[1]), flags: Number.parseInt(match[2], 8) } : undefined;
}

/** The hard limit on open files, to which Node and `java` both raise the soft one. */
function descriptorLimit(): number | undefined {
  const match = readSystemFile('/proc/self/limits')?.match(/Max open files\s+\S+\s+(\d+)/);
  return match ? Number(match[1]) : undefined;
}

function reopen(fd: number, direction: Direction): number | undefined {
  const access = direction === 'read' ? constants.O_RDONLY : constants.O_WRONLY;
  const state = descriptorState(fd);
  if (!state || ![access, constants.O_RDWR].includes(state.flags & O_ACCMODE)) return undefined;
  return unlessRefused(() => openSync(descriptorPath(fd), access | constants.O_NONBLOCK | constants.O_NOCTTY));
}

export const LINUX_DESCRIPTORS: DescriptorFacts = {
  havePaths: true,
  pathThrough: descriptorPath,
  reopen,
  offsetOf: (fd) => descriptorState(fd)?.position,
  isAppending: (fd) => ((descriptorState(fd)?.flags ?? 0) & constants.O_APPEND) !== 0,
  openCount: () => openDescriptors().length,
  limit: descriptorLimit,
};

/** White space in a field is written as a backslash and three octal digits. */
function unescapeField(field = ''): Buffer {
  const text = field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
  return Buffer.from(text, 'latin1');
}

export function mounts(table: Buffer): Mount[] {
  const lines = readFileSync(table, 'latin1').split('\n');
  return lines
    .filter((line) => /^\s*[^#\s]/.test(line))
    .map((line) => {
      const [device, folder, type, options] = line.trim().split(/[ \t]+/);
      return [unescapeField(device), unescapeField(folder), unescapeField(type), unescapeField(options)];
    });
}

/** A row of /proc/meminfo, or 0 if there is none. */
export function memoryBytes(row: 'SwapTotal' | 'SwapFree'): number {
  const match = readSystemFile('/proc/meminfo')?.match(new RegExp(`^${row}:\\s*(\\d+) kB`, 'm'));
  return match ? Number(match[1]) * 1024 : 0;
}

export function virtualMemoryBytes(): number | undefined {
  const match = readSystemFile('/proc/self/status')?.match(/^VmSize:\s*(\d+) kB/m);
  return match ? Number(match[1]) * 1024 : undefined;
}

/** The `NAME=value` entries that the process started with, undecoded. */
export function initialEnvironment(): Buffer[] {
  const entries = readSystemFile('/proc/self/environ')?.split('\0') ?? [];
  return entries.map((entry) => Buffer.from(entry, 'latin1'));
}

export function ephemeralPorts(): { lowest: number; highest: number } | undefined {
  const match = readSystemFile('/proc/sys/net/ipv4/ip_local_port_range')?.match(/(\d+)\s+(\d+)/);
  return match ? { lowest: Number(match[1]), highest: Number(match[2]) } : undefined;
}
