/** File channels. 25 has moved most of 17's natives to other classes, unchanged. */
import { constants, fdatasync, fstatSync, fsync, ftruncateSync, readSync, statfsSync, writeSync } from 'node:fs';
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeTable,
  type Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { IoStatus, write } from '../../../../host/blocking-io.ts';
import { Stream } from '../../../../host/descriptor.ts';
import { DescriptorTable, descriptorOf, fdOf } from '../../../../host/descriptor-table.ts';
import { setLock } from '../../../../host/file-locks.ts';
import { Fcntl, LockType, MAX_TRANSFER_BYTES, PAGE_BYTES } from '../../../../host/linux/abi.ts';
import { Errno } from '../../../../host/linux/errno.ts';
import { systemCall } from '../../../../host/linux/libc.ts';
import { descriptorPath } from '../../../../host/linux/procfs.ts';
import { type MapMode, Mappings } from '../../../../host/mappings.ts';
import { Readiness } from '../../../../host/readiness.ts';
import { preClose } from '../../../../host/sockets.ts';
import {
  andThen,
  awaited,
  errnoFrom,
  type Failure,
  ioException,
  reported,
  reporting,
  SystemError,
} from '../../../../host/system-error.ts';
import { readBuffer, readScattered, writeBuffer, writeGathered } from './transfers.ts';

/** By the value of `MAP_RO`, `MAP_RW` and `MAP_PV`. */
const MAP_MODES: readonly MapMode[] = ['read-only', 'read-write', 'private'];
const LockResult = { refused: -1, locked: 0, interrupted: 2 } as const;
const MAX_LONG = 2n ** 63n - 1n;
/** The kernel's own wait for a lock would hold a system thread beyond the reach of interrupts, so we ask again. */
const LOCK_RETRY_MILLIS = 25;
const TRANSFER_CHUNK_BYTES = 256 * 1024;

/** An offset that Node can take. None beyond it can hold data. */
function offsetOf(position: bigint): number {
  return Math.min(Number(position), Number.MAX_SAFE_INTEGER - MAX_TRANSFER_BYTES);
}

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
    const errno = errnoFrom(() =>
      setLock(fdOf(file), shared ? LockType.shared : LockType.exclusive, start, lockLength(size)),
    );
    if (errno === 0) return LockResult.locked;
    if (errno !== Errno.EAGAIN && errno !== Errno.EACCES) throw new SystemError(errno);
    if (!blocking) return LockResult.refused;
    if ((yield* vm.state(Readiness).wait([], LOCK_RETRY_MILLIS)) === 'interrupted') return LockResult.interrupted;
  }
}

const mapFailure: Failure = (errno) =>
  errno === Errno.ENOMEM ? new JavaException('java/lang/OutOfMemoryError', 'Map failed') : ioException(errno);

const map = (
  vm: NativeInterface,
  file: JavaObject,
  mode: number,
  position: bigint,
  length: bigint,
  isSync: boolean,
): bigint => {
  if (isSync) throw new JavaException('java/io/IOException', 'map with mode MAP_SYNC unsupported');
  return vm.state(Mappings).map(descriptorOf(vm, file).fd, MAP_MODES[mode], Number(position), Number(length));
};

const unmap: Native = (vm, address: bigint) => {
  vm.state(Mappings).unmap(address);
  return 0;
};

function* transferTo(
  vm: NativeInterface,
  sourceFile: JavaObject,
  position: bigint,
  count: bigint,
  targetFile: JavaObject,
): Task<bigint> {
  const source = descriptorOf(vm, sourceFile);
  const target = descriptorOf(vm, targetFile);
  const chunk = Buffer.allocUnsafe(Math.min(Number(count), TRANSFER_CHUNK_BYTES));
  let total = 0;
  while (total < count) {
    const length = readSync(
      source.fd,
      chunk,
      0,
      Math.min(chunk.length, Number(count) - total),
      offsetOf(position) + total,
    );
    if (length === 0) break;
    const status = yield* awaited(write(vm, target, length, (written) => chunk.subarray(written, length)));
    if (status < 0) return BigInt(total || status);
    total += status;
    if (status < length) break;
  }
  return BigInt(total);
}

const transferFrom: Native = (
  vm,
  sourceFile: JavaObject,
  targetFile: JavaObject,
  position: bigint,
  count: bigint,
  append: boolean,
) => {
  const source = descriptorOf(vm, sourceFile);
  const target = descriptorOf(vm, targetFile);
  if (append || source instanceof Stream || target instanceof Stream) return BigInt(IoStatus.unsupportedCase);
  const limit = Math.min(Number(count), Math.max(source.size - source.position, 0));
  const chunk = Buffer.allocUnsafe(Math.min(limit, TRANSFER_CHUNK_BYTES));
  let total = 0;
  while (total < limit) {
    const length = source.read(chunk.subarray(0, limit - total));
    if (length <= 0) break;
    for (let written = 0; written < length; ) {
      written += writeSync(target.fd, chunk, written, length - written, offsetOf(position) + total + written);
    }
    total += length;
  }
  return BigInt(total);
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
  'preClose0(Ljava/io/FileDescriptor;)V': (vm, file: JavaObject) => preClose(vm, fdOf(file)),
};

const FILE_OPERATIONS: Record<string, Native> = {
  'read0(Ljava/io/FileDescriptor;JI)I': readBuffer,
  'readv0(Ljava/io/FileDescriptor;JI)J': readScattered,
  'write0(Ljava/io/FileDescriptor;JI)I': writeBuffer,
  'writev0(Ljava/io/FileDescriptor;JI)J': writeGathered,
  'pread0(Ljava/io/FileDescriptor;JIJ)I': (vm, file: JavaObject, address: bigint, length: number, position: bigint) =>
    readSync(descriptorOf(vm, file).fd, vm.nativeMemory.view(address, length), 0, length, offsetOf(position)) ||
    IoStatus.end,
  'pwrite0(Ljava/io/FileDescriptor;JIJ)I': (vm, file: JavaObject, address: bigint, length: number, position: bigint) =>
    writeSync(descriptorOf(vm, file).fd, vm.nativeMemory.view(address, length), 0, length, offsetOf(position)),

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
  // A disk can take many milliseconds, in which other threads should run.
  'force0(Ljava/io/FileDescriptor;Z)I': (vm, file: JavaObject, withMetadata: boolean) => {
    const { fd } = descriptorOf(vm, file);
    const synced = new Promise<void>((resolve, reject) => {
      (withMetadata ? fsync : fdatasync)(fd, (error) => (error ? reject(error) : resolve()));
    });
    return andThen(vm.await(synced), () => 0);
  },

  'lock0(Ljava/io/FileDescriptor;ZJJZ)I': lock,
  'release0(Ljava/io/FileDescriptor;JJ)V': (_vm, file: JavaObject, start: bigint, size: bigint) =>
    setLock(fdOf(file), LockType.none, start, lockLength(size)),

  'setDirect0(Ljava/io/FileDescriptor;)I': (_vm, file: JavaObject) => {
    const fd = fdOf(file);
    systemCall('fcntl', fd, Fcntl.setFlags, systemCall('fcntl', fd, Fcntl.getFlags, 0) | constants.O_DIRECT);
    return statfsSync(descriptorPath(fd)).bsize;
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
    'initIDs()J': () => BigInt(PAGE_BYTES),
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
    'allocationGranularity0()J': () => BigInt(PAGE_BYTES),
    'map0(Ljava/io/FileDescriptor;IJJZ)J': reported(mapFailure, map),
    'unmap0(JJ)I': unmap,
    'available0(Ljava/io/FileDescriptor;)I': (vm, file: JavaObject) =>
      Math.min(descriptorOf(vm, file).available(), 0x7fff_ffff),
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
