/** The reads and writes that files, pipes and sockets share. Each gives a count of bytes or an `IoStatus`. */
import type { JavaObject, Native, NativeInterface } from '../../../../../lib/runtime/native-interface.ts';
import { read, write } from '../../../../host/blocking-io.ts';
import { descriptorOf } from '../../../../host/descriptor-table.ts';
import { IoVector } from '../../../../host/linux/abi.ts';
import { andThen } from '../../../../host/system-error.ts';

/** Up to this size a gathering write is one system call, and so one datagram or TCP segment. */
const GATHER_BYTES = 128 * 1024;
const MAX_SCATTER_BYTES = 2 ** 30;

function buffersAt(vm: NativeInterface, address: bigint, count: number): Buffer[] {
  const vectors = vm.nativeMemory.view(address, count * IoVector.bytes);
  return Array.from({ length: count }, (_, index) => {
    const vector = index * IoVector.bytes;
    const length = Number(vectors.readBigInt64LE(vector + IoVector.length));
    return vm.nativeMemory.view(vectors.readBigInt64LE(vector + IoVector.base), length);
  });
}

function totalLength(buffers: readonly Buffer[]): number {
  return buffers.reduce((total, buffer) => total + buffer.length, 0);
}

export const readBuffer: Native = (vm, file: JavaObject, address: bigint, length: number) =>
  read(vm, descriptorOf(vm, file), () => vm.nativeMemory.view(address, length));

export const writeBuffer: Native = (vm, file: JavaObject, address: bigint, length: number) =>
  write(vm, descriptorOf(vm, file), length, (written) =>
    vm.nativeMemory.view(address + BigInt(written), length - written),
  );

export const readScattered: Native = (vm, file: JavaObject, address: bigint, count: number) => {
  const buffers = buffersAt(vm, address, count);
  const whole = Buffer.allocUnsafe(Math.min(totalLength(buffers), MAX_SCATTER_BYTES));
  return andThen(
    read(vm, descriptorOf(vm, file), () => whole),
    (status) => {
      let copied = 0;
      for (const buffer of buffers) {
        if (copied < status) copied += whole.copy(buffer, 0, copied, status);
      }
      return BigInt(status);
    },
  );
};

export const writeGathered: Native = (vm, file: JavaObject, address: bigint, count: number) => {
  const parts = buffersAt(vm, address, count);
  const length = totalLength(parts);
  const buffers = length <= GATHER_BYTES ? [Buffer.concat(parts)] : parts;
  let index = 0;
  let start = 0;
  const rest = (written: number): Buffer => {
    while (index < buffers.length - 1 && written >= start + buffers[index].length) start += buffers[index++].length;
    return buffers[index].subarray(written - start);
  };
  return andThen(write(vm, descriptorOf(vm, file), length, rest), BigInt);
};
