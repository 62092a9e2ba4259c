/** Words a fault as HotSpot does: in detail for type checking, and in one line for type inference. */
import { BYTECODES } from '../bytecode/table.ts';
import { dotted, sourceSignature } from '../classfile/descriptors.ts';
import { type ClassReader, formatError } from '../classfile/reader.ts';
import { JavaException } from '../errors/java-exception.ts';
import type { Fault, FaultDetails, FrameCopy, Sourced } from './fault.ts';
import type { MethodCode } from './method-code.ts';
import { FrameType, ItemTag } from './stack-maps.ts';
import type { Subject } from './subject.ts';
import * as types from './types.ts';

const verifyError = (message: string): JavaException => new JavaException('java/lang/VerifyError', message);

export function checkingError(subject: Subject, method: MethodCode, fault: Fault, currentBci: number): JavaException {
  const { name, descriptor } = method.info;
  const { message, details } = fault;
  if (details.isMalformed) {
    return formatError(`${message} in method '${sourceSignature(`${dotted(subject.file.name)}.${name}`, descriptor)}'`);
  }
  if (!details.reason && !details.found) return verifyError(message);
  const { bci = currentBci } = details;
  const opcode = bci < method.bytes.length ? (BYTECODES[method.bytes[bci]]?.name ?? '<illegal>') : '<invalid>';
  const sections: [title: string, lines: string[]][] = [
    ['Location', [`${subject.file.name}.${name}${descriptor} @${bci}: ${opcode}`]],
    ['Reason', [reasonOf(subject, details)]],
    ['Current Frame', frameLines(subject, details.frame)],
    ['Stackmap Frame', frameLines(subject, details.stackMap)],
    ['Bytecode', codeLines(method.bytes)],
    [
      'Exception Handler Table',
      method.handlers.map(({ start, end, target }) => `bci [${start}, ${end}] => handler: ${target}`),
    ],
    ['Stackmap Table', stackMapLines(method.code.attributes.find('StackMapTable'))],
  ];
  const text = sections
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => `  ${title}:\n${lines.map((line) => `    ${line}\n`).join('')}`);
  return verifyError(`${message}\nException Details:\n${text.join('')}`);
}

function reasonOf(subject: Subject, { reason, found, wanted }: FaultDetails): string {
  const describe = ({ type, source }: Sourced): string => subject.types.describe(type) + (source ? ` (${source})` : '');
  if (!found) return reason ?? '';
  return wanted
    ? `Type ${describe(found)} is not assignable to ${describe(wanted)}`
    : `Invalid type: ${describe(found)}`;
}

function frameLines(subject: Subject, frame: FrameCopy | undefined): string[] {
  if (!frame) return [];
  const list = (slots: readonly types.Type[]): string =>
    `{${slots.map((type) => ` ${subject.types.describe(type)}`).join(',')} }`;
  return [
    `bci: @${frame.bci}`,
    `flags: {${frame.isThisUninitialized ? ' flagThisUninit' : ''} }`,
    `locals: ${list(frame.locals)}`,
    `stack: ${list(frame.stack)}`,
  ];
}

const BYTES_PER_LINE = 16;
const LINE_WIDTH = 40;

function codeLines(code: Buffer): string[] {
  const lines: string[] = [];
  for (let at = 0; at < code.length; at += BYTES_PER_LINE) {
    const digits = code.toString('hex', at, at + BYTES_PER_LINE);
    lines.push(`${at.toString(16).padStart(7, '0')}:${digits.replace(/.{1,4}/g, ' $&').padEnd(LINE_WIDTH)}`);
  }
  return lines;
}

const ITEM_NAMES = ['Top', 'Integer', 'Float', 'Double', 'Long', 'Null', 'UninitializedThis'];

/** The table as it is written, as far as it can be read. */
function stackMapLines(reader: ClassReader | undefined): string[] {
  const lines: string[] = [];
  if (!reader) return lines;
  const item = (): string => {
    const tag = reader.u1();
    if (tag === ItemTag.object) return `Object[#${reader.u2()}]`;
    return tag === ItemTag.uninitialized ? `Uninitialized[#${reader.u2()}]` : (ITEM_NAMES[tag] ?? `BAD:${tag}`);
  };
  const items = (count: number): string => Array.from({ length: count }, item).join(',');
  try {
    for (let count = reader.u2(), bci = -1; count > 0; count--) {
      const type = reader.u1();
      if (type >= FrameType.reserved && type < FrameType.oneItemExtended) break;
      bci += 1 + (type < FrameType.reserved ? type % FrameType.oneItem : reader.u2());
      if (type < FrameType.oneItem) lines.push(`same_frame(@${bci})`);
      else if (type < FrameType.reserved) lines.push(`same_locals_1_stack_item_frame(@${bci},${item()})`);
      else if (type < FrameType.chop) lines.push(`same_locals_1_stack_item_extended(@${bci},${item()})`);
      else if (type < FrameType.sameExtended) lines.push(`chop_frame(@${bci},${FrameType.sameExtended - type})`);
      else if (type < FrameType.append) lines.push(`same_frame_extended(@${bci})`);
      else if (type < FrameType.full) lines.push(`append_frame(@${bci},${items(type - FrameType.sameExtended)})`);
      else lines.push(`full_frame(@${bci},{${items(reader.u2())}},{${items(reader.u2())}})`);
    }
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
  }
  return lines;
}

export function inferenceError(
  subject: Subject,
  method: MethodCode,
  fault: Fault,
  bci: number,
  earlierMessage?: string,
): JavaException {
  const { name, descriptor } = method.info;
  const reason = fault.details.legacy ?? operandComplaint(subject, method, fault, bci) ?? fault.message;
  const message = earlierMessage ?? `(class: ${subject.file.name}, method: ${name} signature: ${descriptor}) ${reason}`;
  return fault.details.isMalformed ? formatError(message) : verifyError(message);
}

const PRIMITIVE_COMPLAINTS: Readonly<Record<types.Type, string>> = {
  [types.INT]: 'Expecting to find integer on stack',
  [types.FLOAT]: 'Expecting to find float on stack',
  [types.LONG]: 'Expecting to find long on stack',
  [types.LONG_SECOND]: 'Expecting to find long on stack',
  [types.DOUBLE]: 'Expecting to find double on stack',
  [types.DOUBLE_SECOND]: 'Expecting to find double on stack',
  [types.ANY_SINGLE]: 'Attempt to split long or double on the stack',
  [types.ANY_PAIR]: 'Attempt to split long or double on the stack',
};

const ELEMENT_NAMES: Readonly<Record<string, string>> = {
  I: 'ints',
  J: 'longs',
  F: 'floats',
  D: 'doubles',
  L: 'objects or arrays',
  B: 'bytes or Booleans',
  C: 'chars',
  S: 'shorts',
};

/** For a wrong operand, the one-line message depends on what the operand was for. */
function operandComplaint(subject: Subject, method: MethodCode, { details }: Fault, bci: number): string | undefined {
  const { found, wanted, frame } = details;
  if (!found || !frame) return undefined;
  const primitive = wanted && PRIMITIVE_COMPLAINTS[wanted.type];
  if (primitive) return primitive;
  const { row } = method.ruleAt(bci);
  if (row.form === 'arrayLength') return 'Expecting to find array on stack';
  if ((row.form === 'arrayLoad' || row.form === 'arrayStore') && wanted?.type !== types.OBJECT) {
    return `Expecting to find array of ${ELEMENT_NAMES[row.element]} on stack`;
  }
  const isObject = found.type >= types.NAMED && !subject.types.isArray(found.type);
  if (row.form === 'throw') return isObject ? 'Can only throw Throwable objects' : 'Expecting to find object on stack';
  const callee = row.form === 'invoke' ? subject.memberAt(method.indexAt(bci)) : undefined;
  const isFirstOperand = (slotsAbove: number): boolean =>
    found.source === `current frame, stack[${frame.stack.length - slotsAbove - 1}]`;
  const isReceiver = callee && row.name !== 'invokestatic' && isFirstOperand(callee.signature.parameterSlots);
  if (isReceiver && callee.name === '<init>') {
    return `Expecting to find ${subject.release >= 25 ? 'uninitialized' : 'unitialized'} object on stack`;
  }
  if (found.type < types.NAMED && found.type !== types.NULL) return 'Expecting to find object/array on stack';
  if (row.form === 'field') {
    // Where both the object and the value are wrong, the object is blamed.
    const hasNoFields = !row.isStatic && subject.types.isArray(frame.stack.at(-2) ?? types.TOP);
    return row.writes && isFirstOperand(0) && !hasNoFields
      ? 'Bad type in putfield/putstatic'
      : 'Incompatible type for getting or setting field';
  }
  if (!isReceiver) return 'Incompatible argument to function';
  return `Incompatible object argument for ${row.name === 'invokespecial' ? 'invokespecial' : 'function call'}`;
}
