/** x86-64, with the System V calling convention. */
import { type Code, littleEndian, type Processor, type Register } from './processor.ts';

const [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, , R11] = Array.from({ length: 12 }, (_, number) => number);

interface Opcode {
  readonly prefix?: number;
  readonly isWide?: boolean;
  readonly bytes: Code;
}

const LOAD = {
  int: { bytes: [0x8b] },
  pointer: { isWide: true, bytes: [0x8b] },
  vector: { prefix: 0xf3, bytes: [0x0f, 0x7e] },
};
const STORE = {
  int: { bytes: [0x89] },
  pointer: { isWide: true, bytes: [0x89] },
  vector: { prefix: 0x66, bytes: [0x0f, 0xd6] },
};
const LEA = { isWide: true, bytes: [0x8d] };
const XCHG = { bytes: [0x87] };
const ADD = { isWide: true, bytes: [0x01] };
const SUB = { isWide: true, bytes: [0x29] };
const AND = { isWide: true, bytes: [0x21] };
/** These two take their operation from the field that otherwise names a register. */
const CMP = { isWide: true, bytes: [0x81], operation: 7 };
const CALL = { bytes: [0xff], operation: 2 };
const MOVABS = 0xb8;
const PUSH = 0x50;
const LEAVE = 0xc9;
const RET = 0xc3;
const PAUSE = [0xf3, 0x90];
const JUMP = { always: [0xe9], equal: [0x0f, 0x84], unequal: [0x0f, 0x85] };

const Mode = { BASE_AND_OFFSET: 0b10, REGISTER: 0b11 };
/** The extra byte that an address needs if its base is the stack pointer. */
const NO_INDEX = 0x24;

const low = (register: Register): number => register & 7;

function rex(isWide: boolean, register: Register, base: Register): number {
  return 0x40 | (isWide ? 8 : 0) | ((register >> 3) << 2) | (base >> 3);
}

function encode({ prefix, isWide = false, bytes }: Opcode, mode: number, register: Register, base: Register): Code {
  const operands = (mode << 6) | (low(register) << 3) | low(base);
  return [...(prefix ? [prefix] : []), rex(isWide, register, base), ...bytes, operands];
}

function withAddress(opcode: Opcode, register: Register, base: Register, offset: number): Code {
  const index = low(base) === RSP ? [NO_INDEX] : [];
  return [...encode(opcode, Mode.BASE_AND_OFFSET, register, base), ...index, ...littleEndian(offset, 4)];
}

export const X64: Processor = {
  argumentRegisters: [RDI, RSI, RDX, RCX, R8, R9],
  hiddenArgument: RAX,
  resultRegisters: [RAX, RDX],
  vectorResults: 2,
  scratch: R11,
  preserved: RBX,
  stackPointer: RSP,
  framePointer: RBP,

  pushFrame: [PUSH + RBP, ...withAddress(LEA, RBP, RSP, 0)],
  popFrame: [LEAVE, RET],
  pause: PAUSE,
  constant: (target, value) => [rex(true, 0, target), MOVABS + low(target), ...littleEndian(value, 8)],
  offset: (target, base, offset) => withAddress(LEA, target, base, offset),
  add: (target, other) => encode(ADD, Mode.REGISTER, other, target),
  subtract: (target, other) => encode(SUB, Mode.REGISTER, other, target),
  and: (target, other) => encode(AND, Mode.REGISTER, other, target),
  load: (width, target, base, offset) => withAddress(LOAD[width], target, base, offset),
  store: (width, source, base, offset) => withAddress(STORE[width], source, base, offset),
  exchange: (register, base, offset) => withAddress(XCHG, register, base, offset),
  compare: (register, value) => [...encode(CMP, Mode.REGISTER, CMP.operation, register), ...littleEndian(value, 4)],
  call: (target) => encode(CALL, Mode.REGISTER, CALL.operation, target),
  jump: (condition, distance) => [...JUMP[condition], ...littleEndian(distance - JUMP[condition].length - 4, 4)],
};
