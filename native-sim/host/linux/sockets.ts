/** BSD sockets through the C library. */
import { WOULD_BLOCK } from '../descriptor.ts';
import { codeOf, HostError, succeeds } from '../host-error.ts';
import { decodeEndpoint, type Endpoint, encodeEndpoint, SocketAddress6 } from '../ip-address.ts';
import type {
  DatagramSocket,
  Family,
  Membership,
  Network,
  Socket,
  SocketAddress,
  SocketOption,
  StreamSocket,
} from '../network.ts';
import { STDERR } from '../terminal.ts';
import { Fcntl, MessageFlag, O_NONBLOCK, PRIVATE_FLAGS } from './abi.ts';
import type { EventPoller } from './event-poller.ts';
import { attemptCall, codeOfErrno, lastError, libc, nulTerminated, systemCall } from './libc.ts';
import { ADDRESS_STORAGE_BYTES, AddressFamily, Option, Shutdown, SocketType, UnixAddress } from './socket-abi.ts';
import { changeMembership, getOption, getWords, setOption, setRaw } from './socket-options.ts';
import { KernelStream } from './streams.ts';

function encodeAddress(address: SocketAddress, family: Family): Buffer {
  if (!('path' in address)) return encodeEndpoint(address, family === 'ipv6');
  const encoded = Buffer.alloc(UnixAddress.bytes);
  encoded.writeUInt16LE(AddressFamily.unix, UnixAddress.family);
  encoded.set(nulTerminated(address.path), UnixAddress.path);
  return encoded;
}

function decodeAddress(encoded: Buffer, family: Family): SocketAddress {
  if (family !== 'unix') return decodeEndpoint(encoded);
  return { path: encoded.subarray(UnixAddress.path, encoded.indexOf(0, UnixAddress.path)) };
}

function socketName(fd: number, side: 'getsockname' | 'getpeername'): Buffer {
  const address = Buffer.alloc(ADDRESS_STORAGE_BYTES);
  systemCall(side, fd, address, Int32Array.of(address.length));
  return address;
}

class KernelSocket extends KernelStream implements StreamSocket, DatagramSocket {
  constructor(
    fd: number,
    poller: EventPoller,
    readonly family: Family,
    readonly isStream: boolean,
  ) {
    super(fd, poller);
  }

  bind(address: SocketAddress): void {
    const local = encodeAddress(address, this.family);
    systemCall('bind', this.fd, local, local.length);
  }

  listen(backlog: number): void {
    systemCall('listen', this.fd, backlog);
  }

  connect(address: SocketAddress): 'connected' | 'started' | 'busy' {
    const remote = encodeAddress(address, this.family);
    if (libc('connect', this.fd, remote, remote.length) === 0) return 'connected';
    const code = lastError();
    if (code === 'EINPROGRESS') return 'started';
    if (code === 'EAGAIN') return 'busy';
    throw new HostError(code);
  }

  checkConnected(): void {
    const [errno] = getWords(this.fd, Option.error, 1);
    if (errno !== 0) throw new HostError(codeOfErrno(errno));
  }

  disconnect(): void {
    const unspecified = Buffer.alloc(SocketAddress6.bytes);
    systemCall('connect', this.fd, unspecified, unspecified.length);
  }

  accept(): ReturnType<StreamSocket['accept']> {
    const peer = Buffer.alloc(ADDRESS_STORAGE_BYTES);
    try {
      const fd = attemptCall('accept4', this.fd, peer, Int32Array.of(peer.length), PRIVATE_FLAGS);
      if (fd === WOULD_BLOCK) return undefined;
      return { socket: new KernelSocket(fd, this.poller, this.family, true), peer: decodeAddress(peer, this.family) };
    } catch (error) {
      if (codeOf(error) === 'ECONNABORTED') return this.accept();
      throw error;
    }
  }

  shutDown(direction: keyof typeof Shutdown): void {
    if (libc('shutdown', this.fd, Shutdown[direction]) < 0 && lastError() !== 'ENOTCONN')
      throw new HostError(lastError());
  }

  localAddress(): SocketAddress {
    return decodeAddress(socketName(this.fd, 'getsockname'), this.family);
  }

  remoteAddress(): SocketAddress {
    return decodeAddress(socketName(this.fd, 'getpeername'), this.family);
  }

  getOption(option: SocketOption): number {
    return getOption(this, option);
  }

  setOption(option: SocketOption, value: number): void {
    setOption(this, option, value);
  }

  changeMembership(membership: Membership): void {
    changeMembership(this.fd, membership);
  }

  receive(target: Buffer): ReturnType<DatagramSocket['receive']> {
    const sender = Buffer.allocUnsafe(SocketAddress6.bytes).fill(0);
    const count = attemptCall('recvfrom', this.fd, target, target.length, 0, sender, Int32Array.of(sender.length));
    return count === WOULD_BLOCK ? undefined : { count, sender: decodeEndpoint(sender) };
  }

  send(source: Buffer, receiver: Endpoint): number {
    const address = encodeAddress(receiver, this.family);
    return attemptCall('sendto', this.fd, source, source.length, 0, address, address.length);
  }

  sendUrgent(byte: number): number {
    return attemptCall('sendto', this.fd, Int8Array.of(byte), 1, MessageFlag.outOfBand, null, 0);
  }

  discardUrgent(): boolean {
    return libc('recvfrom', this.fd, Buffer.alloc(1), 1, MessageFlag.outOfBand, null, null) > 0;
  }

  peerCredentials(): { user: number; group: number } {
    const [, user, group] = getWords(this.fd, Option.peerCredentials, 3);
    if (user === -1) throw new HostError('ENOTCONN');
    return { user, group };
  }
}

export class LinuxNetwork implements Network {
  constructor(private readonly poller: EventPoller) {}

  /** Every kernel that Node runs on has them all. */
  hasOption(): boolean {
    return true;
  }

  streamSocket(family: Family): StreamSocket {
    return this.open(family, true);
  }

  datagramSocket(family: Family): DatagramSocket {
    const socket = this.open(family, false);
    // A socket is to hear only the groups that it has joined. Older kernels lack these options.
    succeeds(() => setRaw(socket.fd, Option.multicastAll, 0));
    if (family === 'ipv6') {
      succeeds(() => setRaw(socket.fd, Option.multicastAll6, 0));
      socket.setOption('multicastHops6', 1);
    }
    return socket;
  }

  duplicateSocket(original: number): Socket {
    const familyNumber = socketName(original, 'getsockname').readUInt16LE(UnixAddress.family);
    const family = (Object.keys(AddressFamily) as Family[]).find((name) => AddressFamily[name] === familyNumber);
    const [type] = getWords(original, Option.type, 1);
    if (!family || (type !== SocketType.stream && type !== SocketType.datagram)) throw new HostError('EAFNOSUPPORT');
    const fd = systemCall('fcntl', original, Fcntl.duplicateCloseOnExec, STDERR + 1);
    systemCall('fcntl', fd, Fcntl.setFlags, O_NONBLOCK);
    return new KernelSocket(fd, this.poller, family, type === SocketType.stream);
  }

  abandonPoolAtExit(): void {
    process.on('exit', (status) => libc('_exit', status));
  }

  private open(family: Family, isStream: boolean): KernelSocket {
    const type = isStream ? SocketType.stream : SocketType.datagram;
    const fd = systemCall('socket', AddressFamily[family], type | PRIVATE_FLAGS, 0);
    if (family === 'ipv6') setRaw(fd, Option.only6, 0);
    return new KernelSocket(fd, this.poller, family, isStream);
  }
}
