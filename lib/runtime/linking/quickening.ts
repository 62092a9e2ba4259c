/** Resolves an instruction the first time that it runs, and rewrites its cells to need no more than they hold. */
import { Instruction } from '../../bytecode/instruction.ts';
import { type InvokeKind, NEW_ARRAY_KINDS } from '../../bytecode/table.ts';
import { Access } from '../../classfile/access-flags.ts';
import type { Code } from '../../classfile/attributes.ts';
import { majorVersionOf } from '../../classfile/class-file.ts';
import { Tag } from '../../classfile/constant-pool.ts';
import { parseMethodType } from '../../classfile/descriptors.ts';
import { CELL_BYTES, Cell, fieldOp, Op, packCell } from '../../interpreter/cells.ts';
import type { Address } from '../../memory/address-map.ts';
import { ReceiverProfile, Slot, WORD_BYTES } from '../../memory/layout.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaField } from '../classes/java-field.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import { linkCallSite, linkInvoker, polymorphicForm } from '../invoke/call-sites.ts';
import { resolveConstant } from '../invoke/constants.ts';
import { JavaException } from '../java-exception.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { illegalAccess } from './access.ts';
import { initialize } from './initialization.ts';
import { incompatibleChange, isSignaturePolymorphic, resolveClass, resolveField, resolveMethod } from './resolution.ts';
import { asCallable, selectDefault } from './selection.ts';

/** What an instruction's cells are to hold. */
export interface QuickForm {
  readonly op: number;
  readonly small?: number;
  readonly first?: number;
  readonly second?: number;
  /** A class that the instruction needs initialized. Such a form uses neither `small` nor `second`. */
  readonly needs?: JavaClass;
}

export function* quicken(vm: Vm, method: JavaMethod, cell: Address): Task<void> {
  const { memory } = vm;
  const instruction = new Instruction((method.code as Code).bytes, (cell - method.cells) / CELL_BYTES);
  let form = yield* quickFormOf(vm, method, instruction);
  if (form.needs) {
    yield* initialize(vm, form.needs);
    // While this thread runs the initializer, others must still be stopped here.
    if (!form.needs.isInitialized)
      form = { op: Op.Guarded, small: form.op, first: form.first, second: form.needs.record };
  }
  // Another thread may have got here first, and a call site must keep the target that it was first given.
  if (memory.bytes[cell + Cell.op] !== Op.Resolve) return;
  if (form.first !== undefined) memory.setWord(cell + Cell.first, form.first);
  if (form.second !== undefined) memory.setWord(cell + Cell.second, form.second);
  memory.setWord(cell, packCell(form.op, form.small, instruction.length * CELL_BYTES));
}

function* quickFormOf(vm: Vm, method: JavaMethod, instruction: Instruction): Task<QuickForm> {
  const { row, index } = instruction;
  const user = method.holder;
  switch (row.form) {
    case 'loadConstant':
      return yield* constantForm(vm, user, instruction);
    case 'field':
      return fieldForm(method, yield* resolveField(vm, user, index), row);
    case 'invoke':
      return row.kind === 'dynamic'
        ? yield* linkCallSite(vm, method, instruction)
        : yield* invokeForm(vm, user, index, row.kind);
    case 'newArray':
      return { op: Op.NewArray, first: vm.classes.arrayOf(vm.classes.primitive(NEW_ARRAY_KINDS[index])).record };
  }
  const type = yield* resolveClass(vm, user, index);
  switch (row.form) {
    case 'new':
      if (type.isAbstract) throw new JavaException('java/lang/InstantiationError', type.binaryName);
      return { op: type.hasFinalizer ? Op.NewFinalizable : Op.New, first: type.record, needs: type };
    case 'newReferenceArray':
      return { op: Op.NewReferenceArray, first: vm.classes.arrayOf(type).record };
    case 'newMultiArray':
      return { op: Op.NewMultiArray, small: instruction.value, first: type.record };
    default:
      return { op: row.form === 'checkCast' ? Op.CheckCast : Op.InstanceOf, first: type.record };
  }
}

function* constantForm(vm: Vm, user: JavaClass, { index, length }: Instruction): Task<QuickForm> {
  const { pool } = user;
  const wordOp = length === 2 ? Op.Word : Op.WordWide;
  const tag = pool.tag(index);
  if (tag === Tag.Integer || tag === Tag.Float) return { op: wordOp, first: pool.numberWord(index, 0) };
  if (tag === Tag.Long || tag === Tag.Double) {
    return { op: Op.TwoWords, first: pool.numberWord(index, 1), second: pool.numberWord(index, 0) };
  }
  const slot = yield* resolveConstant(vm, user, index);
  const kind = tag === Tag.Dynamic ? pool.dynamic(index).descriptor : 'L';
  if (kind[0] === 'L' || kind[0] === '[') return { op: length === 2 ? Op.Constant : Op.ConstantWide, first: slot };

  const box = vm.heap.objectIn(slot);
  if (!box) throw new JavaException('java/lang/InternalError', 'Null result instead of box');
  const address = box.ref + box.type.fieldNamed('value').offset;
  if (kind === 'J' || kind === 'D') {
    return { op: Op.TwoWords, first: vm.memory.word(address), second: vm.memory.word(address + WORD_BYTES) };
  }
  return { op: wordOp, first: kind === 'F' ? vm.memory.word(address) : Number(box.get('value')) };
}

function fieldForm(
  method: JavaMethod,
  field: JavaField,
  { isStatic, writes }: { isStatic: boolean; writes: boolean },
): QuickForm {
  const sort = isStatic ? 'static' : 'non-static';
  const describe = (): string => `field ${field.holder.binaryName}.${field.name}`;
  if (field.isStatic !== isStatic) throw incompatibleChange(`Expected ${sort} ${describe()}`);
  if (writes && field.isFinal) {
    const user = method.holder;
    const attempt = (): string => `Update to ${sort} final ${describe()} attempted from a different`;
    const initializer = isStatic ? '<clinit>' : '<init>';
    if (user !== field.holder)
      throw illegalAccess(`${attempt()} class (${user.binaryName}) than the field's declaring class`);
    if (method.name !== initializer && (user.file?.majorVersion ?? 0) >= majorVersionOf(9)) {
      throw illegalAccess(`${attempt()} method (${method.name}) than the initializer method ${initializer} `);
    }
  }
  if (!isStatic) return { op: fieldOp(writes ? Op.PutField : Op.GetField, field.kind), first: field.offset };
  return { op: fieldOp(writes ? Op.PutStatic : Op.GetStatic, field.kind), first: field.offset, needs: field.holder };
}

export function checkInvokeKind(method: JavaMethod, kind: InvokeKind): void {
  if (method.isStatic === (kind === 'static')) return;
  const expected =
    { static: 'Expected static', virtual: 'Expecting non-static' }[kind as string] ?? 'Expected instance not static';
  throw incompatibleChange(`${expected} method '${method}'`);
}

function* invokeForm(vm: Vm, user: JavaClass, index: number, kind: InvokeKind): Task<QuickForm> {
  const method = yield* resolveMethod(vm, user, index);
  checkInvokeKind(method, kind);
  if (isSignaturePolymorphic(method)) {
    const { descriptor } = user.pool.member(index);
    const slots = parseMethodType(descriptor).parameterSlots + (method.isStatic ? 0 : 1);
    return (
      polymorphicForm(method.name, slots) ?? {
        ...(yield* linkInvoker(vm, user, method, descriptor)),
        small: slots * Slot.SIZE,
      }
    );
  }
  if (kind === 'static') return { op: Op.InvokeStatic, first: method.record, needs: method.holder };
  const small = method.argumentSlots * Slot.SIZE;
  if (kind === 'special') {
    const named = yield* resolveClass(vm, user, user.pool.member(index).classIndex);
    return { op: Op.InvokeDirect, small, first: selectSpecial(vm, user, named, method).record };
  }
  if (method.isBound) return { op: Op.InvokeDirect, small, first: method.record };
  return { op: Op.InvokeVirtual, small, first: method.record, second: user.owner.allocate(ReceiverProfile.SIZE) };
}

/** The method that `invokespecial` runs: a call to a superclass's method starts from the direct superclass. */
export function selectSpecial(vm: Vm, user: JavaClass, named: JavaClass, resolved: JavaMethod): JavaMethod {
  if (resolved.isConstructor) return resolved;
  const isSuperCall = !named.isInterface && named !== user && user.isSubclassOf(named);
  const start = isSuperCall ? (user.superclass as JavaClass) : named;
  for (let type: JavaClass | undefined = start; type; type = type.superclass) {
    const method = type.declaredMethod(resolved.name, resolved.descriptor);
    if (method && !method.isStatic && (type === start || !start.isInterface || method.has(Access.PUBLIC)))
      return method;
  }
  return asCallable(vm, user, resolved, selectDefault(start, resolved));
}
