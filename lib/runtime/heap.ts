/** TypeScript's access to the Java heap: values, handles and allocation. References go through the barriers. */
import { type Kind, LOG2_BYTES } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import {
  type Address,
  alignUp,
  COLLECTION_SET_MAP,
  GRANULE_SHIFT,
  MAX_HEAP_BYTES,
  type Ref,
} from '../memory/address-map.ts';
import { ArrayHeader, ClassRecord, Control, OBJECT_ALIGNMENT, ObjectHeader } from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import type { JavaClass } from './classes/java-class.ts';
import { JavaObject } from './java-object.ts';
import type { Argument, Value } from './native-interface.ts';
import { Strings } from './strings.ts';
import { NEEDS_SAFEPOINT } from './task.ts';
import type { Vm } from './vm.ts';

/** HotSpot's limit, which programs know. */
const MAX_ARRAY_LENGTH = 2 ** 31 - 3;

/** The null page is never written, so its first word can anchor a handle whose offset is an address. */
const ZERO_WORD: Address = 0;

export class Heap {
  readonly memory: Memory;
  readonly strings: Strings;
  /** While a boot is being saved, what the collector has been asked: the buffer's top, the bytes and its answer. */
  requests: [Address, number, Ref][] | undefined;

  /** Called when a buffer or a large object has been allocated, and when a cycle has ended. It must not allocate. */
  onUsageChange: (() => void) | undefined;

  constructor(private readonly vm: Vm) {
    this.memory = vm.memory;
    this.strings = new Strings(vm);
  }

  classAt(record: Address): JavaClass {
    return this.vm.classes.classAt(record);
  }

  loadReference(slot: Address): Ref {
    const { memory } = this;
    const reference = memory.word(slot);
    const mayHaveMoved = memory.bytes[COLLECTION_SET_MAP + (reference >>> GRANULE_SHIFT)] !== 0;
    return mayHaveMoved ? this.vm.core.exports.healReference(slot) >>> 0 : reference;
  }

  /** A handle that lasts until the running thread's current native or trap ends. */
  handle(reference: Ref): JavaObject | null {
    return reference === 0 ? null : this.vm.stack.newHandle(reference);
  }

  /** The object in a root slot. A slot address of 0 stands for null. */
  objectIn(slot: Address): JavaObject | null {
    return this.handle(this.loadReference(slot));
  }

  /** A handle that lasts as long as the root slot does, and sees whatever it holds. */
  handleOnSlot(slot: Address): JavaObject {
    return new JavaObject(this, ZERO_WORD, slot);
  }

  toValue(argument: Argument): Value {
    return typeof argument === 'string' ? this.strings.create(argument) : argument;
  }

  read(address: Address, kind: Kind): Value {
    const { data } = this.memory;
    switch (kind) {
      case 'L':
        return this.objectIn(address);
      case 'I':
        return data.getInt32(address, true);
      case 'Z':
        return data.getUint8(address) !== 0;
      case 'B':
        return data.getInt8(address);
      case 'C':
        return data.getUint16(address, true);
      case 'S':
        return data.getInt16(address, true);
      case 'J':
        return data.getBigInt64(address, true);
      case 'F':
        return data.getFloat32(address, true);
      case 'D':
        return data.getFloat64(address, true);
    }
  }

  write(address: Address, kind: Kind, value: Value): void {
    const { data } = this.memory;
    if (kind === 'L') this.vm.core.exports.storeReference(address, (value as JavaObject | null)?.ref ?? 0);
    else if (kind === 'I') data.setInt32(address, value as number, true);
    else if (kind === 'J') data.setBigInt64(address, value as bigint, true);
    else if (kind === 'F') data.setFloat32(address, value as number, true);
    else if (kind === 'D') data.setFloat64(address, value as number, true);
    else if (kind === 'C' || kind === 'S') data.setInt16(address, value as number, true);
    else data.setInt8(address, Number(value));
  }

  identityHash(reference: Ref): number {
    return this.vm.core.exports.identityHash(reference);
  }

  allocate(type: JavaClass): JavaObject {
    return this.vm.stack.newHandle(this.claim(type, this.memory.word(type.record + ClassRecord.size)));
  }

  allocateArray(type: JavaClass, length: number): JavaObject {
    if (length < 0) throw new JavaException('java/lang/NegativeArraySizeException', String(length));
    if (length > MAX_ARRAY_LENGTH) throw this.vm.reserve.outOfMemory('Requested array size exceeds VM limit');
    const array = this.claim(type, arrayBytes(type, length));
    this.memory.setWord(array + ArrayHeader.length, length);
    return this.vm.stack.newHandle(array);
  }

  /** An array of arrays, with as many levels filled in as there are lengths. */
  allocateMultiArray(type: JavaClass, lengths: readonly number[]): JavaObject {
    const array = this.allocateArray(type, lengths.find((length) => length < 0) ?? lengths[0]);
    if (lengths.length === 1) return array;
    const { stack } = this.vm;
    const mark = stack.handleMark;
    for (let index = 0; index < lengths[0]; index++) {
      array.setElement(index, this.allocateMultiArray(type.component as JavaClass, lengths.slice(1)));
      stack.releaseHandles(mark);
    }
    return array;
  }

  sizeOf(object: JavaObject): number {
    const { type } = object;
    return type.component ? arrayBytes(type, object.length) : this.memory.word(type.record + ClassRecord.size);
  }

  tryAllocate(bytes: number): Ref {
    const top = this.memory.word(Control.allocationTop);
    const object = this.vm.collector.tryAllocate(bytes);
    this.memory.setWord(Control.bulkBytes, this.memory.word(Control.bulkBytes) + bytes);
    this.onUsageChange?.();
    this.requests?.push([top, bytes, object]);
    return object;
  }

  private claim(type: JavaClass, bytes: number): Ref {
    const { memory } = this;
    let object = memory.word(Control.allocationTop);
    if (bytes <= memory.word(Control.allocationEnd) - object) memory.setWord(Control.allocationTop, object + bytes);
    else object = this.claimSlowly(bytes);
    memory.setWord(object + ObjectHeader.type, type.record);
    return object;
  }

  private claimSlowly(bytes: number): Ref {
    const { collector, engine, reserve } = this.vm;
    let object = bytes > MAX_HEAP_BYTES ? 0 : this.tryAllocate(bytes);
    if (object !== 0) return object;
    if (!engine.isAtSafepoint) throw NEEDS_SAFEPOINT;
    if (bytes <= MAX_HEAP_BYTES) object = collector.allocate(bytes);
    collector.claimThread(this.vm.stack.record);
    if (object === 0) throw reserve.outOfMemory('Java heap space');
    return object;
  }
}

export function arrayBytes(type: JavaClass, length: number): number {
  return alignUp(ArrayHeader.elements + length * 2 ** LOG2_BYTES[(type.component as JavaClass).kind], OBJECT_ALIGNMENT);
}
