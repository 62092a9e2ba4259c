/** The overlapped operations of asynchronous sockets and files. */
import type { JavaObject, Native, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../host/chosen-host.ts';
import { Poll, WOULD_BLOCK } from '../../host/descriptor.ts';
import { DescriptorTable, descriptorOf } from '../../host/descriptor-table.ts';
import { ioException, reporting } from '../../host/reporting.ts';
import { eventually } from '../../host/results.ts';
import { streamSocketOf } from '../../host/sockets.ts';
import { LOCK_RETRY_MILLIS } from '../../java.base/sun/nio/ch/file-dispatcher.ts';
import { DIRECTIONS, endpointFor } from '../../java.base/sun/nio/ch/net.ts';
import { offsetOf } from '../../java.base/sun/nio/ch/transfers.ts';
import { ErrorNumber, Win32Error } from '../../win32/api.ts';
import { ioFailure } from '../failures.ts';
import { CompletionPorts, startWhenReady } from './completion-ports.ts';
import { closeAtOnce } from './sockets.ts';

/** `WSABUF`. */
const SocketBuffer = { length: 0, base: 8, SIZE: 16 } as const;

function buffersAt(vm: NativeInterface, address: bigint, count: number): Buffer[] {
  return Array.from({ length: count }, (_, index) => {
    const entry = vm.nativeMemory.view(address + BigInt(index * SocketBuffer.SIZE), SocketBuffer.SIZE);
    return vm.nativeMemory.view(entry.readBigInt64LE(SocketBuffer.base), entry.readInt32LE(SocketBuffer.length));
  });
}

/** Java makes the new socket first, so the accepted one takes over its number. */
const accept: Native = (vm, listener: bigint, prepared: bigint, overlapped: bigint) => {
  const socket = streamSocketOf(vm, Number(listener));
  const placeholder = streamSocketOf(vm, Number(prepared));
  return startWhenReady(vm, listener, Poll.in, overlapped, () => {
    const accepted = socket.accept()?.socket;
    if (!accepted) return WOULD_BLOCK;
    vm.state(DescriptorTable).replace(placeholder, accepted);
    return 0;
  });
};

function* connect(
  vm: NativeInterface,
  handle: bigint,
  ipv6: boolean,
  address: JavaObject,
  port: number,
  overlapped: bigint,
): Task<number> {
  const socket = streamSocketOf(vm, Number(handle));
  yield* eventually(vm, socket.connect(endpointFor(address, port, ipv6)));
  return startWhenReady(vm, handle, Poll.out, overlapped, () => {
    if (socket.poll(Poll.out) === 0) return WOULD_BLOCK;
    socket.checkConnected();
    return 0;
  });
}

function transferring(events: number, transfer: 'readScattered' | 'writeGathered'): Native {
  return (vm, handle: bigint, count: number, address: bigint, overlapped: bigint) => {
    const socket = streamSocketOf(vm, Number(handle));
    const buffers = buffersAt(vm, address, count);
    // Nothing waits for the socket's mode, and what a write has taken is then sent before the VM ends.
    socket.blocking = false;
    return startWhenReady(vm, handle, events, overlapped, () => socket[transfer](buffers));
  };
}

const closeSocket: Native = (vm, handle: bigint) => closeAtOnce(vm, Number(handle));

/** Windows has to be told that an overlapped connect or accept has ended. Our sockets know. */
const nothingToUpdate: Native = () => {};

export const ASYNCHRONOUS_CHANNEL_NATIVES: NativeTable = {
  'sun/nio/ch/WindowsAsynchronousServerSocketChannelImpl': reporting(ioException, {
    'accept0(JJJJ)I': accept,
    'updateAcceptContext(JJ)V': nothingToUpdate,
    'closesocket0(J)V': closeSocket,
  }),

  'sun/nio/ch/WindowsAsynchronousSocketChannelImpl': reporting(ioException, {
    'connect0(JZLjava/net/InetAddress;IJ)I': connect,
    'updateConnectContext(J)V': nothingToUpdate,
    'read0(JIJJ)I': transferring(Poll.in, 'readScattered'),
    'write0(JIJJ)I': transferring(Poll.out, 'writeGathered'),
    'shutdown0(JI)V': (vm, handle: bigint, how: number) => streamSocketOf(vm, Number(handle)).shutDown(DIRECTIONS[how]),
    'closesocket0(J)V': closeSocket,
  }),

  'sun/nio/ch/WindowsAsynchronousFileChannelImpl': reporting(ioFailure, {
    'readFile(JJIJJ)I': (vm, handle: bigint, address: bigint, length: number, position: bigint, overlapped: bigint) => {
      const file = descriptorOf(vm, Number(handle));
      return startWhenReady(vm, handle, Poll.in, overlapped, () => {
        const target = vm.nativeMemory.view(address, length);
        const count = file.isSeekable ? file.readAt(target, offsetOf(position)) : file.read(target);
        if (count === 0) throw new Win32Error(ErrorNumber.endOfFile);
        return count;
      });
    },
    'writeFile(JJIJJ)I': (
      vm,
      handle: bigint,
      address: bigint,
      length: number,
      position: bigint,
      overlapped: bigint,
    ) => {
      const file = descriptorOf(vm, Number(handle));
      return startWhenReady(vm, handle, Poll.out, overlapped, () => {
        const source = vm.nativeMemory.view(address, length);
        return file.isSeekable ? file.writeAt(source, offsetOf(position)) : file.write(source);
      });
    },
    'lockFile(JJJZJ)I': (vm, handle: bigint, start: bigint, size: bigint, isShared: boolean, overlapped: bigint) => {
      const attempt = (): number =>
        hostOf(vm).files.lock(Number(handle), isShared ? 'shared' : 'exclusive', start, size) ? 0 : WOULD_BLOCK;
      return vm
        .state(CompletionPorts)
        .of(handle)
        .start(overlapped, attempt, (retry) => {
          const timer = setTimeout(retry, LOCK_RETRY_MILLIS);
          return () => clearTimeout(timer);
        });
    },
  }),
};
