/** TCP and UDP sockets. Channels and the classes of `java.net` both come here. */
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { whenReady, withTimeout } from '../../../../host/blocking-io.ts';
import { transferred } from '../../../../host/descriptor.ts';
import { descriptorOf, fdOf } from '../../../../host/descriptor-table.ts';
import { decodeEndpoint, type Endpoint, encodeEndpoint, IPV6_BYTES } from '../../../../host/ip-address.ts';
import { MessageFlag, Poll } from '../../../../host/linux/abi.ts';
import { Errno } from '../../../../host/linux/errno.ts';
import { lastErrno, libc, systemCall } from '../../../../host/linux/libc.ts';
import { ADDRESS_STORAGE_BYTES, Family, Option, SocketType } from '../../../../host/linux/socket-abi.ts';
import { pollNow } from '../../../../host/readiness.ts';
import {
  accept,
  checkConnected,
  connect,
  connectionFailure,
  DONE,
  openSocket,
  setOption,
  socketException,
  socketName,
} from '../../../../host/sockets.ts';
import {
  andThen,
  awaited,
  type Failure,
  ioException,
  reported,
  reporting,
  SystemError,
  succeeds,
} from '../../../../host/system-error.ts';
import { addressOf, newInetAddress, newSocketAddress, usesIpv6 } from '../../../java/net/inet-address.ts';
import { readBuffer, readScattered, writeBuffer, writeGathered } from './transfers.ts';

const NO_EXCLUSIVE_BIND = -1;

function socketAddress(address: JavaObject, port: number, forIpv6: boolean): Buffer {
  const endpoint = { ...addressOf(address), port };
  if (!forIpv6 && endpoint.bytes.length === IPV6_BYTES)
    throw new JavaException('java/net/SocketException', 'Protocol family unavailable');
  return encodeEndpoint(endpoint, forIpv6);
}

function localEndpoint(socket: JavaObject): Endpoint {
  return decodeEndpoint(socketName(fdOf(socket), 'getsockname'));
}

function remoteEndpoint(socket: JavaObject): Endpoint {
  return decodeEndpoint(socketName(fdOf(socket), 'getpeername'));
}

function newSocket(vm: NativeInterface, ipv6: boolean, isStream: boolean, reuseAddress: boolean): number {
  const fd = openSocket(vm, ipv6 ? Family.inet6 : Family.inet, isStream ? SocketType.stream : SocketType.datagram);
  if (ipv6) setOption(fd, Option.only6, 0);
  if (reuseAddress) setOption(fd, Option.reuseAddress, 1);
  if (isStream) return fd;
  // A socket is to hear only the groups that it has joined. Older kernels lack these options.
  succeeds(() => setOption(fd, Option.multicastAll, 0));
  if (ipv6) {
    succeeds(() => setOption(fd, Option.multicastAll6, 0));
    setOption(fd, Option.multicastHops6, 1);
  }
  return fd;
}

function* acceptConnection(
  vm: NativeInterface,
  listener: JavaObject,
  accepted: JavaObject,
  peerAddress: JavaObject,
): Task<number> {
  const peer = Buffer.alloc(ADDRESS_STORAGE_BYTES);
  const fd = yield* awaited(accept(vm, descriptorOf(vm, listener), peer));
  if (fd < 0) return fd;
  accepted.set('fd', fd);
  peerAddress.setElement(0, yield* newSocketAddress(vm, decodeEndpoint(peer)));
  return DONE;
}

/** The events that came in time, which are none if the wait was interrupted. */
function poll(vm: NativeInterface, socket: JavaObject, events: number, timeoutMillis: bigint): number | Task<number> {
  const fd = fdOf(socket);
  const result = withTimeout(vm, [{ fd, events }], Number(timeoutMillis), () => pollNow(fd, events));
  return andThen(result, (happened) => Math.max(happened, 0));
}

const pollConnect: Native = (vm, socket: JavaObject, timeoutMillis: bigint) =>
  andThen(poll(vm, socket, Poll.out, timeoutMillis), (happened) => {
    if (happened === 0) return false;
    checkConnected(fdOf(socket));
    if (happened & Poll.hangUp) throw new SystemError(Errno.ENOTCONN);
    return true;
  });

const readFailure: Failure = (errno) =>
  errno === Errno.ECONNRESET
    ? new JavaException('sun/net/ConnectionResetException', 'Connection reset')
    : ioException(errno);

export const NET_NATIVES: NativeTable = {
  'sun/nio/ch/Net': {
    'isIPv6Available0()Z': usesIpv6,
    'isReusePortAvailable0()Z': () => true,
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
      descriptorOf(vm, socket).available(),
    ),

    ...reporting(ioException, {
      'sendOOB(Ljava/io/FileDescriptor;B)I': (vm, socket: JavaObject, byte: number) =>
        whenReady(vm, descriptorOf(vm, socket), Poll.out, () =>
          transferred(libc('sendto', fdOf(socket), Int8Array.of(byte), 1, MessageFlag.outOfBand, null, 0)),
        ),
      'discardOOB(Ljava/io/FileDescriptor;)Z': (_vm, socket: JavaObject) =>
        libc('recvfrom', fdOf(socket), Buffer.alloc(1), 1, MessageFlag.outOfBand, null, null) > 0,
    }),

    ...reporting(connectionFailure, {
      'socket0(ZZZZ)I': newSocket,
      'bind0(Ljava/io/FileDescriptor;ZZLjava/net/InetAddress;I)V': (
        _vm,
        socket: JavaObject,
        ipv6: boolean,
        _exclusive: boolean,
        address: JavaObject,
        port: number,
      ) => {
        const local = socketAddress(address, port, ipv6);
        systemCall('bind', fdOf(socket), local, local.length);
      },
      'listen(Ljava/io/FileDescriptor;I)V': (_vm, socket: JavaObject, backlog: number) =>
        void systemCall('listen', fdOf(socket), backlog),
      'connect0(ZLjava/io/FileDescriptor;Ljava/net/InetAddress;I)I': (
        vm,
        ipv6: boolean,
        socket: JavaObject,
        address: JavaObject,
        port: number,
      ) => connect(vm, descriptorOf(vm, socket), socketAddress(address, port, ipv6)),
      'shutdown(Ljava/io/FileDescriptor;I)V': (_vm, socket: JavaObject, how: number) => {
        if (libc('shutdown', fdOf(socket), how) < 0 && lastErrno() !== Errno.ENOTCONN)
          throw new SystemError(lastErrno());
      },
      'poll(Ljava/io/FileDescriptor;IJ)I': poll,
      'pollConnect(Ljava/io/FileDescriptor;J)Z': pollConnect,
      'localPort(Ljava/io/FileDescriptor;)I': (_vm, socket: JavaObject) => localEndpoint(socket).port,
      'remotePort(Ljava/io/FileDescriptor;)I': (_vm, socket: JavaObject) => remoteEndpoint(socket).port,
      'localInetAddress(Ljava/io/FileDescriptor;)Ljava/net/InetAddress;': (vm, socket: JavaObject) =>
        newInetAddress(vm, localEndpoint(socket)),
      'remoteInetAddress(Ljava/io/FileDescriptor;)Ljava/net/InetAddress;': (vm, socket: JavaObject) =>
        newInetAddress(vm, remoteEndpoint(socket)),
    }),
  },

  'sun/nio/ch/SocketDispatcher': {
    'read0(Ljava/io/FileDescriptor;JI)I': reported(readFailure, readBuffer),
    'readv0(Ljava/io/FileDescriptor;JI)J': reported(readFailure, readScattered),
    'write0(Ljava/io/FileDescriptor;JI)I': reported(ioException, writeBuffer),
    'writev0(Ljava/io/FileDescriptor;JI)J': reported(ioException, writeGathered),
  },

  'sun/nio/ch/UnixAsynchronousSocketChannelImpl': {
    'checkConnect(I)V': reported(connectionFailure, (_vm, fd: number) => checkConnected(fd)),
  },
};
