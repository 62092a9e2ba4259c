/** What a class needs, read from its version and constant pool alone, so that a class of any release can be read. */
import { majorVersionOf } from '../classfile/class-file.ts';
import { ConstantPool, Tag } from '../classfile/constant-pool.ts';
import { ClassReader } from '../classfile/reader.ts';

const MAGIC = 0xcafebabe;
const PREVIEW_MINOR_VERSION = 0xffff;

export interface ClassSummary {
  readonly name: string;
  readonly release: number;
  readonly usesPreview: boolean;
  /** The classes that it names, and the methods, as `class.method`. */
  readonly classes: readonly string[];
  readonly methods: readonly string[];
}

/** Undefined if the bytes are no class file. */
export function summarizeClass(bytes: Buffer): ClassSummary | undefined {
  try {
    const reader = new ClassReader(bytes);
    if (reader.u4() !== MAGIC) return undefined;
    const usesPreview = reader.u2() === PREVIEW_MINOR_VERSION;
    const release = Math.max(reader.u2() - majorVersionOf(0), 1);
    const pool = new ConstantPool(reader, '');
    const classes: string[] = [];
    const methods: string[] = [];
    for (let index = 1; index < pool.size; index++) {
      if (pool.tag(index) === Tag.Class) classes.push(pool.classNameAt(index));
      if (pool.tag(index) !== Tag.Method) continue;
      const { classIndex, name } = pool.member(index);
      methods.push(`${pool.classNameAt(classIndex)}.${name}`);
    }
    const accessFlagBytes = 2;
    reader.skip(accessFlagBytes);
    return { name: pool.classNameAt(reader.u2()), release, usesPreview, classes, methods };
  } catch {
    return undefined;
  }
}
