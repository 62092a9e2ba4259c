/** What the format checks of one class file share: a cursor, HotSpot's wording, and the rules for names (JVMS 4.2, 4.3). */
import { type ConstantPool, Tag } from './constant-pool.ts';
import { type ClassReader, formatError } from './reader.ts';

/** HotSpot lets the platform loader define names that the specification forbids. */
export type Strictness = 'strict' | 'anyNames';

/** The major versions at which rules changed. */
export const Version = {
  JAVA_1_4: 48,
  JAVA_5: 49,
  JAVA_6: 50,
  JAVA_7: 51,
  JAVA_8: 52,
  JAVA_9: 53,
  JAVA_11: 55,
  JAVA_16: 60,
  JAVA_17: 61,
} as const;

interface Grammar {
  readonly className: RegExp;
  readonly fieldName: RegExp;
  readonly methodName: RegExp;
  readonly fieldType: RegExp;
  readonly methodType: RegExp;
}

function grammarOf(className: string, fieldName: string, methodName: string, flags: string): Grammar {
  const type = String.raw`\[{0,255}(?:[ZBCSIJFD]|L${className};)`;
  const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`, flags);
  return {
    className: whole(className),
    fieldName: whole(fieldName),
    methodName: whole(`<init>|<clinit>|${methodName}`),
    fieldType: whole(type),
    methodType: whole(String.raw`\((?:${type})*\)(?:V|${type})`),
  };
}

/** The patterns are made when first needed, and those of Unicode identifiers are costly. */
const grammars: { unqualified?: Grammar; identifiers?: Grammar; asciiIdentifiers?: Grammar } = {};

function identifierGrammar(start: string, part: string, flags: string): Grammar {
  const name = `[${start}][${start}${part}]*`;
  return grammarOf(`(?!.*//)[${start}/][${start}${part}/]*`, name, name, flags);
}

/** Before Java 5 a name had to be a Java identifier. */
function grammarFor(major: number, text: string): Grammar {
  if (major >= Version.JAVA_5) {
    grammars.unqualified ??= grammarOf('[^.;[/]+(?:/[^.;[/]+)*', '[^.;[/]+', '[^.;[/<>]+', '');
    return grammars.unqualified;
  }
  if (/^[ -~]*$/.test(text)) {
    grammars.asciiIdentifiers ??= identifierGrammar('A-Za-z_$', '0-9', '');
    return grammars.asciiIdentifiers;
  }
  const part = String.raw`\p{Nd}\p{Mn}\p{Mc}\p{Cf}\0\x80-\x9f`;
  grammars.identifiers ??= identifierGrammar(String.raw`\p{L}\p{Nl}\p{Sc}\p{Pc}`, part, 'u');
  return grammars.identifiers;
}

/** The roles in which a text constant has been found legal. */
const Role = { FIELD_NAME: 1, METHOD_NAME: 2, FIELD_TYPE: 4, METHOD_TYPE: 8 } as const;

export class FormatContext {
  private readonly legalRoles: Uint8Array;

  constructor(
    readonly reader: ClassReader,
    readonly pool: ConstantPool,
    readonly major: number,
    readonly strictness: Strictness,
  ) {
    this.legalRoles = new Uint8Array(pool.size);
  }

  fail(problem: string, remark = ''): never {
    throw formatError(`${problem} in class file ${this.pool.className}${remark}`);
  }

  /** Refuses the file as truncated unless this many bytes are left. */
  need(bytes: number): void {
    this.reader.position = this.reader.skip(bytes);
  }

  /** Reads the index of a constant. In `problem`, `%` stands for the index. */
  index(tag: Tag, problem: string): number {
    const index = this.reader.u2();
    if (this.pool.tag(index) !== tag) this.fail(problem.replace('%', String(index)));
    return index;
  }

  /** The same, where 0 means none. */
  optionalIndex(tag: Tag, problem: string): number {
    const index = this.reader.u2();
    if (index !== 0 && this.pool.tag(index) !== tag) this.fail(problem.replace('%', String(index)));
    return index;
  }

  attributeName(problem: string): string {
    return this.pool.text(this.index(Tag.Utf8, problem));
  }

  /** Adds an attribute to those that its owner has, of which there may be one of each name. */
  once(seen: string[], name: string, owner = ''): void {
    if (seen.includes(name)) this.fail(`Multiple ${name} attributes${owner}`);
    seen.push(name);
  }

  checkClassName(name: string): void {
    const isArray = name[0] === '[';
    if (!isArray && this.strictness === 'anyNames') return;
    const grammar = grammarFor(this.major, name);
    if ((isArray ? grammar.fieldType : grammar.className).test(name)) return;
    if (isArray) this.explainDescriptor(name);
    this.fail(`Illegal class name "${name}"`);
  }

  checkFieldName(index: number): void {
    if (this.strictness === 'anyNames' || this.legalRoles[index] & Role.FIELD_NAME) return;
    const name = this.pool.text(index);
    if (!grammarFor(this.major, name).fieldName.test(name)) {
      throw formatError(`Illegal field name "${name}" in class ${this.pool.className}`);
    }
    this.legalRoles[index] |= Role.FIELD_NAME;
  }

  checkMethodName(index: number): void {
    if (this.strictness === 'anyNames' || this.legalRoles[index] & Role.METHOD_NAME) return;
    const name = this.pool.text(index);
    if (!grammarFor(this.major, name).methodName.test(name)) {
      throw formatError(`Illegal method name "${name}" in class ${this.pool.className}`);
    }
    this.legalRoles[index] |= Role.METHOD_NAME;
  }

  checkFieldType(nameIndex: number, index: number): void {
    if (this.legalRoles[index] & Role.FIELD_TYPE) return;
    const descriptor = this.pool.text(index);
    if (!grammarFor(this.major, descriptor).fieldType.test(descriptor)) {
      this.explainDescriptor(descriptor);
      this.illegalSignature('Field', this.pool.text(nameIndex), descriptor);
    }
    this.legalRoles[index] |= Role.FIELD_TYPE;
  }

  checkMethodType(name: string, index: number): void {
    const descriptor = this.pool.text(index);
    if (name[0] === '<') {
      const takesNothing = name === '<clinit>' && this.major >= Version.JAVA_7;
      if (takesNothing ? descriptor !== '()V' : !descriptor.endsWith('V')) {
        this.illegalSignature('Method', name, descriptor);
      }
    }
    if (this.legalRoles[index] & Role.METHOD_TYPE) return;
    if (!grammarFor(this.major, descriptor).methodType.test(descriptor)) {
      if (descriptor[0] === '(') this.explainDescriptor(descriptor.slice(1).replace(')', ''));
      this.illegalSignature('Method', name, descriptor);
    }
    this.legalRoles[index] |= Role.METHOD_TYPE;
  }

  illegalSignature(kind: 'Field' | 'Method', name: string, descriptor: string): never {
    throw formatError(`${kind} "${name}" in class ${this.pool.className} has illegal signature "${descriptor}"`);
  }

  /** Two faults in a run of types have messages of their own. */
  private explainDescriptor(types: string): void {
    for (const [type, brackets, className] of types.matchAll(/(\[*)(?:[ZBCSIJFD]|L([^;]*);)|\[{256}/gy)) {
      if ((brackets ?? type).length > 255) this.fail('Array type descriptor has more than 255 dimensions');
      if (className === undefined || this.major < Version.JAVA_5) continue;
      if (!grammarFor(this.major, className).className.test(className)) {
        this.fail('Class name is empty or contains illegal character in descriptor');
      }
    }
  }
}
