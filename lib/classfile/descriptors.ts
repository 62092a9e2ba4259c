/** Names and descriptors (JVMS 4.2, 4.3). */

/** The first letter of a descriptor, with `L` for every kind of reference. */
export type Kind = 'Z' | 'B' | 'C' | 'S' | 'I' | 'J' | 'F' | 'D' | 'L';
export type ReturnKind = Kind | 'V';

export const PRIMITIVE_NAMES: Readonly<Record<string, string>> = {
  Z: 'boolean',
  B: 'byte',
  C: 'char',
  S: 'short',
  I: 'int',
  J: 'long',
  F: 'float',
  D: 'double',
  V: 'void',
};

/** As the names of methods spell them, such as `getInt`. JNI's tables have them in this order. */
export const PRIMITIVE_TYPES = {
  Boolean: 'Z',
  Byte: 'B',
  Char: 'C',
  Short: 'S',
  Int: 'I',
  Long: 'J',
  Float: 'F',
  Double: 'D',
} as const;

/** The base-2 logarithm of the bytes that a field or an array element takes. */
export const LOG2_BYTES: Readonly<Record<Kind, number>> = { Z: 0, B: 0, C: 1, S: 1, I: 2, F: 2, L: 2, J: 3, D: 3 };

export const MAX_ARRAY_DIMENSIONS = 255;
/** What a constant can hold. */
const MAX_NAME_LENGTH = 0xffff;

export function kindOf(descriptor: string): Kind {
  return descriptor[0] === '[' ? 'L' : (descriptor[0] as Kind);
}

/** Local variables or operand stack slots that a value takes. */
export function slotsOf(kind: ReturnKind): number {
  if (kind === 'V') return 0;
  return kind === 'J' || kind === 'D' ? 2 : 1;
}

export interface MethodType {
  readonly parameters: readonly string[];
  readonly result: string;
  readonly parameterKinds: readonly Kind[];
  readonly resultKind: ReturnKind;
  readonly parameterSlots: number;
}

/** Splits a method descriptor, which must be well formed. */
export function parseMethodType(descriptor: string): MethodType {
  const parameters: string[] = [];
  const parameterKinds: Kind[] = [];
  let parameterSlots = 0;
  let at = 1;
  while (at < descriptor.length && descriptor[at] !== ')') {
    const start = at;
    while (descriptor[at] === '[') at++;
    at = descriptor[at] === 'L' ? descriptor.indexOf(';', at) + 1 || descriptor.length : at + 1;
    const parameter = descriptor.slice(start, at);
    parameters.push(parameter);
    parameterKinds.push(kindOf(parameter));
    parameterSlots += slotsOf(kindOf(parameter));
  }
  const result = descriptor.slice(at + 1);
  return { parameters, result, parameterKinds, resultKind: kindOf(result), parameterSlots };
}

/** The slots that a well-formed method descriptor's parameters take, without splitting it. */
export function parameterSlotsOf(descriptor: string): number {
  let slots = 0;
  for (let at = 1; descriptor[at] !== ')'; at++) {
    slots += descriptor[at] === 'J' || descriptor[at] === 'D' ? 2 : 1;
    while (descriptor[at] === '[') at++;
    if (descriptor[at] === 'L') at = descriptor.indexOf(';', at);
  }
  return slots;
}

/** The class name in a reference descriptor. An array class's name is its descriptor. */
export function classNameIn(descriptor: string): string {
  return descriptor[0] === 'L' ? descriptor.slice(1, -1) : descriptor;
}

export function descriptorOfClass(name: string): string {
  return name[0] === '[' ? name : `L${name};`;
}

export function dimensionsOf(descriptor: string): number {
  let count = 0;
  while (descriptor[count] === '[') count++;
  return count;
}

export function packageOf(className: string): string {
  return className.slice(0, Math.max(className.lastIndexOf('/'), 0));
}

export function dotted(internalName: string): string {
  return internalName.replaceAll('/', '.');
}

export function slashed(binaryName: string): string {
  return binaryName.replaceAll('.', '/');
}

/** A type as source code writes it: `java.lang.String[]`. */
export function sourceTypeName(descriptor: string): string {
  const dimensions = dimensionsOf(descriptor);
  const element = descriptor.slice(dimensions);
  return (PRIMITIVE_NAMES[element] ?? dotted(classNameIn(element))) + '[]'.repeat(dimensions);
}

/** A method as HotSpot's messages write it: `int java.lang.String.indexOf(int, int)`. */
export function sourceSignature(qualifiedName: string, descriptor: string): string {
  const { parameters, result } = parseMethodType(descriptor);
  return `${sourceTypeName(result)} ${qualifiedName}(${parameters.map(sourceTypeName).join(', ')})`;
}

/** Whether the text is a class name in internal form or an array descriptor. */
export function isValidClassName(name: string): boolean {
  if (name.length > MAX_NAME_LENGTH) return false;
  const dimensions = dimensionsOf(name);
  if (dimensions === 0) return /^[^.;[/]+(\/[^.;[/]+)*$/.test(name);
  return dimensions <= MAX_ARRAY_DIMENSIONS && /^\[+([ZBCSIJFD]|L[^.;[/]+(\/[^.;[/]+)*;)$/.test(name);
}
