/** How C passes arguments: in registers and on the stack, in a `va_list`, or in an array of `jvalue`. */
import type { Kind } from '../classfile/descriptors.ts';
import type { Place } from '../foreign/channel.ts';
import { SLOT_BYTES } from '../foreign/machine/channel-record.ts';
import { type Processor, VECTOR_ARGUMENTS } from '../foreign/machine/processor.ts';
import type { NativeMemory } from '../runtime/native-interface.ts';

/** Gives the next argument: a number if it is a `float` or `double`, and otherwise its 64 bits. */
export type ArgumentList = (kind: Kind) => number | bigint;

export const isFloating = (kind: string): boolean => kind === 'F' || kind === 'D';

/** Gives each argument of a call its place, in order. On Linux, variadic ones are placed as all others are. */
export class Places {
  stackBytes = 0;
  private integers = 0;
  private vectors = 0;

  constructor(private readonly cpu: Processor) {}

  next(letter: string): Place {
    const { argumentRegisters } = this.cpu;
    if (isFloating(letter)) {
      if (this.vectors < VECTOR_ARGUMENTS) return { storage: 'vector', index: this.vectors++ };
    } else if (this.integers < argumentRegisters.length) {
      return { storage: 'integer', index: argumentRegisters[this.integers++] };
    }
    this.stackBytes += SLOT_BYTES;
    return { storage: 'stack', index: this.stackBytes - SLOT_BYTES };
  }
}

function slotAt(memory: NativeMemory, address: bigint, kind: Kind): number | bigint {
  const slot = memory.view(address, SLOT_BYTES);
  return isFloating(kind) ? slot.readDoubleLE() : slot.readBigInt64LE();
}

/** The part of a `va_list`'s saved registers that has not been read yet. */
interface SavedRegisters {
  next: bigint;
  readonly end: bigint;
}

interface VaList {
  readonly integers: SavedRegisters;
  readonly vectors: SavedRegisters;
  stack: bigint;
}

const SAVED_VECTOR_BYTES = 16;

const X64VaList = { integerOffset: 0, vectorOffset: 4, stack: 8, registers: 16, SIZE: 24 };
const X64SavedRegisters = { integersEnd: 48n, vectorsEnd: 176n };

function readX64List(memory: NativeMemory, address: bigint): VaList {
  const list = memory.view(address, X64VaList.SIZE);
  const start = list.readBigInt64LE(X64VaList.registers);
  const area = (field: number, end: bigint): SavedRegisters => ({
    next: start + BigInt(list.readUInt32LE(field)),
    end: start + end,
  });
  return {
    integers: area(X64VaList.integerOffset, X64SavedRegisters.integersEnd),
    vectors: area(X64VaList.vectorOffset, X64SavedRegisters.vectorsEnd),
    stack: list.readBigInt64LE(X64VaList.stack),
  };
}

/** Its offsets are negative, and count from the ends of the two areas. */
const Arm64VaList = { stack: 0, integersEnd: 8, vectorsEnd: 16, integerOffset: 24, vectorOffset: 28, SIZE: 32 };

function readArm64List(memory: NativeMemory, address: bigint): VaList {
  const list = memory.view(address, Arm64VaList.SIZE);
  const area = (endField: number, offsetField: number): SavedRegisters => {
    const end = list.readBigInt64LE(endField);
    return { next: end + BigInt(list.readInt32LE(offsetField)), end };
  };
  return {
    integers: area(Arm64VaList.integersEnd, Arm64VaList.integerOffset),
    vectors: area(Arm64VaList.vectorsEnd, Arm64VaList.vectorOffset),
    stack: list.readBigInt64LE(Arm64VaList.stack),
  };
}

export function vaList(memory: NativeMemory, address: bigint): ArgumentList {
  const list = (process.arch === 'arm64' ? readArm64List : readX64List)(memory, address);
  return (kind) => {
    const area = isFloating(kind) ? list.vectors : list.integers;
    const isInRegister = area.next < area.end;
    const value = slotAt(memory, isInRegister ? area.next : list.stack, kind);
    if (isInRegister) area.next += BigInt(isFloating(kind) ? SAVED_VECTOR_BYTES : SLOT_BYTES);
    else list.stack += BigInt(SLOT_BYTES);
    return value;
  };
}

/** An array of `jvalue`, where a `float` is not widened. */
export function valueArray(memory: NativeMemory, address: bigint): ArgumentList {
  let index = 0;
  return (kind) => {
    const slot = address + BigInt(index++ * SLOT_BYTES);
    return kind === 'F' ? memory.view(slot, SLOT_BYTES).readFloatLE() : slotAt(memory, slot, kind);
  };
}
