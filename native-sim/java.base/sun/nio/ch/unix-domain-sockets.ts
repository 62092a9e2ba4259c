import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { descriptorOf, fdOf } from '../../../../host/descriptor-table.ts';
import { systemCall } from '../../../../host/linux/libc.ts';
import { ADDRESS_STORAGE_BYTES, Family, SocketType, UnixAddress } from '../../../../host/linux/socket-abi.ts';
import { accept, connect, connectionFailure, DONE, openSocket, socketName } from '../../../../host/sockets.ts';
import { awaited, ioException, reported, reporting } from '../../../../host/system-error.ts';

function encodePath(path: JavaObject): Buffer {
  if (UnixAddress.path + path.length + 1 >= UnixAddress.bytes)
    throw new JavaException('java/net/SocketException', 'Unix domain path too long');
  const address = Buffer.alloc(UnixAddress.bytes);
  address.writeUInt16LE(Family.unix, UnixAddress.family);
  address.set(path.bytes(), UnixAddress.path);
  return address;
}

export function decodePath(address: Buffer): Buffer {
  return address.subarray(UnixAddress.path, address.indexOf(0, UnixAddress.path));
}

function* acceptConnection(
  vm: NativeInterface,
  listener: JavaObject,
  accepted: JavaObject,
  peerPath: JavaObject,
): Task<number> {
  const peer = Buffer.alloc(ADDRESS_STORAGE_BYTES);
  const fd = yield* awaited(accept(vm, descriptorOf(vm, listener), peer));
  if (fd < 0) return fd;
  accepted.set('fd', fd);
  peerPath.setElement(0, vm.newBytes(decodePath(peer)));
  return DONE;
}

export const UNIX_DOMAIN_SOCKET_NATIVES: NativeTable = {
  'sun/nio/ch/UnixDomainSockets': reporting(connectionFailure, {
    'init()Z': () => true,
    'socket0()I': (vm) => openSocket(vm, Family.unix, SocketType.stream),
    'bind0(Ljava/io/FileDescriptor;[B)V': (_vm, socket: JavaObject, path: JavaObject) =>
      void systemCall('bind', fdOf(socket), encodePath(path), UnixAddress.bytes),
    'connect0(Ljava/io/FileDescriptor;[B)I': (vm, socket: JavaObject, path: JavaObject) =>
      connect(vm, descriptorOf(vm, socket), encodePath(path)),
    'accept0(Ljava/io/FileDescriptor;Ljava/io/FileDescriptor;[Ljava/lang/Object;)I': reported(
      ioException,
      acceptConnection,
    ),
    'localAddress0(Ljava/io/FileDescriptor;)[B': (vm, socket: JavaObject) =>
      vm.newBytes(decodePath(socketName(fdOf(socket), 'getsockname'))),
  }),
};
