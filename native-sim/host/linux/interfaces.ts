/** Network interfaces and their addresses, in the order in which `java` lists them. */
import { lazy } from '../../../lib/host/lazy.ts';
import { parseIpAddress } from '../ip-address.ts';
import { unlessRefused } from '../system-error.ts';
import { readSystemFile } from './procfs.ts';

const os = lazy<typeof import('node:os')>('node:os');

export interface InterfaceAddress {
  readonly bytes: Buffer;
  readonly prefixLength: number;
}

export interface HostInterface {
  /** An alias has a colon, as in `eth0:1`. */
  readonly name: string;
  readonly index: number;
  readonly addresses: InterfaceAddress[];
}

export function parentName(name: string): string {
  return name.split(':')[0];
}

export function interfaceAttribute(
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

/** The interfaces that have an address. A parent has the addresses of its aliases too. */
export function hostInterfaces(): HostInterface[] {
  const found = new Map<string, HostInterface>();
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
