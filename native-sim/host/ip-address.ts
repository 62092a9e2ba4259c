/** IP addresses as text, as bytes and as the system's socket addresses. */
import { Family, SocketAddress4, SocketAddress6 } from './linux/socket-abi.ts';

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

/** The socket address for an IPv4 socket, or for one that serves both families. */
export function encodeEndpoint({ bytes, scopeId, port }: Endpoint, forIpv6: boolean): Buffer {
  const layout = forIpv6 ? SocketAddress6 : SocketAddress4;
  const encoded = Buffer.alloc(layout.bytes);
  encoded.writeUInt16LE(forIpv6 ? Family.inet6 : Family.inet, layout.family);
  encoded.writeUInt16BE(port, layout.port);
  if (forIpv6) encoded.writeInt32LE(scopeId, SocketAddress6.scopeId);
  if (!forIpv6 || bytes.length === IPV6_BYTES) encoded.set(bytes, layout.address);
  // The IPv4 wildcard becomes that of IPv6, which takes in both families.
  else if (bytes.some((byte) => byte !== 0)) encoded.set([...MAPPED_PREFIX, ...bytes], layout.address);
  return encoded;
}

/** An IPv4 address that is mapped into IPv6 comes back as IPv4. */
export function decodeEndpoint(encoded: Buffer): Endpoint {
  const port = encoded.readUInt16BE(SocketAddress4.port);
  if (encoded.readUInt16LE(SocketAddress4.family) === Family.inet) {
    return { bytes: encoded.subarray(SocketAddress4.address, SocketAddress4.address + IPV4_BYTES), scopeId: 0, port };
  }
  const bytes = encoded.subarray(SocketAddress6.address, SocketAddress6.address + IPV6_BYTES);
  const isMapped = MAPPED_PREFIX.every((byte, index) => bytes[index] === byte);
  if (isMapped) return { bytes: bytes.subarray(MAPPED_PREFIX.length), scopeId: 0, port };
  return { bytes, scopeId: encoded.readInt32LE(SocketAddress6.scopeId), port };
}
