/** `FileInputStream`, `FileOutputStream` and `RandomAccessFile`, which do the same things to their `fd` field. */

import { constants, fstatSync, ftruncateSync, statSync } from 'node:fs';
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeInterface,
  type NativeResult,
  type NativeTable,
  type Task,
} from '../../../../lib/runtime/native-interface.ts';
import { nonNull, withRange } from '../../../host/arguments.ts';
import { available, read, writeAll } from '../../../host/blocking-io.ts';
import type { Descriptor } from '../../../host/descriptor.ts';
import { DescriptorTable, descriptorOf, fdOf } from '../../../host/descriptor-table.ts';
import { type ErrorCode, errorText } from '../../../host/error-codes.ts';
import { HostError } from '../../../host/host-error.ts';
import { HostLocale } from '../../../host/locale.ts';
import { whyMissing } from '../../../host/missing-files.ts';
import { ioException, reported, reporting } from '../../../host/reporting.ts';
import { andThen } from '../../../host/results.ts';

const MAX_INT = 0x7fff_ffff;
const NEW_FILE_MODE = 0o666;
const RandomAccessMode = { readOnly: 1, sync: 4, dataSync: 8 } as const;

function descriptorIn(vm: NativeInterface, stream: JavaObject): Descriptor {
  const fileDescriptor = stream.getObject('fd');
  const fd = fileDescriptor ? fdOf(fileDescriptor) : -1;
  if (fd === -1) throw new JavaException('java/io/IOException', 'Stream Closed');
  return vm.state(DescriptorTable).get(fd);
}

function open(
  vm: NativeInterface,
  stream: JavaObject,
  name: JavaObject | null,
  flags: number,
): NativeResult | Task<NativeResult> {
  const { text } = nonNull(name);
  const notFound = (code: ErrorCode): JavaException =>
    new JavaException('java/io/FileNotFoundException', `${text} (${errorText(code)})`);
  return reported(notFound, () => {
    const path = vm.state(HostLocale).encode(text);
    const stats = statSync(path, { throwIfNoEntry: false });
    const missing = !stats && !(flags & constants.O_CREAT) && whyMissing(Buffer.from(path));
    if (missing) return notFound(missing);
    if (stats?.isDirectory()) throw new HostError('EISDIR');
    return andThen(vm.state(DescriptorTable).open(path, flags, NEW_FILE_MODE, stats), (fd) => {
      const fileDescriptor = stream.requireObject('fd');
      fileDescriptor.set('fd', fd);
      fileDescriptor.set('append', (flags & constants.O_APPEND) !== 0);
    });
  })(vm);
}

function randomAccessFlags(mode: number): number {
  if (mode & RandomAccessMode.readOnly) return constants.O_RDONLY;
  const flags = constants.O_RDWR | constants.O_CREAT;
  if (mode & RandomAccessMode.sync) return flags | constants.O_SYNC;
  return mode & RandomAccessMode.dataSync ? flags | constants.O_DSYNC : flags;
}

/** A stream that shares its descriptor with a non-blocking channel fails as `read` and `write` would. */
function completed(status: number): number {
  if (status < -1) throw new HostError('EAGAIN');
  return status;
}

const readByte: Native = (vm, stream: JavaObject) => {
  const byte = Buffer.allocUnsafe(1);
  return andThen(
    read(vm, descriptorIn(vm, stream), () => byte),
    (status) => (completed(status) < 0 ? -1 : byte[0]),
  );
};

const readBytes: Native = (vm, stream: JavaObject, array: JavaObject | null, offset: number, length: number) => {
  const target = withRange(array, offset, length);
  if (length === 0) return 0;
  return andThen(
    read(vm, descriptorIn(vm, stream), () => target.bytes(offset, length)),
    completed,
  );
};

const writeByte: Native = (vm, stream: JavaObject, byte: number) => {
  const descriptor = descriptorIn(vm, stream);
  return andThen(
    writeAll(vm, descriptor, 1, () => descriptor.write(Buffer.of(byte))),
    (status) => void completed(status),
  );
};

const writeBytes: Native = (vm, stream: JavaObject, array: JavaObject | null, offset: number, length: number) => {
  const source = withRange(array, offset, length);
  if (length === 0) return;
  const descriptor = descriptorIn(vm, stream);
  const writeRest = (written: number): number => descriptor.write(source.bytes(offset + written, length - written));
  return andThen(writeAll(vm, descriptor, length, writeRest), (status) => void completed(status));
};

const length: Native = (vm, stream: JavaObject) => BigInt(descriptorIn(vm, stream).size);
const position: Native = (vm, stream: JavaObject) => BigInt(descriptorIn(vm, stream).position);

const setLength: Native = (vm, file: JavaObject, newLength: bigint) => {
  const descriptor = descriptorIn(vm, file);
  const size = Number(newLength);
  if (size < 0 || size > Number.MAX_SAFE_INTEGER) throw new HostError('EINVAL');
  ftruncateSync(descriptor.fd, size);
  if (descriptor.position > size) descriptor.position = size;
};

export const FILE_STREAM_NATIVES: NativeTable = {
  'java/io/FileInputStream': reporting(ioException, {
    'open0(Ljava/lang/String;)V': (vm, stream: JavaObject, name: JavaObject | null) =>
      open(vm, stream, name, constants.O_RDONLY),
    'read0()I': readByte,
    'readBytes([BII)I': readBytes,
    'length0()J': length,
    'position0()J': position,
    'available0()I': (vm, stream: JavaObject) =>
      andThen(available(vm, descriptorIn(vm, stream)), (count) => Math.min(count, MAX_INT)),
    'skip0(J)J': (vm, stream: JavaObject, count: bigint) => {
      descriptorIn(vm, stream).position += Number(count);
      return count;
    },
    'isRegularFile0(Ljava/io/FileDescriptor;)Z': (vm, _stream: JavaObject, fileDescriptor: JavaObject) =>
      fdOf(fileDescriptor) !== -1 && fstatSync(descriptorOf(vm, fileDescriptor).fd).isFile(),
  }),

  'java/io/FileOutputStream': reporting(ioException, {
    'open0(Ljava/lang/String;Z)V': (vm, stream: JavaObject, name: JavaObject | null, append: boolean) =>
      open(
        vm,
        stream,
        name,
        constants.O_WRONLY | constants.O_CREAT | (append ? constants.O_APPEND : constants.O_TRUNC),
      ),
    'write(IZ)V': writeByte,
    'writeBytes([BIIZ)V': writeBytes,
  }),

  'java/io/RandomAccessFile': reporting(ioException, {
    'open0(Ljava/lang/String;I)V': (vm, file: JavaObject, name: JavaObject | null, mode: number) =>
      open(vm, file, name, randomAccessFlags(mode)),
    'read0()I': readByte,
    'readBytes([BII)I': readBytes,
    'readBytes0([BII)I': readBytes,
    'write0(I)V': writeByte,
    'writeBytes([BII)V': writeBytes,
    'writeBytes0([BII)V': writeBytes,
    'getFilePointer()J': position,
    'length()J': length,
    'length0()J': length,
    'setLength(J)V': setLength,
    'setLength0(J)V': setLength,
    'seek0(J)V': (vm, file: JavaObject, offset: bigint) => {
      descriptorIn(vm, file).position = Number(offset);
    },
  }),
};
