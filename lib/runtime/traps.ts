/** Handles traps: the cases in which the interpreter cannot finish an instruction and calls the runtime. */

import { Instruction } from '../bytecode/instruction.ts';
import type { Code } from '../classfile/attributes.ts';
import { slotsOf } from '../classfile/descriptors.ts';
import { JavaException } from '../errors/java-exception.ts';
import { CELL_BYTES, Cell, Op } from '../interpreter/cells.ts';
import { LOCK_CELLS_BYTES } from '../interpreter/translate.ts';
import type { Address } from '../memory/address-map.ts';
import { HandlerRecord, MethodRecord, ThreadSlot } from '../memory/layout.ts';
import { Trap } from '../stubs/runtime-calls.ts';
import { whereAre } from './classes/describe.ts';
import type { JavaClass } from './classes/java-class.ts';
import type { JavaObject } from './java-object.ts';
import { illegalAccess } from './linking/access.ts';
import { initialize } from './linking/initialization.ts';
import { prepare } from './linking/preparation.ts';
import { quicken } from './linking/quickening.ts';
import { resolveClass } from './linking/resolution.ts';
import { notImplemented } from './linking/selection.ts';
import { callNative } from './native-calls.ts';
import type { Task } from './task.ts';
import { checkLocking } from './threads/structured-locking.ts';
import type { Vm } from './vm.ts';

/** Calls and back edges between a method's reports when there is no compiler to say otherwise. */
export const TICK_INTERVAL = 2000;

/** Gives a task if there is more to do than a leaf can. */
export function handleTrap(vm: Vm, trap: Trap, operand: number): Task<void> | undefined {
  const { stack } = vm;
  switch (trap) {
    case Trap.CallNative:
      return callNative(vm, stack.method);
    case Trap.Resolve:
      return quicken(vm, stack.method, stack.pc);
    case Trap.Enter:
      return enterMethod(vm);
    case Trap.Tick:
      tick(vm);
      return undefined;
    case Trap.Initialize:
      return initialize(vm, classInCell(vm, Cell.second));
    case Trap.Allocate:
      return allocate(vm);
    case Trap.RegisterFinalizer:
      return registerFinalizer(vm);
    case Trap.MonitorEnter:
      return enterMonitor(vm);
    case Trap.MonitorExit:
      vm.monitors.exit(stack.peek('L', 1) as JavaObject);
      finishInstruction(vm, 1);
      return undefined;
    case Trap.CheckLocking:
      return checkLocking(vm);
    case Trap.ResolveCatchType:
      return resolveCatchType(vm, operand >>> 0);
    default:
      throw implicitException(vm, trap);
  }
}

function currentInstruction({ stack }: Vm): Instruction {
  const { method } = stack;
  return new Instruction((method.code as Code).bytes, (stack.pc - method.cells) / CELL_BYTES);
}

function classInCell(vm: Vm, field: number): JavaClass {
  return vm.classes.classAt(vm.memory.word(vm.stack.pc + field));
}

function finishInstruction(vm: Vm, pops: number, result?: JavaObject): void {
  const { stack } = vm;
  stack.drop(pops);
  if (result) stack.push('L', result);
  stack.pc += currentInstruction(vm).length * CELL_BYTES;
}

function tick(vm: Vm): void {
  const { method, pc } = vm.stack;
  const onCall = vm.engine.watched.get(method);
  onCall?.();
  const countdown = onCall ? 0 : (vm.compiler?.tick(method, pc) ?? TICK_INTERVAL);
  vm.memory.setWord(method.record + MethodRecord.countdown, countdown);
  vm.scheduler.poll();
}

function enterMethod(vm: Vm): Task<void> | undefined {
  const { stack, memory } = vm;
  const { method } = stack;
  prepare(vm, method);
  if (!stack.tryReserve(memory.word(method.record + MethodRecord.frameBytes))) return overflowStack(vm);
  const end = stack.locals + memory.word(method.record + MethodRecord.localBytes);
  while (stack.top < end) stack.push('I', 0);
  stack.pc = memory.word(method.record + MethodRecord.start);
  return undefined;
}

/** The top frame has not begun, so its caller is the first to see the error. */
export function* overflowStack(vm: Vm): Task<void> {
  const error = vm.reserve.stackOverflow();
  vm.stack.popFrame();
  throw error;
}

function* allocate(vm: Vm): Task<void> {
  const { stack, heap } = vm;
  const type = classInCell(vm, Cell.first);
  const { row, value } = currentInstruction(vm);
  if (row.form === 'new') return finishInstruction(vm, 0, heap.allocate(type));
  const dimensions = row.form === 'newMultiArray' ? value : 1;
  const lengths = Array.from({ length: dimensions }, (_, index) => stack.peek('I', dimensions - index) as number);
  finishInstruction(vm, dimensions, heap.allocateMultiArray(type, lengths));
}

function* registerFinalizer(vm: Vm): Task<void> {
  const { stack } = vm;
  yield* vm.registerFinalizer(stack.read(stack.locals, 'L') as JavaObject);
  stack.pc += CELL_BYTES;
}

function* enterMonitor(vm: Vm): Task<void> {
  const { stack, monitors } = vm;
  if (vm.memory.bytes[stack.pc + Cell.op] !== Op.LockMethod) {
    yield* monitors.enter(stack.peek('L', 1) as JavaObject);
    return finishInstruction(vm, 1);
  }
  const { isStatic, holder } = stack.method;
  yield* monitors.enter(isStatic ? vm.mirrorOf(holder) : (stack.read(stack.locals, 'L') as JavaObject));
  stack.pc += LOCK_CELLS_BYTES;
}

/** The exception is set aside meanwhile. If the type cannot be resolved, that error is as if the handler had thrown it. */
function* resolveCatchType(vm: Vm, handler: Address): Task<void> {
  const { stack, memory } = vm;
  const exception = stack.getSlot(ThreadSlot.exception) as JavaObject;
  const unresolved = memory.word(handler + HandlerRecord.catchType);
  const index = unresolved >>> 1;
  stack.setSlot(ThreadSlot.exception, null);
  try {
    const { holder, version } = stack.method;
    const type = yield* resolveClass(vm, version, index);
    vm.archive.changing(holder, handler + HandlerRecord.catchType);
    memory.setWord(handler + HandlerRecord.catchType, type.record);
  } catch (error) {
    stack.pc = memory.word(handler + HandlerRecord.target);
    throw error;
  }
  throw JavaException.of(exception);
}

function implicitException(vm: Vm, trap: Trap): JavaException {
  const { stack } = vm;
  const objectAt = (depth: number): JavaObject => stack.peek('L', depth) as JavaObject;
  switch (trap) {
    case Trap.DivisionByZero:
      return new JavaException('java/lang/ArithmeticException', '/ by zero');
    case Trap.ArrayIndex: {
      const { row } = currentInstruction(vm);
      const depth = 2 + (row.form === 'arrayStore' ? slotsOf(row.element) : 0);
      const message = `Index ${stack.peek('I', depth - 1)} out of bounds for length ${objectAt(depth).length}`;
      return new JavaException('java/lang/ArrayIndexOutOfBoundsException', message);
    }
    case Trap.ArrayStore:
      return new JavaException('java/lang/ArrayStoreException', objectAt(1).type.binaryName);
    case Trap.ClassCast: {
      const [from, to] = [objectAt(1).type, classInCell(vm, Cell.first)];
      const message = `class ${from.binaryName} cannot be cast to class ${to.binaryName} (${whereAre(from, to)})`;
      return new JavaException('java/lang/ClassCastException', message);
    }
    case Trap.WrongReceiver:
      return wrongReceiver(vm);
    default:
      return new JavaException('java/lang/NullPointerException');
  }
}

function wrongReceiver(vm: Vm): JavaException {
  const { stack, memory, classes } = vm;
  const { type } = stack.peek('L', classes.methodAt(memory.word(stack.pc + Cell.first)).argumentSlots) as JavaObject;
  const wanted = classInCell(
    vm,
    memory.bytes[stack.pc + Cell.op] === Op.InvokeDirectChecked ? Cell.second : Cell.third,
  );
  const { row } = currentInstruction(vm);
  if (row.form === 'invoke' && row.kind === 'interface') return notImplemented(type, wanted);
  return illegalAccess(
    `Receiver class ${type.binaryName} must be the current class or a subtype of interface ${wanted.binaryName}`,
  );
}
