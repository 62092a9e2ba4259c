/** `System.inheritedChannel`: a socket on standard input, as inetd and systemd provide. */

import { constants, fstatSync } from 'node:fs';
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { DescriptorTable } from '../../../../host/descriptor-table.ts';
import { succeeds, unlessRefused } from '../../../../host/host-error.ts';
import type { Endpoint } from '../../../../host/ip-address.ts';
import { endpointIn } from '../../../../host/network.ts';
import { ioException, reporting } from '../../../../host/reporting.ts';
import { socketOf } from '../../../../host/sockets.ts';
import { newInetAddress } from '../../../java/net/inet-address.ts';
import { pathIn } from './unix-domain-sockets.ts';

/** The class's own numbers. */
const UNKNOWN = -1;
const FAMILIES = { ipv4: 1, ipv6: 2, unix: 3 } as const;
const SocketType = { stream: 1, datagram: 2 } as const;

function peerOf(vm: NativeInterface, fd: number): Endpoint | undefined {
  return unlessRefused(() => endpointIn(socketOf(vm, fd).remoteAddress()));
}

/** Java only asks whether the copy is a socket, and closes it if not. Then any other descriptor will do. */
const duplicate: Native = (vm, fd: number) => {
  const table = vm.state(DescriptorTable);
  const socket = fstatSync(fd).isSocket() && unlessRefused(() => hostOf(vm).network.duplicateSocket(fd));
  return socket ? table.add(socket) : table.open('/dev/null', constants.O_RDONLY, 0);
};

export const INHERITED_CHANNEL_NATIVES: NativeTable = {
  'sun/nio/ch/InheritedChannel': reporting(ioException, {
    'dup(I)I': duplicate,
    'dup2(II)V': (vm, source: number, fd: number) => vm.state(DescriptorTable).redirect(source, fd),
    // The class's numbers for the access modes are those of every system.
    'open0(Ljava/lang/String;I)I': (vm, path: JavaObject, access: number) =>
      vm.state(DescriptorTable).open(path.text, access, 0),
    'close0(I)V': (vm, fd: number) => vm.state(DescriptorTable).close(fd),
    'soType0(I)I': (vm, fd: number) =>
      unlessRefused(() => (socketOf(vm, fd).isStream ? SocketType.stream : SocketType.datagram)) ?? UNKNOWN,
    'addressFamily(I)I': (vm, fd: number) => unlessRefused(() => FAMILIES[socketOf(vm, fd).family]) ?? UNKNOWN,
    'isConnected(I)Z': (vm, fd: number) => succeeds(() => socketOf(vm, fd).remoteAddress()),
    'peerPort0(I)I': (vm, fd: number) => peerOf(vm, fd)?.port ?? UNKNOWN,
    'inetPeerAddress0(I)Ljava/net/InetAddress;': (vm, fd: number) => {
      const peer = peerOf(vm, fd);
      return peer ? newInetAddress(vm, peer) : null;
    },
    'unixPeerAddress0(I)[B': (vm, fd: number) =>
      unlessRefused(() => vm.newBytes(pathIn(socketOf(vm, fd).remoteAddress()))) ?? null,
  }),
};
