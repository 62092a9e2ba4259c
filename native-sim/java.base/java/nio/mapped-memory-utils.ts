/** Without koffi a mapping is a copy in memory: it is always loaded, and has nothing to write back. */
import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeTable,
} from '../../../../lib/runtime/native-interface.ts';
import { Advice, MS_SYNC } from '../../../host/linux/abi.ts';
import { errorText } from '../../../host/linux/errno.ts';
import { hasLibc, systemCall } from '../../../host/linux/libc.ts';
import { type Failure, reported } from '../../../host/system-error.ts';

function failureOf(call: string): Failure {
  return (errno) => new JavaException('java/io/IOException', `${errorText(errno)} (${call} failed)`);
}

function advising(advice: number, name: string): Native {
  return reported(failureOf(`madvise with advise ${name}`), (vm, address: bigint, length: bigint) => {
    if (hasLibc()) systemCall('madvise', vm.nativeMemory.view(address, Number(length)), length, advice);
  });
}

export const MAPPED_MEMORY_NATIVES: NativeTable = {
  'java/nio/MappedMemoryUtils': {
    'load0(JJ)V': advising(Advice.willNeed, 'MADV_WILLNEED'),
    'unload0(JJ)V': advising(Advice.dontNeed, 'MADV_DONTNEED'),

    'isLoaded0(JJJ)Z': reported(failureOf('mincore'), (vm, address: bigint, length: bigint, pageCount: bigint) => {
      if (!hasLibc()) return true;
      const pages = new Uint8Array(Number(pageCount));
      systemCall('mincore', vm.nativeMemory.view(address, Number(length)), length, pages);
      return pages.every((page) => page & 1);
    }),

    'force0(Ljava/io/FileDescriptor;JJ)V': reported(
      failureOf('msync with parameter MS_SYNC'),
      (vm, _file: JavaObject, address: bigint, length: bigint) => {
        if (hasLibc()) systemCall('msync', vm.nativeMemory.view(address, Number(length)), length, MS_SYNC);
      },
    ),
  },
};
