/** Values that are known while compiling: arithmetic on constants, and fields that can no longer change. */

import type { NarrowKind } from '../../bytecode/narrowing.ts';
import { type Bytecode, type Computation, type Condition, stackKindOf } from '../../bytecode/table.ts';
import type { Kind } from '../../classfile/descriptors.ts';
import { ArrayHeader } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaField } from '../../runtime/classes/java-field.ts';
import type { KnownObject, Node } from '../ir/graph.ts';
import type { Operation } from '../ir/operation.ts';
import * as ops from '../ir/operations.ts';
import { type GraphBuilder, not, type Test } from './graph-builder.ts';

/** V8 folds the rest. These are the ones that decide branches and indices, and so what is worth parsing. */
const INT_FOLDS: Readonly<Record<string, (a: number, b: number) => number>> = {
  iadd: (a, b) => a + b,
  isub: (a, b) => a - b,
  imul: Math.imul,
  ineg: (a) => -a,
  iand: (a, b) => a & b,
  ior: (a, b) => a | b,
  ixor: (a, b) => a ^ b,
  ishl: (a, b) => a << b,
  ishr: (a, b) => a >> b,
  iushr: (a, b) => a >>> b,
  i2l: (a) => a,
};

const THREE_WAY_COMPARISONS = ['lcmp', 'fcmpl', 'fcmpg', 'dcmpl', 'dcmpg'];

/** The library changes none of these classes' final fields, and reflection cannot reach them. */
const TRUSTED_PACKAGES = [
  'java/lang',
  'java/lang/invoke',
  'sun/invoke',
  'jdk/internal/foreign',
  'java/lang/foreign',
  'jdk/internal/reflect',
];

export function compute(builder: GraphBuilder, row: Bytecode & Computation, inputs: Node[]): Node {
  const [first, second] = inputs.map((input) => input.constant);
  const fold = INT_FOLDS[row.name];
  if (fold && inputs.every((input) => input.isConstant))
    return builder.graph.constant(row.output, fold(first as number, second as number) | 0);
  if (!row.divides) return builder.add(ops.computation(row), row.output, inputs);
  builder.expect(not(builder.equal(inputs[1], builder.graph.constant(row.output, 0))));
  const isPlain = row.name.endsWith('div') && second !== undefined && Number(second) !== -1;
  return builder.add(isPlain ? ops.PLAIN_DIVISION : ops.computation(row), row.output, inputs);
}

const NARROWING_FOLDS: Readonly<Record<NarrowKind, (value: number) => number>> = {
  Z: (value) => value & 1,
  B: (value) => (value << 24) >> 24,
  C: (value) => value & 0xffff,
  S: (value) => (value << 16) >> 16,
};

/** A value that is known to fit keeps its node, from which a later branch may learn a type. */
export function narrow(builder: GraphBuilder, kind: NarrowKind, value: Node): Node {
  if (value.constant !== undefined) return builder.int(NARROWING_FOLDS[kind](value.constant as number));
  const { callee, location, isRepeated, type } = value.operation;
  const isTest = isRepeated || type !== undefined;
  const fits = isTest || callee?.type.resultKind === kind || (location?.kind === kind && kind !== 'Z');
  return fits ? value : builder.add(ops.narrowing(kind) as Operation, 'I', [value]);
}

/** A test of the result of `lcmp` and its like becomes a test of its operands. */
export function branchTest(builder: GraphBuilder, condition: Condition, left: Node, right: Node): Test {
  const { name } = left.operation;
  const isFused = right.constant === 0 && THREE_WAY_COMPARISONS.includes(name);
  const [a, b] = isFused ? left.inputs : [left, right];
  // With NaN every comparison fails, so a condition that NaN satisfies is the negation of its opposite.
  const unordered = isFused && name !== 'lcmp' ? (name.endsWith('l') ? 'low' : 'high') : undefined;
  const less = (): Test => (unordered === 'low' ? not(builder.less(b, a, ops.LESS_OR_EQUAL)) : builder.less(a, b));
  const greater = (): Test => (unordered === 'high' ? not(builder.less(a, b, ops.LESS_OR_EQUAL)) : builder.less(b, a));
  switch (condition) {
    case 'eq':
      return builder.equal(a, b);
    case 'ne':
      return not(builder.equal(a, b));
    case 'lt':
      return less();
    case 'ge':
      return not(less());
    case 'gt':
      return greater();
    case 'le':
      return not(greater());
  }
}

/** Without an object, the offset is an address. Undefined for NaN, whose bits a JavaScript number may not keep. */
export function primitiveAt(
  builder: GraphBuilder,
  object: KnownObject | undefined,
  offset: number,
  kind: Kind,
): Node | undefined {
  const value = builder.observations.readPrimitive(object?.ref, offset, kind);
  return Number.isNaN(value)
    ? undefined
    : builder.graph.constant(stackKindOf(kind), typeof value === 'boolean' ? Number(value) : value);
}

function constantIn(builder: GraphBuilder, object: KnownObject, offset: number, kind: Kind): Node | undefined {
  return kind === 'L' ? builder.objectInField(object, offset) : primitiveAt(builder, object, offset, kind);
}

function staticConstant(builder: GraphBuilder, { holder, offset, kind }: JavaField): Node | undefined {
  if (!builder.observations.isInitialized(holder)) return undefined;
  return kind === 'L' ? builder.objectInRoot(offset, holder.owner) : primitiveAt(builder, undefined, offset, kind);
}

const isZero = (node: Node): boolean => node.constant !== undefined && Number(node.constant) === 0;

function hasTrustedFinals(type: JavaClass): boolean {
  return type.isHidden || type.isRecord || (type.loader.isBoot && TRUSTED_PACKAGES.includes(type.packageName));
}

/** The field's value, if it is final or stable and its object, unless it is static, is known. */
export function foldField(builder: GraphBuilder, field: JavaField, object?: Node): Node | undefined {
  const { holder, kind, isStatic, isFinal } = field;
  const known = object?.object;
  if (!isStatic && !known) return undefined;
  // `System.setOut` and its like write final fields.
  const isFixed = isFinal && (isStatic ? holder.name !== 'java/lang/System' : hasTrustedFinals(holder));
  const isStable = (!isFixed || field.descriptor[0] === '[') && field.isStable;
  if (!isFixed && !isStable) return undefined;
  const value = known ? constantIn(builder, known, field.offset, kind) : staticConstant(builder, field);
  if (!value || (!isFixed && isZero(value))) return undefined;
  if (value.object && isStable) value.object.isStable = true;
  if (known && holder.name === 'java/lang/invoke/CallSite') builder.compilation.assumeTarget(known.ref);
  return value;
}

export function foldElement(builder: GraphBuilder, kind: Kind, array: Node, index: Node): Node | undefined {
  const { object, info } = array;
  const position = index.constant as number | undefined;
  if (!object?.isStable || !info.type || position === undefined) return undefined;
  if (position < 0 || position >= (builder.lengthOf(array).constant as number)) return undefined;
  const value = constantIn(builder, object, ArrayHeader.elements + position * info.type.elementBytes, kind);
  if (value?.object) value.object.isStable = true;
  return value && !isZero(value) ? value : undefined;
}
