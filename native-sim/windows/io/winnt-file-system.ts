/** `java.io.File`, which answers false or 0 for most failures. */
import { win32 } from 'node:path';
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeTable,
} from '../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../host/arguments.ts';
import { succeeds, unlessRefused } from '../../host/host-error.ts';
import { reporting } from '../../host/reporting.ts';
import { inBothReleases } from '../../java.base/java/io/renamed-natives.ts';
import { checked, dword, ErrorNumber, INVALID_HANDLE, lastError, Win32Error } from '../../win32/api.ts';
import * as files from '../../win32/files.ts';
import { Access, Attribute, Disposition, FindData, Information, OpenFlag, Share } from '../../win32/files.ts';
import { closeHandle, using } from '../../win32/handles.ts';
import { withLongPrefix, withoutLongPrefix } from '../../win32/long-paths.ts';
import { ioFailure } from '../failures.ts';

const Found = { exists: 1, regular: 2, directory: 4, hidden: 8 } as const;
const ACCESS_WRITE = 2;
/** By the value of `SPACE_TOTAL`, `SPACE_FREE` and `SPACE_USABLE`. */
const SPACE_KINDS = ['total', 'free', 'usable'] as const;
const MOVE_ACROSS_VOLUMES = 2;
const DEVICE_PREFIX = '\\\\.\\';

interface Facts {
  readonly attributes: number;
  readonly modified: bigint;
  readonly size: bigint;
}

function pathOf(file: JavaObject | null): string {
  return withLongPrefix(nonNull(nonNull(file).getObject('path')).text);
}

function factsIn(data: Buffer, layout: { sizeHigh: number; sizeLow: number }): Facts {
  return {
    attributes: data.readInt32LE(FindData.attributes),
    modified: files.millisOf(data.readBigInt64LE(FindData.modified)),
    size: (BigInt(data.readUInt32LE(layout.sizeHigh)) << 32n) | BigInt(data.readUInt32LE(layout.sizeLow)),
  };
}

/** Fills in what the folder says of one of its entries. */
function findEntry(path: string, data: Buffer): boolean {
  const search = files.findFirstFile(path, data);
  return search !== INVALID_HANDLE && files.findClose(search) !== 0;
}

/** Links are followed. A file that nobody may open, such as the page file, is known from its folder. */
function factsOf(path: string): Facts | undefined {
  const data = Buffer.allocUnsafe(FindData.SIZE);
  const isFound =
    files.getAttributeData(path, 0, data) || (lastError() === ErrorNumber.sharingViolation && findEntry(path, data));
  if (!isFound) return undefined;
  if (!(data.readInt32LE(FindData.attributes) & Attribute.reparsePoint)) return factsIn(data, FindData);
  const isFollowed = succeeds(() =>
    using(files.openQuietly(path), (file) => checked(files.getInformation(file, data))),
  );
  return isFollowed ? factsIn(data, Information) : undefined;
}

/** Names such as `NUL` and `COM1` stand for devices in every folder. */
function isDevice(path: string): boolean {
  return (
    /^(con|prn|aux|nul|com\d|lpt\d)\b/i.test(win32.basename(path)) && files.fullPath(path).startsWith(DEVICE_PREFIX)
  );
}

/** Gives each name that exists the spelling that it has on the disk. */
function canonicalize(path: string): string {
  const names = withoutLongPrefix(path).split('\\');
  if (names.some((name) => /[*?]/.test(name))) throw new JavaException('java/io/IOException', 'Invalid argument');
  const full = withoutLongPrefix(files.fullPath(path));
  const { root } = win32.parse(full);
  const data = Buffer.allocUnsafe(FindData.SIZE);
  let canonical = root.replace(/^[a-z]:/, (drive) => drive.toUpperCase());
  let exists = !full.startsWith(DEVICE_PREFIX);
  for (const name of full.slice(root.length).split('\\').filter(Boolean)) {
    const folder = canonical.endsWith('\\') ? canonical : `${canonical}\\`;
    exists &&= findEntry(withLongPrefix(folder + name), data);
    canonical = folder + (exists ? files.nameIn(data) : name);
  }
  return canonical;
}

function list(folder: string): string[] | undefined {
  if (!((factsOf(withLongPrefix(folder))?.attributes ?? 0) & Attribute.directory)) return undefined;
  const data = Buffer.allocUnsafe(FindData.SIZE);
  const search = files.findFirstFile(withLongPrefix(/[\\:]$/.test(folder) ? `${folder}*` : `${folder}\\*`), data);
  if (search === INVALID_HANDLE) return lastError() === ErrorNumber.fileNotFound ? [] : undefined;
  const names: string[] = [];
  do names.push(files.nameIn(data));
  while (files.findNextFile(search, data));
  const isComplete = lastError() === ErrorNumber.noMoreFiles;
  files.findClose(search);
  return isComplete ? names.filter((name) => name !== '.' && name !== '..') : undefined;
}

function finalPathOf(path: string): string {
  return using(files.openQuietly(path), files.finalPath);
}

/** A folder's attribute of that name means something else, so it is left alone. */
function setReadOnly(path: string, isReadOnly: boolean): boolean {
  const target = unlessRefused(() => finalPathOf(path)) ?? path;
  const attributes = files.getAttributes(target);
  if (attributes === Attribute.invalid || attributes & Attribute.directory) return false;
  return (
    files.setAttributes(target, isReadOnly ? attributes | Attribute.readOnly : attributes & ~Attribute.readOnly) !== 0
  );
}

function remove(path: string, evenIfReadOnly: boolean): boolean {
  const attributes = files.getAttributes(path);
  if (attributes === Attribute.invalid) return false;
  if (evenIfReadOnly && attributes & Attribute.readOnly) files.setAttributes(path, attributes & ~Attribute.readOnly);
  return (attributes & Attribute.directory ? files.removeDirectory(path) : files.deleteFile(path)) !== 0;
}

function createExclusively(path: string): boolean {
  if (isDevice(path)) return false;
  const flags = Attribute.normal | OpenFlag.reparsePoint;
  const handle = files.createFile(
    path,
    Access.read | Access.write,
    Share.readAndWrite,
    null,
    Disposition.createNew,
    flags,
    0,
  );
  if (handle !== INVALID_HANDLE) return closeHandle(handle) !== 0;
  const error = lastError();
  // For a folder of that name, the error is that access is denied.
  if (error === ErrorNumber.fileExists || files.getAttributes(path) !== Attribute.invalid) return false;
  throw new Win32Error(error);
}

const RENAMED: Record<string, Native> = {
  'getBooleanAttributes(Ljava/io/File;)I': (_vm, _self: JavaObject, file: JavaObject | null) => {
    const path = pathOf(file);
    const attributes = isDevice(path) ? undefined : factsOf(path)?.attributes;
    if (attributes === undefined) return 0;
    const kind = attributes & Attribute.directory ? Found.directory : Found.regular;
    return Found.exists | kind | (attributes & Attribute.hidden ? Found.hidden : 0);
  },

  'checkAccess(Ljava/io/File;I)Z': (_vm, _self: JavaObject, file: JavaObject | null, access: number) => {
    const attributes = factsOf(pathOf(file))?.attributes;
    if (attributes === undefined) return false;
    return access !== ACCESS_WRITE || (attributes & (Attribute.directory | Attribute.readOnly)) !== Attribute.readOnly;
  },

  'getLastModifiedTime(Ljava/io/File;)J': (_vm, _self: JavaObject, file: JavaObject | null) =>
    factsOf(pathOf(file))?.modified ?? 0n,

  'getLength(Ljava/io/File;)J': (_vm, _self: JavaObject, file: JavaObject | null) => factsOf(pathOf(file))?.size ?? 0n,

  // Reading and executing cannot be forbidden.
  'setPermission(Ljava/io/File;IZZ)Z': (
    _vm,
    _self: JavaObject,
    file: JavaObject | null,
    access: number,
    enable: boolean,
  ) => (access === ACCESS_WRITE ? setReadOnly(pathOf(file), !enable) : enable),

  'setReadOnly(Ljava/io/File;)Z': (_vm, _self: JavaObject, file: JavaObject | null) => setReadOnly(pathOf(file), true),

  'setLastModifiedTime(Ljava/io/File;J)Z': (_vm, _self: JavaObject, file: JavaObject | null, millis: bigint) => {
    const time = files.fileTimeArgument(files.fileTimeOf(millis));
    const open = (): number => files.openQuietly(pathOf(file), Access.writeAttributes);
    return succeeds(() => using(open(), (handle) => checked(files.setFileTime(handle, null, null, time))));
  },

  'createFileExclusively(Ljava/lang/String;)Z': (_vm, _self: JavaObject, name: JavaObject | null) =>
    createExclusively(withLongPrefix(nonNull(name).text)),

  'createDirectory(Ljava/io/File;)Z': (_vm, _self: JavaObject, file: JavaObject | null) =>
    files.createDirectory(pathOf(file), null) !== 0,

  'list(Ljava/io/File;)[Ljava/lang/String;': (vm, _self: JavaObject, file: JavaObject | null) => {
    const names = list(nonNull(nonNull(file).getObject('path')).text);
    return names ? vm.newArray('java/lang/String', names) : null;
  },
};

export const WINNT_FILE_SYSTEM_NATIVES: NativeTable = {
  'java/io/WinNTFileSystem': reporting(ioFailure, {
    ...inBothReleases(RENAMED),

    'canonicalize0(Ljava/lang/String;)Ljava/lang/String;': (_vm, _self: JavaObject, path: JavaObject | null) =>
      canonicalize(nonNull(path).text),
    'canonicalizeWithPrefix0(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/String;': (
      _vm,
      _self: JavaObject,
      _prefix: JavaObject,
      path: JavaObject,
    ) => canonicalize(path.text),
    'getFinalPath0(Ljava/lang/String;)Ljava/lang/String;': (_vm, _self: JavaObject, path: JavaObject) =>
      withoutLongPrefix(finalPathOf(withLongPrefix(path.text))),

    'delete0(Ljava/io/File;)Z': (_vm, _self: JavaObject, file: JavaObject | null) => remove(pathOf(file), true),
    'delete0(Ljava/io/File;Z)Z': (_vm, _self: JavaObject, file: JavaObject | null, evenIfReadOnly: boolean) =>
      remove(pathOf(file), evenIfReadOnly),
    'rename0(Ljava/io/File;Ljava/io/File;)Z': (
      _vm,
      _self: JavaObject,
      from: JavaObject | null,
      to: JavaObject | null,
    ) => files.moveFile(pathOf(from), pathOf(to), MOVE_ACROSS_VOLUMES) !== 0,

    'listRoots0()I': () => files.getLogicalDrives(),
    // The current folder of a drive, without the drive. Drive 1 is A.
    'getDriveDirectory(I)Ljava/lang/String;': (_vm, _self: JavaObject, drive: number) => {
      if (!(files.getLogicalDrives() & (1 << (drive - 1)))) return null;
      const name = `${String.fromCharCode('A'.charCodeAt(0) + drive - 1)}:`;
      return files.fullPath(name).slice(name.length);
    },
    'getSpace0(Ljava/io/File;I)J': (_vm, _self: JavaObject, file: JavaObject | null, kind: number) =>
      unlessRefused(() => files.spaceOn(files.volumeOf(pathOf(file))))?.[SPACE_KINDS[kind]] ?? 0n,
    'getNameMax0(Ljava/lang/String;)I': (_vm, _self: JavaObject, root: JavaObject | null) => {
      const length = dword();
      checked(files.getVolumeInformation(root?.text ?? null, null, 0, null, length, null, null, 0));
      return length.readInt32LE();
    },
  }),
};
