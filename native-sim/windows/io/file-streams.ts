/** Opening the streams of `java.io`. Once open, they use the natives that are shared with Unix. */
import {
  JavaException,
  type JavaObject,
  type NativeInterface,
  type NativeTable,
} from '../../../lib/runtime/native-interface.ts';
import { nonNull } from '../../host/arguments.ts';
import { descriptorOf } from '../../host/descriptor-table.ts';
import { codeOf } from '../../host/host-error.ts';
import { reporting } from '../../host/reporting.ts';
import { STDERR } from '../../host/terminal.ts';
import { checkedHandle } from '../../win32/api.ts';
import { Access, Attribute, createFile, Disposition, OpenFlag, Share } from '../../win32/files.ts';
import { withLongPrefix } from '../../win32/long-paths.ts';
import { ioFailure, textOf } from '../failures.ts';
import { adopted, close, NO_HANDLE } from '../java-handles.ts';

const RandomAccessMode = { readOnly: 1, sync: 4, dataSync: 8, temporary: 16 } as const;

/** Others may read and write the file meanwhile, but not delete or rename it. */
export function openFile(vm: NativeInterface, path: string, access: number, disposition: number, flags = 0): bigint {
  const share = flags & OpenFlag.deleteOnClose ? Share.all : Share.readAndWrite;
  const handle = createFile(withLongPrefix(path), access, share, null, disposition, flags | Attribute.normal, 0);
  return adopted(vm, checkedHandle(handle));
}

/** Says whether the writes that follow go to the end of the file. */
export function setAppending(vm: NativeInterface, file: JavaObject, appends: boolean): void {
  const descriptor = descriptorOf(vm, file);
  if (descriptor.fd > STDERR && 'appends' in descriptor) descriptor.appends = appends;
}

function open(
  vm: NativeInterface,
  stream: JavaObject,
  name: JavaObject | null,
  access: number,
  disposition: number,
  flags = 0,
): void {
  const { text } = nonNull(name);
  try {
    stream.requireObject('fd').set('handle', openFile(vm, text, access, disposition, flags));
  } catch (error) {
    throw new JavaException('java/io/FileNotFoundException', `${text} (${textOf(codeOf(error), error)})`);
  }
}

export const FILE_OPENING_NATIVES: NativeTable = {
  'java/io/FileInputStream': {
    'open0(Ljava/lang/String;)V': (vm, stream: JavaObject, name: JavaObject | null) =>
      open(vm, stream, name, Access.read, Disposition.openExisting),
  },

  'java/io/FileOutputStream': {
    'open0(Ljava/lang/String;Z)V': (vm, stream: JavaObject, name: JavaObject | null, append: boolean) => {
      open(vm, stream, name, Access.write, append ? Disposition.openAlways : Disposition.createAlways);
      stream.requireObject('fd').set('append', append);
      setAppending(vm, stream.requireObject('fd'), append);
    },
  },

  'java/io/RandomAccessFile': {
    'open0(Ljava/lang/String;I)V': (vm, file: JavaObject, name: JavaObject | null, mode: number) => {
      const flags =
        (mode & (RandomAccessMode.sync | RandomAccessMode.dataSync) ? OpenFlag.writeThrough : 0) |
        (mode & RandomAccessMode.temporary ? OpenFlag.deleteOnClose : 0);
      if (mode & RandomAccessMode.readOnly) open(vm, file, name, Access.read, Disposition.openExisting, flags);
      else open(vm, file, name, Access.read | Access.write, Disposition.openAlways, flags);
    },
  },

  'java/io/FileDescriptor': { 'getHandle(I)J': (_vm, fd: number) => (fd <= STDERR ? BigInt(fd) : NO_HANDLE) },

  'java/io/FileCleanable': reporting(ioFailure, {
    'cleanupClose0(IJ)V': (vm, _fd: number, handle: bigint) => close(vm, handle),
  }),
};
