/** AArch64, with the standard calling convention that Linux uses. */
import { type Code, littleEndian, type Processor, type Register, type Width } from './processor.ts';

const FP = 29;
const SP = 31;
/** `exchange` takes these temporary registers for itself. */
const Temporary = { ADDRESS: 15, OLD_VALUE: 14, FAILED: 13 };

/** Instructions with all their operands zero. `ADD` and `SUB` are the extended forms, which can name the stack pointer. */
const Opcode = {
  ADD: 0x8b20_6000,
  SUB: 0xcb20_6000,
  AND: 0x8a00_0000,
  ADD_IMMEDIATE: 0x9100_0000,
  SUB_IMMEDIATE: 0xd100_0000,
  CMP_IMMEDIATE: 0xf100_001f,
  MOVZ: 0xd280_0000,
  MOVK: 0xf280_0000,
  LDAXR: 0x885f_fc00,
  STLXR: 0x8800_fc00,
  CBNZ: 0x3500_0000,
  BLR: 0xd63f_0000,
  B_CONDITION: 0x5400_0000,
  PUSH_FP_AND_LR: 0xa9bf_7bfd,
  POP_FP_AND_LR: 0xa8c1_7bfd,
  RET: 0xd65f_03c0,
  YIELD: 0xd503_203f,
};
const CONDITION = { equal: 0, unequal: 1, always: 14 };

/** The stores with a signed 9-bit offset. One bit makes each a load, and another makes its offset unsigned and scaled. */
const STORE = {
  int: { opcode: 0xb800_0000, bytes: 4 },
  pointer: { opcode: 0xf800_0000, bytes: 8 },
  vector: { opcode: 0xfc00_0000, bytes: 8 },
};
const IS_LOAD = 1 << 22;
const IS_SCALED = 1 << 24;

/** Where each operand starts in an instruction. */
const Shift = { SOURCE: 5, IMMEDIATE: 10, SIGNED_OFFSET: 12, SECOND_SOURCE: 16, QUARTER: 21 };

const INSTRUCTION_BYTES = 4;

function encode(opcode: number, target: Register = 0, source = 0, others = 0): Code {
  return littleEndian(opcode | target | (source << Shift.SOURCE) | others, INSTRUCTION_BYTES);
}

const branchField = (distance: number): number => (distance / INSTRUCTION_BYTES) & 0x7_ffff;

function offset(target: Register, base: Register, amount: number): Code {
  const opcode = amount < 0 ? Opcode.SUB_IMMEDIATE : Opcode.ADD_IMMEDIATE;
  return encode(opcode, target, base, Math.abs(amount) << Shift.IMMEDIATE);
}

function access(direction: number, width: Width, register: Register, base: Register, amount: number): Code {
  const { opcode, bytes } = STORE[width];
  const field =
    amount < 0 ? (amount & 0x1ff) << Shift.SIGNED_OFFSET : IS_SCALED | ((amount / bytes) << Shift.IMMEDIATE);
  return encode(opcode | direction, register, base, field);
}

function constant(target: Register, value: bigint): Code {
  return [0, 1, 2, 3].flatMap((quarter) => {
    const bits = Number(BigInt.asUintN(16, value >> BigInt(16 * quarter)));
    return encode(quarter === 0 ? Opcode.MOVZ : Opcode.MOVK, target, bits, quarter << Shift.QUARTER);
  });
}

function exchange(register: Register, base: Register, amount: number): Code {
  const { ADDRESS, OLD_VALUE, FAILED } = Temporary;
  const attempt = [
    ...encode(Opcode.LDAXR, OLD_VALUE, ADDRESS),
    ...encode(Opcode.STLXR, register, ADDRESS, FAILED << Shift.SECOND_SOURCE),
  ];
  const retry = encode(Opcode.CBNZ, FAILED, branchField(-attempt.length));
  return [...offset(ADDRESS, base, amount), ...attempt, ...retry, ...offset(register, OLD_VALUE, 0)];
}

export const ARM64: Processor = {
  argumentRegisters: [0, 1, 2, 3, 4, 5, 6, 7],
  hiddenArgument: 8,
  resultRegisters: [0, 1],
  vectorResults: 4,
  scratch: 9,
  preserved: 19,
  stackPointer: SP,
  framePointer: FP,

  pushFrame: [...encode(Opcode.PUSH_FP_AND_LR), ...offset(FP, SP, 0)],
  popFrame: [...offset(SP, FP, 0), ...encode(Opcode.POP_FP_AND_LR), ...encode(Opcode.RET)],
  pause: encode(Opcode.YIELD),
  constant,
  offset,
  add: (target, other) => encode(Opcode.ADD, target, target, other << Shift.SECOND_SOURCE),
  subtract: (target, other) => encode(Opcode.SUB, target, target, other << Shift.SECOND_SOURCE),
  and: (target, other) => encode(Opcode.AND, target, target, other << Shift.SECOND_SOURCE),
  load: (...operands) => access(IS_LOAD, ...operands),
  store: (...operands) => access(0, ...operands),
  exchange,
  compare: (register, value) => encode(Opcode.CMP_IMMEDIATE, 0, register, value << Shift.IMMEDIATE),
  call: (target) => encode(Opcode.BLR, 0, target),
  jump: (condition, distance) => encode(Opcode.B_CONDITION, CONDITION[condition], branchField(distance)),
};
