/** The exact host: facts from /proc, and services from the C library through koffi. */
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import type { HostFacts, HostServices, Machine } from '../host.ts';
import { AccountRecord } from './abi.ts';
import { LinuxChannels } from './channels.ts';
import { EventPoller } from './event-poller.ts';
import { LINUX_FILES } from './files.ts';
import { hasIpv6, linkOf, networkInterfaces } from './interfaces.ts';
import { hasLibc, koffi, libc, nulTerminated } from './libc.ts';
import { defaultLocale, encodingOfLocale } from './locales.ts';
import { LinuxMapper } from './mapper.ts';
import { LINUX_PROCESSES } from './process-table.ts';
import {
  ephemeralPorts,
  hasProcfs,
  initialEnvironment,
  LINUX_DESCRIPTORS,
  memoryBytes,
  mounts,
  virtualMemoryBytes,
} from './procfs.ts';
import { LinuxNetwork } from './sockets.ts';
import { LinuxChildren } from './spawn.ts';

const ACCOUNT_CALLS = {
  user: { byId: 'getpwuid', byName: 'getpwnam' },
  group: { byId: 'getgrgid', byName: 'getgrnam' },
} as const;

const LINUX_MACHINE: Machine = {
  encodingOfLocale,
  defaultLocale,
  initialEnvironment,
  accountName(kind, id) {
    const record = hasLibc() && libc<bigint | null>(ACCOUNT_CALLS[kind].byId, id);
    return record ? Buffer.from(koffi().decode(record, AccountRecord.name, 'const char *')) : undefined;
  },
  accountId(kind, name) {
    const record = hasLibc() && libc<bigint | null>(ACCOUNT_CALLS[kind].byName, nulTerminated(name));
    return record ? koffi().decode(record, AccountRecord.id, 'int') : undefined;
  },
  mounts,
  swapBytes: () => ({ total: memoryBytes('SwapTotal'), free: memoryBytes('SwapFree') }),
  virtualMemoryBytes,
  ephemeralPorts,
  hasIpv6,
  networkInterfaces,
  linkOf,
};

export function obstacleToLinuxFacts(): string | undefined {
  if (process.platform !== 'linux') return 'the system is not Linux';
  return hasProcfs() ? undefined : '/proc is not mounted';
}

export function obstacleToLinuxServices(): string | undefined {
  // koffi's bridge to the event loop calls libuv, which Bun does not have, and the process would abort.
  if (process.versions.bun) return 'Bun cannot watch descriptors for koffi';
  return hasLibc() ? undefined : 'koffi could not be loaded';
}

export function linuxFacts(): HostFacts {
  return { machine: LINUX_MACHINE, descriptors: LINUX_DESCRIPTORS, processes: LINUX_PROCESSES };
}

export function linuxServices(vm: NativeInterface): HostServices {
  const poller = new EventPoller(vm);
  const channels = new LinuxChannels(poller);
  return {
    name: 'linux',
    files: LINUX_FILES,
    mapper: new LinuxMapper(),
    channels,
    network: new LinuxNetwork(poller),
    children: new LinuxChildren(vm, channels),
  };
}
