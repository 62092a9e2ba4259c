import { lacks } from '../host-error.ts';
import type { DatagramSocket, Family, Network, Socket, StreamSocket } from '../network.ts';
import { NodeDatagramSocket } from './datagram-socket.ts';
import type { Emulation } from './emulated-descriptor.ts';
import { NodeStreamSocket } from './stream-socket.ts';

export class PortableNetwork implements Network {
  constructor(private readonly emulation: Emulation) {}

  hasOption(): boolean {
    return false;
  }

  streamSocket(family: Family): StreamSocket {
    return new NodeStreamSocket(this.emulation, family);
  }

  datagramSocket(family: Family): DatagramSocket {
    return new NodeDatagramSocket(this.emulation, family);
  }

  duplicateSocket(): Socket {
    throw lacks('inherited channels');
  }

  /** Node has no way to end without its pool. */
  abandonPoolAtExit(): void {}
}
