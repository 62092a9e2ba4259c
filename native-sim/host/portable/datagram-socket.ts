/** UDP on `node:dgram`. The class library binds a socket before it uses it, and only then is Node's socket made. */
import type { Socket } from 'node:dgram';
import { lazy } from '../../../lib/host/lazy.ts';
import { Poll, WOULD_BLOCK } from '../descriptor.ts';
import type { ErrorCode } from '../error-codes.ts';
import { HostError, lacks, succeeds } from '../host-error.ts';
import { type Endpoint, formatIpAddress, IPV4_BYTES } from '../ip-address.ts';
import type { DatagramSocket, Family, Membership, SocketAddress, SocketOption } from '../network.ts';
import { endpointIn } from '../network.ts';
import { EmulatedDescriptor, type Emulation } from './emulated-descriptor.ts';
import { codeOfEvent } from './node-stream.ts';
import { endpointOf, hostText, interfaceName, SocketOptions, unboundAddress } from './socket-settings.ts';

const dgram = lazy<typeof import('node:dgram')>('node:dgram');

const MAX_PAYLOAD_BYTES = { ipv4: 65_507, ipv6: 65_527 };
/** What the kernel charges for a waiting datagram, beyond its length. */
const OVERHEAD_BYTES = 256;

export class NodeDatagramSocket extends EmulatedDescriptor implements DatagramSocket {
  readonly isStream = false;
  private socket: Socket | undefined;
  private readonly options = new SocketOptions();
  /** The groups that are joined, by a text that is the same for joining and leaving. */
  private readonly memberships = new Map<string, Membership>();
  private readonly received: { bytes: Buffer; sender: Endpoint }[] = [];
  private receivedBytes = 0;
  private peer: Endpoint | undefined;
  private pendingError: ErrorCode | undefined;

  constructor(
    emulation: Emulation,
    readonly family: Family,
  ) {
    super(emulation);
  }

  async bind(address: SocketAddress): Promise<void> {
    if (this.socket?.address().port) throw new HostError('EINVAL');
    // Linux takes a port that it had picked away again at `disconnect`, and Java then binds anew. Node needs a new socket.
    this.dispose();
    const socket = dgram().createSocket({
      type: this.family === 'ipv6' ? 'udp6' : 'udp4',
      reuseAddr: this.options.get('reuseAddress') !== 0,
      // Every address is numeric. Node's own lookup would put off each send until its next turn.
      lookup: (host, _options, found) => found(null, host, this.family === 'ipv6' ? 6 : 4),
    });
    try {
      await this.completion(socket, (done) => socket.bind({ ...this.placeOf(address), exclusive: true }, done));
    } catch (error) {
      socket.close();
      throw error;
    }
    this.socket = socket;
    socket.on('message', (bytes, sender) => this.enqueue(bytes, endpointOf(sender.address, sender.port)));
    socket.on('error', (error) => this.fail(error));
    if (this.isClosed) return this.dispose();
    for (const [option, value] of this.options.chosen) succeeds(() => this.applyOption(socket, option, value));
    for (const membership of this.memberships.values()) applyMembership(socket, membership);
  }

  async connect(address: SocketAddress): Promise<'connected'> {
    const socket = this.boundSocket;
    const { port, address: host } = this.placeOf(address);
    this.disconnect();
    await this.completion(socket, (done) => socket.connect(port, host, done));
    this.peer = endpointIn(address);
    return 'connected';
  }

  disconnect(): void {
    if (this.peer) this.socket?.disconnect();
    this.peer = undefined;
  }

  checkConnected(): void {
    const code = this.pendingError;
    this.pendingError = undefined;
    if (code) throw new HostError(code);
  }

  receive(target: Buffer): ReturnType<DatagramSocket['receive']> {
    if (this.isClosed) throw new HostError('EBADF');
    this.checkConnected();
    const datagram = this.received.shift();
    if (!datagram) return undefined;
    this.receivedBytes -= datagram.bytes.length + OVERHEAD_BYTES;
    return { count: datagram.bytes.copy(target), sender: datagram.sender };
  }

  send(source: Buffer, receiver: Endpoint): number {
    const socket = this.boundSocket;
    this.checkConnected();
    if (source.length > MAX_PAYLOAD_BYTES[receiver.bytes.length === IPV4_BYTES ? 'ipv4' : 'ipv6']) {
      throw new HostError('EMSGSIZE');
    }
    if (this.hasBacklog) return WOULD_BLOCK;
    // Node tells of a failure only later, so it is kept for the next call.
    const done = (error: Error | null): void => (error ? this.fail(error) : this.changed());
    const { port, address } = this.placeOf(receiver);
    if (this.peer) socket.send(Buffer.from(source), done);
    else socket.send(Buffer.from(source), port, address, done);
    return source.length;
  }

  read(target: Buffer): number {
    return this.receive(target)?.count ?? WOULD_BLOCK;
  }

  write(source: Buffer): number {
    if (!this.peer) throw new HostError('EDESTADDRREQ');
    return this.send(source, this.peer);
  }

  override available(): number {
    return this.received[0]?.bytes.length ?? 0;
  }

  override get lags(): boolean {
    return true;
  }

  override get hasBacklog(): boolean {
    return (this.socket?.getSendQueueSize() ?? 0) > this.options.get('sendBuffer');
  }

  localAddress(): SocketAddress {
    const bound = this.socket?.address();
    return bound ? endpointOf(bound.address, bound.port) : unboundAddress(this.family);
  }

  remoteAddress(): SocketAddress {
    if (!this.peer) throw new HostError('ENOTCONN');
    return this.peer;
  }

  getOption(option: SocketOption): number {
    return this.options.get(option);
  }

  setOption(option: SocketOption, value: number): void {
    if (this.socket) this.applyOption(this.socket, option, value);
    this.options.set(option, value);
  }

  changeMembership(membership: Membership): void {
    const { change, ...subject } = membership;
    if (change === 'block' || change === 'unblock') throw lacks('blocking the sources of a multicast group');
    if (this.socket) applyMembership(this.socket, membership);
    if (change === 'join') this.memberships.set(JSON.stringify(subject), membership);
    else this.memberships.delete(JSON.stringify(subject));
  }

  protected readiness(): number {
    return (
      (this.received.length > 0 ? Poll.in : 0) | (this.hasBacklog ? 0 : Poll.out) | (this.pendingError ? Poll.error : 0)
    );
  }

  protected dispose(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  private get boundSocket(): Socket {
    if (!this.socket) throw new HostError('EBADF');
    return this.socket;
  }

  private placeOf(address: SocketAddress): { address: string; port: number } {
    const endpoint = endpointIn(address);
    return { address: hostText(endpoint, this.family === 'ipv6'), port: endpoint.port };
  }

  /** Node reports the failure of some calls to their callback, and of others as an event. */
  private completion(socket: Socket, start: (done: (error?: Error) => void) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      socket.once('error', reject);
      start((error) => {
        socket.off('error', reject);
        if (error) reject(error);
        else resolve();
      });
    });
  }

  private enqueue(bytes: Buffer, sender: Endpoint): void {
    // Like Linux, we allow twice the size that was asked for, and drop what comes beyond that.
    if (this.receivedBytes > 2 * this.options.get('receiveBuffer')) return;
    this.received.push({ bytes, sender });
    this.receivedBytes += bytes.length + OVERHEAD_BYTES;
    this.changed();
  }

  private fail(error: unknown): void {
    this.pendingError = codeOfEvent(error);
    this.changed();
  }

  private applyOption(socket: Socket, option: SocketOption, value: number): void {
    if (option === 'broadcast') socket.setBroadcast(value !== 0);
    if (option === 'sendBuffer') socket.setSendBufferSize(value);
    if (option === 'receiveBuffer') socket.setRecvBufferSize(value);
    if (option === 'multicastHops' || option === 'multicastHops6') socket.setMulticastTTL(value);
    if (option === 'multicastLoop' || option === 'multicastLoop6') socket.setMulticastLoopback(value !== 0);
    if (option === 'multicastInterface6') socket.setMulticastInterface(interfaceText(value));
    if (option === 'multicastInterface') {
      const address = Buffer.alloc(IPV4_BYTES);
      address.writeInt32BE(value);
      socket.setMulticastInterface(formatIpAddress(address));
    }
  }
}

/** How Node names an interface for IPv6. Index 0 leaves the choice to the system. */
function interfaceText(index: number): string {
  return index === 0 ? '::' : `::%${interfaceName(index)}`;
}

function applyMembership(socket: Socket, { change, group, through, source }: Membership): void {
  const address = formatIpAddress(group);
  const local = typeof through === 'number' ? interfaceText(through) : formatIpAddress(through);
  if (!source) socket[change === 'join' ? 'addMembership' : 'dropMembership'](address, local);
  else if (change === 'join') socket.addSourceSpecificMembership(formatIpAddress(source), address, local);
  else socket.dropSourceSpecificMembership(formatIpAddress(source), address, local);
}
