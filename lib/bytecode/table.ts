/**
 * The instruction set (JVMS 6), one row for each opcode in numerical order. The interpreter's handlers, the JIT's
 * graph, the verifier's rules and null-pointer messages are all driven by a row's form and its details, and an
 * instruction that only computes carries the one emitter that serves both the interpreter and the JIT.
 */
import type { Kind } from '../classfile/descriptors.ts';
import type { Expr } from '../wasm/expression.ts';
import type { FunctionBuilder } from '../wasm/function-builder.ts';
import type { Access, ARITHMETIC, ValueType } from '../wasm/opcodes.ts';
import { compareHigh, compareIntegers, compareLow, divide, remainder } from './arithmetic.ts';

/** The kinds of value on the operand stack, where the narrow integers are all `I`. */
export type StackKind = 'I' | 'J' | 'F' | 'D' | 'L';

export const WASM_TYPES: Readonly<Record<StackKind, ValueType>> = { I: 'i32', J: 'i64', F: 'f32', D: 'f64', L: 'i32' };

/** How a field or an array element of each kind is read and written. */
export const MEMORY_ACCESS: Readonly<Record<Kind, Access>> = {
  Z: 'u8',
  B: 'i8',
  C: 'u16',
  S: 'i16',
  I: 'i32',
  J: 'i64',
  F: 'f32',
  D: 'f64',
  L: 'i32',
};

export function stackKindOf(kind: Kind): StackKind {
  return kind === 'Z' || kind === 'B' || kind === 'C' || kind === 'S' ? 'I' : kind;
}

export type Condition = 'eq' | 'ne' | 'lt' | 'ge' | 'gt' | 'le';
export type InvokeKind = 'virtual' | 'special' | 'static' | 'interface' | 'dynamic';

/** A pure function of its inputs. */
export interface Computation {
  readonly inputs: readonly StackKind[];
  readonly output: StackKind;
  readonly emit: (f: FunctionBuilder, ...inputs: Expr[]) => Expr;
  /** The last input must be checked for zero first. */
  readonly divides?: boolean;
}

export type Form =
  | { form: 'nop' | 'loadConstant' | 'increment' | 'goto' | 'jsr' | 'ret' | 'tableSwitch' | 'lookupSwitch' | 'wide' }
  | { form: 'new' | 'newArray' | 'newReferenceArray' | 'newMultiArray' | 'arrayLength' | 'throw' }
  | { form: 'checkCast' | 'instanceOf' | 'monitorEnter' | 'monitorExit' }
  /** Without a `value`, the instruction's operand is the value. */
  | { form: 'constant'; kind: StackKind; value?: number }
  /** Without an `index`, the instruction's operand is the index. */
  | { form: 'load' | 'store'; kind: StackKind; index?: number }
  /** `B` serves boolean arrays too. */
  | { form: 'arrayLoad' | 'arrayStore'; element: Kind }
  /** Replaces the top `pops` slots with those that `pushes` lists, counted from the deepest. */
  | { form: 'shuffle'; pops: number; pushes: readonly number[] }
  | ({ form: 'compute' } & Computation)
  /** With one operand, the other is zero or null. */
  | { form: 'branch'; kind: 'I' | 'L'; operands: 1 | 2; condition: Condition }
  | { form: 'return'; kind: StackKind | 'V' }
  | { form: 'field'; isStatic: boolean; writes: boolean }
  | { form: 'invoke'; kind: InvokeKind };

export type Bytecode = Readonly<Form> & {
  readonly name: string;
  /** In bytes, or 0 if it varies. */
  readonly length: number;
};

const PREFIXES: Readonly<Record<Kind, string>> = {
  I: 'i',
  J: 'l',
  F: 'f',
  D: 'd',
  L: 'a',
  B: 'b',
  Z: 'b',
  C: 'c',
  S: 's',
};
const NUMBERS: readonly StackKind[] = ['I', 'J', 'F', 'D'];
const INTEGERS: readonly StackKind[] = ['I', 'J'];
const VALUES: readonly StackKind[] = [...NUMBERS, 'L'];
const ELEMENTS: readonly Kind[] = [...VALUES, 'B', 'C', 'S'];
const CONDITIONS: readonly Condition[] = ['eq', 'ne', 'lt', 'ge', 'gt', 'le'];

const row = (name: string, length: number, form: Form): Bytecode => ({ name, length, ...form });

const constants = (kind: StackKind, values: number[]): Bytecode[] =>
  values.map((value) =>
    row(`${PREFIXES[kind]}const_${value < 0 ? 'm1' : value}`, 1, { form: 'constant', kind, value }),
  );

const variables = (form: 'load' | 'store'): Bytecode[] => [
  ...VALUES.map((kind) => row(`${PREFIXES[kind]}${form}`, 2, { form, kind })),
  ...VALUES.flatMap((kind) =>
    [0, 1, 2, 3].map((index) => row(`${PREFIXES[kind]}${form}_${index}`, 1, { form, kind, index })),
  ),
];

const shuffle = (name: string, pops: number, pushes: number[]): Bytecode =>
  row(name, 1, { form: 'shuffle', pops, pushes });

const compute = (
  name: string,
  inputs: StackKind[],
  output: StackKind,
  emit: Computation['emit'],
  divides = false,
): Bytecode => row(name, 1, { form: 'compute', inputs, output, emit, divides });

const binary = (kinds: readonly StackKind[], operator: keyof typeof ARITHMETIC): Bytecode[] =>
  kinds.map((kind) => compute(PREFIXES[kind] + operator, [kind, kind], kind, (_, a, b) => a.apply(operator, b)));

/** WebAssembly masks the count as Java does. */
const shifts = (name: string, operator: keyof typeof ARITHMETIC): Bytecode[] =>
  INTEGERS.map((kind) =>
    compute(PREFIXES[kind] + name, [kind, 'I'], kind, (_, a, n) => a.apply(operator, n.to(a.type))),
  );

const conversions = (from: StackKind): Bytecode[] =>
  NUMBERS.filter((to) => to !== from).map((to) =>
    compute(`${PREFIXES[from]}2${PREFIXES[to]}`, [from], to, (_, value) => value.to(WASM_TYPES[to])),
  );

const branch = (name: string, kind: 'I' | 'L', operands: 1 | 2, condition: Condition): Bytecode =>
  row(name, 3, { form: 'branch', kind, operands, condition });

export const BYTECODES: readonly Bytecode[] = [
  row('nop', 1, { form: 'nop' }),
  row('aconst_null', 1, { form: 'constant', kind: 'L', value: 0 }),
  ...constants('I', [-1, 0, 1, 2, 3, 4, 5]),
  ...constants('J', [0, 1]),
  ...constants('F', [0, 1, 2]),
  ...constants('D', [0, 1]),
  row('bipush', 2, { form: 'constant', kind: 'I' }),
  row('sipush', 3, { form: 'constant', kind: 'I' }),
  row('ldc', 2, { form: 'loadConstant' }),
  row('ldc_w', 3, { form: 'loadConstant' }),
  row('ldc2_w', 3, { form: 'loadConstant' }),
  ...variables('load'),
  ...ELEMENTS.map((element) => row(`${PREFIXES[element]}aload`, 1, { form: 'arrayLoad', element })),
  ...variables('store'),
  ...ELEMENTS.map((element) => row(`${PREFIXES[element]}astore`, 1, { form: 'arrayStore', element })),
  shuffle('pop', 1, []),
  shuffle('pop2', 2, []),
  shuffle('dup', 1, [0, 0]),
  shuffle('dup_x1', 2, [1, 0, 1]),
  shuffle('dup_x2', 3, [2, 0, 1, 2]),
  shuffle('dup2', 2, [0, 1, 0, 1]),
  shuffle('dup2_x1', 3, [1, 2, 0, 1, 2]),
  shuffle('dup2_x2', 4, [2, 3, 0, 1, 2, 3]),
  shuffle('swap', 2, [1, 0]),
  ...binary(NUMBERS, 'add'),
  ...binary(NUMBERS, 'sub'),
  ...binary(NUMBERS, 'mul'),
  compute('idiv', ['I', 'I'], 'I', (_, a, b) => divide(a, b), true),
  compute('ldiv', ['J', 'J'], 'J', (_, a, b) => divide(a, b), true),
  ...binary(['F', 'D'], 'div'),
  compute('irem', ['I', 'I'], 'I', (_, a, b) => a.apply('rem', b), true),
  compute('lrem', ['J', 'J'], 'J', (_, a, b) => a.apply('rem', b), true),
  compute('frem', ['F', 'F'], 'F', remainder),
  compute('drem', ['D', 'D'], 'D', remainder),
  compute('ineg', ['I'], 'I', (_, a) => a.mul(-1)),
  compute('lneg', ['J'], 'J', (_, a) => a.mul(-1)),
  compute('fneg', ['F'], 'F', (_, a) => a.apply('neg')),
  compute('dneg', ['D'], 'D', (_, a) => a.apply('neg')),
  ...shifts('shl', 'shl'),
  ...shifts('shr', 'shr'),
  ...shifts('ushr', 'shrU'),
  ...binary(INTEGERS, 'and'),
  ...binary(INTEGERS, 'or'),
  ...binary(INTEGERS, 'xor'),
  row('iinc', 3, { form: 'increment' }),
  ...NUMBERS.flatMap(conversions),
  compute('i2b', ['I'], 'I', (_, a) => a.apply('signExtend8')),
  compute('i2c', ['I'], 'I', (_, a) => a.and(0xffff)),
  compute('i2s', ['I'], 'I', (_, a) => a.apply('signExtend16')),
  compute('lcmp', ['J', 'J'], 'I', (_, a, b) => compareIntegers(a, b)),
  compute('fcmpl', ['F', 'F'], 'I', (_, a, b) => compareLow(a, b)),
  compute('fcmpg', ['F', 'F'], 'I', (_, a, b) => compareHigh(a, b)),
  compute('dcmpl', ['D', 'D'], 'I', (_, a, b) => compareLow(a, b)),
  compute('dcmpg', ['D', 'D'], 'I', (_, a, b) => compareHigh(a, b)),
  ...CONDITIONS.map((condition) => branch(`if${condition}`, 'I', 1, condition)),
  ...CONDITIONS.map((condition) => branch(`if_icmp${condition}`, 'I', 2, condition)),
  branch('if_acmpeq', 'L', 2, 'eq'),
  branch('if_acmpne', 'L', 2, 'ne'),
  row('goto', 3, { form: 'goto' }),
  row('jsr', 3, { form: 'jsr' }),
  row('ret', 2, { form: 'ret' }),
  row('tableswitch', 0, { form: 'tableSwitch' }),
  row('lookupswitch', 0, { form: 'lookupSwitch' }),
  ...VALUES.map((kind) => row(`${PREFIXES[kind]}return`, 1, { form: 'return', kind })),
  row('return', 1, { form: 'return', kind: 'V' }),
  row('getstatic', 3, { form: 'field', isStatic: true, writes: false }),
  row('putstatic', 3, { form: 'field', isStatic: true, writes: true }),
  row('getfield', 3, { form: 'field', isStatic: false, writes: false }),
  row('putfield', 3, { form: 'field', isStatic: false, writes: true }),
  row('invokevirtual', 3, { form: 'invoke', kind: 'virtual' }),
  row('invokespecial', 3, { form: 'invoke', kind: 'special' }),
  row('invokestatic', 3, { form: 'invoke', kind: 'static' }),
  row('invokeinterface', 5, { form: 'invoke', kind: 'interface' }),
  row('invokedynamic', 5, { form: 'invoke', kind: 'dynamic' }),
  row('new', 3, { form: 'new' }),
  row('newarray', 2, { form: 'newArray' }),
  row('anewarray', 3, { form: 'newReferenceArray' }),
  row('arraylength', 1, { form: 'arrayLength' }),
  row('athrow', 1, { form: 'throw' }),
  row('checkcast', 3, { form: 'checkCast' }),
  row('instanceof', 3, { form: 'instanceOf' }),
  row('monitorenter', 1, { form: 'monitorEnter' }),
  row('monitorexit', 1, { form: 'monitorExit' }),
  row('wide', 0, { form: 'wide' }),
  row('multianewarray', 4, { form: 'newMultiArray' }),
  branch('ifnull', 'L', 1, 'eq'),
  branch('ifnonnull', 'L', 1, 'ne'),
  row('goto_w', 5, { form: 'goto' }),
  row('jsr_w', 5, { form: 'jsr' }),
];

export function opcodeNamed(name: string): number {
  const opcode = BYTECODES.findIndex((bytecode) => bytecode.name === name);
  if (opcode < 0) throw new Error(`there is no bytecode ${name}`);
  return opcode;
}

/** The element kinds of `newarray`, by its operand. */
export const NEW_ARRAY_KINDS: Readonly<Record<number, Kind>> = {
  4: 'Z',
  5: 'C',
  6: 'F',
  7: 'D',
  8: 'B',
  9: 'S',
  10: 'I',
  11: 'J',
};

const COMPUTATIONS = new Map(BYTECODES.filter(({ form }) => form === 'compute').map((row) => [row.name, row]));

export const computationNamed = (name: string): Bytecode & Computation =>
  COMPUTATIONS.get(name) as Bytecode & Computation;
