/** What the glue between Java and C needs of a processor: its calling convention, and a dozen instructions. */

/** A register, by its number in the instruction set. The class library numbers registers in the same way. */
export type Register = number;

export type Code = readonly number[];

/** How much a load or store moves. `vector` is the low 64 bits of a vector register. */
export type Width = 'int' | 'pointer' | 'vector';

export const VECTOR_ARGUMENTS = 8;

export interface Processor {
  /** In the order in which C fills them. */
  readonly argumentRegisters: readonly Register[];
  /** One more that a callee may read: the count of vector arguments on x86-64, and the place for a result on AArch64. */
  readonly hiddenArgument: Register;
  readonly resultRegisters: readonly Register[];
  readonly vectorResults: number;
  /** Any call may change it, and it carries no argument. */
  readonly scratch: Register;
  /** Every call preserves it. */
  readonly preserved: Register;
  readonly stackPointer: Register;
  readonly framePointer: Register;

  /** Pushes the return address and the frame pointer, and points the frame pointer at them. */
  readonly pushFrame: Code;
  /** Undoes `pushFrame`, and returns. */
  readonly popFrame: Code;
  /** Tells the processor that it is in a spin loop. */
  readonly pause: Code;
  constant(target: Register, value: bigint): Code;
  offset(target: Register, base: Register, offset: number): Code;
  add(target: Register, other: Register): Code;
  subtract(target: Register, other: Register): Code;
  and(target: Register, other: Register): Code;
  load(width: Width, target: Register, base: Register, offset: number): Code;
  store(width: Width, source: Register, base: Register, offset: number): Code;
  /** Swaps the register with an `int` in memory, atomically and in order with all other accesses. */
  exchange(register: Register, base: Register, offset: number): Code;
  compare(register: Register, value: number): Code;
  call(target: Register): Code;
  /** The distance counts from the start of the jump, whose length does not depend on it. */
  jump(condition: JumpCondition, distance: number): Code;
}

export type JumpCondition = 'always' | 'equal' | 'unequal';

export function littleEndian(value: number | bigint, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, index) => Number(BigInt.asUintN(8, BigInt(value) >> BigInt(8 * index))));
}
