/**
 * TCP and Unix domain sockets on `node:net`.
 *
 * Node cannot bind without listening or connecting. So `bind` listens, which checks the address and picks a port. A
 * socket with `reuseAddress`, as all servers have at first, keeps that listener. Any other closes it at once, so that
 * nobody can connect, and names the same address again when it connects or listens.
 */
import type { NetConnectOpts, Socket } from 'node:net';
import { lazy } from '../../../lib/host/lazy.ts';
import { Poll } from '../descriptor.ts';
import { HostError, lacks } from '../host-error.ts';
import { type Endpoint, isWildcard } from '../ip-address.ts';
import type { Family, SocketAddress, SocketOption, StreamSocket } from '../network.ts';
import type { Emulation } from './emulated-descriptor.ts';
import { Listener, socketPath } from './listener.ts';
import { NodeStream } from './node-stream.ts';
import { endpointOf, hostText, SocketOptions, unboundAddress } from './socket-settings.ts';

const net = lazy<typeof import('node:net')>('node:net');

type State = 'new' | 'listening' | 'connecting' | 'connected' | 'refused';

export class NodeStreamSocket extends NodeStream implements StreamSocket {
  readonly isStream = true;
  private state: State = 'new';
  private readonly options = new SocketOptions();
  private listener: Listener | undefined;
  private local: SocketAddress | undefined;
  private remote: SocketAddress | undefined;

  constructor(
    emulation: Emulation,
    readonly family: Family,
  ) {
    super(emulation);
  }

  async bind(address: SocketAddress): Promise<void> {
    if (this.local || this.state !== 'new') throw new HostError('EINVAL');
    await this.openListener(address);
    if (this.family !== 'unix' && !this.options.get('reuseAddress')) this.closeListener();
  }

  async listen(): Promise<void> {
    if (this.socket) throw new HostError('EINVAL');
    if (!this.listener) await this.openListener(this.localAddress());
    this.state = 'listening';
  }

  accept(): ReturnType<StreamSocket['accept']> {
    if (this.state !== 'listening' || this.isClosed) throw new HostError('EINVAL');
    const connection = this.listener?.waiting.shift();
    if (!connection) return undefined;
    const socket = new NodeStreamSocket(this.emulation, this.family).attach(connection.socket);
    for (const [option, value] of this.options.chosen) socket.options.set(option, value);
    socket.establish(connection.local, connection.peer);
    return { socket, peer: connection.peer };
  }

  connect(address: SocketAddress): 'started' | Promise<'connected'> {
    if (this.state !== 'new') throw new HostError(this.state === 'connecting' ? 'EALREADY' : 'EISCONN');
    this.closeListener();
    const socket = new (net().Socket)({ allowHalfOpen: true });
    this.attach(socket);
    this.state = 'connecting';
    socket.connect(this.routeTo(address), () => this.establish(this.addressOf(socket), address));
    if (this.family !== 'unix') return 'started';
    // The kernel answers for a Unix domain socket at once, and Java counts on that in non-blocking mode too.
    return new Promise((resolve, reject) => socket.once('connect', () => resolve('connected')).once('error', reject));
  }

  checkConnected(): void {
    if (this.state === 'refused') this.throwPendingError();
  }

  shutDown(direction: 'read' | 'write' | 'both'): void {
    if (this.state !== 'connected') return;
    if (direction !== 'write') this.hasInputEnded = true;
    if (direction !== 'read' && !this.hasOutputEnded) {
      this.hasOutputEnded = true;
      this.socket?.end();
    }
    this.changed();
  }

  localAddress(): SocketAddress {
    return this.local ?? unboundAddress(this.family);
  }

  remoteAddress(): SocketAddress {
    if (!this.remote) throw new HostError('ENOTCONN');
    return this.remote;
  }

  getOption(option: SocketOption): number {
    return this.options.get(option);
  }

  setOption(option: SocketOption, value: number): void {
    this.options.set(option, value);
    if (this.state === 'connected') this.applyOption(option, value);
  }

  sendUrgent(): number {
    throw lacks('urgent data');
  }

  /** Node never reports urgent data. */
  discardUrgent(): boolean {
    return false;
  }

  peerCredentials(): never {
    throw lacks('SO_PEERCRED');
  }

  protected override readiness(wanted: number): number {
    switch (this.state) {
      case 'new':
        return Poll.out | Poll.hangUp;
      case 'listening':
        return this.listener?.waiting.length ? Poll.in : 0;
      case 'connecting':
        return 0;
      default:
        return super.readiness(wanted);
    }
  }

  protected override fail(error: unknown): void {
    if (this.state === 'connecting') this.state = 'refused';
    super.fail(error);
  }

  protected override dispose(): void {
    this.closeListener();
    const resets = this.state === 'connected' && this.family !== 'unix' && this.options.get('linger') === 0;
    if (resets && this.socket?.writable) this.socket.resetAndDestroy();
    else super.dispose();
  }

  private async openListener(address: SocketAddress): Promise<void> {
    this.listener = await Listener.open(this.family, address, () => this.changed());
    this.local = this.listener.address;
    if (this.isClosed) this.closeListener();
  }

  private closeListener(): void {
    this.listener?.close();
    this.listener = undefined;
  }

  private routeTo(address: SocketAddress): NetConnectOpts {
    if ('path' in address) return { path: socketPath(address.path) };
    const route = { host: hostText(address), port: address.port };
    const local = this.local as Endpoint | undefined;
    if (!local) return route;
    return { ...route, localPort: local.port, localAddress: isWildcard(local.bytes) ? undefined : hostText(local) };
  }

  private addressOf({ localAddress, localPort = 0 }: Socket): SocketAddress {
    return localAddress ? endpointOf(localAddress, localPort) : this.localAddress();
  }

  private establish(local: SocketAddress, remote: SocketAddress): void {
    this.state = 'connected';
    this.local = local;
    this.remote = remote;
    for (const [option, value] of this.options.chosen) this.applyOption(option, value);
    // Node drops unread input when a write fails, so input is taken in from the start.
    this.keepReading();
    this.changed();
  }

  /** The other options are hints that Node cannot pass on, or take effect at `bind` and `close`. */
  private applyOption(option: SocketOption, value: number): void {
    if (this.family === 'unix') return;
    if (option === 'noDelay') this.socket?.setNoDelay(value !== 0);
    if (option === 'keepAlive') this.socket?.setKeepAlive(value !== 0);
  }
}
