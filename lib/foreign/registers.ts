/**
 * The registers and the stack of an x86-64 call, in koffi's terms. The class library has already assigned each argument
 * its place, so a call needs only a C prototype that puts plain words in the same places.
 */
import type { Kind, ReturnKind } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import type { Address } from '../memory/address-map.ts';
import type { Vm } from '../runtime/vm.ts';
import { type CInteger, CRuntime, type TypeSpec } from './c-runtime.ts';

/** The library's numbers for the sorts of place. `STUB` is for what the VM itself is given, such as the function. */
export const Storage = { INTEGER: 0, VECTOR: 1, STACK: 3, STUB: 4 };

export const SLOT_BYTES = 8;
export const VECTOR_BYTES = 16;

/** A struct of this many slots is always passed on the stack, whatever registers are free. */
const LEAST_STACK_SLOTS = 3;

/** A parameter or a result of a prototype. Its value lies in a block of the linear memory, at offsets that it knows. */
export interface Operand {
  readonly type: TypeSpec;
  read(block: Address): unknown;
  write(block: Address, value: unknown): void;
}

const NO_RESULT: Operand = { type: 'void', read: () => undefined, write: () => {} };

const C_TYPES: Partial<Record<Kind, string>> = {
  B: 'int8_t',
  C: 'uint16_t',
  S: 'int16_t',
  I: 'int32_t',
  J: 'int64_t',
  F: 'float',
  D: 'double',
};

export class Registers {
  readonly c: CRuntime;
  private readonly vectorType: TypeSpec;

  constructor(private readonly vm: Vm) {
    if (process.arch !== 'x64') {
      const message = `tsjava does not support the native linker on ${process.arch}`;
      throw new JavaException('java/lang/UnsatisfiedLinkError', message);
    }
    this.c = vm.state(CRuntime);
    const { koffi } = this.c;
    this.vectorType = koffi.struct({ halves: koffi.array('float', 2, 'Typed') });
  }

  prototype(parameters: readonly Operand[], result: Operand): TypeSpec {
    const types = parameters.map(({ type }) => type);
    return this.c.koffi.proto(result.type, types);
  }

  /** A number in the next register of its sort. One that is narrower than an `int` lies in memory as an `int`. */
  scalar(kind: Kind, offset: number): Operand {
    const { data } = this.vm.memory;
    const type = C_TYPES[kind] as string;
    switch (kind) {
      case 'J':
        return {
          type,
          read: (block) => data.getBigInt64(block + offset, true),
          write: (block, value) => data.setBigInt64(block + offset, BigInt(value as CInteger), true),
        };
      case 'F':
        return {
          type,
          read: (block) => data.getFloat32(block + offset, true),
          write: (block, value) => data.setFloat32(block + offset, value as number, true),
        };
      case 'D':
        return {
          type,
          read: (block) => data.getFloat64(block + offset, true),
          write: (block, value) => data.setFloat64(block + offset, value as number, true),
        };
      default:
        return {
          type,
          read: (block) => data.getInt32(block + offset, true),
          write: (block, value) => data.setInt32(block + offset, value as number, true),
        };
    }
  }

  /**
   * All 64 bits of the next register of a sort. Part of a struct, such as a float and its padding, may look like a NaN,
   * whose bits V8 would not keep if koffi gave it as a number.
   */
  whole(storage: number, offset: number): Operand {
    if (storage === Storage.INTEGER) return this.scalar('J', offset);
    const { bytes } = this.vm.memory;
    return {
      type: this.vectorType,
      read: (block) => ({ halves: new Float32Array(bytes.slice(block + offset, block + offset + SLOT_BYTES).buffer) }),
      write: (block, value) => {
        const { halves } = value as { halves: Float32Array };
        bytes.set(new Uint8Array(halves.buffer), block + offset);
      },
    };
  }

  /** A result in two registers, which C returns as it would a struct of two such members. */
  pair(first: Operand, second: Operand): Operand {
    return {
      type: this.c.koffi.struct({ first: first.type, second: second.type }),
      read: (block) => ({ first: first.read(block), second: second.read(block) }),
      write: (block, value) => {
        const members = value as { first: unknown; second: unknown };
        first.write(block, members.first);
        second.write(block, members.second);
      },
    };
  }

  /** A result at the start of its block. Two registers lie one after the other, at their full widths. */
  result(kind: ReturnKind, storages: readonly number[]): Operand {
    if (storages.length < 2) return kind === 'V' ? NO_RESULT : this.scalar(kind, 0);
    const [first, second] = storages;
    const secondOffset = first === Storage.VECTOR ? VECTOR_BYTES : SLOT_BYTES;
    return this.pair(this.whole(first, 0), this.whole(second, secondOffset));
  }

  /** The parameters that fill the stack: none, or one struct of all the slots, since koffi takes only 64 parameters. */
  stack(offsets: readonly number[]): Operand[] {
    if (offsets.length === 0) return [];
    const { koffi } = this.c;
    const { data } = this.vm.memory;
    const outgoing = new BigInt64Array(Math.max(offsets.length, LEAST_STACK_SLOTS));
    const operand: Operand = {
      type: koffi.struct({ slots: koffi.array('int64_t', outgoing.length, 'Typed') }),
      read: (block) => {
        for (const [index, offset] of offsets.entries()) outgoing[index] = data.getBigInt64(block + offset, true);
        return { slots: outgoing };
      },
      write: (block, value) => {
        const { slots } = value as { slots: BigInt64Array };
        for (const [index, offset] of offsets.entries()) data.setBigInt64(block + offset, slots[index], true);
      },
    };
    return [operand];
  }
}
