import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { DescriptorTable } from '../../../../host/descriptor-table.ts';
import { HostError } from '../../../../host/host-error.ts';
import type { SocketAddress } from '../../../../host/network.ts';
import { connectionFailure, ioException, reported, reporting } from '../../../../host/reporting.ts';
import { eventually } from '../../../../host/results.ts';
import { accept, connect, DONE, socketOf } from '../../../../host/sockets.ts';

/** The longest path that the JDK's C code accepts. */
const MAX_PATH_BYTES = 106;

function addressWith(path: JavaObject): SocketAddress {
  if (path.length > MAX_PATH_BYTES) throw new JavaException('java/net/SocketException', 'Unix domain path too long');
  return { path: Buffer.from(path.bytes()) };
}

export function pathIn(address: SocketAddress): Buffer {
  if (!('path' in address)) throw new HostError('EAFNOSUPPORT');
  return address.path;
}

function* acceptConnection(
  vm: NativeInterface,
  listener: JavaObject,
  accepted: JavaObject,
  peerPath: JavaObject,
): Task<number> {
  const peer = yield* accept(vm, listener, accepted);
  if (typeof peer === 'number') return peer;
  peerPath.setElement(0, vm.newBytes(pathIn(peer)));
  return DONE;
}

export const UNIX_DOMAIN_SOCKET_NATIVES: NativeTable = {
  'sun/nio/ch/UnixDomainSockets': reporting(connectionFailure, {
    'init()Z': () => true,
    'socket0()I': (vm) => vm.state(DescriptorTable).add(hostOf(vm).network.streamSocket('unix')),
    'bind0(Ljava/io/FileDescriptor;[B)V': (vm, socket: JavaObject, path: JavaObject) =>
      eventually(vm, socketOf(vm, socket).bind(addressWith(path))),
    'connect0(Ljava/io/FileDescriptor;[B)I': (vm, socket: JavaObject, path: JavaObject) =>
      connect(vm, socketOf(vm, socket), addressWith(path)),
    'accept0(Ljava/io/FileDescriptor;Ljava/io/FileDescriptor;[Ljava/lang/Object;)I': reported(
      ioException,
      acceptConnection,
    ),
    'localAddress0(Ljava/io/FileDescriptor;)[B': (vm, socket: JavaObject) =>
      vm.newBytes(pathIn(socketOf(vm, socket).localAddress())),
  }),
};
