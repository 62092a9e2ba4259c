/** Handlers that only move and compute values: constants, local variables, stack shuffles and arithmetic. */
import { BYTECODES, type Computation } from '../bytecode/table.ts';
import { slotsOf } from '../classfile/descriptors.ts';
import { emitLoadReference } from '../gc/barriers.ts';
import { Slot } from '../memory/layout.ts';
import { Trap } from '../stubs/runtime-calls.ts';
import { type Expr, load } from '../wasm/expression.ts';
import { Cell, Op, ROW_OPS } from './cells.ts';
import { type Define, type Handler, type Machine, readSlots, writeSlots } from './machine.ts';

const WIDE_LENGTH = 4;
const WIDE_INCREMENT_LENGTH = 6;

export function defineValueHandlers(define: Define): void {
  defineConstants(define);
  defineVariables(define);
  BYTECODES.forEach((row, opcode) => {
    if (row.form === 'compute') define(ROW_OPS[opcode] as number, compute(row));
    if (row.form === 'shuffle') define(ROW_OPS[opcode] as number, shuffle(row.pops, row.pushes));
  });
}

function defineConstants(define: Define): void {
  const constant = (op: number, length: number, kind: 'I' | 'J', value: (m: Machine) => Expr): void =>
    define(op, (m) => {
      m.push(kind, value(m));
      m.next(length);
    });
  define(Op.Nop, (m) => m.next(1));
  for (const length of [1, 2, 3]) constant(Op.Small3 + length - 1, length, 'I', (m) => m.signedSmall);
  constant(Op.SmallFloat, 1, 'I', (m) => m.small.shl(16));
  constant(Op.SmallLong, 1, 'J', (m) => m.small.zeroExtend());
  constant(Op.SmallDouble, 1, 'J', (m) => m.small.zeroExtend().shl(48));
  constant(Op.Word, 2, 'I', (m) => m.first);
  constant(Op.WordWide, 3, 'I', (m) => m.first);
  constant(Op.TwoWords, 3, 'J', (m) => load('i64', m.pc, Cell.first));
  for (const [op, length] of [
    [Op.Constant, 2],
    [Op.ConstantWide, 3],
  ]) {
    define(op, (m, f) => {
      const value = f.local('i32');
      emitLoadReference(f, value, m.first, 0);
      m.push('L', value);
      m.next(length);
    });
  }
}

function defineVariables(define: Define): void {
  const small = (m: Machine): Expr => m.small;
  const wide = (m: Machine): Expr => m.first;
  for (const length of [1, 2]) {
    define(Op.Load2 + length - 1, loadLocal(1, length, small));
    define(Op.LoadPair2 + length - 1, loadLocal(2, length, small));
    define(Op.Store2 + length - 1, storeLocal(1, length, small));
    define(Op.StorePair2 + length - 1, storeLocal(2, length, small));
  }
  define(Op.LoadWide, loadLocal(1, WIDE_LENGTH, wide));
  define(Op.LoadPairWide, loadLocal(2, WIDE_LENGTH, wide));
  define(Op.StoreWide, storeLocal(1, WIDE_LENGTH, wide));
  define(Op.StorePairWide, storeLocal(2, WIDE_LENGTH, wide));
  for (const [op, length] of [
    [Op.Increment, 3],
    [Op.IncrementWide, WIDE_INCREMENT_LENGTH],
  ]) {
    define(op, (m, f) => {
      const local = f.let(m.locals.add(m.first));
      writeSlots(f, 'I', local, 0, readSlots('I', local, 0).add(m.second));
      m.next(length);
    });
  }
}

function loadLocal(slots: number, length: number, offset: (m: Machine) => Expr): Handler {
  return (m, f) => {
    const local = f.let(m.locals.add(offset(m)));
    for (let slot = 0; slot < slots; slot++) m.pokeSlot(-slot, load('i64', local, slot * Slot.SIZE));
    m.grow(slots);
    m.next(length);
  };
}

function storeLocal(slots: number, length: number, offset: (m: Machine) => Expr): Handler {
  return (m, f) => {
    const local = f.let(m.locals.add(offset(m)));
    for (let slot = 0; slot < slots; slot++) f.store('i64', local, slot * Slot.SIZE, m.peekSlot(slots - slot));
    m.grow(-slots);
    m.next(length);
  };
}

function shuffle(pops: number, pushes: readonly number[]): Handler {
  return (m, f) => {
    const slots = pushes.map((source) => f.let(m.peekSlot(pops - source)));
    pushes.forEach((source, position) => {
      if (source !== position) m.pokeSlot(pops - position, slots[position]);
    });
    m.grow(pushes.length - pops);
    m.next(1);
  };
}

function compute({ inputs, output, emit, divides }: Computation): Handler {
  return (m, f) => {
    const pops = inputs.reduce((sum, kind) => sum + slotsOf(kind), 0);
    const operands = inputs.map((kind, index) => f.let(m.peek(kind, index === 0 ? pops : slotsOf(kind))));
    if (divides) m.trapIf(operands[1].isZero(), Trap.DivisionByZero);
    m.replace(pops, output, emit(f, ...operands));
    m.next(1);
  };
}
