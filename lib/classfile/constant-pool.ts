import { type ClassReader, formatError, truncated } from './reader.ts';

export enum Tag {
  Utf8 = 1,
  Integer = 3,
  Float = 4,
  Long = 5,
  Double = 6,
  Class = 7,
  String = 8,
  Field = 9,
  Method = 10,
  InterfaceMethod = 11,
  NameAndType = 12,
  MethodHandle = 15,
  MethodType = 16,
  Dynamic = 17,
  InvokeDynamic = 18,
  Module = 19,
  Package = 20,
}

/** How a method handle reaches its member (JVMS 5.4.3.5). */
export enum ReferenceKind {
  GetField = 1,
  GetStatic,
  PutField,
  PutStatic,
  InvokeVirtual,
  InvokeStatic,
  InvokeSpecial,
  NewInvokeSpecial,
  InvokeInterface,
}

/** The bytes that follow each tag, but for `Utf8`, which states its own. */
const ENTRY_BYTES: Readonly<Record<number, number>> = {
  [Tag.Integer]: 4,
  [Tag.Float]: 4,
  [Tag.Long]: 8,
  [Tag.Double]: 8,
  [Tag.Class]: 2,
  [Tag.String]: 2,
  [Tag.Field]: 4,
  [Tag.Method]: 4,
  [Tag.InterfaceMethod]: 4,
  [Tag.NameAndType]: 4,
  [Tag.MethodHandle]: 3,
  [Tag.MethodType]: 2,
  [Tag.Dynamic]: 4,
  [Tag.InvokeDynamic]: 4,
  [Tag.Module]: 2,
  [Tag.Package]: 2,
};

export interface NameAndType {
  readonly name: string;
  readonly descriptor: string;
}

export interface MemberReference extends NameAndType {
  readonly classIndex: number;
}

/** The constants of a class file. Parsing only finds where each one starts; they are decoded when asked for. */
export class ConstantPool {
  readonly size: number;
  private readonly bytes: Buffer;
  /** Where each entry's content starts, or 0 for an index that has no entry. */
  private readonly offsets: Uint32Array;
  private readonly texts: (string | undefined)[];

  /** `className` is for messages, and is corrected once the class's own name is known. */
  constructor(
    reader: ClassReader,
    public className: string,
    check?: (pool: ConstantPool, index: number) => void,
  ) {
    const { bytes } = reader;
    this.bytes = bytes;
    this.size = reader.u2();
    this.offsets = new Uint32Array(this.size);
    this.texts = new Array(this.size);
    // A launch runs this for thousands of entries before V8 has compiled it, so it makes no call for each.
    const { offsets, size } = this;
    const { end } = reader;
    let at = reader.position;
    for (let index = 1; index < size; index++) {
      if (at >= end) throw truncated();
      const tag = bytes[at++];
      offsets[index] = at;
      const length = tag === Tag.Utf8 ? 2 + ((bytes[at] << 8) | bytes[at + 1]) : ENTRY_BYTES[tag];
      if (length === undefined) throw formatError(`Unknown constant tag ${tag} in class file ${className}`);
      at += length;
      if (at > end) throw truncated();
      check?.(this, index);
      if (tag === Tag.Long || tag === Tag.Double) index++;
    }
    reader.position = at;
  }

  /** 0 for an index that has no entry. */
  tag(index: number): Tag | 0 {
    const offset = this.offsets[index];
    return offset ? this.bytes[offset - 1] : 0;
  }

  /** Where in the class file the bytes of a `Utf8` entry start. */
  textStart(index: number): number {
    return this.offsets[index] + 2;
  }

  text(index: number): string {
    const known = this.texts[index];
    if (known !== undefined) return known;
    const start = this.entry(index, Tag.Utf8) + 2;
    const text = decodeModifiedUtf8(this.bytes, start, start + this.u2(start - 2));
    this.texts[index] = text;
    return text;
  }

  integer(index: number): number {
    return this.bytes.readInt32BE(this.entry(index, Tag.Integer));
  }

  float(index: number): number {
    return this.bytes.readFloatBE(this.entry(index, Tag.Float));
  }

  long(index: number): bigint {
    return this.bytes.readBigInt64BE(this.entry(index, Tag.Long));
  }

  double(index: number): number {
    return this.bytes.readDoubleBE(this.entry(index, Tag.Double));
  }

  /** A 32-bit word of a numeric entry, the high one first, which keeps the exact bits of a NaN. */
  numberWord(index: number, word: 0 | 1): number {
    return this.bytes.readInt32BE(this.offsets[index] + 4 * word);
  }

  /** The first or second index that an entry holds. */
  operand(index: number, position: 0 | 1): number {
    return this.u2(this.offsets[index] + 2 * position);
  }

  classNameAt(index: number): string {
    return this.text(this.u2(this.entry(index, Tag.Class)));
  }

  string(index: number): string {
    return this.text(this.u2(this.entry(index, Tag.String)));
  }

  methodType(index: number): string {
    return this.text(this.u2(this.entry(index, Tag.MethodType)));
  }

  nameAndType(index: number): NameAndType {
    const at = this.entry(index, Tag.NameAndType);
    return { name: this.text(this.u2(at)), descriptor: this.text(this.u2(at + 2)) };
  }

  /** A field, method or interface method reference. */
  member(index: number): MemberReference {
    const tag = this.tag(index);
    const at = this.entry(index, tag === Tag.Field || tag === Tag.InterfaceMethod ? tag : Tag.Method);
    const { name, descriptor } = this.nameAndType(this.u2(at + 2));
    return { classIndex: this.u2(at), name, descriptor };
  }

  methodHandle(index: number): { kind: ReferenceKind; memberIndex: number } {
    const at = this.entry(index, Tag.MethodHandle);
    return { kind: this.bytes[at], memberIndex: this.u2(at + 1) };
  }

  /** A dynamic constant or call site. */
  dynamic(index: number): NameAndType & { bootstrapIndex: number } {
    const at = this.entry(index, this.tag(index) === Tag.Dynamic ? Tag.Dynamic : Tag.InvokeDynamic);
    return { bootstrapIndex: this.u2(at), ...this.nameAndType(this.u2(at + 2)) };
  }

  private entry(index: number, tag: Tag): number {
    if (this.tag(index) !== tag)
      throw formatError(`Invalid constant pool index ${index} in class file ${this.className}`);
    return this.offsets[index];
  }

  private u2(at: number): number {
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }
}

/** Modified UTF-8 (JVMS 4.4.7) encodes each UTF-16 unit by itself, in up to three bytes. */
export function decodeModifiedUtf8(bytes: Buffer, start: number, end: number): string {
  let at = start;
  while (at < end && bytes[at] < 0x80) at++;
  let text = bytes.toString('latin1', start, at);
  while (at < end) {
    const first = bytes[at++];
    let unit = first;
    if (first >= 0xe0) unit = ((first & 0x0f) << 12) | ((bytes[at++] & 0x3f) << 6) | (bytes[at++] & 0x3f);
    else if (first >= 0x80) unit = ((first & 0x1f) << 6) | (bytes[at++] & 0x3f);
    text += String.fromCharCode(unit);
  }
  return text;
}
