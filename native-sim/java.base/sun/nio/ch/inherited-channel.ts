/** `System.inheritedChannel`: a socket on standard input, as inetd and systemd provide. */
import { constants, fstatSync } from 'node:fs';
import type { JavaObject, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { DescriptorTable, LAST_STANDARD_STREAM } from '../../../../host/descriptor-table.ts';
import { decodeEndpoint, type Endpoint } from '../../../../host/ip-address.ts';
import { Fcntl, O_NONBLOCK } from '../../../../host/linux/abi.ts';
import { systemCall } from '../../../../host/linux/libc.ts';
import { Family, Option, SocketAddress4 } from '../../../../host/linux/socket-abi.ts';
import { getOption, socketName } from '../../../../host/sockets.ts';
import { ioException, reporting, succeeds, unlessRefused } from '../../../../host/system-error.ts';
import { newInetAddress } from '../../../java/net/inet-address.ts';
import { decodePath } from './unix-domain-sockets.ts';

const UNKNOWN = -1;
/** The class's own numbers for the families. Those for socket types and access modes are the system's. */
const FAMILIES: Readonly<Record<number, number | undefined>> = {
  [Family.inet]: 1,
  [Family.inet6]: 2,
  [Family.unix]: 3,
};

function peerOf(fd: number): Endpoint | undefined {
  return unlessRefused(() => decodeEndpoint(socketName(fd, 'getpeername')));
}

export const INHERITED_CHANNEL_NATIVES: NativeTable = {
  'sun/nio/ch/InheritedChannel': reporting(ioException, {
    'dup(I)I': (vm, fd: number) => {
      const copy = systemCall('fcntl', fd, Fcntl.duplicateCloseOnExec, LAST_STANDARD_STREAM + 1);
      // Anything but a socket is closed again at once, and must keep its mode.
      if (fstatSync(copy).isSocket()) systemCall('fcntl', copy, Fcntl.setFlags, O_NONBLOCK);
      return vm.state(DescriptorTable).adopt(copy);
    },
    'dup2(II)V': (vm, source: number, fd: number) => vm.state(DescriptorTable).redirect(source, fd),
    'open0(Ljava/lang/String;I)I': (vm, path: JavaObject, access: number) =>
      vm.state(DescriptorTable).open(path.text, access | constants.O_NOCTTY, 0),
    'close0(I)V': (vm, fd: number) => vm.state(DescriptorTable).close(fd),
    'soType0(I)I': (_vm, fd: number) => unlessRefused(() => getOption(fd, Option.type)) ?? UNKNOWN,
    'addressFamily(I)I': (_vm, fd: number) =>
      unlessRefused(() => FAMILIES[socketName(fd, 'getsockname').readUInt16LE(SocketAddress4.family)]) ?? UNKNOWN,
    'isConnected(I)Z': (_vm, fd: number) => succeeds(() => socketName(fd, 'getpeername')),
    'peerPort0(I)I': (_vm, fd: number) => peerOf(fd)?.port ?? UNKNOWN,
    'inetPeerAddress0(I)Ljava/net/InetAddress;': (vm, fd: number) => {
      const peer = peerOf(fd);
      return peer ? newInetAddress(vm, peer) : null;
    },
    'unixPeerAddress0(I)[B': (vm, fd: number) =>
      unlessRefused(() => vm.newBytes(decodePath(socketName(fd, 'getpeername')))) ?? null,
  }),
};
