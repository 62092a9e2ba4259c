/** JNI's functions on arrays and direct buffers. */

import { PRIMITIVE_TYPES } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Nullable } from '../runtime/native-arguments.ts';
import type { Environment, JniFunction } from './environment.ts';

const JNI_COMMIT = 1;
const JNI_ABORT = 2;

function outOfBounds(message: string): JavaException {
  return new JavaException('java/lang/ArrayIndexOutOfBoundsException', message);
}

function checkIndex({ length }: JavaObject, index: number): number {
  if (index < 0 || index >= length) throw outOfBounds(`Index ${index} out of bounds for length ${length}`);
  return index;
}

function checkLength(length: number): number {
  if (length < 0) throw new JavaException('java/lang/NegativeArraySizeException', String(length));
  return length;
}

function region(array: JavaObject, start: number, count: number): Buffer {
  if (count < 0) throw outOfBounds(`Length ${count} is negative`);
  if (start < 0 || start + count > array.length)
    throw outOfBounds(`Array region ${start}..${start + count} out of bounds for length ${array.length}`);
  const { elementBytes } = array.type;
  return array.bytes(start * elementBytes, count * elementBytes);
}

function setElement(array: JavaObject, index: number, value: Nullable): void {
  checkIndex(array, index);
  const component = array.type.component as JavaClass;
  if (value && !value.type.isSubtypeOf(component)) {
    const message = `type mismatch: can not store ${value.type.binaryName} to ${component.binaryName}[${index}]`;
    throw new JavaException('java/lang/ArrayStoreException', message);
  }
  array.setElement(index, value);
}

export function arrayFunctions(env: Environment): Record<string, JniFunction> {
  const { vm } = env;
  const { nativeMemory } = vm;
  const isDirect = (buffer: Nullable): buffer is JavaObject =>
    buffer?.type.isSubtypeOf(vm.bootClass('sun/nio/ch/DirectBuffer')) ?? false;
  const lend: JniFunction = ['LJ:J', (array: JavaObject, isCopy: bigint) => env.lend(array.bytes(), isCopy)];
  const release = (array: JavaObject, copy: bigint, mode: number): void => {
    const elements = array.bytes();
    if (mode !== JNI_ABORT) elements.set(nativeMemory.view(copy, elements.length));
    if (mode !== JNI_COMMIT) nativeMemory.free(copy);
  };
  const getRegion = (array: JavaObject, start: number, count: number, target: bigint): void => {
    const elements = region(array, start, count);
    nativeMemory.view(target, elements.length).set(elements);
  };
  const setRegion = (array: JavaObject, start: number, count: number, source: bigint): void => {
    const elements = region(array, start, count);
    elements.set(nativeMemory.view(source, elements.length));
  };
  const functions: Record<string, JniFunction> = {
    GetArrayLength: ['L:I', (array: JavaObject) => array.length],
    NewObjectArray: [
      'IKL:L',
      (length: number, type: JavaClass, first: Nullable) =>
        vm.newArray(type, first ? new Array<JavaObject>(checkLength(length)).fill(first) : checkLength(length)),
    ],
    GetObjectArrayElement: ['LI:L', (array: JavaObject, index: number) => array.element(checkIndex(array, index))],
    SetObjectArrayElement: ['LIL:V', setElement],
    GetPrimitiveArrayCritical: lend,
    // HotSpot pins the array, so libraries count on their writes whichever mode they name.
    ReleasePrimitiveArrayCritical: [
      'LJI:V',
      (array: JavaObject, copy: bigint, mode: number) => release(array, copy, mode === JNI_ABORT ? 0 : mode),
    ],
    NewDirectByteBuffer: [
      'JJ:L',
      (address: bigint, capacity: bigint) =>
        vm.release > 17
          ? vm.construct('java/nio/DirectByteBuffer', '(JJ)V', address, capacity)
          : vm.construct('java/nio/DirectByteBuffer', '(JI)V', address, Number(capacity)),
    ],
    GetDirectBufferAddress: [
      'L:J',
      (buffer: Nullable) => (isDirect(buffer) ? nativeMemory.forC(buffer.getLong('address')) : 0n),
    ],
    GetDirectBufferCapacity: ['L:J', (buffer: Nullable) => (isDirect(buffer) ? buffer.getInt('capacity') : -1)],
  };
  for (const [name, kind] of Object.entries(PRIMITIVE_TYPES)) {
    functions[`New${name}Array`] = ['I:L', (length: number) => vm.newPrimitiveArray(kind, checkLength(length))];
    functions[`Get${name}ArrayElements`] = lend;
    functions[`Release${name}ArrayElements`] = ['LJI:V', release];
    functions[`Get${name}ArrayRegion`] = ['LIIJ:V', getRegion];
    functions[`Set${name}ArrayRegion`] = ['LIIJ:V', setRegion];
  }
  return functions;
}
