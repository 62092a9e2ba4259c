/** The loop of `Files.copy`. */

import type { NativeInterface, NativeTable, Task } from '../../../../../lib/runtime/native-interface.ts';
import { read, writeAll } from '../../../../host/blocking-io.ts';
import { DescriptorTable } from '../../../../host/descriptor-table.ts';
import { HostError } from '../../../../host/host-error.ts';
import { Readiness } from '../../../../host/readiness.ts';
import { reporting } from '../../../../host/reporting.ts';
import { andThen, awaited } from '../../../../host/results.ts';
import { unixException } from './unix-exception.ts';

const CHUNK_BYTES = 256 * 1024;
/** Other threads get a turn after this many chunks. */
const CHUNKS_PER_TURN = 64;

/** `cancelFlag` is 0, or the address of an `int` that another thread sets to stop the copy. */
function* copy(vm: NativeInterface, targetFd: number, sourceFd: number, cancelFlag: bigint): Task<void> {
  const source = vm.state(DescriptorTable).get(sourceFd);
  const target = vm.state(DescriptorTable).get(targetFd);
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let chunks = 1; ; chunks++) {
    const count = yield* awaited(read(vm, source, () => chunk));
    if (count < 0) return;
    if (cancelFlag !== 0n && vm.nativeMemory.view(cancelFlag, 4).readInt32LE() !== 0) throw new HostError('ECANCELED');
    yield* awaited(writeAll(vm, target, count, (written) => target.write(chunk.subarray(written, count))));
    if (chunks % CHUNKS_PER_TURN === 0) yield* vm.state(Readiness).wait([], 0);
  }
}

export const FILE_COPY_NATIVES: NativeTable = {
  'sun/nio/fs/UnixCopyFile': reporting(unixException, { 'transfer(IIJ)V': copy }),

  'sun/nio/fs/UnixFileSystem': reporting(unixException, {
    'bufferedCopy0(IIJIJ)V': (vm, target: number, source: number, _buffer: bigint, _size: number, cancelFlag: bigint) =>
      copy(vm, target, source, cancelFlag),
  }),

  'sun/nio/fs/LinuxNativeDispatcher': reporting(unixException, {
    'directCopy0(IIJ)I': (vm, target: number, source: number, cancelFlag: bigint) =>
      andThen(copy(vm, target, source, cancelFlag), () => 0),
    // The call is only advice, and the kernel reads ahead of a sequential copy without it.
    'posix_fadvise(IJJI)I': () => 0,
  }),
};
