/**
 * Format checking (JVMS 4.8), in the order in which HotSpot parses and with its messages. It is a pass of its own over
 * the bytes, so that the class library, which is not checked, pays nothing for it.
 */
import { Access, CLASS_FLAGS, INNER_CLASS_FLAGS } from './access-flags.ts';
import { Tag } from './constant-pool.ts';
import { type FormatContext, Version } from './format-context.ts';
import { checkClassFlags, checkNotModule } from './format-flags.ts';
import { checkCommonAttribute, checkFields, checkMethods, checkRecordComponents } from './format-members.ts';
import { checkPool } from './format-pool.ts';
import { formatError } from './reader.ts';

const OBJECT = 'java/lang/Object';
const INNER_CLASS_BYTES = 8;

/** The context's reader must stand just after the constant pool. */
export function checkFormat(context: FormatContext): void {
  const { reader, pool } = context;
  const bootstrapMethods = checkPool(context);
  const flags = reader.u2();
  checkClassFlags(context, flags & CLASS_FLAGS);
  const isInterface = (flags & Access.INTERFACE) !== 0;

  const name = pool.classNameAt(context.index(Tag.Class, 'Invalid this class index % in constant pool'));
  if (name[0] === '[') context.fail('Bad class name');
  pool.className = name;
  const superIndex = context.optionalIndex(Tag.Class, 'Invalid superclass index %');
  if (superIndex === 0 && name !== OBJECT) context.fail('Invalid superclass index 0');
  const superName = superIndex === 0 ? OBJECT : pool.classNameAt(superIndex);
  if (superName[0] === '[') context.fail('Bad superclass name');

  checkInterfaces(context);
  checkFields(context, isInterface);
  checkMethods(context, isInterface);
  checkClassAttributes(context, flags, bootstrapMethods);
  if (isInterface && superName !== OBJECT && reader.position === reader.end) {
    context.fail('Interfaces must have java.lang.Object as superclass');
  }
}

function checkInterfaces(context: FormatContext): void {
  const names = new Set<string>();
  for (let count = context.reader.u2(); count > 0; count--) {
    const name = context.pool.classNameAt(context.index(Tag.Class, 'Interface name has bad constant pool index %'));
    if (name[0] === '[') context.fail('Bad interface name');
    if (names.has(name)) context.fail(`Duplicate interface name "${name}"`);
    names.add(name);
  }
}

/** In older files these are unknown attributes, like any other. */
export const FIRST_VERSIONS: ReadonlyMap<string, number> = new Map([
  ['SourceFile', 0],
  ['SourceDebugExtension', 0],
  ['InnerClasses', 0],
  ['EnclosingMethod', Version.JAVA_5],
  ['BootstrapMethods', Version.JAVA_7],
  ['NestHost', Version.JAVA_11],
  ['NestMembers', Version.JAVA_11],
  ['Record', Version.JAVA_16],
  ['PermittedSubclasses', Version.JAVA_17],
]);

function checkClassAttributes(context: FormatContext, flags: number, bootstrapMethods: number): void {
  const { reader, pool } = context;
  const seen: string[] = [];
  for (let count = reader.u2(); count > 0; count--) {
    const name = context.attributeName('Attribute name has bad constant pool index %');
    const length = reader.u4();
    if (context.major < (FIRST_VERSIONS.get(name) ?? Number.POSITIVE_INFINITY)) {
      checkCommonAttribute(context, 'classfile', name, length, seen);
      continue;
    }
    context.once(seen, name);
    if (name === 'NestHost' && seen.includes('NestMembers'))
      context.fail('Conflicting NestMembers and NestHost attributes');
    if (name === 'NestMembers' && seen.includes('NestHost'))
      context.fail('Conflicting NestHost and NestMembers attributes');
    if (name === 'PermittedSubclasses' && flags & Access.FINAL) {
      throw formatError(`PermittedSubclasses attribute in final class file ${pool.className}`);
    }
    const end = reader.position + length;
    if (name !== 'SourceFile' && name !== 'EnclosingMethod') context.need(length);
    if (name === 'BootstrapMethods') checkBootstrapMethods(context, length, bootstrapMethods);
    else checkClassAttribute(context, name, length);
    if (reader.position !== end) {
      context.fail(name === 'Record' ? 'Record attribute has wrong length' : `Wrong ${name} attribute length`);
    }
  }
  if (bootstrapMethods > 0 && !seen.includes('BootstrapMethods')) context.fail('Missing BootstrapMethods attribute');
}

function checkClassAttribute(context: FormatContext, name: string, length: number): void {
  const { reader, pool } = context;
  switch (name) {
    case 'SourceFile':
      if (length === 2) context.index(Tag.Utf8, 'Invalid SourceFile attribute at constant pool index %');
      else context.fail('Wrong SourceFile attribute length');
      break;
    case 'NestHost':
      if (length === 2) context.index(Tag.Class, 'Nest-host class_info_index % has bad constant type');
      else context.fail('Wrong NestHost attribute length');
      break;
    case 'NestMembers':
    case 'PermittedSubclasses': {
      const role = name === 'NestMembers' ? 'Nest member' : 'Permitted subclass';
      const problem = `${role} class_info_index % has bad constant type`;
      for (let count = reader.u2(); count > 0; count--) context.index(Tag.Class, problem);
      break;
    }
    case 'EnclosingMethod': {
      if (length !== 4) context.fail(`Wrong EnclosingMethod attribute length ${length}`);
      const classIndex = reader.u2();
      if (classIndex === 0) context.fail('Invalid class index in EnclosingMethod attribute');
      if (pool.tag(classIndex) !== Tag.Class)
        context.fail('Invalid or out-of-bounds class index in EnclosingMethod attribute');
      context.optionalIndex(Tag.NameAndType, 'Invalid or out-of-bounds method index in EnclosingMethod attribute');
      break;
    }
    case 'InnerClasses':
      checkInnerClasses(context, length);
      break;
    case 'Record':
      checkRecordComponents(context);
      break;
    default:
      reader.skip(length);
  }
}

function checkInnerClasses(context: FormatContext, length: number): void {
  const { reader, pool } = context;
  const isModern = context.major >= Version.JAVA_5;
  const end = reader.position + length;
  const entries = new Set<string>();
  const count = reader.u2();
  for (let left = count; left > 0; left--) {
    const inner = context.index(Tag.Class, 'inner_class_info_index % has bad constant type');
    const outer = context.optionalIndex(Tag.Class, 'outer_class_info_index % has bad constant type');
    if (outer !== 0 && pool.classNameAt(outer)[0] === '[') context.fail('Outer class is an array class');
    const name = context.optionalIndex(Tag.Utf8, 'inner_name_index % has bad constant type');
    if (inner === outer) context.fail('Class is both outer and inner class');
    const written = reader.u2();
    checkNotModule(written, context.major, pool.className);
    const flags = written & (INNER_CLASS_FLAGS | Access.SUPER);
    checkClassFlags(context, flags);
    entries.add(String.fromCharCode(inner, outer, name, flags));
  }
  if (isModern && entries.size < count) context.fail('Duplicate entry in InnerClasses attribute');
  // Old compilers left spare bytes here.
  if (!isModern && length >= 2 + count * INNER_CLASS_BYTES) reader.position = end;
}

function isLoadable(tag: Tag | 0): boolean {
  return (tag >= Tag.Integer && tag <= Tag.String) || (tag >= Tag.MethodHandle && tag <= Tag.Dynamic);
}

function checkBootstrapMethods(context: FormatContext, length: number, needed: number): void {
  const { reader, pool } = context;
  const end = reader.position + length;
  if (length < 2) context.fail(`Invalid BootstrapMethods attribute length ${length}`);
  const count = reader.u2();
  if (count < needed) context.fail('Short length on BootstrapMethods');
  for (let left = count; left > 0; left--) {
    context.index(Tag.MethodHandle, 'bootstrap_method_index % has bad constant type');
    const argumentCount = reader.u2();
    if (reader.position + 2 * argumentCount > end) {
      context.fail('Invalid BootstrapMethods num_bootstrap_methods or num_bootstrap_arguments value');
    }
    for (let each = 0; each < argumentCount; each++) {
      const index = reader.u2();
      if (!isLoadable(pool.tag(index))) context.fail(`argument_index ${index} has bad constant type`);
    }
  }
  if (reader.position !== end) context.fail('Bad length on BootstrapMethods');
}
