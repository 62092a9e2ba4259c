/** A listening socket on one of Node's servers, which accepts connections as they come and leaves them in a queue. */
import { renameSync } from 'node:fs';
import type { AddressInfo, Server, Socket } from 'node:net';
import { lazy } from '../../../lib/host/lazy.ts';
import { HostError, succeeds } from '../host-error.ts';
import { isWildcard } from '../ip-address.ts';
import type { Family, SocketAddress } from '../network.ts';
import { endpointOf, hostText } from './socket-settings.ts';

const net = lazy<typeof import('node:net')>('node:net');

/** Node wants the backlog before Java names it, and empties it at once anyway. The system lowers this to its limit. */
const BACKLOG = 4096;
/** `sun_path` on macOS, which has the shorter one. Node would cut a longer path short without a word. */
const MAX_PATH_BYTES = process.platform === 'linux' ? 107 : 103;

export interface Connection {
  readonly socket: Socket;
  readonly local: SocketAddress;
  readonly peer: SocketAddress;
}

export function socketPath(path: Buffer): string {
  if (path.length > MAX_PATH_BYTES) throw new HostError('ENAMETOOLONG');
  const text = path.toString();
  // Node takes a name that is a number for a port.
  return Number.isNaN(Number(text)) ? text : `./${text}`;
}

export class Listener {
  readonly waiting: Connection[] = [];

  private constructor(
    private readonly server: Server,
    readonly address: SocketAddress,
  ) {}

  /** Binds and listens, which Node does in one step. `onConnection` is called when the queue grows. */
  static async open(family: Family, wanted: SocketAddress, onConnection: () => void): Promise<Listener> {
    const server = net().createServer({ allowHalfOpen: true, pauseOnConnect: true });
    const place =
      'path' in wanted
        ? { path: socketPath(wanted.path) }
        : { host: hostText(wanted, family === 'ipv6' && isWildcard(wanted.bytes)), port: wanted.port };
    // The handler stays, for errors of accepting, after which Node carries on.
    await new Promise<void>((resolve, reject) => {
      server.on('error', reject).listen({ ...place, backlog: BACKLOG, exclusive: true }, resolve);
    });
    const bound = server.address() as AddressInfo;
    const listener = new Listener(server, 'path' in wanted ? wanted : endpointOf(bound.address, bound.port));
    server.on('connection', (socket) => {
      listener.enqueue(socket);
      onConnection();
    });
    return listener;
  }

  close(): void {
    for (const { socket } of this.waiting.splice(0)) socket.destroy();
    const { address, server } = this;
    if (!('path' in address)) {
      server.close();
      return;
    }
    // Node deletes the socket's file, and Java leaves that to the program. So the file steps aside meanwhile.
    const aside = Buffer.concat([address.path, Buffer.from(`.${process.pid}.closing`)]);
    const isAside = succeeds(() => renameSync(address.path, aside));
    server.close();
    if (isAside) succeeds(() => renameSync(aside, address.path));
  }

  private enqueue(socket: Socket): void {
    socket.on('error', () => {});
    const { localAddress, localPort = 0, remoteAddress, remotePort = 0 } = socket;
    if ('path' in this.address) {
      this.waiting.push({ socket, local: this.address, peer: { path: Buffer.alloc(0) } });
    } else if (localAddress && remoteAddress) {
      const local = endpointOf(localAddress, localPort);
      this.waiting.push({ socket, local, peer: endpointOf(remoteAddress, remotePort) });
    } else {
      // The peer has reset the connection already.
      socket.destroy();
    }
  }
}
