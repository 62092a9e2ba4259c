/**
 * Structured locking (JVMS 2.11.10): a method leaves exactly the monitors that it entered. The interpreter and the JIT take
 * that for granted. In a method whose code does not show it, each monitor instruction and each return traps to this check.
 */
import { decodeAll, Instruction } from '../../bytecode/instruction.ts';
import type { Code } from '../../classfile/attributes.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { CELL_BYTES, Op } from '../../interpreter/cells.ts';
import type { Address } from '../../memory/address-map.ts';
import { MethodRecord, Slot } from '../../memory/layout.ts';
import type { Memory } from '../../memory/memory.ts';
import type { JavaObject } from '../java-object.ts';
import { nonNull } from '../native-arguments.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';

const CHECKED_FORMS = ['monitorEnter', 'monitorExit', 'return'];

/** Such a method needs one more local, and one more cell after its code, which holds the real return. */
export function addLockingChecks(memory: Memory, cells: Address, code: Code, exit: number): void {
  for (const { row, bci } of decodeAll(code.bytes)) {
    if (CHECKED_FORMS.includes(row.form)) memory.setWord(cells + bci * CELL_BYTES, Op.CheckLocking);
  }
  memory.setWord(cells + code.bytes.length * CELL_BYTES, exit);
}

/** How many entries the lock stack had when the method's code began. The extra local keeps that, plus 1. */
function lockCountAtEntry({ stack, memory }: Vm, code: Code): number {
  const local = stack.locals + code.maxLocals * Slot.SIZE;
  if (memory.word(local) === 0) memory.setWord(local, stack.locks.length + 1);
  return memory.word(local) - 1;
}

const illegalState = (): JavaException => new JavaException('java/lang/IllegalMonitorStateException');

export function* checkLocking(vm: Vm): Task<void> {
  const { stack, monitors, memory } = vm;
  const { cells, isSynchronized, record } = stack.method;
  const code = stack.method.code as Code;
  const { form } = new Instruction(code.bytes, (stack.pc - cells) / CELL_BYTES).row;
  const atEntry = lockCountAtEntry(vm, code);
  if (form === 'return') {
    const { locks } = stack;
    for (const object of locks.slice(atEntry).reverse()) monitors.exit(stack.newHandle(object));
    // An exception at the method's very start does not leave its monitor, which the code has left already.
    if (locks.length < atEntry) stack.pc = memory.word(record + MethodRecord.start);
    if (locks.length !== atEntry) throw illegalState();
    stack.pc = cells + code.bytes.length * CELL_BYTES;
    return;
  }
  const object = nonNull(stack.peek('L', 1) as JavaObject | null);
  if (form === 'monitorEnter') yield* monitors.enter(object);
  else if (stack.locks.slice(atEntry - Number(isSynchronized)).includes(object.ref)) monitors.exit(object);
  else throw illegalState();
  stack.drop(1);
  stack.pc += CELL_BYTES;
}
