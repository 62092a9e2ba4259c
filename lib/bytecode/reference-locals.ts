import type { Code } from '../classfile/attributes.ts';
import { Instruction } from './instruction.ts';

/**
 * The local variables that hold a reference on every path to an instruction, as a set of bits. Code can load a reference
 * from no other. Undefined for a method with subroutines, which keep their caller's variables.
 */
export function referenceLocals(code: Code, argumentSlots: number, bci: number): bigint | undefined {
  const before = new Map<number, bigint>();
  const pending = new Set<number>();
  const flowTo = (target: number, locals: bigint): void => {
    const merged = locals & (before.get(target) ?? locals);
    if (merged !== before.get(target)) pending.add(target);
    before.set(target, merged);
  };
  flowTo(0, (1n << BigInt(argumentSlots)) - 1n);
  for (const at of pending) {
    pending.delete(at);
    const instruction = new Instruction(code.bytes, at);
    const { row } = instruction;
    if (row.form === 'jsr') return undefined;
    let locals = before.get(at) as bigint;
    for (const { start, end, target } of code.handlers) if (at >= start && at < end) flowTo(target, locals);
    if (row.form === 'store') {
      const bit = 1n << BigInt(instruction.index);
      locals = row.kind === 'L' ? locals | bit : locals & ~bit;
    }
    for (const target of instruction.jumpTargets) flowTo(target, locals);
    if (instruction.fallsThrough) flowTo(instruction.next, locals);
  }
  return before.get(bci);
}
