/** Resolves an instruction the first time that it runs, and rewrites its cells to need no more than they hold. */

import { Instruction } from '../../bytecode/instruction.ts';
import { type InvokeKind, NEW_ARRAY_KINDS } from '../../bytecode/table.ts';
import { Access } from '../../classfile/access-flags.ts';
import type { Code } from '../../classfile/attributes.ts';
import { majorVersionOf } from '../../classfile/class-file.ts';
import { Tag } from '../../classfile/constant-pool.ts';
import { JavaException } from '../../errors/java-exception.ts';
import { CELL_BYTES, Cell, fieldOp, Op, packCell } from '../../interpreter/cells.ts';
import type { Address } from '../../memory/address-map.ts';
import { ReceiverProfile, Slot, WORD_BYTES } from '../../memory/layout.ts';
import type { ClassVersion } from '../classes/class-version.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { JavaField } from '../classes/java-field.ts';
import type { JavaMethod } from '../classes/java-method.ts';
import { linkedSite } from '../invoke/call-sites.ts';
import { constantAtHand, resolveConstant } from '../invoke/constants.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';
import { illegalAccess } from './access.ts';
import { initialize, isUsable } from './initialization.ts';
import { incompatibleChange, isSignaturePolymorphic, known, linkMember, resolveClass, settle } from './resolution.ts';
import { asCallable, selectDefault } from './selection.ts';

/** What an instruction's cells are to hold. */
export interface QuickForm {
  readonly op: number;
  readonly small?: number;
  readonly first?: number;
  readonly second?: number;
  readonly third?: number;
  /** A class that the instruction needs initialized. Such a form uses neither `small` nor `second`. */
  readonly needs?: JavaClass;
}

/** The form, or a task that resolves something without which it cannot be known. */
type Attempt = QuickForm | Task<unknown>;

/** Gives a task only if there is something to resolve first: most instructions share their constant with an earlier one. */
export function quicken(vm: Vm, method: JavaMethod, cell: Address): Task<void> | undefined {
  const { memory } = vm;
  // Another thread may have got there while this one waited for a class or for the collector.
  if (memory.bytes[cell + Cell.op] !== Op.Resolve) return undefined;
  const instruction = new Instruction((method.code as Code).bytes, (cell - method.cells) / CELL_BYTES);
  vm.archive.resolving(method.holder, instruction, cell);
  const form = attempt(vm, method, instruction);
  if (!('op' in form)) return quickenAfter(vm, method, cell, form);
  const { needs } = form;
  if (needs && !isUsable(vm, needs)) return quickenAfter(vm, method, cell, initialize(vm, needs));

  const size = instruction.length * CELL_BYTES;
  const plain = packCell(form.op, form.small, size);
  const guarded = needs ? packCell(Op.Guarded, form.op, size) : plain;
  const second = needs?.record ?? form.second;
  vm.archive.resolved(method.holder, instruction, cell, guarded, form);
  if (form.first !== undefined) memory.setWord(cell + Cell.first, form.first);
  if (second !== undefined) memory.setWord(cell + Cell.second, second);
  if (form.third !== undefined) memory.setWord(cell + Cell.third, form.third);
  // While this thread runs the initializer, others must still be stopped here.
  memory.setWord(cell, needs?.isInitialized ? plain : guarded);
  return undefined;
}

function* quickenAfter(vm: Vm, method: JavaMethod, cell: Address, first: Task<unknown>): Task<void> {
  yield* first;
  const rest = quicken(vm, method, cell);
  if (rest) yield* rest;
}

function attempt(vm: Vm, method: JavaMethod, instruction: Instruction): Attempt {
  const { row, index } = instruction;
  const user = method.version;
  if (row.form === 'loadConstant') return constantForm(vm, user, instruction);
  if (row.form === 'newArray')
    return { op: Op.NewArray, first: vm.classes.arrayOf(vm.classes.primitive(NEW_ARRAY_KINDS[index])).record };
  if (row.form === 'invoke' && row.kind === 'dynamic') return linkedSite(vm, method, instruction);

  const operand = known<JavaClass | JavaField | JavaMethod>(user, index);
  const isMember = row.form === 'field' || row.form === 'invoke';
  if (!operand) return isMember ? settle(vm, user, index, linkMember(vm, user, index)) : resolveClass(vm, user, index);
  const type = operand as JavaClass;
  switch (row.form) {
    case 'field':
      return fieldForm(method, operand as JavaField, row);
    case 'invoke':
      return invokeForm(vm, method, instruction, operand as JavaMethod, row.kind);
    case 'new':
      if (type.isAbstract) throw new JavaException('java/lang/InstantiationError', type.binaryName);
      return { op: Op.New, first: type.record, needs: type };
    case 'newReferenceArray':
      return { op: Op.NewReferenceArray, first: vm.classes.arrayOf(type).record };
    case 'newMultiArray':
      return { op: Op.NewMultiArray, small: instruction.value, first: type.record };
    default:
      return { op: row.form === 'checkCast' ? Op.CheckCast : Op.InstanceOf, first: type.record };
  }
}

function constantForm(vm: Vm, user: ClassVersion, { index, length }: Instruction): Attempt {
  const { pool } = user;
  const wordOp = length === 2 ? Op.Word : Op.WordWide;
  const tag = pool.tag(index);
  const slot = constantAtHand(vm, user, index);
  if (slot === undefined) return resolveConstant(vm, user, index);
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

function invokeForm(
  vm: Vm,
  caller: JavaMethod,
  instruction: Instruction,
  method: JavaMethod,
  kind: InvokeKind,
): Attempt {
  const user = caller.holder;
  checkInvokeKind(method, kind);
  if (isSignaturePolymorphic(method)) return linkedSite(vm, caller, instruction, method);
  if (kind === 'static') return { op: Op.InvokeStatic, first: method.record, needs: method.holder };
  const small = method.argumentSlots * Slot.SIZE;
  const named = known(caller.version, caller.version.pool.operand(instruction.index, 0)) as JavaClass;
  const checked = interfaceToCheck(user, named, method, kind)?.record;
  if (kind === 'special' || method.isBound) {
    const first = (kind === 'special' ? selectSpecial(vm, user, named, method) : method).record;
    return { op: checked ? Op.InvokeDirectChecked : Op.InvokeDirect, small, first, second: checked };
  }
  return {
    op: checked ? Op.InvokeVirtualChecked : Op.InvokeVirtual,
    small,
    first: method.record,
    second: user.owner.allocateVariable(ReceiverProfile.SIZE),
    third: checked,
  };
}

/**
 * The verifier lets any object pass for an interface, and dispatch tests only for an interface that declares the method.
 * So the calls that are not dispatched through an interface have to test their receiver themselves.
 */
function interfaceToCheck(
  user: JavaClass,
  named: JavaClass,
  method: JavaMethod,
  kind: InvokeKind,
): JavaClass | undefined {
  if (user.isTrusted) return undefined;
  if (kind === 'special') return user.isInterface && !method.isConstructor ? user : undefined;
  return kind === 'interface' && (method.isBound || !method.holder.isInterface) ? named : undefined;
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
