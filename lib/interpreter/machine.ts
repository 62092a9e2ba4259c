import { type StackKind, WASM_TYPES } from '../bytecode/table.ts';
import { slotsOf } from '../classfile/descriptors.ts';
import { FrameRecord, MethodRecord, Slot } from '../memory/layout.ts';
import { isReportOverdue } from '../stubs/bulk-work.ts';
import type { Trap } from '../stubs/runtime-calls.ts';
import { type Expr, i32, load, type Operand, word } from '../wasm/expression.ts';
import type { FunctionBuilder, Label, Local } from '../wasm/function-builder.ts';
import { CELL_BYTES, Cell } from './cells.ts';

/** Instructions can encode only positive offsets, so the stack register points this far below the top of the stack. */
const STACK_BIAS = 8 * Slot.SIZE;
const HALF_SLOT_BITS = 32;

/** Reads the value that starts in the slot at `base + offset`. */
export function readSlots(kind: StackKind, base: Expr, offset: number): Expr {
  if (kind === 'L') return word(base, offset + Slot.reference);
  if (slotsOf(kind) === 1) return load(WASM_TYPES[kind], base, offset);
  const bits = load('i64', base, offset).or(load('i64', base, offset + Slot.SIZE).shl(HALF_SLOT_BITS));
  return kind === 'D' ? bits.reinterpret() : bits;
}

/** Always writes whole slots, which clears their other halves and lets the processor forward the store to any load. */
export function writeSlots(f: FunctionBuilder, kind: StackKind, base: Expr, offset: number, value: Expr): void {
  const bits = kind === 'F' || kind === 'D' ? value.reinterpret() : value;
  if (slotsOf(kind) === 1) {
    f.store('i64', base, offset, bits.zeroExtend().shl(kind === 'L' ? HALF_SLOT_BITS : 0));
    return;
  }
  const both = f.let(bits);
  f.store('i64', base, offset, both.to('i32').zeroExtend());
  f.store('i64', base, offset + Slot.SIZE, both.shrU(HALF_SLOT_BITS));
}

/** The shared tails of the interpreter, which handlers branch to. */
export interface Exits {
  /** Runs `op`. */
  readonly dispatch: Label;
  /** Calls `callee` with the arguments on the stack. */
  readonly invoke: Label;
  /** The same, but in the interpreter even if there is compiled code. */
  readonly interpret: Label;
  /** A back edge to `pc` needs attention. */
  readonly hotLoop: Label;
  /** Calls the runtime with `trap`. */
  readonly trap: Label;
  /** Reads the registers from the thread record, and acts on whatever is pending. */
  readonly reload: Label;
}

/** The interpreter's registers and the steps that its handlers are made of. */
export class Machine {
  readonly pc: Local;
  readonly locals: Local;
  readonly frame: Local;
  readonly op: Local;
  readonly callee: Local;
  readonly trap: Local;
  private readonly stack: Local;
  exits!: Exits;

  constructor(readonly f: FunctionBuilder) {
    this.pc = f.local('i32');
    this.locals = f.local('i32');
    this.frame = f.local('i32');
    this.op = f.local('i32');
    this.callee = f.local('i32');
    this.trap = f.local('i32');
    this.stack = f.local('i32');
  }

  /** The address of the first free slot. */
  get top(): Expr {
    return this.stack.add(STACK_BIAS);
  }

  setTop(address: Expr, extraSlots = 0): void {
    this.stack.set(address.add(extraSlots * Slot.SIZE - STACK_BIAS));
  }

  get method(): Expr {
    return word(this.frame, FrameRecord.method);
  }

  get small(): Expr {
    return load('u16', this.pc, Cell.small);
  }

  get signedSmall(): Expr {
    return load('i16', this.pc, Cell.small);
  }

  get first(): Expr {
    return word(this.pc, Cell.first);
  }

  get second(): Expr {
    return word(this.pc, Cell.second);
  }

  /** The value that starts `depth` slots below the top. */
  peek(kind: StackKind, depth: number): Expr {
    return readSlots(kind, this.stack, STACK_BIAS - depth * Slot.SIZE);
  }

  /** The whole slot `depth` below the top. */
  peekSlot(depth: number): Expr {
    return load('i64', this.stack, STACK_BIAS - depth * Slot.SIZE);
  }

  pokeSlot(depth: number, slot: Operand): void {
    this.f.store('i64', this.stack, STACK_BIAS - depth * Slot.SIZE, slot);
  }

  /** The receiver of a call whose arguments take `bytes`. */
  receiver(bytes: Expr): Expr {
    return word(this.stack.sub(bytes), STACK_BIAS + Slot.reference);
  }

  grow(slots: number): void {
    if (slots !== 0) this.stack.increment(slots * Slot.SIZE);
  }

  /** Replaces the top `pops` slots with a value. */
  replace(pops: number, kind: StackKind, value: Expr): void {
    writeSlots(this.f, kind, this.stack, STACK_BIAS - pops * Slot.SIZE, value);
    this.grow(slotsOf(kind) - pops);
  }

  push(kind: StackKind, value: Expr): void {
    this.replace(0, kind, value);
  }

  fetch(): void {
    this.op.set(load('u8', this.pc, Cell.op));
  }

  /** Goes on with the instruction at `pc`. */
  dispatch(): void {
    this.fetch();
    this.f.br(this.exits.dispatch);
  }

  /** Goes on after an instruction of this many bytes. */
  next(length: number): void {
    this.pc.increment(length * CELL_BYTES);
    this.dispatch();
  }

  /** Goes on after the call that the top frame made. */
  resumeCaller(): void {
    this.pc.set(word(this.frame, FrameRecord.pc));
    this.pc.increment(load('u8', this.pc, Cell.size));
    this.locals.set(word(this.frame, FrameRecord.locals));
    this.dispatch();
  }

  /** Makes the running method report at its next call or loop turn if there has been much bulk work. */
  heedBulkWork(): void {
    this.f.rarely(isReportOverdue, () =>
      this.f.if(this.method, () => this.f.setWord(this.method, MethodRecord.countdown, 0)),
    );
  }

  /** Counts a call or a back edge against a method, and gives what is left of its countdown. */
  countDown(method: Expr): Expr {
    const left = this.f.let(word(method, MethodRecord.countdown).sub(1));
    this.f.setWord(method, MethodRecord.countdown, left);
    return left;
  }

  jump(target: Expr): void {
    const { f } = this;
    const from = f.let(this.pc);
    this.pc.set(target);
    f.if(this.pc.leU(from), () => {
      const method = f.let(this.method);
      f.brIf(this.countDown(method).lt(0).or(word(method, MethodRecord.loopEntries)), this.exits.hotLoop, false);
    });
    this.dispatch();
  }

  /** Leaves the instruction to the runtime. */
  trapTo(trap: Trap): void {
    this.trap.set(trap);
    this.f.br(this.exits.trap);
  }

  trapIf(condition: Expr, trap: Trap): void {
    this.f.rarely(i32(condition), () => this.trapTo(trap));
  }

  invoke(method: Expr): void {
    this.callee.set(method);
    this.f.br(this.exits.invoke);
  }
}

export type Handler = (m: Machine, f: FunctionBuilder) => void;

/** Collects the handler of each op. */
export type Define = (op: number, handler: Handler) => void;
