/** CRC-32 and Adler-32. pako has both but exports neither. */

import { lazy } from '../../../../../lib/host/lazy.ts';
import type {
  JavaObject,
  Native,
  NativeInterface,
  NativeTable,
  Task,
} from '../../../../../lib/runtime/native-interface.ts';
import { once } from '../../../../host/once.ts';

type Checksum = (value: number, bytes: Uint8Array) => number;

const CRC_POLYNOMIAL = 0xedb8_8320;
const ADLER_MODULUS = 65521;
/** The most bytes whose sums stay small integers between reductions. */
const ADLER_RUN = 2000;
/** Below this, a call into Node's zlib costs more than it saves. */
const NATIVE_CRC_BYTES = 256;

/** Other threads may run between slices of this size. */
const SLICE_BYTES = 1 << 20;

const crcTable = once(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = remainder & 1 ? CRC_POLYNOMIAL ^ (remainder >>> 1) : remainder >>> 1;
    return remainder;
  }),
);

/** Node has `crc32` from 20.15 on. */
const zlib = lazy<Partial<typeof import('node:zlib')>>('node:zlib');

export const crc32: Checksum = (value, bytes) => {
  const native = bytes.length >= NATIVE_CRC_BYTES ? zlib().crc32 : undefined;
  if (native) return native(bytes, value >>> 0) | 0;
  const table = crcTable();
  let crc = ~value;
  for (let index = 0; index < bytes.length; index++) crc = table[(crc ^ bytes[index]) & 0xff] ^ (crc >>> 8);
  return ~crc;
};

export const adler32: Checksum = (value, bytes) => {
  let sum = value & 0xffff;
  let sumOfSums = value >>> 16;
  for (let index = 0; index < bytes.length; ) {
    for (const end = Math.min(index + ADLER_RUN, bytes.length); index < end; index++) {
      sum += bytes[index];
      sumOfSums += sum;
    }
    sum %= ADLER_MODULUS;
    sumOfSums %= ADLER_MODULUS;
  }
  return (sumOfSums << 16) | sum;
};

function checksumNatives(checksum: Checksum, suffix: string): Record<string, Native> {
  function* inSlices(vm: NativeInterface, initial: number, bytes: () => Buffer): Task<number> {
    let value = initial;
    for (let start = 0; start < bytes().length; start += SLICE_BYTES) {
      value = checksum(value, bytes().subarray(start, start + SLICE_BYTES));
      yield* vm.giveWay();
    }
    return value;
  }
  const update = (vm: NativeInterface, value: number, length: number, bytes: () => Buffer): number | Task<number> =>
    length <= SLICE_BYTES ? checksum(value, bytes()) : inSlices(vm, value, bytes);
  return {
    'update(II)I': (_vm, value: number, byte: number) => checksum(value, Uint8Array.of(byte)),
    [`updateBytes${suffix}(I[BII)I`]: (vm, value: number, array: JavaObject, offset: number, length: number) =>
      update(vm, value, length, () => array.bytes(offset, length)),
    [`updateByteBuffer${suffix}(IJII)I`]: (vm, value: number, address: bigint, offset: number, length: number) =>
      update(vm, value, length, () => vm.nativeMemory.view(address + BigInt(offset), length)),
  };
}

export const CHECKSUM_NATIVES: NativeTable = {
  'java/util/zip/CRC32': checksumNatives(crc32, '0'),
  'java/util/zip/Adler32': checksumNatives(adler32, ''),
};
