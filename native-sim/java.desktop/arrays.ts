/** Checked windows on Java's primitive arrays. Each lasts only until the next allocation or yield. */
import { JavaException, type JavaObject } from '../../lib/runtime/native-interface.ts';

type ViewOf<View> = new (buffer: ArrayBufferLike, offset: number, length: number) => View;

export function outOfBounds(what: string): JavaException {
  return new JavaException('java/lang/ArrayIndexOutOfBoundsException', what);
}

export function nonNull(object: JavaObject | null, what?: string): JavaObject {
  if (!object) throw new JavaException('java/lang/NullPointerException', what);
  return object;
}

function view<View>(kind: ViewOf<View>, array: JavaObject | null, least: number): View {
  const { length } = nonNull(array);
  if (length < least) throw outOfBounds(`an array has ${length} elements, and ${least} are needed`);
  const { buffer, byteOffset } = nonNull(array).bytes();
  return new kind(buffer, byteOffset, length);
}

export const shorts = (array: JavaObject | null, least = 0): Uint16Array => view(Uint16Array, array, least);
export const ints = (array: JavaObject | null, least = 0): Int32Array => view(Int32Array, array, least);
export const longs = (array: JavaObject | null, least = 0): BigInt64Array => view(BigInt64Array, array, least);
export const floats = (array: JavaObject | null, least = 0): Float32Array => view(Float32Array, array, least);
export const doubles = (array: JavaObject | null, least = 0): Float64Array => view(Float64Array, array, least);

/** Whether `height` rows of `rowLength` elements, `stride` apart from `offset` on, lie within `length` elements. */
export function fits(length: number, offset: number, stride: number, rowLength: number, height: number): boolean {
  const lastRow = offset + (height - 1) * stride;
  return Math.min(offset, lastRow) >= 0 && Math.max(offset, lastRow) + rowLength <= length;
}
