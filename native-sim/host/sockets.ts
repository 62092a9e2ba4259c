/** The blocking calls on sockets, which are the same for every host and address family. */
import type { JavaObject, NativeInterface, Task } from '../../lib/runtime/native-interface.ts';
import { IoStatus, whenReady } from './blocking-io.ts';
import { Poll, WOULD_BLOCK } from './descriptor.ts';
import { DescriptorTable, descriptorOf } from './descriptor-table.ts';
import { HostError } from './host-error.ts';
import type { DatagramSocket, Socket, SocketAddress, StreamSocket } from './network.ts';
import { Readiness, retryDelays } from './readiness.ts';
import { awaited, eventually } from './results.ts';

/** What the class library's `connect` and `accept` natives return on success. */
export const DONE = 1;

export function socketOf(vm: NativeInterface, file: JavaObject | number): Socket {
  const descriptor = descriptorOf(vm, file);
  if (!('isStream' in descriptor)) throw new HostError('ENOTSOCK');
  return descriptor as Socket;
}

export function streamSocketOf(vm: NativeInterface, file: JavaObject | number): StreamSocket {
  const socket = socketOf(vm, file);
  if (!socket.isStream) throw new HostError('ENOTSUP');
  return socket as StreamSocket;
}

export function datagramSocketOf(vm: NativeInterface, file: JavaObject | number): DatagramSocket {
  const socket = socketOf(vm, file);
  if (socket.isStream) throw new HostError('ENOTSUP');
  return socket as DatagramSocket;
}

/** `DONE` or an `IoStatus`. */
export function* connect(vm: NativeInterface, socket: Socket, address: SocketAddress): Task<number> {
  const delays = retryDelays();
  let outcome = yield* eventually(vm, socket.connect(address));
  // Nothing can be polled for room in the backlog of a Unix domain socket, so we ask again.
  while (outcome === 'busy') {
    if (!socket.blocking) throw new HostError('EAGAIN');
    if ((yield* vm.state(Readiness).wait([], delays.next().value)) === 'interrupted') return IoStatus.interrupted;
    outcome = yield* eventually(vm, socket.connect(address));
  }
  if (outcome === 'connected') return DONE;
  if (!socket.blocking) return IoStatus.unavailable;
  const status = yield* awaited(whenReady(vm, socket, Poll.out, () => (socket.poll(Poll.out) ? DONE : WOULD_BLOCK)));
  if (status === DONE) socket.checkConnected();
  return status;
}

/** Puts the new socket's number in `accepted`, and gives the peer's address or an `IoStatus`. */
export function* accept(vm: NativeInterface, listener: JavaObject, accepted: JavaObject): Task<SocketAddress | number> {
  const socket = streamSocketOf(vm, listener);
  let connection: ReturnType<StreamSocket['accept']>;
  const attempt = (): number => {
    connection = socket.accept();
    return connection ? DONE : WOULD_BLOCK;
  };
  const status = yield* awaited(whenReady(vm, socket, Poll.in, attempt));
  if (!connection) return status;
  accepted.set('fd', vm.state(DescriptorTable).add(connection.socket));
  return connection.peer;
}
