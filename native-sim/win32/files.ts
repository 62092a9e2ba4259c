/** The calls on files that both `java.io` and `java.nio.file` make. */
import { checked, checkedHandle, dword, type Handle, kernel32, textFrom, textIn } from './api.ts';

export const createFile = kernel32('intptr CreateFileW(str16, int, int, void *, int, int, intptr)');
export const deleteFile = kernel32('int DeleteFileW(str16)');
export const moveFile = kernel32('int MoveFileExW(str16, str16, int)');
export const createDirectory = kernel32('int CreateDirectoryW(str16, void *)');
export const removeDirectory = kernel32('int RemoveDirectoryW(str16)');
export const getAttributes = kernel32('int GetFileAttributesW(str16)');
export const getAttributeData = kernel32('int GetFileAttributesExW(str16, int, void *)');
export const setAttributes = kernel32('int SetFileAttributesW(str16, int)');
export const getInformation = kernel32('int GetFileInformationByHandle(intptr, void *)');
export const setFileTime = kernel32('int SetFileTime(intptr, void *, void *, void *)');
export const findFirstFile = kernel32('intptr FindFirstFileW(str16, void *)');
export const findNextFile = kernel32('int FindNextFileW(intptr, void *)');
export const findClose = kernel32('int FindClose(intptr)');
export const getLogicalDrives = kernel32('int GetLogicalDrives()');
export const getVolumeInformation = kernel32(
  'int GetVolumeInformationW(str16, void *, int, void *, void *, void *, void *, int)',
);
const getFullPathName = kernel32('int GetFullPathNameW(str16, int, void *, void *)');
const getFinalPathName = kernel32('int GetFinalPathNameByHandleW(intptr, void *, int, int)');
const getVolumePathName = kernel32('int GetVolumePathNameW(str16, void *, int)');
const getDiskFreeSpace = kernel32('int GetDiskFreeSpaceExW(str16, void *, void *, void *)');
const getDiskGeometry = kernel32('int GetDiskFreeSpaceW(str16, void *, void *, void *, void *)');

export const Access = {
  read: 0x8000_0000 | 0,
  write: 0x4000_0000,
  writeAttributes: 0x100,
  appendOnly: 0x12_0114,
} as const;
export const Share = { readAndWrite: 3, all: 7 } as const;
export const Disposition = { createNew: 1, createAlways: 2, openExisting: 3, openAlways: 4 } as const;
export const Attribute = {
  readOnly: 1,
  hidden: 2,
  directory: 0x10,
  normal: 0x80,
  reparsePoint: 0x400,
  invalid: -1,
} as const;
export const OpenFlag = {
  writeThrough: 0x8000_0000 | 0,
  overlapped: 0x4000_0000,
  deleteOnClose: 0x0400_0000,
  /** A folder opens only with this one. */
  backupSemantics: 0x0200_0000,
  reparsePoint: 0x0020_0000,
} as const;

/** `WIN32_FIND_DATAW`, whose fields before the name are also those of `WIN32_FILE_ATTRIBUTE_DATA`. */
export const FindData = { attributes: 0, modified: 20, sizeHigh: 28, sizeLow: 32, name: 44, SIZE: 592 } as const;
/** `BY_HANDLE_FILE_INFORMATION`, which starts in the same way. */
export const Information = { volume: 28, sizeHigh: 32, sizeLow: 36, indexHigh: 44, indexLow: 48, SIZE: 52 } as const;

/** Windows counts in units of 100 ns since 1601. */
const UNITS_PER_MILLI = 10_000n;
const MILLIS_BEFORE_1970 = 11_644_473_600_000n;

export function millisOf(fileTime: bigint): bigint {
  return fileTime / UNITS_PER_MILLI - MILLIS_BEFORE_1970;
}

export function fileTimeOf(millis: bigint): bigint {
  return (millis + MILLIS_BEFORE_1970) * UNITS_PER_MILLI;
}

export function fileTimeArgument(fileTime: bigint): Buffer {
  return Buffer.from(BigInt64Array.of(fileTime).buffer);
}

export function fullPath(path: string): string {
  return textFrom((buffer, capacity) => getFullPathName(path, capacity, buffer, null));
}

/** With all links followed. It has the prefix of long paths. */
export function finalPath(handle: Handle): string {
  return textFrom((buffer, capacity) => getFinalPathName(handle, buffer, capacity, 0));
}

export function volumeOf(path: string): string {
  return textFrom((buffer, capacity) => getVolumePathName(path, buffer, capacity));
}

/** Opens a file or folder in a way that gets in nobody's way. */
export function openQuietly(path: string, access = 0): Handle {
  return checkedHandle(
    createFile(path, access, Share.all, null, Disposition.openExisting, OpenFlag.backupSemantics, 0),
  );
}

export function nameIn(findData: Buffer): string {
  return textIn(findData, FindData.name);
}

export function spaceOn(volume: string): { usable: bigint; total: bigint; free: bigint } {
  const places = [0, 1, 2].map(() => Buffer.alloc(BigInt64Array.BYTES_PER_ELEMENT));
  checked(getDiskFreeSpace(volume, ...places));
  const [usable, total, free] = places.map((place) => place.readBigInt64LE());
  return { usable, total, free };
}

export function sectorBytesOn(volume: string): number {
  const bytes = dword();
  checked(getDiskGeometry(volume, dword(), bytes, dword(), dword()));
  return bytes.readInt32LE();
}
