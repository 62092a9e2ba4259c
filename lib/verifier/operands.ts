/** The static constraints on the operands of instructions (JVMS 4.9.1): those that hold whatever the frame is. */
import { NEW_ARRAY_KINDS } from '../bytecode/table.ts';
import { Tag } from '../classfile/constant-pool.ts';
import { dimensionsOf, dotted, MAX_ARRAY_DIMENSIONS } from '../classfile/descriptors.ts';
import { Version } from '../classfile/format-context.ts';
import { badCode, Fault, fromPool } from './fault.ts';
import type { MethodCode } from './method-code.ts';
import { Action, type RowOf, type Rule } from './rules.ts';
import type { Subject } from './subject.ts';
import { CLASS, DOUBLE, FLOAT, INT, isPair, LONG, METHOD_HANDLE, METHOD_TYPE, STRING, type Type } from './types.ts';

const CONSTANT_TYPES: Readonly<Partial<Record<Tag | 0, Type>>> = {
  [Tag.Integer]: INT,
  [Tag.Float]: FLOAT,
  [Tag.Long]: LONG,
  [Tag.Double]: DOUBLE,
  [Tag.Class]: CLASS,
  [Tag.String]: STRING,
  [Tag.MethodHandle]: METHOD_HANDLE,
  [Tag.MethodType]: METHOD_TYPE,
};

/** The type that `ldc` pushes, if the constant can be loaded. */
export function constantType(subject: Subject, index: number): Type | undefined {
  const tag = subject.pool.tag(index);
  return tag === Tag.Dynamic ? subject.memberAt(index).signature.result : CONSTANT_TYPES[tag];
}

export function checkOperands(subject: Subject, method: MethodCode, bci: number, rule: Rule): void {
  const index = method.indexAt(bci);
  switch (rule.action) {
    case Action.Invoke:
      checkCall(subject, method, bci, index, rule.row as RowOf<'invoke'>);
      break;
    case Action.Field: {
      if (subject.pool.tag(index) !== Tag.Field) throw badConstant(subject, index);
      const { owner } = subject.memberAt(index);
      if (!subject.types.isArray(owner) || (rule.row as RowOf<'field'>).isStatic) break;
      const message = `Expecting reference to class in class ${dotted(subject.file.name)} at constant pool index ${index}`;
      throw new Fault(message, { found: fromPool(index, owner) });
    }
    case Action.Constant: {
      const type = constantType(subject, index);
      const isTooNew = type === CLASS && subject.file.majorVersion < Version.JAVA_5;
      if (type === undefined || isTooNew || isPair(type) !== (rule.row.name === 'ldc2_w'))
        throw badConstant(subject, index);
      break;
    }
    case Action.NewArray:
      if (!NEW_ARRAY_KINDS[index]) throw badCode('Illegal newarray instruction', 'Bad type passed to newarray');
      break;
    default:
      checkClassOperand(subject, method, bci, index, rule.action);
  }
}

export function badConstant({ pool, file }: Subject, index: number): Fault {
  const isInPool = index > 0 && index < pool.size;
  const problem = isInPool ? 'Illegal type at constant pool entry' : 'Illegal constant pool index';
  return new Fault(`${problem} ${index} in class ${dotted(file.name)}`, {
    reason: `Constant pool index ${index} is invalid`,
    legacy: isInPool ? 'Illegal type in constant pool' : 'Illegal constant pool index',
  });
}

function checkClassOperand(subject: Subject, method: MethodCode, bci: number, index: number, action: Action): void {
  if (subject.pool.tag(index) !== Tag.Class) throw badConstant(subject, index);
  const type = subject.classAt(index);
  const dimensions = dimensionsOf(subject.types.nameOf(type));
  if (action === Action.New && dimensions > 0) {
    const legacy = 'Illegal creation of multi-dimensional array';
    throw new Fault('Illegal new instruction', { found: fromPool(index, type), legacy });
  }
  if (action === Action.NewReferenceArray && dimensions >= MAX_ARRAY_DIMENSIONS) {
    throw badCode(
      'Illegal anewarray instruction, array has more than 255 dimensions',
      'Array with too many dimensions',
    );
  }
  if (action !== Action.NewMultiArray) return;
  const legacy = 'Illegal dimension argument';
  if (dimensions === 0) {
    throw new Fault('Illegal constant pool index in multianewarray instruction', {
      found: fromPool(index, type),
      legacy,
    });
  }
  const given = method.bytes[bci + 3];
  if (given === 0 || given > dimensions)
    throw badCode(`Illegal dimension in multianewarray instruction: ${given}`, legacy);
}

function checkCall(subject: Subject, { bytes }: MethodCode, bci: number, index: number, row: RowOf<'invoke'>): void {
  const { kind } = row;
  const tag = subject.pool.tag(index);
  if (kind === 'dynamic' && subject.file.majorVersion < Version.JAVA_7) {
    const legacy = 'invokedynamic bytecode is not supported in this class file version';
    throw new Fault(badConstant(subject, index).message, { ...badConstant(subject, index).details, legacy });
  }
  const usualTag = kind === 'dynamic' ? Tag.InvokeDynamic : kind === 'interface' ? Tag.InterfaceMethod : Tag.Method;
  if (tag !== usualTag) {
    const mayBeOfInterface = (kind === 'static' || kind === 'special') && subject.file.majorVersion >= Version.JAVA_8;
    if (!mayBeOfInterface || tag !== Tag.InterfaceMethod) throw badConstant(subject, index);
  }
  const { name, signature } = subject.memberAt(index);
  if (kind === 'interface') {
    if (bytes[bci + 3] !== signature.parameterSlots + 1) {
      throw badCode('Inconsistent args count operand in invokeinterface', 'Inconsistent args_size for invokeinterface');
    }
    if (bytes[bci + 4] !== 0) throw badCode('Fourth operand byte of invokeinterface must be zero');
  } else if (kind === 'dynamic' && (bytes[bci + 3] !== 0 || bytes[bci + 4] !== 0)) {
    throw badCode('Third and fourth operand bytes of invokedynamic must be zero');
  }
  if (name[0] === '<' && (kind !== 'special' || name !== '<init>')) {
    const legacy = name === '<init>' ? 'Must call initializers using invokespecial' : undefined;
    throw badCode('Illegal call to internal method', legacy);
  }
}
