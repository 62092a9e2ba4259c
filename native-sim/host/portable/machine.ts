/** Facts about the machine, from `node:os` and from the commands that every Unix has. */
import { readdirSync } from 'node:fs';
import type { NetworkInterfaceInfo } from 'node:os';
import { lazy } from '../../../lib/host/lazy.ts';
import type { Machine, Mount, NetworkInterface, NetworkLink } from '../host.ts';
import { unlessRefused } from '../host-error.ts';
import { parseIpAddress } from '../ip-address.ts';
import { ASCII, encodingInName, isPosixLocale } from '../locale-names.ts';
import { once } from '../once.ts';
import { outputOf } from './commands.ts';

const os = lazy<typeof import('node:os')>('node:os');

/** A row of `mount`: `DEVICE on FOLDER type TYPE (OPTIONS)` on Linux, and `DEVICE on FOLDER (TYPE, OPTIONS)` on macOS. */
const MOUNT_ROW = /^(.+?) on (\/.*?) (?:type (\S+) \(|\(([^,)]+),? ?)(.*)\)$/;

export function parseMounts(text: string): Mount[] {
  const bytes = (field: string): Buffer => Buffer.from(field, 'latin1');
  return text.split('\n').flatMap((line): Mount[] => {
    const [, device, folder, linuxType, macType, listed] = MOUNT_ROW.exec(line) ?? [];
    if (device === undefined) return [];
    const options = listed.replaceAll(', ', ',').replace('read-only', 'ro');
    return [[bytes(device), bytes(folder), bytes(linuxType ?? macType), bytes(options)]];
  });
}

/** The class library falls back on the root's row for any file, and asks the file itself about space. */
function mounts(): Mount[] {
  const listed = parseMounts(outputOf('mount', []) ?? '');
  return listed.length > 0 ? listed : parseMounts('unknown on / type unknown (rw)');
}

/** Node lists only the interfaces that are up. */
function addressesByInterface(): [string, NetworkInterfaceInfo[]][] {
  return Object.entries(unlessRefused(os().networkInterfaces) ?? {}).map(([name, list]) => [name, list ?? []]);
}

/** Node reveals an interface's index only as the scope of a link-local address. The others get numbers that are free. */
function networkInterfaces(): NetworkInterface[] {
  const listed = addressesByInterface();
  const scopes = listed.map(([, addresses]) => addresses.find(({ scopeid }) => scopeid)?.scopeid);
  let lastInvented = 0;
  const invented = (): number => {
    do lastInvented++;
    while (scopes.includes(lastInvented));
    return lastInvented;
  };
  const interfaces = listed.map(([name, addresses], position) => ({
    name,
    index: scopes[position] ?? invented(),
    addresses: addresses
      .map(({ address, cidr }) => ({ bytes: parseIpAddress(address), prefixLength: Number(cidr?.split('/')[1] ?? 0) }))
      .reverse(),
  }));
  return interfaces.reverse();
}

function linkOf(name: string): NetworkLink | undefined {
  const [first] = addressesByInterface().find(([known]) => known === name)?.[1] ?? [];
  if (!first) return undefined;
  const hardwareAddress = Buffer.from(first.mac.replaceAll(':', ''), 'hex');
  const isShared = hardwareAddress.some((byte) => byte !== 0);
  return {
    isUp: true,
    isLoopback: first.internal,
    isPointToPoint: !first.internal && !isShared,
    hasBroadcast: isShared,
    hasMulticast: isShared,
    mtu: undefined,
    hardwareAddress,
  };
}

function initialEnvironment(): Buffer[] {
  const { environmentVariables = {} } = process.report.getReport() as { environmentVariables?: object };
  return Object.entries(environmentVariables).map(([name, value]) => Buffer.from(`${name}=${value}`));
}

export const PORTABLE_MACHINE: Machine = {
  // There is no way to ask which locales are installed, so the name is believed. macOS names all files in UTF-8.
  encodingOfLocale(locale) {
    if (process.platform === 'darwin') return 'UTF-8';
    return isPosixLocale(locale) ? ASCII : (encodingInName(locale) ?? 'UTF-8');
  },
  defaultLocale: () => 'C',
  initialEnvironment,
  // macOS keeps its users in a directory service. `id` can ask that, but not about groups.
  accountName(kind, id) {
    const name = kind === 'user' ? outputOf('id', ['-un', String(id >>> 0)])?.trim() : undefined;
    return name && !/^\d+$/.test(name) ? Buffer.from(name, 'latin1') : undefined;
  },
  accountId(kind, name) {
    const id = kind === 'user' ? outputOf('id', ['-u', '--', name.toString()]) : undefined;
    return id ? Number(id) | 0 : undefined;
  },
  mounts,
  swapBytes: () => ({ total: 0, free: 0 }),
  virtualMemoryBytes: () => undefined,
  ephemeralPorts: () => undefined,
  hasIpv6: () => addressesByInterface().some(([, addresses]) => addresses.some(({ family }) => family === 'IPv6')),
  networkInterfaces,
  linkOf,
};

export function openDescriptorCount(): number | undefined {
  return unlessRefused(() => readdirSync('/dev/fd').length);
}

export const descriptorLimit = once(() => Number(outputOf('sh', ['-c', 'ulimit -n'])) || undefined);
