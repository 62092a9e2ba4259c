/**
 * `FileChannel.transferTo` and `transferFrom`. One that fails part-way gives its count so far. One that cannot start
 * for a reason that may be ours, such as the alignment that direct I/O needs, is left to the class library's own loop.
 */

import type { JavaObject, Native, NativeInterface, Task } from '../../../../../lib/runtime/native-interface.ts';
import { IoStatus, write } from '../../../../host/blocking-io.ts';
import { descriptorOf } from '../../../../host/descriptor-table.ts';
import { codeOf } from '../../../../host/host-error.ts';
import { OpenFile } from '../../../../host/open-file.ts';
import { Readiness } from '../../../../host/readiness.ts';
import { awaited } from '../../../../host/results.ts';
import { offsetOf } from './transfers.ts';

const CHUNK_BYTES = 256 * 1024;
/** Other threads get a turn after this many bytes. */
const BYTES_PER_TURN = 64 * CHUNK_BYTES;

/** Repeats a step, which moves up to a chunk and gives the count or an `IoStatus`, until it comes up short. */
function* inChunks(
  vm: NativeInterface,
  limit: number,
  step: (chunk: Buffer, total: number) => number | Task<number>,
): Task<bigint> {
  const buffer = Buffer.allocUnsafe(Math.min(limit, CHUNK_BYTES));
  let total = 0;
  try {
    while (total < limit) {
      const chunk = buffer.subarray(0, limit - total);
      const status = yield* awaited(step(chunk, total));
      if (status < 0) return BigInt(total || status);
      total += status;
      if (status < chunk.length) break;
      if (total % BYTES_PER_TURN === 0) yield* vm.state(Readiness).wait([], 0);
    }
  } catch (error) {
    const code = codeOf(error);
    if (total === 0 && code === 'EINVAL') return BigInt(IoStatus.unsupportedCase);
    if (total === 0) throw error;
  }
  return BigInt(total);
}

export function transferTo(
  vm: NativeInterface,
  sourceFile: JavaObject,
  position: bigint,
  count: bigint,
  targetFile: JavaObject,
): Task<bigint> {
  const source = descriptorOf(vm, sourceFile);
  const target = descriptorOf(vm, targetFile);
  return inChunks(vm, Number(count), (chunk, total) => {
    const length = source.readAt(chunk, offsetOf(position) + total);
    return length && write(vm, target, length, (written) => target.write(chunk.subarray(written, length)));
  });
}

export const transferFrom: Native = (
  vm,
  sourceFile: JavaObject,
  targetFile: JavaObject,
  position: bigint,
  count: bigint,
  append: boolean,
) => {
  const source = descriptorOf(vm, sourceFile);
  const target = descriptorOf(vm, targetFile);
  if (append || !(source instanceof OpenFile) || !target.isSeekable) return BigInt(IoStatus.unsupportedCase);
  return inChunks(vm, Math.min(Number(count), source.available()), (chunk, total) => {
    const length = source.readAt(chunk, source.position);
    const written = target.writeAt(chunk.subarray(0, length), offsetOf(position) + total);
    source.position += written;
    return written;
  });
};
