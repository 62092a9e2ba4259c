/** What `Unsafe`'s intrinsics leave to the runtime: accesses to memory that C owns. */
import type { Kind } from '../classfile/descriptors.ts';
import { UNSAFE_TYPES } from '../intrinsics/unsafe.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { Nullable } from '../runtime/native-arguments.ts';
import type { Native, Value } from '../runtime/native-interface.ts';
import { isJavaAddress, memoryFault } from '../runtime/native-memory.ts';
import type { Vm } from '../runtime/vm.ts';

type Access = [bytes: number, read: (at: Buffer) => Value, write: (at: Buffer, value: never) => void];

const ACCESSES: Partial<Record<Kind, Access>> = {
  Z: [1, (at) => at[0] !== 0, (at, value: boolean) => at.writeUInt8(Number(value))],
  B: [1, (at) => at.readInt8(), (at, value: number) => at.writeInt8(value)],
  C: [2, (at) => at.readUInt16LE(), (at, value: number) => at.writeUInt16LE(value)],
  S: [2, (at) => at.readInt16LE(), (at, value: number) => at.writeInt16LE(value)],
  I: [4, (at) => at.readInt32LE(), (at, value: number) => at.writeInt32LE(value)],
  J: [8, (at) => at.readBigInt64LE(), (at, value: bigint) => at.writeBigInt64LE(value)],
  F: [4, (at) => at.readFloatLE(), (at, value: number) => at.writeFloatLE(value)],
  D: [8, (at) => at.readDoubleLE(), (at, value: number) => at.writeDoubleLE(value)],
};

/** A window on a place as `Unsafe` names one. */
export function viewOf(vm: Vm, base: Nullable, offset: bigint, bytes: number): Buffer {
  if (base && !isJavaAddress(offset)) return vm.memory.view(base.ref + Number(offset), bytes);
  return vm.nativeMemory.view(offset, bytes);
}

function copy(vm: Vm, _: JavaObject, ...args: [Nullable, bigint, Nullable, bigint, bigint]): void {
  const [source, sourceOffset, target, targetOffset, bytes] = args;
  viewOf(vm, source, sourceOffset, Number(bytes)).copy(viewOf(vm, target, targetOffset, Number(bytes)));
}

function fill(vm: Vm, _: JavaObject, base: Nullable, offset: bigint, bytes: bigint, value: number): void {
  viewOf(vm, base, offset, Number(bytes)).fill(value);
}

/** Does the work of the intrinsic with this name and descriptor, such as `getIntVolatile(Ljava/lang/Object;J)I`. */
function accessor(key: string): Native<Vm> {
  if (key.startsWith('copyMemory0')) return copy;
  if (key.startsWith('setMemory0')) return fill;
  const [, operation, type] = key.match(/^(get|put|compareAndSet|compareAndExchange)([A-Z][a-z]+)/) ?? [];
  const access = ACCESSES[UNSAFE_TYPES[type]];
  if (!access) return memoryFault;
  const [bytes, read, write] = access;
  return (vm, _: JavaObject, base: Nullable, offset: bigint, first: never, second: never) => {
    const at = viewOf(vm, base, offset, bytes);
    if (operation === 'get') return read(at);
    if (operation === 'put') return write(at, first);
    const witness = read(at);
    if (witness === first) write(at, second);
    return operation === 'compareAndSet' ? witness === first : witness;
  };
}

/** The same, made on its first call. */
export function outsideAccessor(key: string): Native<Vm> {
  let made: Native<Vm> | undefined;
  return (vm, ...args) => {
    made ??= accessor(key);
    return made(vm, ...args);
  };
}
