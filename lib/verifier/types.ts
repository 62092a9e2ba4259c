/** The verifier's types (JVMS 4.10.1.2), each a small integer, so that frames are arrays of numbers and equality is `===`. */
import { descriptorOfClass } from '../classfile/descriptors.ts';

export type Type = number;

// The first seven are the tags by which a stack map writes them.
export const TOP = 0;
export const INT = 1;
export const FLOAT = 2;
export const DOUBLE = 3;
export const LONG = 4;
export const NULL = 5;
export const UNINITIALIZED_THIS = 6;
export const DOUBLE_SECOND = 7;
export const LONG_SECOND = 8;
/** The result of a method that has none. */
export const VOID = 9;
// These are only ever asked for: no value has them.
export const ANY_REFERENCE = 10;
export const ANY_SINGLE = 11;
export const ANY_PAIR = 12;
/** Plus the offset of the `new` instruction. */
export const UNINITIALIZED = 0x1_0000;
/** Plus the offset of the subroutine. */
export const RETURN_ADDRESS = 0x2_0000;
/** Plus the position of a class or array name in a `TypeTable`. */
export const NAMED = 0x3_0000;

const WELL_KNOWN = ['Object', 'Throwable', 'String', 'Class', 'invoke/MethodHandle', 'invoke/MethodType'];
export const OBJECT = NAMED;
export const THROWABLE = NAMED + 1;
export const STRING = NAMED + 2;
export const CLASS = NAMED + 3;
export const METHOD_HANDLE = NAMED + 4;
export const METHOD_TYPE = NAMED + 5;

/** What makes the first slot's type of a long or a double into the second's. */
export const TO_SECOND = LONG_SECOND - LONG;

export const isPair = (type: Type): boolean => type === LONG || type === DOUBLE;
export const isSecond = (type: Type): boolean => type === LONG_SECOND || type === DOUBLE_SECOND;
export const isReturnAddress = (type: Type): boolean => type >= RETURN_ADDRESS && type < NAMED;
export const isUninitialized = (type: Type): boolean => type >= UNINITIALIZED && type < RETURN_ADDRESS;

const PRIMITIVES: Readonly<Record<string, Type>> = { F: FLOAT, D: DOUBLE, J: LONG, V: VOID, L: ANY_REFERENCE };

/** By the first letter of a descriptor. The narrow integers are all `INT`. */
export const typeOfKind = (kind: string): Type => PRIMITIVES[kind] ?? INT;

const DESCRIPTIONS = [
  'top',
  'integer',
  'float',
  'double',
  'long',
  'null',
  'uninitializedThis',
  'double_2nd',
  'long_2nd',
  'top',
  'reference type',
  'category1 type',
  'category2 type',
];

export interface Signature {
  readonly parameters: readonly Type[];
  readonly parameterSlots: number;
  readonly result: Type;
}

/** Numbers names and parses descriptors. It knows nothing of loaders, so one table serves any classes. */
export class TypeTable {
  private readonly names: string[] = [];
  private readonly byName = new Map<string, Type>();
  private readonly components = new Map<Type, Type>();
  private readonly signatures = new Map<string, Signature>();

  constructor() {
    for (const name of WELL_KNOWN) this.named(`java/lang/${name}`);
  }

  get size(): number {
    return this.names.length + this.signatures.size;
  }

  named(name: string): Type {
    let type = this.byName.get(name);
    if (type === undefined) {
      type = NAMED + this.names.length;
      this.names.push(name);
      this.byName.set(name, type);
    }
    return type;
  }

  nameOf(type: Type): string {
    return this.names[type - NAMED];
  }

  /** A field's descriptor gives a signature with no parameters. */
  signature(descriptor: string): Signature {
    let signature = this.signatures.get(descriptor);
    if (signature === undefined) {
      signature = this.parse(descriptor);
      this.signatures.set(descriptor, signature);
    }
    return signature;
  }

  private parse(descriptor: string): Signature {
    const parameters: Type[] = [];
    let parameterSlots = 0;
    let at = 0;
    if (descriptor[0] === '(') {
      for (at = 1; descriptor[at] !== ')'; ) {
        const start = at;
        while (descriptor[at] === '[') at++;
        at = (descriptor[at] === 'L' ? descriptor.indexOf(';', at) : at) + 1;
        const type = this.typeIn(descriptor, start, at);
        parameters.push(type);
        parameterSlots += isPair(type) ? 2 : 1;
      }
      at++;
    }
    return { parameters, parameterSlots, result: this.typeIn(descriptor, at, descriptor.length) };
  }

  private typeIn(text: string, start: number, end: number): Type {
    if (end === start + 1) return typeOfKind(text[start]);
    return this.named(text[start] === 'L' ? text.slice(start + 1, end - 1) : text.slice(start, end));
  }

  isArray(type: Type): boolean {
    return type >= NAMED && this.names[type - NAMED][0] === '[';
  }

  /** The first letter of an array's component, with `L` for every reference, or nothing if the type is no array. */
  elementKind(type: Type): string {
    if (!this.isArray(type)) return '';
    const letter = this.nameOf(type)[1];
    return letter === '[' ? 'L' : letter;
  }

  componentOf(array: Type): Type {
    let component = this.components.get(array);
    if (component === undefined) {
      const name = this.nameOf(array);
      component = this.typeIn(name, 1, name.length);
      this.components.set(array, component);
    }
    return component;
  }

  arrayOf(reference: Type): Type {
    return this.named(`[${descriptorOfClass(this.nameOf(reference))}`);
  }

  /** As HotSpot's messages write it. */
  describe(type: Type): string {
    if (type >= NAMED) return `'${this.nameOf(type)}'`;
    if (type >= RETURN_ADDRESS) return 'return address';
    return type >= UNINITIALIZED ? `uninitialized ${type - UNINITIALIZED}` : DESCRIPTIONS[type];
  }
}
