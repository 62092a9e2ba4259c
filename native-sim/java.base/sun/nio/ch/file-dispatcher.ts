/** File channels. 25 has moved most of 17's natives to other classes, unchanged. */
import { fstatSync, ftruncateSync, statfsSync } from 'node:fs';
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { available, IoStatus } from '../../../../host/blocking-io.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { DescriptorTable, descriptorOf, fdOf } from '../../../../host/descriptor-table.ts';
import type { MapMode } from '../../../../host/host.ts';
import { Mappings } from '../../../../host/mappings.ts';
import { Readiness } from '../../../../host/readiness.ts';
import { type Failure, ioException, reported, reporting } from '../../../../host/reporting.ts';
import { andThen } from '../../../../host/results.ts';
import { syncFile } from '../../../../host/thread-pool.ts';
import { transferFrom, transferTo } from './file-transfers.ts';
import { offsetOf, readBuffer, readScattered, writeBuffer, writeGathered } from './transfers.ts';

/** By the value of `MAP_RO`, `MAP_RW` and `MAP_PV`. */
const MAP_MODES: readonly MapMode[] = ['read-only', 'read-write', 'private'];
const LockResult = { refused: -1, locked: 0, interrupted: 2 } as const;
const MAX_LONG = 2n ** 63n - 1n;
/** The kernel's own wait for a lock would hold a system thread beyond the reach of interrupts, so we ask again. */
export const LOCK_RETRY_MILLIS = 25;
/** The largest page of any host. The class library asks this of every file channel, before any host is chosen. */
const MAPPING_GRANULARITY = 64 * 1024;
/** The most that one call transfers. */
const MAX_TRANSFER_BYTES = 0x7fff_f000;

function lockLength(size: bigint): bigint {
  return size === MAX_LONG ? 0n : size;
}

function* lock(
  vm: NativeInterface,
  file: JavaObject,
  blocking: boolean,
  start: bigint,
  size: bigint,
  shared: boolean,
): Task<number> {
  for (;;) {
    if (hostOf(vm).files.lock(fdOf(file), shared ? 'shared' : 'exclusive', start, lockLength(size))) {
      return LockResult.locked;
    }
    if (!blocking) return LockResult.refused;
    if ((yield* vm.state(Readiness).wait([], LOCK_RETRY_MILLIS)) === 'interrupted') return LockResult.interrupted;
  }
}

const mapFailure: Failure = (code) =>
  code === 'ENOMEM' ? new JavaException('java/lang/OutOfMemoryError', 'Map failed') : ioException(code);

const map = (
  vm: NativeInterface,
  file: JavaObject,
  mode: number,
  position: bigint,
  length: bigint,
  isSync: boolean,
): bigint => {
  if (isSync) throw new JavaException('java/io/IOException', 'map with mode MAP_SYNC unsupported');
  return vm.state(Mappings).map(descriptorOf(vm, file), MAP_MODES[mode], Number(position), Number(length));
};

const unmap: Native = (vm, address: bigint) => {
  vm.state(Mappings).unmap(address);
  return 0;
};

const closeNumber: Native = (vm, fd: number) => {
  if (fd !== -1) vm.state(DescriptorTable).close(fd);
};

const CLOSING: Record<string, Native> = {
  // The descriptor that `preClose0` needs is made when it is first used.
  'init()V': () => {},
  'close0(Ljava/io/FileDescriptor;)V': (vm, file: JavaObject) => {
    if (fdOf(file) !== -1) vm.state(DescriptorTable).close(fdOf(file));
  },
  'preClose0(Ljava/io/FileDescriptor;)V': (vm, file: JavaObject) => descriptorOf(vm, file).preClose(),
};

const FILE_OPERATIONS: Record<string, Native> = {
  'read0(Ljava/io/FileDescriptor;JI)I': readBuffer,
  'readv0(Ljava/io/FileDescriptor;JI)J': readScattered,
  'write0(Ljava/io/FileDescriptor;JI)I': writeBuffer,
  'writev0(Ljava/io/FileDescriptor;JI)J': writeGathered,
  'pread0(Ljava/io/FileDescriptor;JIJ)I': (vm, file: JavaObject, address: bigint, length: number, position: bigint) =>
    descriptorOf(vm, file).readAt(vm.nativeMemory.view(address, length), offsetOf(position)) || IoStatus.end,
  'pwrite0(Ljava/io/FileDescriptor;JIJ)I': (vm, file: JavaObject, address: bigint, length: number, position: bigint) =>
    descriptorOf(vm, file).writeAt(vm.nativeMemory.view(address, length), offsetOf(position)),

  // A negative offset asks for the position.
  'seek0(Ljava/io/FileDescriptor;J)J': (vm, file: JavaObject, offset: bigint) => {
    const descriptor = descriptorOf(vm, file);
    if (offset < 0n) return BigInt(descriptor.position);
    descriptor.position = Number(offset);
    return offset;
  },
  'size0(Ljava/io/FileDescriptor;)J': (vm, file: JavaObject) => BigInt(descriptorOf(vm, file).size),
  'truncate0(Ljava/io/FileDescriptor;J)I': (vm, file: JavaObject, size: bigint) => {
    ftruncateSync(descriptorOf(vm, file).fd, offsetOf(size));
    return 0;
  },
  'force0(Ljava/io/FileDescriptor;Z)I': (vm, file: JavaObject, withMetadata: boolean) =>
    andThen(vm.await(syncFile(descriptorOf(vm, file).fd, withMetadata)), () => 0),

  'lock0(Ljava/io/FileDescriptor;ZJJZ)I': lock,
  'release0(Ljava/io/FileDescriptor;JJ)V': (vm, file: JavaObject, start: bigint, size: bigint) =>
    void hostOf(vm).files.lock(fdOf(file), 'none', start, lockLength(size)),

  // The file was opened for direct I/O already, so what is left is to tell the alignment that this needs.
  'setDirect0(Ljava/io/FileDescriptor;)I': (vm, file: JavaObject) => {
    const { descriptors } = hostOf(vm);
    const fd = fdOf(file);
    return descriptors.havePaths ? statfsSync(descriptors.pathThrough(fd)).bsize : fstatSync(fd).blksize;
  },
  'closeIntFD(I)V': closeNumber,
};

export const redirect: Native = (vm, source: JavaObject, target: JavaObject) =>
  vm.state(DescriptorTable).redirect(fdOf(source), fdOf(target));

function fileKey(file: JavaObject): [device: bigint, inode: bigint] {
  const { dev, ino } = fstatSync(fdOf(file), { bigint: true });
  return [dev, BigInt.asIntN(64, ino)];
}

export const FILE_DISPATCHER_NATIVES: NativeTable = {
  'sun/nio/ch/FileDispatcherImpl': reporting(ioException, {
    ...FILE_OPERATIONS,
    ...CLOSING,
    'dup0(Ljava/io/FileDescriptor;Ljava/io/FileDescriptor;)V': redirect,
    'canTransferToFromOverlappedMap0()Z': () => true,
    // The C code looks for `copy_file_range` here.
    'init0()V': () => {},
    'transferTo0(Ljava/io/FileDescriptor;JJLjava/io/FileDescriptor;Z)J': transferTo,
    'transferFrom0(Ljava/io/FileDescriptor;Ljava/io/FileDescriptor;JJZ)J': transferFrom,
  }),

  'sun/nio/ch/FileChannelImpl': reporting(ioException, {
    'initIDs()J': () => BigInt(MAPPING_GRANULARITY),
    'maxDirectTransferSize0()I': () => MAX_TRANSFER_BYTES,
    'map0(IJJZ)J': reported(
      mapFailure,
      (vm, channel: JavaObject, mode: number, position: bigint, length: bigint, isSync: boolean) =>
        map(vm, channel.requireObject('fd'), mode, position, length, isSync),
    ),
    'unmap0(JJ)I': unmap,
    'transferTo0(Ljava/io/FileDescriptor;JJLjava/io/FileDescriptor;)J': (
      vm,
      _channel: JavaObject,
      source: JavaObject,
      position: bigint,
      count: bigint,
      target: JavaObject,
    ) => transferTo(vm, source, position, count, target),
  }),

  'sun/nio/ch/UnixDispatcher': reporting(ioException, CLOSING),

  'sun/nio/ch/UnixFileDispatcherImpl': reporting(ioException, {
    ...FILE_OPERATIONS,
    'allocationGranularity0()J': () => BigInt(MAPPING_GRANULARITY),
    'map0(Ljava/io/FileDescriptor;IJJZ)J': reported(mapFailure, map),
    'unmap0(JJ)I': unmap,
    'available0(Ljava/io/FileDescriptor;)I': (vm, file: JavaObject) =>
      andThen(available(vm, descriptorOf(vm, file)), (count) => Math.min(count, 0x7fff_ffff)),
    'isOther0(Ljava/io/FileDescriptor;)Z': (vm, file: JavaObject) => {
      const stats = fstatSync(descriptorOf(vm, file).fd);
      return !stats.isFile() && !stats.isDirectory() && !stats.isSymbolicLink();
    },
  }),

  'sun/nio/ch/FileKey': reporting(ioException, {
    'init(Ljava/io/FileDescriptor;)V': (_vm, key: JavaObject, file: JavaObject) => {
      const [device, inode] = fileKey(file);
      key.set('st_dev', device);
      key.set('st_ino', inode);
    },
    'init(Ljava/io/FileDescriptor;[J)V': (_vm, file: JavaObject, key: JavaObject) => key.longs().set(fileKey(file)),
  }),
};
