/** The format checks of a `Code` attribute (JVMS 4.7.3). The instructions and stack maps in it are the verifier's. */
import { Tag } from './constant-pool.ts';
import { type FormatContext, Version } from './format-context.ts';
import { formatError, u2 } from './reader.ts';

export const MAX_CODE_BYTES = 0xffff;
const HANDLER_BYTES = 8;
const LINE_NUMBER_BYTES = 4;
const SHORT_TABLE_ENTRIES = 32;

/** An entry of a `LocalVariableTable` or a `LocalVariableTypeTable`. */
export const VariableEntry = { start: 0, length: 2, name: 4, descriptor: 6, slot: 8, SIZE: 10 } as const;

export function checkCode(context: FormatContext, length: number, argumentSlots: number): void {
  const { reader, major } = context;
  const end = reader.position + length;
  reader.u2();
  const maxLocals = reader.u2();
  const codeBytes = reader.u4();
  if (argumentSlots > maxLocals) context.fail("Arguments can't fit into locals");
  if (codeBytes === 0 || codeBytes > MAX_CODE_BYTES) context.fail(`Invalid method Code length ${codeBytes}`);
  reader.skip(codeBytes);
  checkHandlers(context, codeBytes);

  // Where the entries of each kind of table are.
  const variables: number[] = [];
  const genericVariables: number[] = [];
  let hasStackMaps = false;
  for (let count = reader.u2(); count > 0; count--) {
    const name = context.attributeName('Invalid code attribute name index %');
    const bytes = reader.u4();
    if (name === 'LineNumberTable') {
      checkLineNumbers(context, bytes, codeBytes);
    } else if (name === 'LocalVariableTable') {
      listVariables(context, name, bytes, variables);
    } else if (name === 'LocalVariableTypeTable' && major >= Version.JAVA_5) {
      listVariables(context, name, bytes, genericVariables);
    } else {
      if (name === 'StackMapTable' && major >= Version.JAVA_6) {
        if (hasStackMaps) context.fail('Multiple StackMapTable attributes');
        hasStackMaps = true;
      }
      reader.skip(bytes);
    }
  }
  for (let each = 0; each < variables.length; each++)
    checkVariable(context, variables[each], codeBytes, maxLocals, false);
  for (let each = 0; each < genericVariables.length; each++)
    checkVariable(context, genericVariables[each], codeBytes, maxLocals, true);
  if (reader.position !== end) context.fail('Code segment has wrong length');
  if (major >= Version.JAVA_5 && variables.length > 0) matchVariables(context, variables, genericVariables);
}

function checkHandlers(context: FormatContext, codeBytes: number): void {
  const { reader, pool } = context;
  const { bytes } = reader;
  for (let at = reader.skip(HANDLER_BYTES * reader.u2()); at < reader.position; at += HANDLER_BYTES) {
    const end = u2(bytes, at + 2);
    if (u2(bytes, at) >= end || end > codeBytes) context.fail('Illegal exception table range');
    if (u2(bytes, at + 4) >= codeBytes) context.fail('Illegal exception table handler');
    const catchIndex = u2(bytes, at + 6);
    if (catchIndex !== 0 && pool.tag(catchIndex) !== Tag.Class) {
      context.fail('Catch type in exception table has bad constant type');
    }
  }
}

function checkLineNumbers(context: FormatContext, length: number, codeBytes: number): void {
  const { reader } = context;
  if (length !== 2 + LINE_NUMBER_BYTES * reader.u2()) context.fail('LineNumberTable attribute has wrong length');
  for (let at = reader.skip(length - 2); at < reader.position; at += LINE_NUMBER_BYTES) {
    if (u2(reader.bytes, at) >= codeBytes) context.fail('Invalid pc in LineNumberTable');
  }
}

function listVariables(context: FormatContext, table: string, length: number, entries: number[]): void {
  const { reader } = context;
  if (length !== 2 + VariableEntry.SIZE * reader.u2()) context.fail(`${table} has wrong length`);
  for (let at = reader.skip(length - 2); at < reader.position; at += VariableEntry.SIZE) entries.push(at);
}

function checkVariable(
  context: FormatContext,
  at: number,
  codeBytes: number,
  maxLocals: number,
  isGeneric: boolean,
): void {
  const { pool } = context;
  const { bytes } = context.reader;
  const table = isGeneric ? 'LocalVariableTypeTable' : 'LocalVariableTable';
  const start = u2(bytes, at + VariableEntry.start);
  const length = u2(bytes, at + VariableEntry.length);
  const name = u2(bytes, at + VariableEntry.name);
  const descriptor = u2(bytes, at + VariableEntry.descriptor);
  const slot = u2(bytes, at + VariableEntry.slot);
  if (start >= codeBytes) context.fail(`Invalid start_pc ${start} in ${table}`);
  if (start + length > codeBytes) context.fail(`Invalid length ${length} in ${table}`);
  if (pool.tag(name) !== Tag.Utf8) context.fail(`Name index ${name} in ${table} has bad constant type`);
  if (pool.tag(descriptor) !== Tag.Utf8)
    context.fail(`Signature index ${descriptor} in ${table} has bad constant type`);
  context.checkFieldName(name);
  let lastSlot = slot;
  if (!isGeneric) {
    context.checkFieldType(name, descriptor);
    const type = pool.text(descriptor);
    if (type === 'J' || type === 'D') lastSlot++;
  }
  if (lastSlot >= maxLocals) context.fail(`Invalid index ${slot} in ${table}`);
}

/** Orders entries by slot, range and name. */
function compareVariables(bytes: Buffer, a: number, b: number): number {
  return (
    u2(bytes, a + VariableEntry.slot) - u2(bytes, b + VariableEntry.slot) ||
    u2(bytes, a + VariableEntry.start) - u2(bytes, b + VariableEntry.start) ||
    u2(bytes, a + VariableEntry.length) - u2(bytes, b + VariableEntry.length) ||
    u2(bytes, a + VariableEntry.name) - u2(bytes, b + VariableEntry.name)
  );
}

/** Nearly every table is short, and for those the set-up of `Array.sort` costs more than the sorting. */
function sortVariables(bytes: Buffer, entries: number[]): void {
  if (entries.length > SHORT_TABLE_ENTRIES) entries.sort(compareVariables.bind(undefined, bytes));
  for (let each = 1; each < entries.length; each++) {
    const entry = entries[each];
    let gap = each;
    for (; gap > 0 && compareVariables(bytes, entries[gap - 1], entry) > 0; gap--) entries[gap] = entries[gap - 1];
    entries[gap] = entry;
  }
}

function variableName({ pool, reader }: FormatContext, at: number): string {
  return pool.text(u2(reader.bytes, at + VariableEntry.name));
}

function sortDistinct(context: FormatContext, entries: number[], table: string): void {
  const { bytes } = context.reader;
  sortVariables(bytes, entries);
  for (let each = 1; each < entries.length; each++) {
    if (compareVariables(bytes, entries[each - 1], entries[each]) !== 0) continue;
    context.fail(`Duplicated ${table} attribute entry for '${variableName(context, entries[each])}'`);
  }
}

/** No variable is listed twice, and each with a generic type is listed with its plain type too. */
function matchVariables(context: FormatContext, variables: number[], genericVariables: number[]): void {
  const { bytes } = context.reader;
  if (variables.length > 1) sortDistinct(context, variables, 'LocalVariableTable');
  if (genericVariables.length === 0) return;
  sortDistinct(context, genericVariables, 'LocalVariableTypeTable');
  let next = 0;
  for (const at of genericVariables) {
    while (next < variables.length && compareVariables(bytes, variables[next], at) < 0) next++;
    if (next < variables.length && compareVariables(bytes, variables[next], at) === 0) continue;
    const entry = `LVTT entry for '${variableName(context, at)}' in class file ${context.pool.className}`;
    throw formatError(`${entry} does not match any LVT entry`);
  }
}
