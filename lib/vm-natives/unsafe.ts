/** The parts of `Unsafe` that are not intrinsics, and what its intrinsics do with an address that is not ours. */

import { JavaException } from '../errors/java-exception.ts';
import { allocateMemory } from '../foreign/allocation.ts';
import { outsideAccessor, viewOf } from '../foreign/outside-memory.ts';
import { lazy } from '../host/lazy.ts';
import { UNSAFE_INTRINSICS } from '../intrinsics/unsafe.ts';
import { ArrayHeader } from '../memory/layout.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { initialize } from '../runtime/linking/initialization.ts';
import { type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import { toJavaAddress } from '../runtime/native-memory.ts';
import { park, unpark } from '../runtime/threads/blocking.ts';
import { threadOf } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import { classBytes, define } from './loaders.ts';
import { reflectedField } from './reflected-members.ts';
import { instantiateChecked } from './reflection.ts';

const os = lazy<typeof import('node:os')>('node:os');

const NANOS_PER_MILLI = 1e6;

function copySwapping(vm: Vm, _: JavaObject, ...args: [Nullable, bigint, Nullable, bigint, bigint, bigint]): void {
  const [source, sourceOffset, target, targetOffset, bytes, elementBytes] = args;
  const copy = viewOf(vm, target, targetOffset, Number(bytes));
  viewOf(vm, source, sourceOffset, Number(bytes)).copy(copy);
  if (elementBytes === 2n) copy.swap16();
  else if (elementBytes === 4n) copy.swap32();
  else copy.swap64();
}

function arrayClass(vm: Vm, mirror: JavaObject): { elementBytes: number } {
  const type = vm.classOf(mirror);
  if (!type.component) throw new JavaException('java/io/InvalidClassException');
  return type;
}

function parkMillis(isAbsolute: boolean, time: bigint): number {
  if (isAbsolute) return Number(time) - Date.now();
  return time === 0n ? Number.POSITIVE_INFINITY : Number(time) / NANOS_PER_MILLI;
}

export const UNSAFE_NATIVES: VmNatives = {
  'jdk/internal/misc/Unsafe': {
    ...Object.fromEntries(
      Object.keys(UNSAFE_INTRINSICS['jdk/internal/misc/Unsafe']).map((key) => [key, outsideAccessor(key)]),
    ),
    'allocateInstance(Ljava/lang/Class;)Ljava/lang/Object;': (vm, _: JavaObject, mirror: Nullable) =>
      instantiateChecked(vm, vm.classOf(nonNull(mirror))),
    'allocateMemory0(J)J': (vm, _: JavaObject, bytes: bigint) => allocateMemory(vm, Number(bytes)),
    'reallocateMemory0(JJ)J': (vm, _: JavaObject, address: bigint, bytes: bigint) =>
      vm.nativeMemory.reallocate(address, Number(bytes)),
    'freeMemory0(J)V': (vm, _: JavaObject, address: bigint) => vm.nativeMemory.free(address),
    'copySwapMemory0(Ljava/lang/Object;JLjava/lang/Object;JJJ)V': copySwapping,
    'arrayBaseOffset0(Ljava/lang/Class;)I': (vm, _: JavaObject, mirror: JavaObject) =>
      arrayClass(vm, mirror) && ArrayHeader.elements,
    'arrayIndexScale0(Ljava/lang/Class;)I': (vm, _: JavaObject, mirror: JavaObject) =>
      arrayClass(vm, mirror).elementBytes,
    'objectFieldOffset0(Ljava/lang/reflect/Field;)J': (vm, _: JavaObject, reflected: JavaObject) => {
      const field = reflectedField(vm, reflected);
      if (field.isStatic) throw new JavaException('java/lang/IllegalArgumentException');
      return BigInt(field.offset);
    },
    'objectFieldOffset1(Ljava/lang/Class;Ljava/lang/String;)J': (
      vm,
      _: JavaObject,
      mirror: JavaObject,
      name: JavaObject,
    ) => {
      const field = vm.classOf(mirror).declaredField(name.text);
      if (!field) throw new JavaException('java/lang/InternalError');
      return field.isStatic ? toJavaAddress(field.offset) : BigInt(field.offset);
    },
    'staticFieldOffset0(Ljava/lang/reflect/Field;)J': (vm, _: JavaObject, reflected: JavaObject) => {
      const field = reflectedField(vm, reflected);
      if (!field.isStatic) throw new JavaException('java/lang/IllegalArgumentException');
      return toJavaAddress(field.offset);
    },
    'staticFieldBase0(Ljava/lang/reflect/Field;)Ljava/lang/Object;': (_vm, _: JavaObject, reflected: JavaObject) =>
      reflected.getObject('clazz'),
    'shouldBeInitialized0(Ljava/lang/Class;)Z': (vm, _: JavaObject, mirror: JavaObject) =>
      !vm.classOf(mirror).isInitialized,
    'ensureClassInitialized0(Ljava/lang/Class;)V': (vm, _: JavaObject, mirror: JavaObject) => {
      const type = vm.classOf(mirror);
      return type.isInitialized ? undefined : initialize(vm, type);
    },
    'defineClass0(Ljava/lang/String;[BIILjava/lang/ClassLoader;Ljava/security/ProtectionDomain;)Ljava/lang/Class;': (
      vm,
      ...[, name, array, offset, length, loader, domain]: [
        JavaObject,
        Nullable,
        Nullable,
        number,
        number,
        Nullable,
        Nullable,
      ]
    ) => define(vm, loader, name, classBytes(array, offset, length), domain, undefined),
    'throwException(Ljava/lang/Throwable;)V': (_vm, _: JavaObject, throwable: Nullable) => {
      throw JavaException.of(nonNull(throwable));
    },
    'park(ZJ)V': (vm, _: JavaObject, isAbsolute: boolean, time: bigint) => park(vm, parkMillis(isAbsolute, time)),
    'unpark(Ljava/lang/Object;)V': (vm, _: JavaObject, object: Nullable) => {
      const thread = object && threadOf(vm, object);
      if (thread) unpark(vm, thread);
    },
    'getLoadAverage0([DI)I': (_vm, _: JavaObject, loads: JavaObject, count: number) => {
      loads.bytes().set(new Uint8Array(Float64Array.from(os().loadavg().slice(0, count)).buffer));
      return count;
    },
  },
};
