/** What stream and datagram sockets share: their options, and addresses in Node's terms. */
import { HostError } from '../host-error.ts';
import {
  asIpv6,
  type Endpoint,
  formatIpAddress,
  IPV4_BYTES,
  IPV6_BYTES,
  parseIpAddress,
  unmapped,
} from '../ip-address.ts';
import type { Family, SocketAddress, SocketOption } from '../network.ts';
import { PORTABLE_MACHINE } from './machine.ts';

const BUFFER_BYTES = 128 * 1024;

/** Node can read back hardly any option, so their values are kept here. These are the ones that a socket starts with. */
const DEFAULTS: Partial<Record<SocketOption, number>> = {
  reuseAddress: 0,
  broadcast: 0,
  keepAlive: 0,
  linger: -1,
  sendBuffer: BUFFER_BYTES,
  receiveBuffer: BUFFER_BYTES,
  urgentInline: 0,
  noDelay: 0,
  typeOfService: 0,
  trafficClass6: 0,
  timeToLive: 64,
  unicastHops6: 64,
  multicastInterface: 0,
  multicastHops: 1,
  multicastLoop: 1,
  multicastInterface6: 0,
  multicastHops6: 1,
  multicastLoop6: 1,
};

export class SocketOptions {
  /** Those that the program has set. */
  readonly chosen = new Map<SocketOption, number>();

  get(option: SocketOption): number {
    const value = this.chosen.get(option) ?? DEFAULTS[option];
    if (value === undefined) throw new HostError('ENOPROTOOPT');
    return value;
  }

  set(option: SocketOption, value: number): void {
    if (!(option in DEFAULTS)) throw new HostError('ENOPROTOOPT');
    this.chosen.set(option, value);
  }
}

export function unboundAddress(family: Family): SocketAddress {
  if (family === 'unix') return { path: Buffer.alloc(0) };
  return { bytes: Buffer.alloc(family === 'ipv6' ? IPV6_BYTES : IPV4_BYTES), scopeId: 0, port: 0 };
}

export function interfaceName(index: number): string | undefined {
  return PORTABLE_MACHINE.networkInterfaces().find((entry) => entry.index === index)?.name;
}

/** The text that Node takes for an address. It knows a zone by the name of its interface. */
export function hostText({ bytes, scopeId }: Endpoint, forIpv6 = false): string {
  const zone = scopeId === 0 ? undefined : interfaceName(scopeId);
  return formatIpAddress(forIpv6 ? asIpv6(bytes) : bytes) + (zone ? `%${zone}` : '');
}

export function endpointOf(host: string, port: number): Endpoint {
  const zone = host.split('%')[1];
  const scope = zone && PORTABLE_MACHINE.networkInterfaces().find(({ name }) => name === zone);
  return { bytes: unmapped(parseIpAddress(host)), scopeId: scope ? scope.index : 0, port };
}
