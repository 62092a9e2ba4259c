/** The rules of the instructions that use a field or call a method, whose operands have been checked. */
import { Tag } from '../classfile/constant-pool.ts';
import { badCode, Fault, fromPool } from './fault.ts';
import type { Frame } from './frame.ts';
import type { MethodCode } from './method-code.ts';
import { badConstant } from './operands.ts';
import type { RowOf } from './rules.ts';
import type { Member, Subject } from './subject.ts';
import { ANY_REFERENCE, isUninitialized, TOP, UNINITIALIZED, UNINITIALIZED_THIS, VOID } from './types.ts';

const PROTECTED_DATA = 'Bad access to protected data';

export function accessField(subject: Subject, frame: Frame, index: number, row: RowOf<'field'>): void {
  const field = subject.memberAt(index);
  const { owner } = field;
  if (row.writes) frame.pop(field.signature.result);
  if (!row.isStatic) {
    let receiver = frame.pop(row.writes ? TOP : owner);
    // A constructor may set its class's own fields before it calls another.
    if (receiver === UNINITIALIZED_THIS && owner === subject.thisType && subject.declaresField(field)) receiver = owner;
    if (row.writes && !subject.accepts(owner, receiver)) {
      throw frame.badOperand('Bad type on operand stack in putfield', fromPool(index, owner));
    }
    if (subject.violatesProtection(field, receiver)) {
      throw frame.badOperand(`${PROTECTED_DATA} in ${row.name}`, { type: subject.thisType }, PROTECTED_DATA);
    }
  }
  if (!row.writes) frame.push(field.signature.result);
}

export function invoke(subject: Subject, method: MethodCode, frame: Frame, index: number, row: RowOf<'invoke'>): void {
  const { kind } = row;
  const callee = subject.memberAt(index);
  const { parameters, result } = callee.signature;
  const constructs = kind === 'special' && callee.name === '<init>';
  if (kind === 'special' && !constructs) checkSuperCall(subject, callee, index);
  for (let each = parameters.length - 1; each >= 0; each--) frame.pop(parameters[each]);
  if (constructs) {
    construct(subject, method, frame, callee, index);
  } else if (kind === 'virtual') {
    if (subject.violatesProtection(callee, frame.pop(callee.owner))) {
      throw frame.badOperand(`${PROTECTED_DATA} in invokevirtual`, { type: subject.thisType }, PROTECTED_DATA);
    }
  } else if (kind === 'special' || kind === 'interface') {
    frame.pop(kind === 'special' ? subject.thisType : callee.owner);
  }
  if (result !== VOID) frame.push(result);
}

function checkSuperCall(subject: Subject, { owner }: Member, index: number): void {
  if (owner === subject.thisType || owner === subject.superType || subject.isDirectInterface(owner)) return;
  const legacy = 'Illegal use of nonvirtual function call';
  if (!subject.accepts(owner, subject.thisType)) {
    throw badCode("Bad invokespecial instruction: current class isn't assignable to reference class.", legacy);
  }
  if (subject.pool.tag(index) !== Tag.InterfaceMethod) return;
  const problem =
    subject.release >= 25
      ? 'interface method to invoke is not in a direct superinterface'
      : 'interface method reference is in an indirect superinterface';
  throw badCode(`Bad invokespecial instruction: ${problem}.`, legacy);
}

function construct(subject: Subject, method: MethodCode, frame: Frame, callee: Member, index: number): void {
  const { thisType } = subject;
  const { owner } = callee;
  const legacy = 'Call to wrong initialization method';
  const receiver = frame.pop(ANY_REFERENCE);
  if (receiver === UNINITIALIZED_THIS) {
    if (owner !== thisType && owner !== subject.superType) {
      throw new Fault('Bad <init> method call', { found: { type: owner }, wanted: { type: thisType }, legacy });
    }
    frame.replace(receiver, thisType);
    frame.isThisUninitialized = false;
    return;
  }
  if (!isUninitialized(receiver)) throw frame.badOperand('Bad operand type when invoking <init>');

  // A stack map may name a `new` further on, whose operand has not been checked yet.
  const classIndex = method.indexAt(receiver - UNINITIALIZED);
  if (subject.pool.tag(classIndex) !== Tag.Class) throw badConstant(subject, classIndex);
  const created = subject.classAt(classIndex);
  if (created !== owner) {
    const details = { found: fromPool(classIndex, created), wanted: fromPool(index, owner), legacy };
    throw new Fault('Call to wrong <init> method', details);
  }
  if (subject.violatesProtection(callee, created)) {
    const details = { found: fromPool(classIndex, created), wanted: { type: thisType }, legacy: PROTECTED_DATA };
    throw new Fault('Bad access to protected <init> method', details);
  }
  frame.replace(receiver, created);
}
