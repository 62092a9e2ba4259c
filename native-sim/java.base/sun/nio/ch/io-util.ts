/** Descriptors as channels see them, and the signal that wakes a thread from a blocked channel. */

import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeTable,
} from '../../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { WOULD_BLOCK } from '../../../../host/descriptor.ts';
import { DescriptorTable, descriptorOf, fdOf } from '../../../../host/descriptor-table.ts';
import { Readiness } from '../../../../host/readiness.ts';
import { ioException, reporting } from '../../../../host/reporting.ts';

const MAX_INT = 0x7fff_ffff;
/** The most buffers in one transfer, on Linux and on macOS. */
const IOV_MAX = 1024;
const DRAIN_BYTES = 16;

const currentThread: Native = (vm) => BigInt(vm.threadId);
const signalThread: Native = (vm, thread: bigint) => vm.state(Readiness).interrupt(Number(thread));

export const IO_UTIL_NATIVES: NativeTable = {
  'sun/nio/ch/IOUtil': reporting(ioException, {
    'fdVal(Ljava/io/FileDescriptor;)I': (_vm, file: JavaObject) => fdOf(file),
    'setfdVal(Ljava/io/FileDescriptor;I)V': (_vm, file: JavaObject, fd: number) => file.set('fd', fd),
    'iovMax()I': () => IOV_MAX,
    'writevMax()J': () => BigInt(MAX_INT),
    'fdLimit()I': (vm) => Math.min(hostOf(vm).descriptors.limit() ?? MAX_INT, MAX_INT),
    'configureBlocking(Ljava/io/FileDescriptor;Z)V': (vm, file: JavaObject, blocking: boolean) => {
      descriptorOf(vm, file).blocking = blocking;
    },
    'makePipe(Z)J': (vm, blocking: boolean) => {
      const table = vm.state(DescriptorTable);
      const { readEnd, writeEnd } = hostOf(vm).channels.pipe();
      readEnd.blocking = blocking;
      writeEnd.blocking = blocking;
      return (BigInt(table.add(readEnd)) << 32n) | BigInt(table.add(writeEnd));
    },
    'write1(IB)I': (vm, fd: number, byte: number) => vm.state(DescriptorTable).get(fd).write(Buffer.of(byte)),
    'drain1(I)I': (vm, fd: number) => Math.max(vm.state(DescriptorTable).get(fd).read(Buffer.allocUnsafe(1)), 0),
    'drain(I)Z': (vm, fd: number) => {
      const descriptor = vm.state(DescriptorTable).get(fd);
      const sink = Buffer.allocUnsafe(DRAIN_BYTES);
      const first = descriptor.read(sink);
      for (let count = first; count === DRAIN_BYTES; ) count = descriptor.read(sink);
      return first !== WOULD_BLOCK && first > 0;
    },
    // Nothing calls it, and the JDK's own throws this too.
    'randomBytes([B)Z': () => {
      throw new JavaException('java/lang/InternalError');
    },
  }),

  'sun/nio/ch/NativeThread': {
    // No signal handler is needed to wake a green thread.
    'init()V': () => {},
    'current()J': currentThread,
    'current0()J': currentThread,
    'signal(J)V': signalThread,
    'signal0(J)V': signalThread,
    'supportPendingSignals0()Z': () => false,
  },
};
