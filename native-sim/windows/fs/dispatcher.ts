/** The calls of `java.nio.file` on files, folders and volumes. Each is a function of Win32, nearly as it is. */
import { ftruncateSync } from 'node:fs';
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { descriptorOf } from '../../host/descriptor-table.ts';
import { reporting } from '../../host/reporting.ts';
import { inBothReleases } from '../../java.base/java/io/renamed-natives.ts';
import {
  CHAR_BYTES,
  checked,
  checkedHandle,
  dword,
  ErrorNumber,
  fail,
  INVALID_HANDLE,
  kernel32,
  lastError,
  messageOf,
  textIn,
  valueFrom,
} from '../../win32/api.ts';
import * as files from '../../win32/files.ts';
import { Attribute, FindData, OpenFlag } from '../../win32/files.ts';
import { windowsException } from '../failures.ts';
import { adopted, close, NO_HANDLE, systemHandle, tagged } from '../java-handles.ts';
import { DISPATCHER, pointer, securityAttributes, textAt } from './pointers.ts';

const deviceControl = kernel32('int DeviceIoControl(intptr, int, void *, int, void *, int, void *, void *)');
const getFileSize = kernel32('int GetFileSizeEx(intptr, void *)');
const copyFile = kernel32('int CopyFileExW(str16, str16, void *, void *, void *, int)');
const createSymbolicLink = kernel32('uint8 CreateSymbolicLinkW(str16, str16, int)');
const createHardLink = kernel32('int CreateHardLinkW(str16, str16, void *)');
const findFirstStream = kernel32('intptr FindFirstStreamW(str16, int, void *, int)');
const findNextStream = kernel32('int FindNextStreamW(intptr, void *)');
const getDriveType = kernel32('int GetDriveTypeW(str16)');

const Control = { setSparse: 0x9_00c4, getReparsePoint: 0x9_00a8 } as const;
/** `WIN32_FIND_STREAM_DATA`. */
const StreamData = { name: 8, SIZE: 600 } as const;
const LONGEST_VOLUME_NAME = 261;
/** Java's value for a time that is to stay as it is. */
const UNCHANGED = -1n;

/** A native of one path, whose function gives 0 for failure. */
function onPath(call: (path: string) => number): Native {
  return (vm, path: bigint) => void checked(call(textAt(vm, path)));
}

function createFile(
  vm: NativeInterface,
  path: bigint,
  access: number,
  share: number,
  security: bigint,
  disposition: number,
  flags: number,
): bigint {
  // Node cannot use an overlapped file, so completion-ports.ts stands in for that. A watched folder has to be one.
  const usedFlags = flags & OpenFlag.backupSemantics ? flags : flags & ~OpenFlag.overlapped;
  const attributes = securityAttributes(vm, security);
  return adopted(
    vm,
    checkedHandle(files.createFile(textAt(vm, path), access, share, attributes, disposition, usedFlags, 0)),
  );
}

/** Those that move a search on are tasks, since a leaf would be run again if its string had to wait for a collection. */
const RENAMED: Record<string, Native> = {
  *'FindNextFile(JJ)Ljava/lang/String;'(vm, search: bigint, address: bigint) {
    const data = vm.nativeMemory.view(address, FindData.SIZE);
    if (files.findNextFile(systemHandle(search), data)) return files.nameIn(data);
    return lastError() === ErrorNumber.noMoreFiles ? null : fail();
  },
  *'FindNextStream(J)Ljava/lang/String;'(_vm, search: bigint) {
    const data = Buffer.alloc(StreamData.SIZE);
    if (findNextStream(systemHandle(search), data)) return textIn(data, StreamData.name);
    return lastError() === ErrorNumber.endOfFile ? null : fail();
  },
  'GetFileInformationByHandle(JJ)V': (vm, file: bigint, address: bigint) =>
    void checked(files.getInformation(systemHandle(file), pointer(vm, address))),
  'SetFileTime(JJJJ)V': (_vm, file: bigint, ...times: bigint[]) => {
    const values = times.map((time) => (time === UNCHANGED ? null : files.fileTimeArgument(time)));
    checked(files.setFileTime(systemHandle(file), ...values));
  },
};

const FILES: Record<string, Native> = {
  'CreateFile0(JIIJII)J': createFile,
  'CloseHandle(J)V': close,
  'DeleteFile0(J)V': onPath(files.deleteFile),
  'RemoveDirectory0(J)V': onPath(files.removeDirectory),
  'CreateDirectory0(JJ)V': (vm, path: bigint, security: bigint) =>
    void checked(files.createDirectory(textAt(vm, path), securityAttributes(vm, security))),
  'CopyFileEx0(JJIJ)V': (vm, source: bigint, target: bigint, flags: number, cancel: bigint) =>
    void checked(copyFile(textAt(vm, source), textAt(vm, target), null, null, pointer(vm, cancel), flags)),
  'MoveFileEx0(JJI)V': (vm, source: bigint, target: bigint, flags: number) =>
    void checked(files.moveFile(textAt(vm, source), textAt(vm, target), flags)),
  'CreateSymbolicLink0(JJI)V': (vm, link: bigint, target: bigint, flags: number) =>
    void checked(createSymbolicLink(textAt(vm, link), textAt(vm, target), flags)),
  'CreateHardLink0(JJ)V': (vm, link: bigint, target: bigint) =>
    void checked(createHardLink(textAt(vm, link), textAt(vm, target), null)),

  'DeviceIoControlSetSparse(J)V': (_vm, file: bigint) =>
    void checked(deviceControl(systemHandle(file), Control.setSparse, null, 0, null, 0, dword(), null)),
  'DeviceIoControlGetReparsePoint(JJI)V': (vm, file: bigint, address: bigint, size: number) =>
    void checked(
      deviceControl(systemHandle(file), Control.getReparsePoint, null, 0, pointer(vm, address), size, dword(), null),
    ),
  'GetFileSizeEx(J)J': (_vm, file: bigint) => valueFrom((size) => getFileSize(systemHandle(file), size)),
  'SetEndOfFile(J)V': (vm, file: bigint) => ftruncateSync(Number(file), descriptorOf(vm, Number(file)).position),

  'GetFileAttributes0(J)I': (vm, path: bigint) => {
    const attributes = files.getAttributes(textAt(vm, path));
    return attributes === Attribute.invalid ? fail() : attributes;
  },
  'SetFileAttributes0(JI)V': (vm, path: bigint, attributes: number) =>
    void checked(files.setAttributes(textAt(vm, path), attributes)),
  'GetFileAttributesEx0(JJ)V': (vm, path: bigint, address: bigint) =>
    void checked(files.getAttributeData(textAt(vm, path), 0, pointer(vm, address))),
  'GetFullPathName0(J)Ljava/lang/String;': (vm, path: bigint) => files.fullPath(textAt(vm, path)),
  'GetFinalPathNameByHandle(J)Ljava/lang/String;': (_vm, file: bigint) => files.finalPath(systemHandle(file)),
  'FormatMessage(I)Ljava/lang/String;': (_vm, error: number) => messageOf(error) ?? null,
};

const SEARCHES: Record<string, Native> = {
  *[`FindFirstFile0(JL${DISPATCHER}$FirstFile;)V`](vm, path: bigint, result: JavaObject) {
    const data = Buffer.allocUnsafe(FindData.SIZE);
    result.set('handle', tagged(checkedHandle(files.findFirstFile(textAt(vm, path), data))));
    result.set('name', files.nameIn(data));
    result.set('attributes', data.readInt32LE(FindData.attributes));
  },
  'FindFirstFile1(JJ)J': (vm, path: bigint, address: bigint) =>
    tagged(checkedHandle(files.findFirstFile(textAt(vm, path), pointer(vm, address)))),
  *[`FindFirstStream0(JL${DISPATCHER}$FirstStream;)V`](vm, path: bigint, result: JavaObject) {
    const data = Buffer.alloc(StreamData.SIZE);
    const search = findFirstStream(textAt(vm, path), 0, data, 0);
    if (search === INVALID_HANDLE && lastError() === ErrorNumber.endOfFile) return result.set('handle', NO_HANDLE);
    result.set('handle', tagged(checkedHandle(search)));
    result.set('name', textIn(data, StreamData.name));
  },
  'FindClose(J)V': (_vm, search: bigint) => void checked(files.findClose(systemHandle(search))),
};

const VOLUMES: Record<string, Native> = {
  'GetLogicalDrives()I': () => checked(files.getLogicalDrives()),
  'GetDriveType0(J)I': (vm, root: bigint) => getDriveType(textAt(vm, root)),
  'GetVolumePathName0(J)Ljava/lang/String;': (vm, path: bigint) => files.volumeOf(textAt(vm, path)),
  [`GetVolumeInformation0(JL${DISPATCHER}$VolumeInformation;)V`]: (vm, root: bigint, result: JavaObject) => {
    const [name, system] = [0, 1].map(() => Buffer.alloc(LONGEST_VOLUME_NAME * CHAR_BYTES));
    const [serial, flags] = [dword(), dword()];
    const room = LONGEST_VOLUME_NAME;
    checked(files.getVolumeInformation(textAt(vm, root), name, room, serial, null, flags, system, room));
    result.set('volumeName', textIn(name));
    result.set('fileSystemName', textIn(system));
    result.set('volumeSerialNumber', serial.readInt32LE());
    result.set('flags', flags.readInt32LE());
  },
  [`GetDiskFreeSpaceEx0(JL${DISPATCHER}$DiskFreeSpace;)V`]: (vm, root: bigint, result: JavaObject) => {
    const { usable, total, free } = files.spaceOn(textAt(vm, root));
    result.set('freeBytesAvailable', usable);
    result.set('totalNumberOfBytes', total);
    result.set('totalNumberOfFreeBytes', free);
  },
  [`GetDiskFreeSpace0(JL${DISPATCHER}$DiskFreeSpace;)V`]: (vm, root: bigint, result: JavaObject) =>
    result.set('bytesPerSector', BigInt(files.sectorBytesOn(textAt(vm, root)))),
};

export const DISPATCHER_NATIVES: NativeTable = {
  [DISPATCHER]: reporting(windowsException, { ...inBothReleases(RENAMED), ...FILES, ...SEARCHES, ...VOLUMES }),
};
