import {
  JavaException,
  type JavaObject,
  type Native,
  type NativeTable,
} from '../../../../lib/runtime/native-interface.ts';
import { errorText } from '../../../host/error-codes.ts';
import { Mappings } from '../../../host/mappings.ts';
import { type Failure, reported } from '../../../host/reporting.ts';
import { eventually } from '../../../host/results.ts';

function failureIn(call: string): Failure {
  return (code) => new JavaException('java/io/IOException', `${errorText(code)} (${call} failed)`);
}

function advising(isNeeded: boolean, name: string): Native {
  return reported(failureIn(`madvise with advise ${name}`), (vm, address: bigint, length: bigint) => {
    const { mapping, range } = vm.state(Mappings).locate(address, length);
    mapping.advise(range, isNeeded);
  });
}

export const MAPPED_MEMORY_NATIVES: NativeTable = {
  'java/nio/MappedMemoryUtils': {
    'load0(JJ)V': advising(true, 'MADV_WILLNEED'),
    'unload0(JJ)V': advising(false, 'MADV_DONTNEED'),

    'isLoaded0(JJJ)Z': reported(failureIn('mincore'), (vm, address: bigint, length: bigint) => {
      const { mapping, range } = vm.state(Mappings).locate(address, length);
      return mapping.isResident(range);
    }),

    'force0(Ljava/io/FileDescriptor;JJ)V': reported(
      failureIn('msync with parameter MS_SYNC'),
      (vm, _file: JavaObject, address: bigint, length: bigint) => {
        const { mapping, range } = vm.state(Mappings).locate(address, length);
        return eventually(vm, mapping.force(range));
      },
    ),
  },
};
