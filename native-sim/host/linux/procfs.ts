/** What Linux tells about this process and machine through /proc. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** The text of a small system file, one character a byte, or undefined if it cannot be read. */
export function readSystemFile(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

export function hasDescriptorPaths(): boolean {
  return existsSync('/proc/self/fd');
}

/** A path that leads to what a descriptor has open, even if that was renamed or never had a name. */
export function descriptorPath(fd: number): string {
  return `/proc/self/fd/${fd}`;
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
export function descriptorLimit(): number | undefined {
  const match = readSystemFile('/proc/self/limits')?.match(/Max open files\s+\S+\s+(\d+)/);
  return match ? Number(match[1]) : undefined;
}

/** A row of /proc/meminfo, or 0 if there is none. */
export function memoryBytes(row: 'MemTotal' | 'SwapTotal' | 'SwapFree'): number {
  const match = readSystemFile('/proc/meminfo')?.match(new RegExp(`^${row}:\\s*(\\d+) kB`, 'm'));
  return match ? Number(match[1]) * 1024 : 0;
}

/** The size of this process's address space, or -1 if it is not known. */
export function virtualMemoryBytes(): number {
  const match = readSystemFile('/proc/self/status')?.match(/^VmSize:\s*(\d+) kB/m);
  return match ? Number(match[1]) * 1024 : -1;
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
