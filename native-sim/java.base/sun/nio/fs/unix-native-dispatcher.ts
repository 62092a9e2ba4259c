/** The system calls behind `java.nio.file`. Paths arrive as bytes, so no encoding is involved. */

import {
  type BigIntStats,
  chmodSync,
  chownSync,
  constants,
  existsSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  lchownSync,
  linkSync,
  mkdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmdirSync,
  statfsSync,
  statSync,
  symlinkSync,
  unlinkSync,
} from 'node:fs';
import type {
  JavaException,
  JavaObject,
  Native,
  NativeInterface,
  NativeResult,
  NativeTable,
} from '../../../../../lib/runtime/native-interface.ts';
import { type AccountKind, accountId, accountName } from '../../../../host/accounts.ts';
import { read, write } from '../../../../host/blocking-io.ts';
import { hostOf } from '../../../../host/chosen-host.ts';
import { DescriptorTable, descriptorOf } from '../../../../host/descriptor-table.ts';
import { DirectoryReader } from '../../../../host/directories.ts';
import { type ErrorCode, errorNumber, errorText, errorWithNumber } from '../../../../host/error-codes.ts';
import { setTimes, splitTime } from '../../../../host/file-times.ts';
import { HandleTable } from '../../../../host/handle-table.ts';
import { HostError, unlessRefused } from '../../../../host/host-error.ts';
import { FileProbes, whyMissing } from '../../../../host/missing-files.ts';
import { reporting } from '../../../../host/reporting.ts';
import { andThen, chained } from '../../../../host/results.ts';
import { hostFlags } from './open-flags.ts';
import { pathAt, unixException } from './unix-exception.ts';

const OPENAT = 1 << 1;
const BIRTH_TIME = 1 << 16;
/** `futimes`, `futimens`, `lutimes` and extended attributes on 17; on 25 only the last is optional. */
const OTHER_CAPABILITIES_17 = 0b11_1100;
const OTHER_CAPABILITIES_25 = 0b1000;

/** The values that the class library has compiled in. */
const At = { currentDirectory: -100, noFollow: 0x100, removeDirectory: 0x200 } as const;
/** The kernel ignores the other bits of a mode, and Node refuses some of them. */
const MODE_BITS = 0o7777;
const NANOS_PER_MICRO = 1000n;

/** A stream that was made from a descriptor closes it too. */
class DirectoryStreams extends HandleTable<{ reader: DirectoryReader; fd?: number }> {}

/** Node has no `openat` and its kin, but a path through the directory's descriptor has the same effect. */
function pathIn(vm: NativeInterface, directory: number, address: bigint): Buffer {
  const path = pathAt(vm, address);
  if (directory === At.currentDirectory || path.indexOf('/') === 0) return path;
  return Buffer.concat([Buffer.from(`${hostOf(vm).descriptors.pathThrough(directory)}/`), path]);
}

function fillAttributes(vm: NativeInterface, attributes: JavaObject, stats: BigIntStats): void {
  attributes.set('st_mode', Number(stats.mode));
  attributes.set('st_ino', BigInt.asIntN(64, stats.ino));
  attributes.set('st_dev', stats.dev);
  attributes.set('st_rdev', stats.rdev);
  attributes.set('st_nlink', Number(stats.nlink));
  attributes.set('st_uid', Number(stats.uid) | 0);
  attributes.set('st_gid', Number(stats.gid) | 0);
  attributes.set('st_size', stats.size);
  const hasBirthTime = stats.birthtimeNs !== 0n;
  setTime(attributes, 'st_atime_sec', 'st_atime_nsec', stats.atimeNs);
  setTime(attributes, 'st_mtime_sec', 'st_mtime_nsec', stats.mtimeNs);
  setTime(attributes, 'st_ctime_sec', 'st_ctime_nsec', stats.ctimeNs);
  setTime(attributes, 'st_birthtime_sec', 'st_birthtime_nsec', hasBirthTime ? stats.birthtimeNs : stats.mtimeNs);
  if (vm.release > 17) attributes.set('birthtime_available', hasBirthTime);
}

function setTime(attributes: JavaObject, secondsField: string, nanosField: string, time: bigint): void {
  const [seconds, nanos] = splitTime(time);
  attributes.set(secondsField, seconds);
  attributes.set(nanosField, nanos);
}

/** Fills in the attributes, or gives the error. */
function stat(vm: NativeInterface, path: Buffer, followLinks: boolean, attributes: JavaObject): ErrorCode | undefined {
  const stats = vm.state(FileProbes).statOrFailure(path, followLinks);
  if (typeof stats === 'string') return stats;
  fillAttributes(vm, attributes, stats);
  return undefined;
}

function check(code: ErrorCode | undefined): JavaException | undefined {
  return code && unixException(code);
}

function numberOf(code: ErrorCode | undefined): number {
  return code ? errorNumber(code) : 0;
}

/** Node takes -1 for "unchanged", and otherwise an unsigned number. */
function ownerId(id: number): number {
  return id === -1 ? id : id >>> 0;
}

function nameOf(kind: AccountKind): Native {
  return (vm, id: number) => {
    const name = accountName(hostOf(vm).machine, kind, id);
    if (!name) throw new HostError('ENOENT');
    return vm.newBytes(name);
  };
}

function idOf(kind: AccountKind): Native {
  return (vm, name: bigint) => accountId(hostOf(vm).machine, kind, pathAt(vm, name)) ?? -1;
}

function open(vm: NativeInterface, path: Buffer, flags: number, mode: number): ReturnType<Native> {
  return chained<number, NativeResult>(hostFlags(vm, flags), (known) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    const mustExist = (known & (constants.O_CREAT | constants.O_NOFOLLOW)) === 0;
    const missing = !stats && mustExist ? check(whyMissing(path)) : undefined;
    return missing ?? vm.state(DescriptorTable).open(path, known, mode & MODE_BITS, stats);
  });
}

const fstat: Native = (vm, fd: number, attributes: JavaObject) =>
  fillAttributes(vm, attributes, fstatSync(fd, { bigint: true }));
const fchmod: Native = (_vm, fd: number, mode: number) => fchmodSync(fd, mode & MODE_BITS);
const fchown: Native = (_vm, fd: number, user: number, group: number) => fchownSync(fd, ownerId(user), ownerId(group));
const futimens: Native = (vm, fd: number, accessed: bigint, modified: bigint) =>
  setTimes(hostOf(vm), fd, { accessed, modified });

function settingMicros(followLinks: boolean): Native {
  return (vm, path: bigint, accessed: bigint, modified: bigint) =>
    setTimes(
      hostOf(vm),
      pathAt(vm, path),
      { accessed: accessed * NANOS_PER_MICRO, modified: modified * NANOS_PER_MICRO },
      followLinks,
    );
}

const readInto: Native = (vm, fd: number, address: bigint, length: number) => {
  const result = read(vm, vm.state(DescriptorTable).get(fd), () => vm.nativeMemory.view(address, length));
  return andThen(result, (count) => Math.max(count, 0));
};

const writeFrom: Native = (vm, fd: number, address: bigint, length: number) => {
  const descriptor = descriptorOf(vm, fd);
  const source = vm.nativeMemory.view(address, length);
  return write(vm, descriptor, length, (written) => descriptor.write(source.subarray(written)));
};

const readDirectory: Native = (vm, handle: bigint) => {
  const { reader } = vm.state(DirectoryStreams).get(handle);
  const name = reader.peek();
  // The allocation may have this native run again, so the reader moves on only after it.
  const bytes = name && vm.newBytes(name);
  reader.advance();
  return bytes;
};

export const UNIX_NATIVE_DISPATCHER_NATIVES: NativeTable = {
  'sun/nio/fs/UnixNativeDispatcher': reporting(unixException, {
    'init()I': (vm) =>
      (hostOf(vm).descriptors.havePaths ? OPENAT : 0) |
      BIRTH_TIME |
      (vm.release === 17 ? OTHER_CAPABILITIES_17 : OTHER_CAPABILITIES_25),
    'getcwd()[B': (vm) => vm.newBytes(realpathSync.native('.', 'buffer')),
    'strerror(I)[B': (vm, number: number) => {
      const code = errorWithNumber(number);
      return vm.newBytes(Buffer.from(code ? errorText(code) : `Unknown error ${number}`));
    },

    'open0(JII)I': (vm, path: bigint, flags: number, mode: number) => open(vm, pathAt(vm, path), flags, mode),
    'openat0(IJII)I': (vm, directory: number, path: bigint, flags: number, mode: number) =>
      open(vm, pathIn(vm, directory, path), flags, mode),
    // Only the descriptors of directories are duplicated, and they have no offset to share.
    'dup(I)I': (vm, fd: number) =>
      vm.state(DescriptorTable).open(hostOf(vm).descriptors.pathThrough(fd), constants.O_RDONLY, 0),
    'close0(I)V': (vm, fd: number) => vm.state(DescriptorTable).close(fd),
    'read(IJI)I': readInto,
    'read0(IJI)I': readInto,
    'write(IJI)I': writeFrom,
    'write0(IJI)I': writeFrom,

    'stat0(JLsun/nio/fs/UnixFileAttributes;)I': (vm, path: bigint, attributes: JavaObject) =>
      numberOf(stat(vm, pathAt(vm, path), true, attributes)),
    'stat0(JLsun/nio/fs/UnixFileAttributes;)V': (vm, path: bigint, attributes: JavaObject) =>
      check(stat(vm, pathAt(vm, path), true, attributes)),
    'lstat0(JLsun/nio/fs/UnixFileAttributes;)V': (vm, path: bigint, attributes: JavaObject) =>
      check(stat(vm, pathAt(vm, path), false, attributes)),
    'fstatat0(IJILsun/nio/fs/UnixFileAttributes;)V': (
      vm,
      directory: number,
      path: bigint,
      flags: number,
      attributes: JavaObject,
    ) => check(stat(vm, pathIn(vm, directory, path), (flags & At.noFollow) === 0, attributes)),
    'fstat(ILsun/nio/fs/UnixFileAttributes;)V': fstat,
    'fstat0(ILsun/nio/fs/UnixFileAttributes;)V': fstat,
    'stat1(J)I': (vm, path: bigint) =>
      unlessRefused(() => statSync(pathAt(vm, path), { throwIfNoEntry: false }))?.mode ?? 0,
    'exists0(J)Z': (vm, path: bigint) => existsSync(pathAt(vm, path)),
    'access0(JI)V': (vm, path: bigint, mode: number) =>
      check(vm.state(FileProbes).accessFailure(pathAt(vm, path), mode)),
    'access0(JI)I': (vm, path: bigint, mode: number) =>
      numberOf(vm.state(FileProbes).accessFailure(pathAt(vm, path), mode)),
    'statvfs0(JLsun/nio/fs/UnixFileStoreAttributes;)V': (vm, path: bigint, attributes: JavaObject) => {
      const store = statfsSync(pathAt(vm, path), { bigint: true });
      attributes.set('f_frsize', store.bsize);
      attributes.set('f_blocks', store.blocks);
      attributes.set('f_bfree', store.bfree);
      attributes.set('f_bavail', store.bavail);
    },

    'mkdir0(JI)V': (vm, path: bigint, mode: number) => void mkdirSync(pathAt(vm, path), mode & MODE_BITS),
    'mknod0(JIJ)V': (vm, path: bigint, mode: number, device: bigint) =>
      void hostOf(vm).files.makeSpecialFile(pathAt(vm, path), mode, device),
    'rmdir0(J)V': (vm, path: bigint) => rmdirSync(pathAt(vm, path)),
    'unlink0(J)V': (vm, path: bigint) => unlinkSync(pathAt(vm, path)),
    'unlinkat0(IJI)V': (vm, directory: number, path: bigint, flags: number) =>
      (flags & At.removeDirectory ? rmdirSync : unlinkSync)(pathIn(vm, directory, path)),
    'rename0(JJ)V': (vm, from: bigint, to: bigint) => renameSync(pathAt(vm, from), pathAt(vm, to)),
    'renameat0(IJIJ)V': (vm, fromDirectory: number, from: bigint, toDirectory: number, to: bigint) =>
      renameSync(pathIn(vm, fromDirectory, from), pathIn(vm, toDirectory, to)),
    'link0(JJ)V': (vm, existing: bigint, path: bigint) => linkSync(pathAt(vm, existing), pathAt(vm, path)),
    'symlink0(JJ)V': (vm, target: bigint, path: bigint) => symlinkSync(pathAt(vm, target), pathAt(vm, path)),
    'readlink0(J)[B': (vm, path: bigint) => vm.newBytes(readlinkSync(pathAt(vm, path), 'buffer')),
    'realpath0(J)[B': (vm, path: bigint) => vm.newBytes(realpathSync.native(pathAt(vm, path), 'buffer')),

    'chmod0(JI)V': (vm, path: bigint, mode: number) => chmodSync(pathAt(vm, path), mode & MODE_BITS),
    'fchmod(II)V': fchmod,
    'fchmod0(II)V': fchmod,
    'fchmodat0(IJII)V': (vm, directory: number, path: bigint, mode: number) =>
      chmodSync(pathIn(vm, directory, path), mode & MODE_BITS),
    'fchmodatNoFollowSupported0()Z': () => false,
    'chown0(JII)V': (vm, path: bigint, user: number, group: number) =>
      chownSync(pathAt(vm, path), ownerId(user), ownerId(group)),
    'lchown0(JII)V': (vm, path: bigint, user: number, group: number) =>
      lchownSync(pathAt(vm, path), ownerId(user), ownerId(group)),
    'fchown(III)V': fchown,
    'fchown0(III)V': fchown,

    'utimes0(JJJ)V': settingMicros(true),
    'lutimes0(JJJ)V': settingMicros(false),
    'futimes(IJJ)V': (vm, fd: number, accessed: bigint, modified: bigint) =>
      setTimes(hostOf(vm), fd, { accessed: accessed * NANOS_PER_MICRO, modified: modified * NANOS_PER_MICRO }),
    'futimens(IJJ)V': futimens,
    'futimens0(IJJ)V': futimens,
    'utimensat0(IJJJI)V': (vm, directory: number, path: bigint, accessed: bigint, modified: bigint, flags: number) =>
      setTimes(hostOf(vm), pathIn(vm, directory, path), { accessed, modified }, (flags & At.noFollow) === 0),

    'opendir0(J)J': (vm, path: bigint) =>
      vm.state(DirectoryStreams).add({ reader: new DirectoryReader(pathAt(vm, path)) }),
    'fdopendir(I)J': (vm, fd: number) =>
      vm.state(DirectoryStreams).add({ reader: new DirectoryReader(hostOf(vm).descriptors.pathThrough(fd)), fd }),
    'readdir(J)[B': readDirectory,
    'readdir0(J)[B': readDirectory,
    'closedir(J)V': (vm, handle: bigint) => {
      const { reader, fd } = vm.state(DirectoryStreams).remove(handle);
      reader.close();
      if (fd !== undefined) vm.state(DescriptorTable).close(fd);
    },

    'getpwuid(I)[B': nameOf('user'),
    'getgrgid(I)[B': nameOf('group'),
    'getpwnam0(J)I': idOf('user'),
    'getgrnam0(J)I': idOf('group'),

    'fgetxattr0(IJJI)I': (vm, fd: number, name: bigint, value: bigint, length: number) =>
      hostOf(vm).files.readAttribute(fd, pathAt(vm, name), vm.nativeMemory.view(value, length)),
    'fsetxattr0(IJJI)V': (vm, fd: number, name: bigint, value: bigint, length: number) =>
      void hostOf(vm).files.writeAttribute(fd, pathAt(vm, name), vm.nativeMemory.view(value, length)),
    'fremovexattr0(IJ)V': (vm, fd: number, name: bigint) => void hostOf(vm).files.removeAttribute(fd, pathAt(vm, name)),
    'flistxattr(IJI)I': (vm, fd: number, list: bigint, length: number) =>
      hostOf(vm).files.listAttributes(fd, vm.nativeMemory.view(list, length)),
  }),
};
