/** UDP. Java code reads and writes the socket addresses itself, by the layout that it is told here. */
import { JavaException, type JavaObject, type NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { whenReady } from '../../../../host/blocking-io.ts';
import { transferred } from '../../../../host/descriptor.ts';
import { descriptorOf, fdOf } from '../../../../host/descriptor-table.ts';
import { Poll } from '../../../../host/linux/abi.ts';
import { Errno } from '../../../../host/linux/errno.ts';
import { lastErrno, libc, systemCall } from '../../../../host/linux/libc.ts';
import { FAMILY_BYTES, Family, SocketAddress4, SocketAddress6 } from '../../../../host/linux/socket-abi.ts';
import { connectionFailure } from '../../../../host/sockets.ts';
import { type Failure, ioException, reporting } from '../../../../host/system-error.ts';
import { redirect } from './file-dispatcher.ts';
import { readBuffer, readScattered, writeBuffer, writeGathered } from './transfers.ts';

const MAX_PACKET_BYTES = 65536;

function orPortUnreachable(failure: Failure): Failure {
  return (errno) =>
    errno === Errno.ECONNREFUSED ? new JavaException('java/net/PortUnreachableException') : failure(errno);
}

export const DATAGRAM_NATIVES: NativeTable = {
  'sun/nio/ch/DatagramChannelImpl': reporting(orPortUnreachable(connectionFailure), {
    'disconnect0(Ljava/io/FileDescriptor;Z)V': (_vm, socket: JavaObject) => {
      const unspecified = Buffer.alloc(SocketAddress6.bytes);
      systemCall('connect', fdOf(socket), unspecified, unspecified.length);
    },

    'receive0(Ljava/io/FileDescriptor;JIJZ)I': (
      vm,
      socket: JavaObject,
      address: bigint,
      length: number,
      senderAddress: bigint,
      isConnected: boolean,
    ) => {
      const descriptor = descriptorOf(vm, socket);
      const target = vm.nativeMemory.view(address, Math.min(length, MAX_PACKET_BYTES));
      const sender = vm.nativeMemory.view(senderAddress, SocketAddress6.bytes);
      const attempt = (): number => {
        const count = libc('recvfrom', descriptor.fd, target, target.length, 0, sender, Int32Array.of(sender.length));
        // Only a connected socket is told that an earlier datagram was refused.
        return count < 0 && !isConnected && lastErrno() === Errno.ECONNREFUSED ? attempt() : transferred(count);
      };
      return whenReady(vm, descriptor, Poll.in, attempt);
    },

    'send0(Ljava/io/FileDescriptor;JIJI)I': (
      vm,
      socket: JavaObject,
      address: bigint,
      length: number,
      targetAddress: bigint,
      targetLength: number,
    ) => {
      const descriptor = descriptorOf(vm, socket);
      const source = vm.nativeMemory.view(address, Math.min(length, MAX_PACKET_BYTES));
      const target = vm.nativeMemory.view(targetAddress, targetLength);
      return whenReady(vm, descriptor, Poll.out, () =>
        transferred(libc('sendto', descriptor.fd, source, source.length, 0, target, targetLength)),
      );
    },
  }),

  'sun/nio/ch/DatagramDispatcher': reporting(orPortUnreachable(ioException), {
    'read0(Ljava/io/FileDescriptor;JI)I': readBuffer,
    'readv0(Ljava/io/FileDescriptor;JI)J': readScattered,
    'write0(Ljava/io/FileDescriptor;JI)I': writeBuffer,
    'writev0(Ljava/io/FileDescriptor;JI)J': writeGathered,
    'dup0(Ljava/io/FileDescriptor;Ljava/io/FileDescriptor;)V': redirect,
  }),

  'sun/nio/ch/NativeSocketAddress': {
    'AFINET()I': () => Family.inet,
    'AFINET6()I': () => Family.inet6,
    'sizeofSockAddr4()I': () => SocketAddress4.bytes,
    'sizeofSockAddr6()I': () => SocketAddress6.bytes,
    'sizeofFamily()I': () => FAMILY_BYTES,
    'offsetFamily()I': () => SocketAddress4.family,
    'offsetSin4Port()I': () => SocketAddress4.port,
    'offsetSin4Addr()I': () => SocketAddress4.address,
    'offsetSin6Port()I': () => SocketAddress6.port,
    'offsetSin6Addr()I': () => SocketAddress6.address,
    'offsetSin6ScopeId()I': () => SocketAddress6.scopeId,
    'offsetSin6FlowInfo()I': () => SocketAddress6.flowInfo,
  },
};
