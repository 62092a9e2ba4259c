/** The format checks of the constant pool (JVMS 4.4), in HotSpot's three passes: encodings, links, then names. */
import { type ConstantPool, ReferenceKind, Tag } from './constant-pool.ts';
import { type FormatContext, Version } from './format-context.ts';
import { formatError } from './reader.ts';

/** Gives the number of bootstrap methods that the constants need. */
export function checkPool(context: FormatContext): number {
  const { pool } = context;
  if (pool.size < 1) context.fail(`Illegal constant pool size ${pool.size}`);
  const bootstrapMethods = checkLinks(context);
  for (let index = 1; index < pool.size; index++) checkNames(context, index);
  return bootstrapMethods;
}

/** Checks an entry by itself, as soon as the pool has found it. */
export function checkEncoding(pool: ConstantPool, index: number, bytes: Buffer, major: number): void {
  const tag = pool.tag(index);
  let problem: string | undefined;
  if (tag === Tag.Utf8) {
    const start = pool.textStart(index);
    const isLegal = isModifiedUtf8(bytes, start, start + pool.operand(index, 0), major < Version.JAVA_1_4);
    if (!isLegal) problem = 'Illegal UTF8 string in constant pool';
  } else if (tag >= Tag.Module && major < Version.JAVA_9) {
    problem = `Unknown constant tag ${tag}`;
  } else if (tag >= Tag.MethodHandle && major < (tag === Tag.Dynamic ? Version.JAVA_11 : Version.JAVA_7)) {
    problem = `Class file version does not support constant tag ${tag}`;
  } else if ((tag === Tag.Long || tag === Tag.Double) && index === pool.size - 1) {
    problem = `Invalid constant pool entry ${index}`;
  }
  if (problem) throw formatError(`${problem} in class file ${pool.className}`);
}

/** Early compilers wrote characters in more bytes than they need. */
function isModifiedUtf8(bytes: Buffer, start: number, end: number, mayBePadded: boolean): boolean {
  for (let at = start; at < end; at++) {
    const first = bytes[at];
    if (first > 0 && first < 0x80) continue;
    if (first < 0xc0 || first >= 0xf0) return false;
    const isLong = first >= 0xe0;
    let unit = first & 0x1f;
    for (let left = isLong ? 2 : 1; left > 0; left--) {
      if (++at >= end || (bytes[at] & 0xc0) !== 0x80) return false;
      unit = (unit << 6) | (bytes[at] & 0x3f);
    }
    const isShortest = isLong ? unit >= 0x800 : unit === 0 || unit >= 0x80;
    if (!isShortest && !mayBePadded) return false;
  }
  return true;
}

function checkLink(context: FormatContext, index: number, position: 0 | 1, tag: Tag): void {
  const target = context.pool.operand(index, position);
  if (context.pool.tag(target) !== tag) context.fail(`Invalid constant pool index ${target}`);
}

function checkLinks(context: FormatContext): number {
  const { pool } = context;
  let bootstrapMethods = 0;
  for (let index = 1; index < pool.size; index++) {
    switch (pool.tag(index)) {
      case Tag.Utf8:
        break;
      case Tag.Field:
      case Tag.Method:
      case Tag.InterfaceMethod:
        checkLink(context, index, 0, Tag.Class);
        checkLink(context, index, 1, Tag.NameAndType);
        break;
      case Tag.NameAndType:
        checkLink(context, index, 0, Tag.Utf8);
        checkLink(context, index, 1, Tag.Utf8);
        break;
      case Tag.Class:
      case Tag.String:
      case Tag.MethodType:
        checkLink(context, index, 0, Tag.Utf8);
        break;
      case Tag.MethodHandle:
        checkHandleTarget(context, index);
        break;
      case Tag.Module:
      case Tag.Package:
        return context.fail(`Unknown constant tag ${pool.tag(index)}`);
      case Tag.Dynamic:
      case Tag.InvokeDynamic:
        checkLink(context, index, 1, Tag.NameAndType);
        bootstrapMethods = Math.max(bootstrapMethods, pool.operand(index, 0) + 1);
        break;
    }
  }
  return bootstrapMethods;
}

function checkHandleTarget(context: FormatContext, index: number): void {
  const { kind, memberIndex } = context.pool.methodHandle(index);
  const problem = `Invalid constant pool index ${memberIndex}`;
  if (memberIndex < 1 || memberIndex >= context.pool.size) context.fail(problem);
  if (kind < ReferenceKind.GetField || kind > ReferenceKind.InvokeInterface) {
    context.fail(`Bad method handle kind at constant pool index ${index}`);
  }
  const tag = context.pool.tag(memberIndex);
  if (kind <= ReferenceKind.PutStatic) {
    if (tag !== Tag.Field) context.fail(problem, ' (not a field)');
  } else if (kind === ReferenceKind.InvokeInterface) {
    if (tag !== Tag.InterfaceMethod) context.fail(problem, ' (not an interface method)');
  } else if (tag !== Tag.Method) {
    const isDirect = kind === ReferenceKind.InvokeStatic || kind === ReferenceKind.InvokeSpecial;
    const mayBeOfInterface = isDirect && context.major >= Version.JAVA_8;
    if (!mayBeOfInterface || tag !== Tag.InterfaceMethod) context.fail(problem, ' (not a method)');
  }
}

function checkNames(context: FormatContext, index: number): void {
  const { pool } = context;
  const tag = pool.tag(index);
  switch (tag) {
    case Tag.Class:
      context.checkClassName(pool.classNameAt(index));
      break;
    case Tag.NameAndType:
      checkNameAndType(context, pool.operand(index, 0), pool.operand(index, 1));
      break;
    case Tag.Field:
    case Tag.Dynamic:
    case Tag.Method:
    case Tag.InterfaceMethod:
    case Tag.InvokeDynamic: {
      const nameIndex = pool.operand(pool.operand(index, 1), 0);
      const name = pool.text(nameIndex);
      const descriptor = pool.text(pool.operand(pool.operand(index, 1), 1));
      const isField = tag === Tag.Field || tag === Tag.Dynamic;
      if (isField === (descriptor[0] === '(')) context.illegalSignature(isField ? 'Field' : 'Method', name, descriptor);
      if (tag === Tag.Method && name[0] === '<' && name !== '<init>') {
        context.fail(`Bad method name at constant pool index ${nameIndex}`);
      }
      break;
    }
    case Tag.MethodHandle: {
      const { kind, memberIndex } = pool.methodHandle(index);
      if (kind <= ReferenceKind.PutStatic || kind === ReferenceKind.InvokeInterface) break;
      const nameIndex = pool.operand(pool.operand(memberIndex, 1), 0);
      const constructs = kind === ReferenceKind.NewInvokeSpecial;
      if (constructs !== (pool.text(nameIndex) === '<init>')) {
        context.fail(`Bad ${constructs ? 'constructor' : 'method'} name at constant pool index ${nameIndex}`);
      }
      break;
    }
    case Tag.MethodType:
      context.checkMethodType('', pool.operand(index, 0));
      break;
  }
}

function checkNameAndType(context: FormatContext, nameIndex: number, descriptorIndex: number): void {
  const { pool } = context;
  const name = pool.text(nameIndex);
  const descriptor = pool.text(descriptorIndex);
  if (descriptor === '' || name === '') {
    const empty = descriptor === '' ? descriptorIndex : nameIndex;
    throw formatError(`Illegal zero length constant pool entry at ${empty} in class ${pool.className}`);
  }
  if (descriptor[0] === '(') {
    context.checkMethodName(nameIndex);
    context.checkMethodType(name, descriptorIndex);
  } else {
    context.checkFieldName(nameIndex);
    context.checkFieldType(nameIndex, descriptorIndex);
  }
}
