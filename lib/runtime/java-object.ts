import type { Address, Ref } from '../memory/address-map.ts';
import { ArrayHeader, ObjectHeader, WORD_BYTES } from '../memory/layout.ts';
import type { JavaClass } from './classes/java-class.ts';
import type { JavaField } from './classes/java-field.ts';
import type { Heap } from './heap.ts';
import type { Argument, FieldAccess, Value } from './native-interface.ts';

/** Reads and writes fields by name, of an object or of a class's statics. */
export abstract class FieldView implements FieldAccess {
  constructor(protected readonly heap: Heap) {}

  /** What a field's offset is added to. */
  protected abstract get base(): Address;
  protected abstract field(name: string): JavaField;

  get(name: string): Value {
    const field = this.field(name);
    return this.heap.read(this.base + field.offset, field.kind);
  }

  getInt(name: string): number {
    return this.get(name) as number;
  }

  getLong(name: string): bigint {
    return this.get(name) as bigint;
  }

  getDouble(name: string): number {
    return this.get(name) as number;
  }

  getBoolean(name: string): boolean {
    return this.get(name) as boolean;
  }

  getObject(name: string): JavaObject | null {
    return this.get(name) as JavaObject | null;
  }

  requireObject(name: string): JavaObject {
    const object = this.getObject(name);
    if (!object) throw new Error(`the field ${name} is unexpectedly null`);
    return object;
  }

  getText(name: string): string | undefined {
    return this.getObject(name)?.text;
  }

  set(name: string, value: Argument): void {
    const field = this.field(name);
    const stored = this.heap.toValue(value);
    this.heap.write(this.base + field.offset, field.kind, stored);
  }
}

/** A handle on a Java object: it names a root slot, which the collector keeps up to date. */
export class JavaObject extends FieldView {
  /** The slot is `offset` bytes from the address in the word at `anchor`, since a thread's stack of handles can move. */
  constructor(
    heap: Heap,
    private readonly anchor: Address,
    private readonly offset: number,
  ) {
    super(heap);
  }

  get slot(): Address {
    return this.heap.memory.word(this.anchor) + this.offset;
  }

  /** The object's address, which is good only until the next allocation or yield. */
  get ref(): Ref {
    return this.heap.loadReference(this.slot);
  }

  get type(): JavaClass {
    return this.heap.classAt(this.heap.memory.word(this.ref + ObjectHeader.type));
  }

  /** Whether both handles name one object. */
  is(other: JavaObject | null): boolean {
    return other !== null && this.ref === other.ref;
  }

  /** The characters of a `String`. */
  get text(): string {
    return this.heap.strings.textOf(this.ref);
  }

  /** The length of an array. */
  get length(): number {
    return this.heap.memory.word(this.ref + ArrayHeader.length);
  }

  /** A window on a primitive array's elements as bytes, in little-endian order. The range is in bytes, and unchecked. */
  bytes(start = 0, count = this.length * this.type.elementBytes - start): Buffer {
    return this.heap.memory.view(this.ref + ArrayHeader.elements + start, count);
  }

  /** A window on an `int[]`. */
  ints(): Int32Array {
    return new Int32Array(this.heap.memory.buffer, this.ref + ArrayHeader.elements, this.length);
  }

  /** A window on a `long[]`. */
  longs(): BigInt64Array {
    return new BigInt64Array(this.heap.memory.buffer, this.ref + ArrayHeader.elements, this.length);
  }

  /** An element of an array of references. The index is unchecked. */
  element(index: number): JavaObject | null {
    return this.heap.read(this.ref + ArrayHeader.elements + index * WORD_BYTES, 'L') as JavaObject | null;
  }

  elements(): (JavaObject | null)[] {
    return Array.from({ length: this.length }, (_, index) => this.element(index));
  }

  /** Stores into an array of references. Neither the index nor the type is checked. */
  setElement(index: number, value: JavaObject | string | null): void {
    const stored = this.heap.toValue(value);
    this.heap.write(this.ref + ArrayHeader.elements + index * WORD_BYTES, 'L', stored);
  }

  protected get base(): Address {
    return this.ref;
  }

  protected field(name: string): JavaField {
    return this.type.fieldNamed(name);
  }
}

/** The static fields of a class. */
export class StaticFields extends FieldView {
  protected readonly base: Address = 0;

  constructor(
    heap: Heap,
    private readonly type: JavaClass,
  ) {
    super(heap);
  }

  protected field(name: string): JavaField {
    return this.type.fieldNamed(name);
  }
}
