/** Turns a method's bytecode into cells. Constants other than numbers are left for the runtime to resolve. */

import { Instruction } from '../bytecode/instruction.ts';
import { isNarrow, NARROW_KINDS } from '../bytecode/narrowing.ts';
import type { StackKind } from '../bytecode/table.ts';
import type { Code } from '../classfile/attributes.ts';
import { type ConstantPool, Tag } from '../classfile/constant-pool.ts';
import { type ReturnKind, slotsOf } from '../classfile/descriptors.ts';
import type { Address } from '../memory/address-map.ts';
import { Control, HandlerRecord, Slot, WORD_BYTES } from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import { CaseCell, CELL_BYTES, Cell, Op, packCell, ROW_OPS, SwitchCell } from './cells.ts';

/** A synchronized method starts this far before its first bytecode, with `LockMethod`. */
export const LOCK_CELLS_BYTES = 2 * CELL_BYTES;

/** A native method's code is `CallNative` and a return. */
export const NATIVE_CELLS_BYTES = 2 * CELL_BYTES;

/** The top 16 bits of 0, 1 and 2, which are all the bits that they have. */
const FLOAT_CONSTANTS = [0, 0x3f80, 0x4000];
const DOUBLE_CONSTANTS = [0, 0x3ff0];

const PLAIN_OPS: Readonly<Record<string, number>> = {
  nop: Op.Nop,
  arrayLength: Op.ArrayLength,
  throw: Op.Throw,
  monitorEnter: Op.MonitorEnter,
  monitorExit: Op.MonitorExit,
};

/** The cells that belong to no method. */
export function writeFixedCells(memory: Memory): void {
  for (const [at, call, afterwards] of [
    [Control.runtimeEntry, Op.CallFromRuntime, Op.Exit],
    [Control.compiledEntry, Op.CallFromCompiled, Op.Exit],
    [Control.returningRelay, Op.CallFromRuntime, returnCell('L', false)],
    [Control.throwingRelay, Op.CallFromRuntime, Op.Throw],
  ]) {
    memory.setWord(at, packCell(call, 0, CELL_BYTES));
    memory.setWord(at + CELL_BYTES, afterwards);
  }
  memory.setWord(Control.prepareCell, Op.Prepare);
}

/** `mirrorSlot` is 0 in an instance method. */
export function writeLockCells(memory: Memory, at: Address, mirrorSlot: Address): void {
  memory.setWord(at, Op.LockMethod);
  memory.setWord(at + Cell.first, mirrorSlot);
}

export function writeFinalizerCell(memory: Memory, at: Address): void {
  memory.setWord(at, Op.RegisterFinalizer);
}

export function writeNativeCells(memory: Memory, at: Address, exit: number): void {
  memory.setWord(at, packCell(Op.CallNative, 0, CELL_BYTES));
  memory.setWord(at + CELL_BYTES, exit);
}

/** `cells` must be zeroed, with a cell for each byte of the code. `exit` is the `returnCell`. */
export function translate(memory: Memory, cells: Address, code: Code, pool: ConstantPool, exit: number): void {
  for (let bci = 0; bci < code.bytes.length; ) {
    const instruction = new Instruction(code.bytes, bci);
    const at = cells + bci * CELL_BYTES;
    const number = instruction.row.form === 'loadConstant' ? translateNumber(memory, at, instruction, pool) : undefined;
    memory.setWord(at, number ?? translateInstruction(memory, cells, instruction, exit));
    bci += instruction.length;
  }
}

export const handlerTableBytes = (code: Code): number => code.handlers.length * HandlerRecord.SIZE + WORD_BYTES;

export function writeHandlerTable(memory: Memory, table: Address, cells: Address, code: Code): void {
  code.handlers.forEach(({ start, end, target, catchIndex }, index) => {
    const record = table + index * HandlerRecord.SIZE;
    memory.setWord(record + HandlerRecord.start, cells + start * CELL_BYTES);
    memory.setWord(record + HandlerRecord.end, cells + end * CELL_BYTES);
    memory.setWord(record + HandlerRecord.target, cells + target * CELL_BYTES);
    memory.setWord(record + HandlerRecord.catchType, catchIndex === 0 ? 0 : (catchIndex << 1) | 1);
  });
}

/** Writes the instruction's later cells, and gives its first. */
function translateInstruction(memory: Memory, cells: Address, instruction: Instruction, exit: number): number {
  const { row, bci, length, index, target } = instruction;
  const at = cells + bci * CELL_BYTES;
  switch (row.form) {
    case 'constant':
      return constantCell(row.kind, instruction.value, length);
    case 'load':
    case 'store': {
      const isPair = slotsOf(row.kind) === 2;
      if (instruction.isWide) {
        memory.setWord(at + Cell.first, index * Slot.SIZE);
        if (row.form === 'load') return isPair ? Op.LoadPairWide : Op.LoadWide;
        return isPair ? Op.StorePairWide : Op.StoreWide;
      }
      const loads = isPair ? Op.LoadPair2 : Op.Load2;
      const stores = isPair ? Op.StorePair2 : Op.Store2;
      return packCell((row.form === 'load' ? loads : stores) + length - 1, index * Slot.SIZE);
    }
    case 'increment':
      memory.setWord(at + Cell.first, index * Slot.SIZE);
      memory.setWord(at + Cell.second, instruction.value);
      return instruction.isWide ? Op.IncrementWide : Op.Increment;
    case 'branch':
      return packCell(ROW_OPS[instruction.opcode] as number, target - bci);
    case 'goto':
      if (length === 3) return packCell(Op.Goto, target - bci);
      memory.setWord(at + Cell.second, cells + target * CELL_BYTES);
      return Op.GotoWide;
    case 'jsr':
      memory.setWord(at + Cell.first, at + length * CELL_BYTES);
      memory.setWord(at + Cell.second, cells + target * CELL_BYTES);
      return Op.Jsr;
    case 'ret':
      memory.setWord(at + Cell.first, index * Slot.SIZE);
      return Op.Ret;
    case 'tableSwitch':
    case 'lookupSwitch':
      memory.setWord(at + SwitchCell.count, instruction.cases.length);
      [...instruction.cases, { key: 0, target }].forEach((entry, position) => {
        const record = at + SwitchCell.cases + position * CaseCell.SIZE;
        memory.setWord(record + CaseCell.key, entry.key);
        memory.setWord(record + CaseCell.target, cells + entry.target * CELL_BYTES);
      });
      return row.form === 'tableSwitch' ? Op.TableSwitch : Op.LookupSwitch;
    case 'return':
      return exit;
    case 'checkCast':
    case 'instanceOf':
      return packCell(Op.Resolve, 1);
    default:
      return ROW_OPS[instruction.opcode] ?? PLAIN_OPS[row.form] ?? packCell(Op.Resolve, 0, length * CELL_BYTES);
  }
}

/** Tables of numbers are much of the code that runs only once, so these are not left to a trap each. */
function translateNumber(
  memory: Memory,
  at: Address,
  { index, length }: Instruction,
  pool: ConstantPool,
): number | undefined {
  const tag = pool.tag(index);
  if (tag === Tag.Integer || tag === Tag.Float) {
    memory.setWord(at + Cell.first, pool.numberWord(index, 0));
    return packCell(length === 2 ? Op.Word : Op.WordWide, 0, length * CELL_BYTES);
  }
  if (tag !== Tag.Long && tag !== Tag.Double) return undefined;
  memory.setWord(at + Cell.first, pool.numberWord(index, 1));
  memory.setWord(at + Cell.second, pool.numberWord(index, 0));
  return packCell(Op.TwoWords, 0, length * CELL_BYTES);
}

function constantCell(kind: StackKind, value: number, length: number): number {
  if (kind === 'J') return packCell(Op.SmallLong, value);
  if (kind === 'F') return packCell(Op.SmallFloat, FLOAT_CONSTANTS[value]);
  if (kind === 'D') return packCell(Op.SmallDouble, DOUBLE_CONSTANTS[value]);
  return packCell(Op.Small3 + length - 1, value);
}

/** The cell that each of a method's returns becomes. */
export function returnCell(kind: ReturnKind, locks: boolean): number {
  if (isNarrow(kind)) return packCell(Op.ReturnNarrow + NARROW_KINDS.indexOf(kind), Number(locks));
  const plain = Op.Return + slotsOf(kind);
  return locks ? packCell(Op.ReturnLocked, plain) : plain;
}
