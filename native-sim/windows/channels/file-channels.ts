/** Where the file channels of Windows' class library differ from those of Unix. */
import type { JavaObject, Native, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { DescriptorTable, fdOf } from '../../host/descriptor-table.ts';
import { reporting } from '../../host/reporting.ts';
import { FILE_DISPATCHER_NATIVES } from '../../java.base/sun/nio/ch/file-dispatcher.ts';
import { writeBuffer, writeGathered } from '../../java.base/sun/nio/ch/transfers.ts';
import { checked } from '../../win32/api.ts';
import { finalPath, getInformation, Information, sectorBytesOn, volumeOf } from '../../win32/files.ts';
import { duplicate, handleOf } from '../../win32/handles.ts';
import { ioFailure } from '../failures.ts';
import { setAppending } from '../io/file-streams.ts';
import { adopted, systemHandle } from '../java-handles.ts';
import { CompletionPorts } from './completion-ports.ts';

const UNIX_17 = FILE_DISPATCHER_NATIVES['sun/nio/ch/FileChannelImpl'];
const UNIX_25 = FILE_DISPATCHER_NATIVES['sun/nio/ch/UnixFileDispatcherImpl'];

function appending(write: Native): Native {
  return (vm, ...args) => {
    const [file, , , appends] = args as unknown as [JavaObject, bigint, number, boolean];
    setAppending(vm, file, appends);
    return write(vm, ...args);
  };
}

function keyOf(file: JavaObject): number[] {
  const information = Buffer.alloc(Information.SIZE);
  checked(getInformation(handleOf(fdOf(file)), information));
  return [Information.volume, Information.indexHigh, Information.indexLow].map((field) =>
    information.readUInt32LE(field),
  );
}

export const FILE_CHANNEL_NATIVES: NativeTable = {
  'sun/nio/ch/FileDispatcherImpl': {
    ...UNIX_25,
    'maxDirectTransferSize0()I': UNIX_17['maxDirectTransferSize0()I'],
    ...reporting(ioFailure, {
      'write0(Ljava/io/FileDescriptor;JIZ)I': appending(writeBuffer),
      'writev0(Ljava/io/FileDescriptor;JIZ)J': appending(writeGathered),
      'close0(Ljava/io/FileDescriptor;)V': (vm, file: JavaObject) => {
        const fd = fdOf(file);
        if (fd === -1) return;
        vm.state(CompletionPorts).forget(fd);
        vm.state(DescriptorTable).close(fd);
      },
      'duplicateHandle(J)J': (vm, handle: bigint) =>
        adopted(vm, duplicate(systemHandle(handle), { isInherited: false })),
      // The file was opened for direct I/O already, so what is left is to tell the alignment that this needs.
      'setDirect0(Ljava/io/FileDescriptor;Ljava/nio/CharBuffer;)I': (_vm, file: JavaObject) =>
        sectorBytesOn(volumeOf(finalPath(handleOf(fdOf(file))))),
    }),
  },

  'sun/nio/ch/FileKey': reporting(ioFailure, {
    'init(Ljava/io/FileDescriptor;)V': (_vm, key: JavaObject, file: JavaObject) => {
      const [volume, indexHigh, indexLow] = keyOf(file).map(BigInt);
      key.set('dwVolumeSerialNumber', volume);
      key.set('nFileIndexHigh', indexHigh);
      key.set('nFileIndexLow', indexLow);
    },
    'init(Ljava/io/FileDescriptor;[I)V': (_vm, file: JavaObject, key: JavaObject) => key.ints().set(keyOf(file)),
  }),
};
