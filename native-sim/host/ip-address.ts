/** IP addresses as text, as bytes and as the `sockaddr` structures that the class library reads and writes. */

export const FamilyNumber = { ipv4: 2, ipv6: 10 } as const;
export const FAMILY_BYTES = 2;
/** The port is at the same place, and big-endian, in both. */
export const SocketAddress4 = { family: 0, port: 2, address: 4, bytes: 16 } as const;
export const SocketAddress6 = { family: 0, port: 2, flowInfo: 4, address: 8, scopeId: 24, bytes: 28 } as const;

export const IPV4_BYTES = 4;
export const IPV6_BYTES = 16;

const MAPPED_PREFIX = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff];

export interface IpAddress {
  /** Four or sixteen. */
  readonly bytes: Buffer;
  /** The index of an interface, or 0. */
  readonly scopeId: number;
}

export interface Endpoint extends IpAddress {
  readonly port: number;
}

/** Reads an address that the system has printed. A zone after `%` is left out. */
export function parseIpAddress(text: string): Buffer {
  if (!text.includes(':')) return Buffer.from(text.split('.').map(Number));
  const groupBytes = (group: string): number[] => {
    if (group.includes('.')) return [...parseIpAddress(group)];
    const value = Number.parseInt(group, 16);
    return [value >> 8, value & 0xff];
  };
  const halves = text.split('%')[0].split('::');
  const [head, tail = []] = halves.map((half) => (half === '' ? [] : half.split(':').flatMap(groupBytes)));
  const bytes = Buffer.alloc(IPV6_BYTES);
  bytes.set(head);
  bytes.set(tail, IPV6_BYTES - tail.length);
  return bytes;
}

export function formatIpAddress(bytes: Buffer): string {
  return bytes.length === IPV4_BYTES ? bytes.join('.') : bytes.toString('hex').replace(/(.{4})(?=.)/g, '$1:');
}

export function isWildcard(bytes: Buffer): boolean {
  return bytes.every((byte) => byte === 0);
}

/** An address as a socket that serves both families knows it. The IPv4 wildcard becomes that of IPv6. */
export function asIpv6(bytes: Buffer): Buffer {
  if (bytes.length === IPV6_BYTES) return bytes;
  return isWildcard(bytes) ? Buffer.alloc(IPV6_BYTES) : Buffer.from([...MAPPED_PREFIX, ...bytes]);
}

/** An IPv4 address that is mapped into IPv6 comes back as IPv4. */
export function unmapped(bytes: Buffer): Buffer {
  const isMapped = bytes.length === IPV6_BYTES && MAPPED_PREFIX.every((byte, index) => bytes[index] === byte);
  return isMapped ? bytes.subarray(MAPPED_PREFIX.length) : bytes;
}

/** The socket address for an IPv4 socket, or for one that serves both families. */
export function encodeEndpoint({ bytes, scopeId, port }: Endpoint, forIpv6: boolean): Buffer {
  const layout = forIpv6 ? SocketAddress6 : SocketAddress4;
  const encoded = Buffer.alloc(layout.bytes);
  encoded.writeUInt16LE(forIpv6 ? FamilyNumber.ipv6 : FamilyNumber.ipv4, layout.family);
  encoded.writeUInt16BE(port, layout.port);
  if (forIpv6) encoded.writeInt32LE(scopeId, SocketAddress6.scopeId);
  encoded.set(forIpv6 ? asIpv6(bytes) : bytes, layout.address);
  return encoded;
}

export function decodeEndpoint(encoded: Buffer): Endpoint {
  const port = encoded.readUInt16BE(SocketAddress4.port);
  if (encoded.readUInt16LE(SocketAddress4.family) === FamilyNumber.ipv4) {
    return { bytes: encoded.subarray(SocketAddress4.address, SocketAddress4.address + IPV4_BYTES), scopeId: 0, port };
  }
  const bytes = unmapped(encoded.subarray(SocketAddress6.address, SocketAddress6.address + IPV6_BYTES));
  return { bytes, scopeId: encoded.readInt32LE(SocketAddress6.scopeId), port };
}
