/** TCP and UDP sockets. Channels and the classes of `java.net` both come here. */

import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { available, pollFor, whenReady } from '../../../../host/blocking-io.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { Poll } from '../../../../host/descriptor.ts';
import { DescriptorTable, descriptorOf } from '../../../../host/descriptor-table.ts';
import { HostError } from '../../../../host/host-error.ts';
import { type Endpoint, IPV6_BYTES } from '../../../../host/ip-address.ts';
import { endpointIn } from '../../../../host/network.ts';
import {
  connectionFailure,
  type Failure,
  ioException,
  reported,
  reporting,
  socketException,
} from '../../../../host/reporting.ts';
import { andThen, eventually } from '../../../../host/results.ts';
import { accept, connect, DONE, socketOf, streamSocketOf } from '../../../../host/sockets.ts';
import { addressOf, newInetAddress, newSocketAddress, usesIpv6 } from '../../../java/net/inet-address.ts';
import { readBuffer, readScattered, writeBuffer, writeGathered } from './transfers.ts';

const NO_EXCLUSIVE_BIND = -1;
/** By the value of `SHUT_RD`, `SHUT_WR` and `SHUT_RDWR`. */
export const DIRECTIONS = ['read', 'write', 'both'] as const;

export function endpointFor(address: JavaObject, port: number, forIpv6: boolean): Endpoint {
  const endpoint = { ...addressOf(address), port };
  if (!forIpv6 && endpoint.bytes.length === IPV6_BYTES)
    throw new JavaException('java/net/SocketException', 'Protocol family unavailable');
  return endpoint;
}

function localEndpoint(vm: NativeInterface, socket: JavaObject): Endpoint {
  return endpointIn(socketOf(vm, socket).localAddress());
}

function remoteEndpoint(vm: NativeInterface, socket: JavaObject): Endpoint {
  return endpointIn(socketOf(vm, socket).remoteAddress());
}

function newSocket(vm: NativeInterface, ipv6: boolean, isStream: boolean, reuseAddress: boolean): number {
  const { network } = hostOf(vm);
  const family = ipv6 ? 'ipv6' : 'ipv4';
  const socket = isStream ? network.streamSocket(family) : network.datagramSocket(family);
  if (reuseAddress) socket.setOption('reuseAddress', 1);
  return vm.state(DescriptorTable).add(socket);
}

function* acceptConnection(
  vm: NativeInterface,
  listener: JavaObject,
  accepted: JavaObject,
  peerAddress: JavaObject,
): Task<number> {
  const peer = yield* accept(vm, listener, accepted);
  if (typeof peer === 'number') return peer;
  peerAddress.setElement(0, yield* newSocketAddress(vm, endpointIn(peer)));
  return DONE;
}

const pollConnect: Native = (vm, file: JavaObject, timeoutMillis: bigint) => {
  const socket = socketOf(vm, file);
  return andThen(pollFor(vm, socket, Poll.out, Number(timeoutMillis)), (happened) => {
    if (happened === 0) return false;
    socket.checkConnected();
    if (happened & Poll.hangUp) throw new HostError('ENOTCONN');
    return true;
  });
};

const readFailure: Failure = (code) =>
  code === 'ECONNRESET' ? new JavaException('sun/net/ConnectionResetException', 'Connection reset') : ioException(code);

/** Their failures are yet to be made exceptions, whose texts differ on Windows. */
export const CONNECTING: Record<string, Native> = {
  'socket0(ZZZZ)I': newSocket,
  'bind0(Ljava/io/FileDescriptor;ZZLjava/net/InetAddress;I)V': (
    vm,
    socket: JavaObject,
    ipv6: boolean,
    _exclusive: boolean,
    address: JavaObject,
    port: number,
  ) => eventually(vm, socketOf(vm, socket).bind(endpointFor(address, port, ipv6))),
  'listen(Ljava/io/FileDescriptor;I)V': (vm, socket: JavaObject, backlog: number) =>
    eventually(vm, streamSocketOf(vm, socket).listen(backlog)),
  'connect0(ZLjava/io/FileDescriptor;Ljava/net/InetAddress;I)I': (
    vm,
    ipv6: boolean,
    socket: JavaObject,
    address: JavaObject,
    port: number,
  ) => connect(vm, socketOf(vm, socket), endpointFor(address, port, ipv6)),
  'shutdown(Ljava/io/FileDescriptor;I)V': (vm, socket: JavaObject, how: number) =>
    streamSocketOf(vm, socket).shutDown(DIRECTIONS[how]),
  'poll(Ljava/io/FileDescriptor;IJ)I': (vm, file: JavaObject, events: number, timeoutMillis: bigint) =>
    pollFor(vm, descriptorOf(vm, file), events, Number(timeoutMillis)),
  'pollConnect(Ljava/io/FileDescriptor;J)Z': pollConnect,
  'localPort(Ljava/io/FileDescriptor;)I': (vm, socket: JavaObject) => localEndpoint(vm, socket).port,
  'remotePort(Ljava/io/FileDescriptor;)I': (vm, socket: JavaObject) => remoteEndpoint(vm, socket).port,
  'localInetAddress(Ljava/io/FileDescriptor;)Ljava/net/InetAddress;': (vm, socket: JavaObject) =>
    newInetAddress(vm, localEndpoint(vm, socket)),
  'remoteInetAddress(Ljava/io/FileDescriptor;)Ljava/net/InetAddress;': (vm, socket: JavaObject) =>
    newInetAddress(vm, remoteEndpoint(vm, socket)),
};

export const NET_NATIVES: NativeTable = {
  'sun/nio/ch/Net': {
    'isIPv6Available0()Z': usesIpv6,
    'isReusePortAvailable0()Z': (vm) => hostOf(vm).network.hasOption('reusePort'),
    'isExclusiveBindAvailable()I': () => NO_EXCLUSIVE_BIND,
    'shouldShutdownWriteBeforeClose0()Z': () => false,
    'shouldSetBothIPv4AndIPv6Options0()Z': () => true,
    'canIPv6SocketJoinIPv4Group0()Z': () => true,
    'canJoin6WithIPv4Group0()Z': () => false,
    'canUseIPv6OptionsWithIPv4LocalAddress0()Z': () => true,
    'pollinValue()S': () => Poll.in,
    'polloutValue()S': () => Poll.out,
    'pollerrValue()S': () => Poll.error,
    'pollhupValue()S': () => Poll.hangUp,
    'pollnvalValue()S': () => Poll.invalid,
    'pollconnValue()S': () => Poll.out,

    'accept(Ljava/io/FileDescriptor;Ljava/io/FileDescriptor;[Ljava/net/InetSocketAddress;)I': reported(
      ioException,
      acceptConnection,
    ),
    'available(Ljava/io/FileDescriptor;)I': reported(socketException, (vm, socket: JavaObject) =>
      available(vm, descriptorOf(vm, socket)),
    ),

    ...reporting(ioException, {
      'sendOOB(Ljava/io/FileDescriptor;B)I': (vm, file: JavaObject, byte: number) => {
        const socket = streamSocketOf(vm, file);
        return whenReady(vm, socket, Poll.out, () => socket.sendUrgent(byte));
      },
      'discardOOB(Ljava/io/FileDescriptor;)Z': (vm, socket: JavaObject) => streamSocketOf(vm, socket).discardUrgent(),
    }),

    ...reporting(connectionFailure, CONNECTING),
  },

  'sun/nio/ch/SocketDispatcher': {
    'read0(Ljava/io/FileDescriptor;JI)I': reported(readFailure, readBuffer),
    'readv0(Ljava/io/FileDescriptor;JI)J': reported(readFailure, readScattered),
    'write0(Ljava/io/FileDescriptor;JI)I': reported(ioException, writeBuffer),
    'writev0(Ljava/io/FileDescriptor;JI)J': reported(ioException, writeGathered),
  },

  'sun/nio/ch/UnixAsynchronousSocketChannelImpl': {
    'checkConnect(I)V': reported(connectionFailure, (vm, fd: number) => socketOf(vm, fd).checkConnected()),
  },
};
