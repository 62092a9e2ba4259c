/** Decoders for the attributes that the VM reads (JVMS 4.7). */

import type { NameAndType } from './constant-pool.ts';
import { Attributes } from './members.ts';
import type { ClassReader } from './reader.ts';

export interface ExceptionHandler {
  readonly start: number;
  readonly end: number;
  readonly target: number;
  /** A class constant, or 0 for any throwable. */
  readonly catchIndex: number;
}

export interface Code {
  readonly maxStack: number;
  readonly maxLocals: number;
  readonly bytes: Buffer;
  readonly handlers: readonly ExceptionHandler[];
  readonly attributes: Attributes;
}

export function readCode(method: Attributes): Code | undefined {
  const reader = method.find('Code');
  if (!reader) return undefined;
  return {
    maxStack: reader.u2(),
    maxLocals: reader.u2(),
    bytes: reader.take(reader.u4()),
    handlers: reader.list(() => ({
      start: reader.u2(),
      end: reader.u2(),
      target: reader.u2(),
      catchIndex: reader.u2(),
    })),
    attributes: new Attributes(reader, method.pool),
  };
}

/** The source line of an instruction, or -1 if the class does not say. */
export function lineNumberAt(code: Code, bci: number): number {
  let best = { start: -1, line: -1 };
  for (const reader of code.attributes.findAll('LineNumberTable')) {
    for (const entry of reader.list(() => ({ start: reader.u2(), line: reader.u2() }))) {
      if (entry.start === bci) return entry.line;
      if (entry.start < bci && entry.start >= best.start) best = entry;
    }
  }
  return best.line;
}

export function localVariableName(code: Code, slot: number, bci: number): string | undefined {
  for (const reader of code.attributes.findAll('LocalVariableTable')) {
    for (let count = reader.u2(); count > 0; count--) {
      const [start, length, nameIndex, , index] = [reader.u2(), reader.u2(), reader.u2(), reader.u2(), reader.u2()];
      if (index === slot && bci >= start && bci <= start + length) return code.attributes.pool.text(nameIndex);
    }
  }
  return undefined;
}

/** An attribute that is one text constant, such as `Signature` or `SourceFile`. */
export function readText(owner: Attributes, name: string): string | undefined {
  const reader = owner.find(name);
  return reader && owner.pool.text(reader.u2());
}

/** An attribute that is a list of constants, such as `Exceptions` or `NestMembers`. */
export function readIndices(owner: Attributes, name: string): number[] | undefined {
  const reader = owner.find(name);
  return reader?.list(() => reader.u2());
}

export interface InnerClass {
  readonly innerIndex: number;
  readonly outerIndex: number;
  readonly nameIndex: number;
  readonly accessFlags: number;
}

export function readInnerClasses(owner: Attributes): InnerClass[] {
  const reader = owner.find('InnerClasses');
  if (!reader) return [];
  return reader.list(() => ({
    innerIndex: reader.u2(),
    outerIndex: reader.u2(),
    nameIndex: reader.u2(),
    accessFlags: reader.u2(),
  }));
}

export interface BootstrapMethod {
  readonly handleIndex: number;
  readonly argumentIndices: readonly number[];
}

export function readBootstrapMethods(owner: Attributes): BootstrapMethod[] {
  const reader = owner.find('BootstrapMethods');
  return reader?.list(() => ({ handleIndex: reader.u2(), argumentIndices: reader.list(() => reader.u2()) })) ?? [];
}

export function readRecordComponents(owner: Attributes): (NameAndType & { attributes: Attributes })[] | undefined {
  const { pool } = owner;
  const reader = owner.find('Record');
  return reader?.list(() => ({
    name: pool.text(reader.u2()),
    descriptor: pool.text(reader.u2()),
    attributes: new Attributes(reader, pool),
  }));
}

/** The descriptors of the annotations that are visible at run time. */
export function readAnnotationTypes(owner: Attributes): string[] {
  const reader = owner.find('RuntimeVisibleAnnotations');
  return reader?.list(() => owner.pool.text(skipAnnotation(reader))) ?? [];
}

/** Gives the index of the annotation's type. Values may nest to any depth, so this does not recurse. */
function skipAnnotation(reader: ClassReader): number {
  const typeIndex = reader.u2();
  const lists = [{ left: reader.u2(), hasNames: true }];
  for (let list = lists.pop(); list; list = lists.pop()) {
    if (list.left-- === 0) continue;
    lists.push(list);
    if (list.hasNames) reader.u2();
    const tag = String.fromCharCode(reader.u1());
    if (tag !== '[') reader.skip(tag === 'e' ? 4 : 2);
    if (tag === '[' || tag === '@') lists.push({ left: reader.u2(), hasNames: tag === '@' });
  }
  return typeIndex;
}
