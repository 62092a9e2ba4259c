/** UDP. Java code reads and writes the socket addresses itself, by the layout that it is told here. */

import { JavaException, type JavaObject, type NativeTable } from '../../../../../lib/runtime/native-interface.ts';
import { whenReady } from '../../../../host/blocking-io.ts';
import { Poll, WOULD_BLOCK } from '../../../../host/descriptor.ts';
import { codeOf } from '../../../../host/host-error.ts';
import {
  decodeEndpoint,
  encodeEndpoint,
  FAMILY_BYTES,
  FamilyNumber,
  SocketAddress4,
  SocketAddress6,
} from '../../../../host/ip-address.ts';
import type { DatagramSocket } from '../../../../host/network.ts';
import { connectionFailure, type Failure, ioException, reporting } from '../../../../host/reporting.ts';
import { datagramSocketOf } from '../../../../host/sockets.ts';
import { redirect } from './file-dispatcher.ts';
import { readBuffer, readScattered, writeBuffer, writeGathered } from './transfers.ts';

const MAX_PACKET_BYTES = 65536;

function orPortUnreachable(failure: Failure): Failure {
  return (code) => (code === 'ECONNREFUSED' ? new JavaException('java/net/PortUnreachableException') : failure(code));
}

/** Only a connected socket is told that an earlier datagram was refused. */
function receive(socket: DatagramSocket, target: Buffer, isConnected: boolean): ReturnType<DatagramSocket['receive']> {
  try {
    return socket.receive(target);
  } catch (error) {
    if (isConnected || codeOf(error) !== 'ECONNREFUSED') throw error;
    return receive(socket, target, isConnected);
  }
}

export const DATAGRAM_NATIVES: NativeTable = {
  'sun/nio/ch/DatagramChannelImpl': reporting(orPortUnreachable(connectionFailure), {
    'disconnect0(Ljava/io/FileDescriptor;Z)V': (vm, socket: JavaObject) => datagramSocketOf(vm, socket).disconnect(),

    'receive0(Ljava/io/FileDescriptor;JIJZ)I': (
      vm,
      socket: JavaObject,
      address: bigint,
      length: number,
      senderAddress: bigint,
      isConnected: boolean,
    ) => {
      const descriptor = datagramSocketOf(vm, socket);
      const target = vm.nativeMemory.view(address, Math.min(length, MAX_PACKET_BYTES));
      const attempt = (): number => {
        const datagram = receive(descriptor, target, isConnected);
        if (!datagram) return WOULD_BLOCK;
        const sender = encodeEndpoint(datagram.sender, descriptor.family === 'ipv6');
        vm.nativeMemory.view(senderAddress, sender.length).set(sender);
        return datagram.count;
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
      const descriptor = datagramSocketOf(vm, socket);
      const source = vm.nativeMemory.view(address, Math.min(length, MAX_PACKET_BYTES));
      const receiver = decodeEndpoint(vm.nativeMemory.view(targetAddress, targetLength));
      return whenReady(vm, descriptor, Poll.out, () => descriptor.send(source, receiver));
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
    'AFINET()I': () => FamilyNumber.ipv4,
    'AFINET6()I': () => FamilyNumber.ipv6,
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
