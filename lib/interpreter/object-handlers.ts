/** Handlers for fields, arrays, allocation, type tests and monitors. */
import { BYTECODES, MEMORY_ACCESS, stackKindOf } from '../bytecode/table.ts';
import { type Kind, LOG2_BYTES, slotsOf } from '../classfile/descriptors.ts';
import { emitLoadReference, emitStoreReference } from '../gc/barriers.ts';
import { ArrayHeader, ClassRecord, INITIALIZED, Link, Slot } from '../memory/layout.ts';
import { currentThread, newestLock, tryLock, unlockNewest } from '../stubs/locks.ts';
import {
  allocateArray,
  allocateMultiArray,
  emitAllocate,
  emitSubtypeCheck,
  hasFinalizer,
  lengthOf,
  typeOf,
} from '../stubs/objects.ts';
import { Trap } from '../stubs/runtime-calls.ts';
import { type Expr, load, word } from '../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../wasm/function-builder.ts';
import { Cell, FIELD_KINDS, fieldOp, Op, ROW_OPS } from './cells.ts';
import type { Define, Machine } from './machine.ts';

/** The length of all the instructions here that have a constant-pool operand. */
const LENGTH = 3;

export function defineObjectHandlers(define: Define): void {
  for (const kind of FIELD_KINDS) defineFields(define, kind);
  BYTECODES.forEach((row, opcode) => {
    if (row.form === 'arrayLoad') define(ROW_OPS[opcode] as number, (m, f) => loadElement(m, f, row.element));
    if (row.form === 'arrayStore') define(ROW_OPS[opcode] as number, (m, f) => storeElement(m, f, row.element));
  });
  defineAllocation(define);
  defineTypeTests(define);
  defineMonitors(define);
  define(Op.Resolve, (m, f) => {
    // A type test of null resolves nothing, and a slot that holds null holds false as well.
    f.if(m.small, () => f.if(m.peek('L', 1).isZero(), () => m.next(LENGTH)));
    // Without a link these loads are all from the null page.
    const link = f.let(m.first);
    m.trapIf(word(word(link, Link.guard)).and(word(link, Link.mask)).isZero(), Trap.Resolve);
    f.setWord(m.pc, Cell.op, word(link, Link.head));
    f.setWord(m.pc, Cell.first, word(link, Link.first));
    m.next(0);
  });
  define(Op.Guarded, (m, f) => {
    const initializer = f.let(word(m.second, ClassRecord.initializer));
    m.op.set(m.small);
    f.if(
      initializer.eq(INITIALIZED),
      () => f.store('u8', m.pc, Cell.op, m.op),
      () => m.trapIf(initializer.ne(currentThread), Trap.Initialize),
    );
    f.br(m.exits.dispatch);
  });
  define(Op.ArrayLength, (m) => {
    m.replace(1, 'I', lengthOf(nonNull(m, m.peek('L', 1))));
    m.next(1);
  });
}

export function nonNull(m: Machine, reference: Expr): Local {
  const object = m.f.let(reference);
  m.trapIf(object.isZero(), Trap.NullPointer);
  return object;
}

export function readMemory(f: FunctionBuilder, kind: Kind, base: Expr, offset: number): Expr {
  if (kind !== 'L') return load(MEMORY_ACCESS[kind], base, offset);
  const value = f.local('i32');
  emitLoadReference(f, value, base, offset);
  return value;
}

function writeMemory(f: FunctionBuilder, kind: Kind, base: Expr, offset: number, value: Expr): void {
  if (kind === 'L') emitStoreReference(f, base, offset, value);
  else f.store(MEMORY_ACCESS[kind], base, offset, kind === 'Z' ? value.and(1) : value);
}

function defineFields(define: Define, kind: Kind): void {
  const onStack = stackKindOf(kind);
  const slots = slotsOf(kind);
  define(fieldOp(Op.GetField, kind), (m, f) => {
    const address = f.let(nonNull(m, m.peek('L', 1)).add(m.first));
    m.replace(1, onStack, readMemory(f, kind, address, 0));
    m.next(LENGTH);
  });
  define(fieldOp(Op.PutField, kind), (m, f) => {
    writeMemory(f, kind, nonNull(m, m.peek('L', slots + 1)).add(m.first), 0, m.peek(onStack, slots));
    m.grow(-slots - 1);
    m.next(LENGTH);
  });
  define(fieldOp(Op.GetStatic, kind), (m, f) => {
    m.push(onStack, readMemory(f, kind, m.first, 0));
    m.next(LENGTH);
  });
  define(fieldOp(Op.PutStatic, kind), (m, f) => {
    writeMemory(f, kind, m.first, 0, m.peek(onStack, slots));
    m.grow(-slots);
    m.next(LENGTH);
  });
}

/** Checks the array and index that start `depth` slots down. The element is `ArrayHeader.elements` past `position`. */
function checkedElement(m: Machine, kind: Kind, depth: number): { array: Local; position: Local } {
  const array = nonNull(m, m.peek('L', depth));
  const index = m.f.let(m.peek('I', depth - 1));
  m.trapIf(index.geU(lengthOf(array)), Trap.ArrayIndex);
  return { array, position: m.f.let(array.add(index.shl(LOG2_BYTES[kind]))) };
}

function loadElement(m: Machine, f: FunctionBuilder, kind: Kind): void {
  const { position } = checkedElement(m, kind, 2);
  m.replace(2, stackKindOf(kind), readMemory(f, kind, position, ArrayHeader.elements));
  m.next(1);
}

function storeElement(m: Machine, f: FunctionBuilder, kind: Kind): void {
  const slots = slotsOf(kind);
  const { array, position } = checkedElement(m, kind, slots + 2);
  const value = f.let(m.peek(stackKindOf(kind), slots));
  if (kind === 'B') value.set(value.and(word(typeOf(array), ClassRecord.byteStoreMask)));
  if (kind === 'L') {
    f.if(value, () => {
      const component = f.let(word(typeOf(array), ClassRecord.component));
      emitSubtypeCheck(f, typeOf(value), component, () => m.trapTo(Trap.ArrayStore));
    });
  }
  writeMemory(f, kind, position, ArrayHeader.elements, value);
  m.grow(-slots - 2);
  m.next(1);
}

function defineAllocation(define: Define): void {
  define(Op.New, (m, f) => {
    const object = f.local('i32');
    emitAllocate(f, object, m.first, f.let(word(m.first, ClassRecord.size)), () => m.trapTo(Trap.Allocate));
    m.push('L', object);
    m.next(LENGTH);
  });
  define(Op.RegisterFinalizer, (m) => {
    m.trapIf(hasFinalizer(typeOf(word(m.locals, Slot.reference))), Trap.RegisterFinalizer);
    m.next(1);
  });
  for (const [op, length] of [
    [Op.NewArray, 2],
    [Op.NewReferenceArray, LENGTH],
  ]) {
    define(op, (m, f) => {
      const array = f.let(f.call(allocateArray, m.first, m.peek('I', 1)));
      m.trapIf(array.isZero(), Trap.Allocate);
      m.replace(1, 'L', array);
      m.heedBulkWork();
      m.next(length);
    });
  }
  define(Op.NewMultiArray, (m, f) => {
    const lengths = f.let(m.top.sub(m.small.mul(Slot.SIZE)));
    const array = f.let(f.call(allocateMultiArray, m.first, lengths, m.small));
    m.trapIf(array.isZero(), Trap.Allocate);
    m.setTop(lengths);
    m.push('L', array);
    m.next(LENGTH + 1);
  });
}

function defineTypeTests(define: Define): void {
  define(Op.CheckCast, (m, f) => {
    const object = f.let(m.peek('L', 1));
    f.if(object, () => emitSubtypeCheck(f, typeOf(object), f.let(m.first), () => m.trapTo(Trap.ClassCast)));
    m.next(LENGTH);
  });
  define(Op.InstanceOf, (m, f) => {
    const object = f.let(m.peek('L', 1));
    const result = f.let(object.ne(0));
    f.if(object, () => emitSubtypeCheck(f, typeOf(object), f.let(m.first), () => result.set(0)));
    m.replace(1, 'I', result);
    m.next(LENGTH);
  });
}

function defineMonitors(define: Define): void {
  define(Op.CheckLocking, (m) => m.trapTo(Trap.CheckLocking));
  define(Op.MonitorEnter, (m, f) => {
    m.trapIf(f.call(tryLock, nonNull(m, m.peek('L', 1))).isZero(), Trap.MonitorEnter);
    m.grow(-1);
    m.next(1);
  });
  define(Op.MonitorExit, (m, f) => {
    m.trapIf(nonNull(m, m.peek('L', 1)).ne(newestLock), Trap.MonitorExit);
    f.run(unlockNewest);
    m.grow(-1);
    m.next(1);
  });
  // `first` is the root slot of the class's mirror, or 0 to lock the receiver.
  define(Op.LockMethod, (m, f) => {
    const object = f.local('i32');
    f.if(
      m.first,
      () => emitLoadReference(f, object, m.first, 0),
      () => object.set(word(m.locals, Slot.reference)),
    );
    m.trapIf(f.call(tryLock, object).isZero(), Trap.MonitorEnter);
    m.next(2);
  });
}
