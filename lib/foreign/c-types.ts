/** The types of C, as the class library describes them in libffi's `ffi_type` records. */
import { alignUp } from '../memory/address-map.ts';
import type { Vm } from '../runtime/vm.ts';
import { type CInteger, CRuntime, type TypeSpec } from './c-runtime.ts';

export const POINTER_BYTES = 8;
export const STRUCT_TAG = 13;
const TypeRecord = { tag: 10, elements: 16, bytes: 24 };

export interface CType {
  readonly spec: TypeSpec;
  readonly bytes: number;
  readonly alignment: number;
  /** Of a struct's members. */
  readonly offsets?: readonly number[];
  read(address: bigint): unknown;
  write(address: bigint, value: unknown): void;
}

type Scalar = [spec: string, bytes: number, read: (at: Buffer) => unknown, write: (at: Buffer, value: never) => void];

const signed = (bytes: number): Scalar => [
  `int${bytes * 8}_t`,
  bytes,
  (at) => at.readIntLE(0, bytes),
  (at, value: number) => at.writeIntLE(value, 0, bytes),
];

const unsigned = (bytes: number): Scalar => [
  `uint${bytes * 8}_t`,
  bytes,
  (at) => at.readUIntLE(0, bytes),
  (at, value: number) => at.writeUIntLE(value, 0, bytes),
];

const writeLong = (at: Buffer, value: CInteger): number => at.writeBigInt64LE(BigInt(value));

export const SCALAR_NAMES = [
  'void',
  'uint8',
  'sint8',
  'uint16',
  'sint16',
  'uint32',
  'sint32',
  'uint64',
  'sint64',
  'float',
  'double',
  'pointer',
] as const;
type ScalarName = (typeof SCALAR_NAMES)[number];

function scalars({ nativeMemory }: Vm): Record<ScalarName, Scalar> {
  const long: Scalar = ['int64_t', 8, (at) => at.readBigInt64LE(), writeLong];
  return {
    void: ['void', 0, () => undefined, () => {}],
    uint8: unsigned(1),
    sint8: signed(1),
    uint16: unsigned(2),
    sint16: signed(2),
    uint32: unsigned(4),
    sint32: signed(4),
    uint64: long,
    sint64: long,
    float: ['float', 4, (at) => at.readFloatLE(), (at, value: number) => at.writeFloatLE(value)],
    double: ['double', 8, (at) => at.readDoubleLE(), (at, value: number) => at.writeDoubleLE(value)],
    pointer: ['int64_t', POINTER_BYTES, (at) => nativeMemory.forC(at.readBigInt64LE()), writeLong],
  };
}

export class CTypes {
  private readonly scalars: CType[];

  constructor(private readonly vm: Vm) {
    const { nativeMemory } = vm;
    const table = scalars(vm);
    this.scalars = SCALAR_NAMES.map((name) => {
      const [spec, bytes, read, write] = table[name];
      return {
        spec,
        bytes,
        alignment: bytes,
        read: (address) => read(nativeMemory.view(address, bytes)),
        write: (address, value) => write(nativeMemory.view(address, bytes), value as never),
      };
    });
  }

  /** A new record for a scalar type, which the library asks for once. */
  recordOf(name: ScalarName): bigint {
    const { nativeMemory } = this.vm;
    const record = nativeMemory.allocate(TypeRecord.bytes);
    nativeMemory.view(record, TypeRecord.bytes).writeUInt16LE(SCALAR_NAMES.indexOf(name), TypeRecord.tag);
    return record;
  }

  at(address: bigint): CType {
    const record = this.vm.nativeMemory.view(address, TypeRecord.bytes);
    const tag = record.readUInt16LE(TypeRecord.tag);
    if (tag !== STRUCT_TAG) return this.scalars[tag];
    const elements = record.readBigInt64LE(TypeRecord.elements);
    const members: CType[] = [];
    while (this.pointerIn(elements, members.length) !== 0n)
      members.push(this.at(this.pointerIn(elements, members.length)));
    return this.struct(members);
  }

  /** An element of an array of pointers. */
  pointerIn(array: bigint, index: number): bigint {
    return this.vm.nativeMemory.view(array + BigInt(index * POINTER_BYTES), POINTER_BYTES).readBigInt64LE();
  }

  private struct(members: readonly CType[]): CType {
    const byName = <T>(of: (member: CType, index: number) => T): Record<string, T> =>
      Object.fromEntries(members.map((member, index) => [`m${index}`, of(member, index)]));
    const offsets: number[] = [];
    let end = 0;
    let alignment = 1;
    for (const member of members) {
      const offset = alignUp(end, member.alignment);
      offsets.push(offset);
      end = offset + member.bytes;
      alignment = Math.max(alignment, member.alignment);
    }
    return {
      spec: this.vm.state(CRuntime).koffi.struct(byName((member) => member.spec)),
      bytes: alignUp(end, alignment),
      alignment,
      offsets,
      read: (address) => byName((member, index) => member.read(address + BigInt(offsets[index]))),
      write: (address, value) => {
        for (const [index, member] of members.entries())
          member.write(address + BigInt(offsets[index]), (value as Record<string, unknown>)[`m${index}`]);
      },
    };
  }
}
