/** The reads and writes that files, pipes and sockets share. Each gives a count of bytes or an `IoStatus`. */

import type { JavaObject, Native, NativeInterface } from '../../../../../lib/runtime/native-interface.ts';
import { IoStatus, read, whenReady, write } from '../../../../host/blocking-io.ts';
import { Poll, totalLength } from '../../../../host/descriptor.ts';
import { descriptorOf } from '../../../../host/descriptor-table.ts';
import { andThen } from '../../../../host/results.ts';

/** The `iovec` structures that the class library fills in. */
const IoVector = { base: 0, length: 8, bytes: 16 } as const;

/** An offset that Node can take, with room for a transfer after it. None beyond it can hold data. */
export function offsetOf(position: bigint): number {
  return Math.min(Number(position), Number.MAX_SAFE_INTEGER - 2 ** 32);
}

function buffersAt(vm: NativeInterface, address: bigint, count: number): Buffer[] {
  const vectors = vm.nativeMemory.view(address, count * IoVector.bytes);
  return Array.from({ length: count }, (_, index) => {
    const vector = index * IoVector.bytes;
    const length = Number(vectors.readBigInt64LE(vector + IoVector.length));
    return vm.nativeMemory.view(vectors.readBigInt64LE(vector + IoVector.base), length);
  });
}

/** The buffers without their first bytes. */
function after(buffers: readonly Buffer[], skipped: number): Buffer[] {
  let index = 0;
  let left = skipped;
  while (index < buffers.length - 1 && left >= buffers[index].length) left -= buffers[index++].length;
  return [buffers[index].subarray(left), ...buffers.slice(index + 1)];
}

export const readBuffer: Native = (vm, file: JavaObject, address: bigint, length: number) =>
  read(vm, descriptorOf(vm, file), () => vm.nativeMemory.view(address, length));

export const writeBuffer: Native = (vm, file: JavaObject, address: bigint, length: number) => {
  const descriptor = descriptorOf(vm, file);
  return write(vm, descriptor, length, (written) =>
    descriptor.write(vm.nativeMemory.view(address + BigInt(written), length - written)),
  );
};

export const readScattered: Native = (vm, file: JavaObject, address: bigint, count: number) => {
  const descriptor = descriptorOf(vm, file);
  const buffers = buffersAt(vm, address, count);
  return andThen(
    whenReady(vm, descriptor, Poll.in, () => descriptor.readScattered(buffers) || IoStatus.end),
    BigInt,
  );
};

export const writeGathered: Native = (vm, file: JavaObject, address: bigint, count: number) => {
  const descriptor = descriptorOf(vm, file);
  const buffers = buffersAt(vm, address, count);
  return andThen(
    write(vm, descriptor, totalLength(buffers), (written) => descriptor.writeGathered(after(buffers, written))),
    BigInt,
  );
};
