/** Handlers for branches, calls, returns and `athrow`. */
import { NARROW_KINDS, NARROWINGS } from '../bytecode/narrowing.ts';
import { BYTECODES } from '../bytecode/table.ts';
import {
  Control,
  FrameRecord,
  INJECTED_FIELD,
  Pending,
  Slot,
  SlotStack,
  ThreadRecord,
  ThreadSlot,
} from '../memory/layout.ts';
import { emitCount, emitProfileReceiver, emitSelect } from '../stubs/dispatch.ts';
import { currentThread, threadSlots, unlockNewest } from '../stubs/locks.ts';
import { emitSubtypeCheck, typeOf } from '../stubs/objects.ts';
import { Trap } from '../stubs/runtime-calls.ts';
import { type Expr, select, word } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import { BranchCell, CaseCell, CELL_BYTES, Cell, Op, ROW_OPS, SwitchCell } from './cells.ts';
import { type Define, type Machine, readSlots, writeSlots } from './machine.ts';
import { nonNull, readMemory } from './object-handlers.ts';

const BRANCH_LENGTH = 3;

export function defineControlHandlers(define: Define): void {
  defineBranches(define);
  defineSwitches(define);
  defineCalls(define);
  defineMethodHandleCalls(define);
  defineReturns(define);
  define(Op.Throw, (m, f) => {
    f.setWord(threadSlots, ThreadSlot.exception, nonNull(m, m.peek('L', 1)));
    f.setWord(Control.pending, 0, Pending.EXCEPTION);
    saveRegisters(m);
    f.br(m.exits.reload);
  });
}

export function saveRegisters(m: Machine): void {
  const thread = m.f.let(currentThread);
  m.f.setWord(m.frame, FrameRecord.pc, m.pc);
  m.f.setWord(thread, ThreadRecord.frame, m.frame);
  m.f.setWord(thread, ThreadRecord.values + SlotStack.top, m.top);
}

function takeBranch(m: Machine): void {
  emitCount(m.f, m.pc, BranchCell.taken);
  m.jump(m.pc.add(m.signedSmall.mul(CELL_BYTES)));
}

function defineBranches(define: Define): void {
  BYTECODES.forEach((row, opcode) => {
    if (row.form !== 'branch') return;
    define(ROW_OPS[opcode] as number, (m, f) => {
      const taken = f.let(
        m.peek(row.kind, row.operands).compare(row.condition, row.operands === 2 ? m.peek(row.kind, 1) : 0),
      );
      m.grow(-row.operands);
      f.if(taken, () => takeBranch(m));
      emitCount(f, m.pc, BranchCell.notTaken);
      m.next(BRANCH_LENGTH);
    });
  });
  define(Op.Goto, takeBranch);
  define(Op.GotoWide, (m) => m.jump(m.second));
  // A return address is the address of a cell.
  define(Op.Jsr, (m) => {
    m.push('I', m.first);
    m.jump(m.second);
  });
  define(Op.Ret, (m) => m.jump(readSlots('I', m.locals.add(m.first), 0)));
}

function defineSwitches(define: Define): void {
  const caseAt = (m: Machine, index: Expr): Expr => m.pc.add(index.mul(CaseCell.SIZE)).add(SwitchCell.cases);
  const take = (m: Machine, f: FunctionBuilder, index: Expr): void => {
    const chosen = f.let(caseAt(m, index));
    emitCount(f, chosen, CaseCell.count);
    m.grow(-1);
    m.jump(word(chosen, CaseCell.target));
  };
  define(Op.TableSwitch, (m, f) => {
    const count = word(m.pc, SwitchCell.count);
    const index = f.let(m.peek('I', 1).sub(word(m.pc, SwitchCell.cases + CaseCell.key)));
    take(m, f, select(index.ltU(count), index, count));
  });
  define(Op.LookupSwitch, (m, f) => {
    const key = f.let(m.peek('I', 1));
    const low = f.let(0);
    const high = f.let(word(m.pc, SwitchCell.count));
    const found = f.let(high);
    f.while(low.lt(high), (done) => {
      const middle = f.let(low.add(high).shrU(1));
      const middleKey = f.let(word(caseAt(m, middle), CaseCell.key));
      f.if(middleKey.eq(key), () => {
        found.set(middle);
        f.br(done);
      });
      f.if(
        middleKey.lt(key),
        () => low.set(middle.add(1)),
        () => high.set(middle),
      );
    });
    take(m, f, found);
  });
}

function invokeVirtual(m: Machine, type: Expr, resolved: Expr): void {
  emitSelect(m.f, m.callee, type, m.f.let(resolved));
  m.f.br(m.exits.invoke);
}

function invokeProfiled(m: Machine, type: Expr): void {
  emitProfileReceiver(m.f, m.f.let(m.second), type);
  invokeVirtual(m, type, m.first);
}

function receiverType(m: Machine): Expr {
  return m.f.let(typeOf(nonNull(m, m.receiver(m.small))));
}

/** `part` is the part of the instruction that holds the interface. */
function checkedReceiverType(m: Machine, part: number): Expr {
  const type = receiverType(m);
  emitSubtypeCheck(m.f, type, m.f.let(word(m.pc, part)), () => m.trapTo(Trap.WrongReceiver));
  return type;
}

function defineCalls(define: Define): void {
  define(Op.InvokeStatic, (m) => m.invoke(m.first));
  define(Op.InvokeDirect, (m) => {
    nonNull(m, m.receiver(m.small));
    m.invoke(m.first);
  });
  define(Op.InvokeVirtual, (m) => invokeProfiled(m, receiverType(m)));
  define(Op.InvokeDirectChecked, (m) => {
    checkedReceiverType(m, Cell.second);
    m.invoke(m.first);
  });
  define(Op.InvokeVirtualChecked, (m) => invokeProfiled(m, checkedReceiverType(m, Cell.third)));
  define(Op.Prepare, (m) => m.trapTo(Trap.Enter));
  define(Op.CallNative, (m) => m.trapTo(Trap.CallNative));
  define(Op.CallFromRuntime, (m) => m.invoke(word(Control.callee)));
  define(Op.CallFromCompiled, (m, f) => {
    m.callee.set(word(Control.callee));
    f.br(m.exits.interpret);
  });
  define(Op.Exit, (m, f) => {
    saveRegisters(m);
    f.return();
  });
}

function defineMethodHandleCalls(define: Define): void {
  // `small` is 0 at a call site, which has no receiver.
  define(Op.InvokeLinked, (m, f) => {
    f.if(m.small, () => nonNull(m, m.receiver(m.small)));
    f.if(m.second, () => m.push('L', readMemory(f, 'L', m.second, 0)));
    m.invoke(m.first);
  });
  define(Op.InvokeBasic, (m, f) => {
    const handle = nonNull(m, m.receiver(m.small));
    const form = readMemory(f, 'L', handle.add(word(Control.handleFormOffset)), 0);
    const member = readMemory(f, 'L', form.add(word(Control.formEntryOffset)), 0);
    m.invoke(word(member, INJECTED_FIELD));
  });
  const popMember = (m: Machine): Expr => {
    const method = m.f.let(word(m.peek('L', 1), INJECTED_FIELD));
    m.grow(-1);
    return method;
  };
  define(Op.LinkToStatic, (m) => m.invoke(popMember(m)));
  define(Op.LinkToSpecial, (m) => {
    nonNull(m, m.receiver(m.small));
    m.invoke(popMember(m));
  });
  define(Op.LinkToVirtual, (m, f) => {
    const type = f.let(typeOf(nonNull(m, m.receiver(m.small))));
    invokeVirtual(m, type, popMember(m));
  });
}

function leaveFrame(m: Machine, resultSlots: number): void {
  m.setTop(m.locals, resultSlots);
  m.frame.increment(FrameRecord.SIZE);
  m.resumeCaller();
}

function defineReturns(define: Define): void {
  for (const slots of [0, 1, 2]) {
    define(Op.Return + slots, (m, f) => {
      const result = Array.from({ length: slots }, (_, slot) => f.let(m.peekSlot(slots - slot)));
      for (const [slot, value] of result.entries()) f.store('i64', m.locals, slot * Slot.SIZE, value);
      leaveFrame(m, slots);
    });
  }
  for (const [index, kind] of NARROW_KINDS.entries()) {
    define(Op.ReturnNarrow + index, (m, f) => {
      f.if(m.small, () => f.run(unlockNewest));
      writeSlots(f, 'I', m.locals, 0, NARROWINGS[kind](m.peek('I', 1)));
      leaveFrame(m, 1);
    });
  }
  // `small` is the plain return.
  define(Op.ReturnLocked, (m, f) => {
    f.run(unlockNewest);
    m.op.set(m.small);
    f.br(m.exits.dispatch);
  });
}
