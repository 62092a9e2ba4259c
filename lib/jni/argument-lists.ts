/** The three ways in which C passes the arguments of a Java method, under the System V convention of x86-64. */
import type { Kind } from '../classfile/descriptors.ts';
import type { NativeMemory } from '../runtime/native-interface.ts';

/** Gives the next argument: a number if it is a `float` or `double`, and otherwise its 64 bits. */
export type ArgumentList = (kind: Kind) => number | bigint;

const SLOT_BYTES = 8;
const INTEGER_REGISTERS = 6;
const VECTOR_REGISTERS = 8;
const VECTOR_BYTES = 16;
/** koffi limits the parameters of a callback, so no more than these can be seen. */
const STACK_SLOTS = 32;
const VaList = { integerOffset: 0, vectorOffset: 4, stack: 8, registers: 16, bytes: 24 };

const isFloating = (kind: Kind): boolean => kind === 'F' || kind === 'D';

function slotAt(memory: NativeMemory, address: bigint, kind: Kind): number | bigint {
  const slot = memory.view(address, SLOT_BYTES);
  return isFloating(kind) ? slot.readDoubleLE() : slot.readBigInt64LE();
}

/** The parameters that stand for `...` after the environment and `fixed` others: all that the caller may have filled. */
export function ellipsisShape(fixed: number): string {
  return 'J'.repeat(INTEGER_REGISTERS - 1 - fixed) + 'D'.repeat(VECTOR_REGISTERS) + 'J'.repeat(STACK_SLOTS);
}

/** Reads the values of those parameters. */
export function ellipsis(values: (number | bigint)[]): ArgumentList {
  const stack = values.splice(-STACK_SLOTS) as bigint[];
  const vectors = values.splice(-VECTOR_REGISTERS);
  return (kind) => {
    const inRegister = (isFloating(kind) ? vectors : values).shift();
    if (inRegister !== undefined) return inRegister;
    const bits = stack.shift();
    if (bits === undefined) throw new Error('tsjava does not support this many variadic arguments in a JNI call');
    return isFloating(kind) ? new Float64Array(BigInt64Array.of(bits).buffer)[0] : bits;
  };
}

export function vaList(memory: NativeMemory, address: bigint): ArgumentList {
  const list = memory.view(address, VaList.bytes);
  const registers = list.readBigInt64LE(VaList.registers);
  const integersEnd = INTEGER_REGISTERS * SLOT_BYTES;
  const integers = { offset: list.readUInt32LE(VaList.integerOffset), step: SLOT_BYTES, end: integersEnd };
  const vectorsEnd = integersEnd + VECTOR_REGISTERS * VECTOR_BYTES;
  const vectors = { offset: list.readUInt32LE(VaList.vectorOffset), step: VECTOR_BYTES, end: vectorsEnd };
  let stack = list.readBigInt64LE(VaList.stack);
  return (kind) => {
    const area = isFloating(kind) ? vectors : integers;
    const isInRegister = area.offset < area.end;
    const value = slotAt(memory, isInRegister ? registers + BigInt(area.offset) : stack, kind);
    if (isInRegister) area.offset += area.step;
    else stack += BigInt(SLOT_BYTES);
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
