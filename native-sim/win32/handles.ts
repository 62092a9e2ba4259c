/** Handles, and the descriptors by which Node's `fs` knows those of files and pipes. */

import { HostError } from '../host/host-error.ts';
import { ErrorNumber, type Handle, INVALID_HANDLE, kernel32, libuv, valueFrom, Win32Error } from './api.ts';

export const closeHandle = kernel32('int CloseHandle(intptr)');
const duplicateHandle = kernel32('int DuplicateHandle(intptr, intptr, intptr, void *, int, int, int)');
const getFileType = kernel32('int GetFileType(intptr)');
export const getConsoleMode = kernel32('int GetConsoleMode(intptr, void *)');
const handleOfDescriptor = libuv('intptr uv_get_osfhandle(int)');
const openDescriptor = libuv('int uv_open_osfhandle(intptr)');

export const CURRENT_PROCESS: Handle = -1;
const DUPLICATE_SAME_ACCESS = 2;

export const FileType = { disk: 1, character: 2, pipe: 3 } as const;

export function handleOf(fd: number): Handle {
  const handle = handleOfDescriptor(fd);
  if (handle === INVALID_HANDLE) throw new Win32Error(ErrorNumber.invalidHandle);
  return handle;
}

/** The descriptor takes the handle over. */
export function descriptorFor(handle: Handle): number {
  const fd = openDescriptor(handle);
  if (fd >= 0) return fd;
  closeHandle(handle);
  throw new HostError('EMFILE');
}

export function typeOf(fd: number): number {
  return getFileType(handleOf(fd));
}

export function duplicate(handle: Handle, { isInherited }: { isInherited: boolean }): Handle {
  const self = CURRENT_PROCESS;
  return Number(valueFrom((copy) => duplicateHandle(self, handle, self, copy, 0, +isInherited, DUPLICATE_SAME_ACCESS)));
}

/** Uses a handle and closes it. */
export function using<T>(handle: Handle, use: (handle: Handle) => T): T {
  try {
    return use(handle);
  } finally {
    closeHandle(handle);
  }
}
