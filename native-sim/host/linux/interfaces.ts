/** Network interfaces and their addresses, in the order in which `java` lists them. */
import { lazy } from '../../../lib/host/lazy.ts';
import type { NetworkInterface, NetworkLink } from '../host.ts';
import { unlessRefused } from '../host-error.ts';
import { parseIpAddress } from '../ip-address.ts';
import { readSystemFile } from '../system-file.ts';

const os = lazy<typeof import('node:os')>('node:os');

const Flag = { up: 1, broadcast: 2, loopback: 8, pointToPoint: 0x10, multicast: 0x1000 } as const;

type InterfaceAddress = NetworkInterface['addresses'][number];

function parentName(name: string): string {
  return name.split(':')[0];
}

function interfaceAttribute(
  name: string,
  attribute: 'ifindex' | 'flags' | 'mtu' | 'address' | 'carrier',
): string | undefined {
  return readSystemFile(`/sys/class/net/${parentName(name)}/${attribute}`)?.trim();
}

function ipv6Rows(): string[][] {
  const lines = (readSystemFile('/proc/net/if_inet6') ?? '').split('\n');
  return lines.filter((line) => line !== '').map((line) => line.split(/\s+/));
}

export function hasIpv6(): boolean {
  return ipv6Rows().length > 0;
}

export function networkInterfaces(): NetworkInterface[] {
  const found = new Map<string, NetworkInterface>();
  const add = (name: string, address: InterfaceAddress): void => {
    const entry = found.get(name) ?? { name, index: Number(interfaceAttribute(name, 'ifindex') ?? -1), addresses: [] };
    found.set(name, entry);
    entry.addresses.unshift(address);
  };
  for (const [name, addresses = []] of Object.entries(unlessRefused(os().networkInterfaces) ?? {})) {
    for (const { address, cidr } of addresses.filter(({ family }) => family === 'IPv4')) {
      const entry = { bytes: parseIpAddress(address), prefixLength: Number(cidr?.split('/')[1] ?? 0) };
      for (const owner of new Set([parentName(name), name])) add(owner, entry);
    }
  }
  for (const [hex, , prefixLength, , , name] of ipv6Rows()) {
    add(name, { bytes: Buffer.from(hex, 'hex'), prefixLength: Number.parseInt(prefixLength, 16) });
  }
  return [...found.values()].reverse();
}

export function linkOf(name: string): NetworkLink | undefined {
  const flags = interfaceAttribute(name, 'flags');
  if (flags === undefined) return undefined;
  const has = (flag: number): boolean => (Number(flags) & flag) !== 0;
  return {
    isUp: has(Flag.up) && interfaceAttribute(name, 'carrier') === '1',
    isLoopback: has(Flag.loopback),
    isPointToPoint: has(Flag.pointToPoint),
    hasBroadcast: has(Flag.broadcast),
    hasMulticast: has(Flag.multicast),
    mtu: Number(interfaceAttribute(name, 'mtu')),
    hardwareAddress: Buffer.from(interfaceAttribute(name, 'address')?.replaceAll(':', '') ?? '', 'hex'),
  };
}
