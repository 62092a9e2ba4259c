/** The format checks of fields, methods and record components (JVMS 4.5, 4.6), and of their attributes. */
import { Access, FIELD_FLAGS } from './access-flags.ts';
import { Tag } from './constant-pool.ts';
import { parameterSlotsOf } from './descriptors.ts';
import { checkCode } from './format-code.ts';
import { type FormatContext, Version } from './format-context.ts';
import { checkFieldFlags, checkMethodFlags } from './format-flags.ts';
import { formatError } from './reader.ts';

const MAX_ARGUMENT_SLOTS = 255;

type Owner = 'field' | 'method' | 'classfile' | 'Record component';

/**
 * Checks an attribute that any kind of owner may have, and passes over one that is unknown. Annotations are only
 * counted: reflection reports the damaged ones, when it is asked for them.
 */
export function checkCommonAttribute(
  context: FormatContext,
  owner: Owner,
  name: string,
  length: number,
  seen: string[],
): void {
  if (name === 'Synthetic' || name === 'Deprecated') {
    if (length !== 0 && owner !== 'Record component')
      context.fail(`Invalid ${name} ${owner} attribute length ${length}`);
  } else if (context.major >= Version.JAVA_5 && isSingle(name, owner)) {
    context.once(seen, name, owner === 'classfile' ? '' : ` for ${owner}`);
    if (name === 'Signature') {
      if (length !== 2) context.fail(signatureLengthProblem(owner, length));
      const problem =
        owner === 'classfile'
          ? 'Invalid constant pool index % in Signature attribute'
          : 'Invalid Signature attribute at constant pool index %';
      context.index(Tag.Utf8, problem);
      return;
    }
  }
  context.reader.skip(length);
}

function isSingle(name: string, owner: Owner): boolean {
  if (name === 'Signature' || /^Runtime(Visible|Invisible)(Type)?Annotations$/.test(name)) return true;
  return owner === 'method' && /^(Runtime(Visible|Invisible)ParameterAnnotations|AnnotationDefault)$/.test(name);
}

function signatureLengthProblem(owner: Owner, length: number): string {
  if (owner === 'field') return `Wrong size ${length} for field's Signature attribute`;
  if (owner === 'classfile') return `Wrong Signature attribute length ${length}`;
  return `Invalid Signature attribute length ${length}${owner === 'method' ? '' : ` in ${owner}`}`;
}

/** Finds two members with one name and descriptor. Equal texts may be different constants. */
class Signatures {
  private readonly descriptors = new Map<string, string | Set<string>>();
  private duplicate: string | undefined;

  add(name: string, descriptor: string): void {
    const known = this.descriptors.get(name);
    if (known === undefined) {
      this.descriptors.set(name, descriptor);
      return;
    }
    const overloads = typeof known === 'string' ? new Set([known]) : known;
    if (overloads.has(descriptor)) this.duplicate ??= `name "${name}" with signature "${descriptor}"`;
    this.descriptors.set(name, overloads.add(descriptor));
  }

  check(context: FormatContext, kind: Owner): void {
    if (this.duplicate) context.fail(`Duplicate ${kind} ${this.duplicate}`);
  }
}

export function checkFields(context: FormatContext, inInterface: boolean): void {
  const { reader, pool } = context;
  const signatures = new Signatures();
  for (let count = reader.u2(); count > 0; count--) {
    const flags = reader.u2() & FIELD_FLAGS;
    checkFieldFlags(context, flags, inInterface);
    const nameIndex = context.index(Tag.Utf8, 'Invalid constant pool index % for field name');
    context.checkFieldName(nameIndex);
    const descriptorIndex = context.index(Tag.Utf8, 'Invalid constant pool index % for field signature');
    context.checkFieldType(nameIndex, descriptorIndex);
    const descriptor = pool.text(descriptorIndex);
    signatures.add(pool.text(nameIndex), descriptor);

    const seen: string[] = [];
    for (let left = reader.u2(); left > 0; left--) {
      const name = context.attributeName('Invalid field attribute index %');
      const length = reader.u4();
      if (name === 'ConstantValue' && flags & Access.STATIC) {
        if (seen.includes(name)) context.fail('Duplicate ConstantValue attribute');
        seen.push(name);
        checkConstantValue(context, length, descriptor);
      } else {
        checkCommonAttribute(context, 'field', name, length, seen);
      }
    }
  }
  signatures.check(context, 'field');
}

const CONSTANT_TAGS: Readonly<Record<string, Tag>> = { J: Tag.Long, F: Tag.Float, D: Tag.Double };

function checkConstantValue(context: FormatContext, length: number, descriptor: string): void {
  if (length !== 2) context.fail(`Invalid ConstantValue field attribute length ${length}`);
  const index = context.reader.u2();
  if (index < 1 || index >= context.pool.size)
    context.fail(`Bad initial value index ${index} in ConstantValue attribute`);
  const tag = context.pool.tag(index);
  if (descriptor[0] === '[') context.fail(`Unable to set initial value ${index}`);
  if (descriptor[0] === 'L') {
    if (tag !== Tag.String || descriptor !== 'Ljava/lang/String;') context.fail('Bad string initial value');
  } else if (tag !== (CONSTANT_TAGS[descriptor] ?? Tag.Integer)) {
    context.fail('Inconsistent constant value type');
  }
}

export function checkMethods(context: FormatContext, inInterface: boolean): void {
  const { reader, pool } = context;
  const signatures = new Signatures();
  for (let count = reader.u2(); count > 0; count--) {
    let flags = reader.u2();
    const nameIndex = context.index(Tag.Utf8, 'Illegal constant pool index % for method name');
    context.checkMethodName(nameIndex);
    const descriptorIndex = context.index(Tag.Utf8, 'Illegal constant pool index % for method signature');
    const name = pool.text(nameIndex);
    if (name === '<clinit>') {
      if (context.major >= Version.JAVA_7 && !(flags & Access.STATIC)) context.fail('Method <clinit> is not static');
      flags = Access.STATIC;
    } else {
      checkMethodFlags(context, name, flags, inInterface);
    }
    if (inInterface && name === '<init>') {
      throw formatError(`Interface cannot have a method named <init>, class file ${pool.className}`);
    }
    context.checkMethodType(name, descriptorIndex);
    const descriptor = pool.text(descriptorIndex);
    const argumentSlots = parameterSlotsOf(descriptor) + (flags & Access.STATIC ? 0 : 1);
    if (argumentSlots > MAX_ARGUMENT_SLOTS) context.fail('Too many arguments in method signature');
    signatures.add(name, descriptor);
    checkMethodAttributes(context, !(flags & (Access.NATIVE | Access.ABSTRACT)), argumentSlots);
  }
  signatures.check(context, 'method');
}

function checkMethodAttributes(context: FormatContext, needsCode: boolean, argumentSlots: number): void {
  const { reader } = context;
  const seen: string[] = [];
  for (let count = reader.u2(); count > 0; count--) {
    const name = context.attributeName('Invalid method attribute name index %');
    const length = reader.u4();
    if (name === 'Code') {
      if (!needsCode) context.fail('Code attribute in native or abstract methods');
      context.once(seen, name);
      checkCode(context, length, argumentSlots);
    } else if (name === 'Exceptions') {
      context.once(seen, name);
      const exceptions = reader.u2();
      context.need(2 * exceptions);
      for (let left = exceptions; left > 0; left--)
        context.index(Tag.Class, 'Exception name has bad type at constant pool %');
      if (length !== 2 + 2 * exceptions) context.fail('Exceptions attribute has wrong length');
    } else if (name === 'MethodParameters') {
      context.once(seen, name);
      if (length !== 1 + 4 * reader.u1()) {
        throw formatError(`Invalid MethodParameters method attribute length ${length} in class file`);
      }
      reader.skip(length - 1);
    } else {
      checkCommonAttribute(context, 'method', name, length, seen);
    }
  }
  if (needsCode && !seen.includes('Code'))
    context.fail('Absent Code attribute in method that is not native or abstract');
}

export function checkRecordComponents(context: FormatContext): void {
  const { reader } = context;
  for (let count = reader.u2(); count > 0; count--) {
    const nameIndex = context.index(Tag.Utf8, 'Invalid constant pool index % for name in Record attribute');
    context.checkFieldName(nameIndex);
    const descriptorIndex = context.index(Tag.Utf8, 'Invalid constant pool index % for descriptor in Record attribute');
    context.checkFieldType(nameIndex, descriptorIndex);
    const seen: string[] = [];
    for (let left = reader.u2(); left > 0; left--) {
      const name = context.attributeName('Invalid Record attribute name index %');
      checkCommonAttribute(context, 'Record component', name, reader.u4(), seen);
    }
  }
}
