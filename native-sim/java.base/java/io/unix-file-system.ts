/** `java.io.File`, which answers false or 0 for most failures. */

import {
  accessSync,
  chmodSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmdirSync,
  type Stats,
  statfsSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { posix } from 'node:path';
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../../host/arguments.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import { listDirectory } from '../../../host/directories.ts';
import { setTimes } from '../../../host/file-times.ts';
import { codeOf, failureOf, succeeds, unlessRefused } from '../../../host/host-error.ts';
import { HostLocale } from '../../../host/locale.ts';
import { whyMissing } from '../../../host/missing-files.ts';
import { ioException } from '../../../host/reporting.ts';
import { inBothReleases } from './renamed-natives.ts';

const Attribute = { exists: 1, regular: 2, directory: 4 } as const;
/** By the value of `SPACE_TOTAL`, `SPACE_FREE` and `SPACE_USABLE`. */
const SPACE_KINDS = ['blocks', 'bfree', 'bavail'] as const;
const NANOS_PER_MILLI = 1_000_000n;
const NAME_MAX = 255;
const WRITE_BITS = 0o222;

function pathOf(vm: NativeInterface, file: JavaObject | null): string | Buffer {
  return vm.state(HostLocale).encode(nonNull(nonNull(file).getObject('path')).text);
}

function statOf(path: string | Buffer): Stats | undefined {
  return unlessRefused(() => statSync(path, { throwIfNoEntry: false }));
}

function changeMode(path: string | Buffer, change: (mode: number) => number): boolean {
  return succeeds(() => chmodSync(path, change(statSync(path).mode & 0o7777)));
}

/** Resolves the longest part of the path that exists, and tidies the rest. */
function canonicalize(locale: HostLocale, path: string): string {
  for (let end = path.length; end > 0; end = path.lastIndexOf('/', end - 1)) {
    const part = locale.encode(path.slice(0, end));
    if (!existsSync(part) && whyMissing(Buffer.from(part)) === 'ENOENT') continue;
    try {
      const resolved = locale.decode(realpathSync.native(part, 'buffer'));
      return posix.join(resolved, path.slice(end));
    } catch (error) {
      const code = codeOf(error);
      const mayResolveShorter = end === path.length || code === 'ENOENT' || code === 'ENOTDIR' || code === 'EACCES';
      if (!mayResolveShorter) throw ioException(code);
    }
  }
  return posix.normalize(path);
}

const RENAMED: Record<string, Native> = {
  // Java's access bits are those of `access`, and of the permissions for others.
  'checkAccess(Ljava/io/File;I)Z': (vm, _self: JavaObject, file: JavaObject | null, access: number) =>
    existsSync(pathOf(vm, file)) && succeeds(() => accessSync(pathOf(vm, file), access)),

  'getLength(Ljava/io/File;)J': (vm, _self: JavaObject, file: JavaObject | null) =>
    BigInt(statOf(pathOf(vm, file))?.size ?? 0),

  'getLastModifiedTime(Ljava/io/File;)J': (vm, _self: JavaObject, file: JavaObject | null) =>
    unlessRefused(() => statSync(pathOf(vm, file), { bigint: true, throwIfNoEntry: false }))?.mtimeMs ?? 0n,

  'setLastModifiedTime(Ljava/io/File;J)Z': (vm, _self: JavaObject, file: JavaObject | null, millis: bigint) =>
    succeeds(() => {
      const path = pathOf(vm, file);
      const accessed = (statSync(path, { bigint: true }).atimeNs / 1000n) * 1000n;
      setTimes(hostOf(vm), path, { accessed, modified: millis * NANOS_PER_MILLI });
    }),

  'setPermission(Ljava/io/File;IZZ)Z': (
    vm,
    _self: JavaObject,
    file: JavaObject | null,
    access: number,
    enable: boolean,
    ownerOnly: boolean,
  ) => {
    const bits = access * (ownerOnly ? 0o100 : 0o111);
    return changeMode(pathOf(vm, file), (mode) => (enable ? mode | bits : mode & ~bits));
  },

  'setReadOnly(Ljava/io/File;)Z': (vm, _self: JavaObject, file: JavaObject | null) =>
    changeMode(pathOf(vm, file), (mode) => mode & ~WRITE_BITS),

  'createDirectory(Ljava/io/File;)Z': (vm, _self: JavaObject, file: JavaObject | null) =>
    succeeds(() => mkdirSync(pathOf(vm, file))),

  'createFileExclusively(Ljava/lang/String;)Z': (vm, _self: JavaObject, name: JavaObject | null) => {
    const { text } = nonNull(name);
    if (text === '/') return false;
    const code = failureOf(() => closeSync(openSync(vm.state(HostLocale).encode(text), 'wx+')));
    if (code && code !== 'EEXIST') throw ioException(code);
    return !code;
  },

  'list(Ljava/io/File;)[Ljava/lang/String;': (vm, _self: JavaObject, file: JavaObject | null) => {
    const locale = vm.state(HostLocale);
    const names = unlessRefused(() => listDirectory(pathOf(vm, file)))?.map((name) => locale.decode(name));
    return names ? vm.newArray('java/lang/String', names) : null;
  },

  'getSpace(Ljava/io/File;I)J': (vm, _self: JavaObject, file: JavaObject | null, kind: number) => {
    const store = unlessRefused(() => statfsSync(pathOf(vm, file), { bigint: true }));
    return store ? store.bsize * store[SPACE_KINDS[kind]] : 0n;
  },
};

export const UNIX_FILE_SYSTEM_NATIVES: NativeTable = {
  'java/io/UnixFileSystem': {
    ...inBothReleases(RENAMED),

    'canonicalize0(Ljava/lang/String;)Ljava/lang/String;': (vm, _self: JavaObject, path: JavaObject | null) =>
      canonicalize(vm.state(HostLocale), nonNull(path).text),

    'getBooleanAttributes0(Ljava/io/File;)I': (vm, _self: JavaObject, file: JavaObject | null) => {
      const stats = statOf(pathOf(vm, file));
      if (!stats) return 0;
      return (
        Attribute.exists | (stats.isFile() ? Attribute.regular : 0) | (stats.isDirectory() ? Attribute.directory : 0)
      );
    },

    'delete0(Ljava/io/File;)Z': (vm, _self: JavaObject, file: JavaObject | null) => {
      const path = pathOf(vm, file);
      return succeeds(() => unlinkSync(path)) || succeeds(() => rmdirSync(path));
    },

    'rename0(Ljava/io/File;Ljava/io/File;)Z': (vm, _self: JavaObject, from: JavaObject | null, to: JavaObject | null) =>
      succeeds(() => renameSync(pathOf(vm, from), pathOf(vm, to))),

    'getNameMax0(Ljava/lang/String;)J': () => BigInt(NAME_MAX),
  },
};
