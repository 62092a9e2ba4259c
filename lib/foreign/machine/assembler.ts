/** Collects a processor's instructions, and resolves the jumps between them. */
import type { Code, JumpCondition, Processor, Register } from './processor.ts';

export class Label {
  position = -1;
}

/** A constant, or the address that is a register plus an offset. */
export type CallArgument = bigint | readonly [base: Register, offset: number];

/** The frame pointer's offset at which a routine keeps its caller's value of the preserved register. */
const SAVED_REGISTER = -8;
const STACK_ALIGNMENT = 16;

export class Assembler {
  private readonly bytes: number[] = [];
  private readonly jumps: { at: number; condition: JumpCondition; label: Label }[] = [];

  constructor(readonly cpu: Processor) {}

  get position(): number {
    return this.bytes.length;
  }

  emit(...instructions: Code[]): void {
    this.bytes.push(...instructions.flat());
  }

  mark(label = new Label()): Label {
    label.position = this.position;
    return label;
  }

  jump(label: Label, condition: JumpCondition = 'always'): void {
    this.jumps.push({ at: this.position, condition, label });
    this.emit(this.cpu.jump(condition, 0));
  }

  jumpIf(register: Register, condition: JumpCondition, value: number, label: Label): void {
    this.emit(this.cpu.compare(register, value));
    this.jump(label, condition);
  }

  /** Calls a function of C. An argument may be based only on its own register, or on one that carries no argument. */
  call(address: bigint, ...args: CallArgument[]): void {
    const { cpu } = this;
    for (const [index, argument] of args.entries()) {
      const register = cpu.argumentRegisters[index];
      this.emit(typeof argument === 'bigint' ? cpu.constant(register, argument) : cpu.offset(register, ...argument));
    }
    this.emit(cpu.constant(cpu.scratch, address), cpu.call(cpu.scratch));
  }

  /** A function that C can call, with `localBytes` of room at its stack pointer. The body may use the preserved register. */
  routine(localBytes: number, body: () => void): Label {
    const { cpu } = this;
    const start = this.mark();
    this.emit(
      cpu.pushFrame,
      cpu.offset(cpu.stackPointer, cpu.stackPointer, -localBytes - STACK_ALIGNMENT),
      cpu.store('pointer', cpu.preserved, cpu.framePointer, SAVED_REGISTER),
    );
    body();
    this.emit(cpu.load('pointer', cpu.preserved, cpu.framePointer, SAVED_REGISTER), cpu.popFrame);
    return start;
  }

  finish(): Uint8Array {
    const code = Uint8Array.from(this.bytes);
    for (const { at, condition, label } of this.jumps) code.set(this.cpu.jump(condition, label.position - at), at);
    return code;
  }
}
