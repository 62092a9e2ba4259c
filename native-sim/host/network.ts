/** The part of the host interface that deals with sockets. The rules of host.ts apply. */
import type { Descriptor } from './descriptor.ts';
import type { Eventual } from './host.ts';
import { HostError } from './host-error.ts';
import type { Endpoint } from './ip-address.ts';

/** An `ipv6` socket carries IPv4 too. */
export type Family = 'ipv4' | 'ipv6' | 'unix';

/** A Unix domain socket has a path, which is empty if it is not bound. */
export type SocketAddress = Endpoint | { readonly path: Buffer };

export function endpointIn(address: SocketAddress): Endpoint {
  if ('path' in address) throw new HostError('EAFNOSUPPORT');
  return address;
}

/** Options that not every host has. Java asks before it offers them. */
export type OptionalOption =
  | 'reusePort'
  | 'keepAliveIdle'
  | 'keepAliveInterval'
  | 'keepAliveCount'
  | 'quickAck'
  | 'incomingNapiId'
  | 'dontFragment';

/** Every value is a number: `linger` is -1 when it is off, and `multicastInterface` is an IPv4 address. */
export type SocketOption =
  | OptionalOption
  | 'reuseAddress'
  | 'broadcast'
  | 'keepAlive'
  | 'linger'
  | 'sendBuffer'
  | 'receiveBuffer'
  | 'urgentInline'
  | 'noDelay'
  | 'typeOfService'
  | 'trafficClass6'
  | 'timeToLive'
  | 'unicastHops6'
  | 'multicastInterface'
  | 'multicastHops'
  | 'multicastLoop'
  | 'multicastInterface6'
  | 'multicastHops6'
  | 'multicastLoop6';

export interface Network {
  hasOption(option: OptionalOption): boolean;
  streamSocket(family: Family): StreamSocket;
  datagramSocket(family: Family): DatagramSocket;
  /** A second descriptor for a socket that the process inherited. */
  duplicateSocket(fd: number): Socket;
  /** Lets the process end without waiting for the calls that are under way in Node's thread pool. */
  abandonPoolAtExit(): void;
}

export interface Socket extends Descriptor {
  readonly family: Family;
  readonly isStream: boolean;
  bind(address: SocketAddress): Eventual<void>;
  /** Once it has `started`, the socket becomes writable when the attempt ends. A `busy` peer may be asked again. */
  connect(address: SocketAddress): Eventual<'connected' | 'started' | 'busy'>;
  /** Throws the error that ended an attempt to connect, if one did. */
  checkConnected(): void;
  localAddress(): SocketAddress;
  remoteAddress(): SocketAddress;
  getOption(option: SocketOption): number;
  setOption(option: SocketOption, value: number): void;
}

export interface StreamSocket extends Socket {
  listen(backlog: number): Eventual<void>;
  /** Undefined while no connection is waiting. */
  accept(): { socket: StreamSocket; peer: SocketAddress } | undefined;
  shutDown(direction: 'read' | 'write' | 'both'): void;
  /** Gives 1, or `WOULD_BLOCK`. */
  sendUrgent(byte: number): number;
  /** Whether there was an urgent byte. */
  discardUrgent(): boolean;
  peerCredentials(): { user: number; group: number };
}

export interface Membership {
  readonly change: 'join' | 'leave' | 'block' | 'unblock';
  readonly group: Buffer;
  /** An IPv4 address of the interface for an IPv4 group, and its index for an IPv6 group. */
  readonly through: Buffer | number;
  readonly source: Buffer | undefined;
}

export interface DatagramSocket extends Socket {
  /** Undefined while no datagram is waiting. What does not fit is dropped. */
  receive(target: Buffer): { count: number; sender: Endpoint } | undefined;
  /** Gives the count, or `WOULD_BLOCK`. */
  send(source: Buffer, receiver: Endpoint): number;
  disconnect(): void;
  changeMembership(membership: Membership): void;
}
