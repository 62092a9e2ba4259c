/** The interface's socket options and multicast groups, in Linux's terms. */
import { encodeEndpoint } from '../ip-address.ts';
import type { Membership, Socket, SocketOption } from '../network.ts';
import { systemCall } from './libc.ts';
import { Membership6, MtuDiscovery, Option, type OptionNumbers, SourceMembership6 } from './socket-abi.ts';

const NO_LINGER = -1;
const SMALLEST_RECEIVE_BUFFER = 1024;

export function setRaw(fd: number, [level, name]: OptionNumbers, value: number | NodeJS.TypedArray): void {
  const bytes = typeof value === 'number' ? Int32Array.of(value) : value;
  systemCall('setsockopt', fd, level, name, bytes, bytes.byteLength);
}

/** An option that is a structure of `count` integers. */
export function getWords(fd: number, [level, name]: OptionNumbers, count: number): Int32Array {
  const words = new Int32Array(count);
  systemCall('getsockopt', fd, level, name, words, Int32Array.of(words.byteLength));
  return words;
}

/** Turns an IPv4 address into network order, or back. */
function swapped(address: number): number {
  return Buffer.from(Int32Array.of(address).buffer).readInt32BE();
}

export function getOption({ fd, family }: Socket, option: SocketOption): number {
  switch (option) {
    case 'linger': {
      const [isOn, seconds] = getWords(fd, Option.linger, 2);
      return isOn ? seconds : NO_LINGER;
    }
    // Linux doubles a buffer's size to allow for its own bookkeeping, and Java reports what was asked for.
    case 'sendBuffer':
    case 'receiveBuffer':
      return getWords(fd, Option[option], 1)[0] >> 1;
    case 'multicastInterface':
      return swapped(getWords(fd, Option[option], 1)[0]);
    case 'dontFragment': {
      const [discovery] = getWords(fd, family === 'ipv6' ? Option.discoverMtu6 : Option.discoverMtu, 1);
      return Number(discovery === MtuDiscovery.always);
    }
    default:
      return getWords(fd, Option[option], 1)[0];
  }
}

export function setOption({ fd, family }: Socket, option: SocketOption, value: number): void {
  if (option === 'dontFragment') {
    // An IPv6 socket carries IPv4 too, and has a setting for each.
    const discovery = value ? MtuDiscovery.always : MtuDiscovery.never;
    if (family === 'ipv6') setRaw(fd, Option.discoverMtu6, discovery);
    setRaw(fd, Option.discoverMtu, discovery);
  } else {
    setRaw(fd, Option[option], rawValue(option, value));
  }
}

function rawValue(option: SocketOption, value: number): number | Int32Array {
  if (option === 'linger') return value < 0 ? Int32Array.of(0, 0) : Int32Array.of(1, value);
  if (option === 'receiveBuffer') return Math.max(value, SMALLEST_RECEIVE_BUFFER);
  return option === 'multicastInterface' ? swapped(value) : value;
}

function membership6(group: Buffer, interfaceIndex: number): Buffer {
  const request = Buffer.alloc(Membership6.bytes);
  request.set(group, Membership6.group);
  request.writeInt32LE(interfaceIndex, Membership6.interfaceIndex);
  return request;
}

function sourceMembership6(group: Buffer, interfaceIndex: number, source: Buffer): Buffer {
  const encode = (bytes: Buffer): Buffer => encodeEndpoint({ bytes, scopeId: 0, port: 0 }, true);
  const request = Buffer.alloc(SourceMembership6.bytes);
  request.writeInt32LE(interfaceIndex, SourceMembership6.interfaceIndex);
  request.set(encode(group), SourceMembership6.group);
  request.set(encode(source), SourceMembership6.source);
  return request;
}

export function changeMembership(fd: number, { change, group, through, source }: Membership): void {
  const plain = change === 'join' ? 'join' : 'leave';
  if (typeof through === 'number') {
    if (source) setRaw(fd, Option[`${change}Source6`], sourceMembership6(group, through, source));
    else setRaw(fd, Option[`${plain}6`], membership6(group, through));
  } else if (source) {
    setRaw(fd, Option[`${change}Source`], Buffer.concat([group, through, source]));
  } else {
    setRaw(fd, Option[plain], Buffer.concat([group, through]));
  }
}
