/**
 * Typed WebAssembly expressions. An expression is a description, not a value: it is evaluated each time a statement
 * uses it, so bind one that is costly, or that reads something about to change, with `FunctionBuilder.let`.
 */

import type { ByteWriter } from './bytes.ts';
import {
  ACCESSES,
  type Access,
  ARITHMETIC,
  ATOMIC_UPDATES,
  COMPARISONS,
  CONVERSIONS,
  type Lane,
  type LanewiseOperator,
  lanewiseOpcode,
  Opcode,
  REINTERPRETATIONS,
  type ValueType,
  VECTOR,
  ZERO_EXTEND,
} from './opcodes.ts';

/** A number stands for a constant of the type that its place calls for. */
export type Operand = Expr | number | bigint;

export function writeOpcode(out: ByteWriter, opcode: number): void {
  if (opcode <= 0xff) {
    out.byte(opcode);
    return;
  }
  out.byte(opcode >>> 16);
  out.unsigned(opcode & 0xffff);
}

function opcodeFor(row: Partial<Record<ValueType, number>> | undefined, type: ValueType): number {
  const opcode = row?.[type];
  if (opcode === undefined) throw new TypeError(`the operator has no form for ${type}`);
  return opcode;
}

export abstract class Expr {
  constructor(readonly type: ValueType) {}

  abstract write(out: ByteWriter): void;

  /** Any operator of the arithmetic table; the common ones have methods of their own. */
  apply(operator: keyof typeof ARITHMETIC, other?: Operand): Expr {
    return this.operate(opcodeFor(ARITHMETIC[operator], this.type), this.type, other);
  }

  compare(operator: keyof typeof COMPARISONS, other?: Operand): Expr {
    return this.operate(opcodeFor(COMPARISONS[operator], this.type), 'i32', other);
  }

  add(other: Operand): Expr {
    return other === 0 && this.type === 'i32' ? this : this.apply('add', other);
  }
  sub(other: Operand): Expr {
    return this.apply('sub', other);
  }
  mul(other: Operand): Expr {
    return this.apply('mul', other);
  }
  and(other: Operand): Expr {
    return this.apply('and', other);
  }
  or(other: Operand): Expr {
    return this.apply('or', other);
  }
  xor(other: Operand): Expr {
    return this.apply('xor', other);
  }
  shl(other: Operand): Expr {
    return other === 0 ? this : this.apply('shl', other);
  }
  shr(other: Operand): Expr {
    return this.apply('shr', other);
  }
  shrU(other: Operand): Expr {
    return other === 0 ? this : this.apply('shrU', other);
  }
  isZero(): Expr {
    return this.compare('isZero');
  }
  eq(other: Operand): Expr {
    return this.compare('eq', other);
  }
  ne(other: Operand): Expr {
    return this.compare('ne', other);
  }
  lt(other: Operand): Expr {
    return this.compare('lt', other);
  }
  le(other: Operand): Expr {
    return this.compare('le', other);
  }
  gt(other: Operand): Expr {
    return this.compare('gt', other);
  }
  ge(other: Operand): Expr {
    return this.compare('ge', other);
  }
  ltU(other: Operand): Expr {
    return this.compare('ltU', other);
  }
  leU(other: Operand): Expr {
    return this.compare('leU', other);
  }
  gtU(other: Operand): Expr {
    return this.compare('gtU', other);
  }
  geU(other: Operand): Expr {
    return this.compare('geU', other);
  }

  /** The signed numeric conversion to another type. */
  to(type: ValueType): Expr {
    return type === this.type ? this : this.operate(opcodeFor(CONVERSIONS[type], this.type), type);
  }

  /** An i32 as an unsigned i64. */
  zeroExtend(): Expr {
    return new Operation('i64', ZERO_EXTEND, [typed(this, 'i32')]);
  }

  /** The bits of a float as an integer, or the reverse. */
  reinterpret(): Expr {
    const row = REINTERPRETATIONS[this.type];
    if (!row) throw new TypeError(`cannot reinterpret ${this.type}`);
    return this.operate(row[0], row[1]);
  }

  private operate(opcode: number, result: ValueType, other?: Operand): Expr {
    return new Operation(result, opcode, other === undefined ? [this] : [this, typed(other, this.type)]);
  }
}

/** An instruction with its operands and any immediates, which are all unsigned. */
export class Operation extends Expr {
  constructor(
    type: ValueType,
    private readonly opcode: number,
    private readonly operands: readonly Expr[],
    private readonly immediates?: readonly number[],
  ) {
    super(type);
  }

  write(out: ByteWriter): void {
    for (const operand of this.operands) operand.write(out);
    writeOpcode(out, this.opcode);
    if (this.immediates) for (const immediate of this.immediates) out.unsigned(immediate);
  }
}

class Constant extends Expr {
  constructor(
    type: ValueType,
    private readonly value: number | bigint,
  ) {
    super(type);
  }

  write(out: ByteWriter): void {
    if (this.type === 'i32') {
      out.byte(Opcode.i32Const);
      out.signed(Number(this.value));
    } else if (this.type === 'i64') {
      out.byte(Opcode.i64Const);
      out.signed64(BigInt(this.value));
    } else if (this.type === 'f32') {
      out.byte(Opcode.f32Const);
      out.bytes(new Uint8Array(Float32Array.of(Number(this.value)).buffer));
    } else if (this.type === 'f64') {
      out.byte(Opcode.f64Const);
      out.bytes(new Uint8Array(Float64Array.of(Number(this.value)).buffer));
    } else {
      const bits = BigInt(this.value);
      writeOpcode(out, Opcode.v128Const);
      out.bytes(new Uint8Array(BigUint64Array.of(bits, bits >> 64n).buffer));
    }
  }
}

/** The operand as an expression of the given type; an expression of another type is a mistake in the generator. */
export function typed(operand: Operand, type: ValueType): Expr {
  if (typeof operand !== 'object') return new Constant(type, operand);
  if (operand.type !== type) throw new TypeError(`expected ${type}, found ${operand.type}`);
  return operand;
}

export const i32 = (value: Operand): Expr => typed(value, 'i32');
export const i64 = (value: Operand): Expr => typed(value, 'i64');

/** Only atomic accesses must state their true alignment; V8 ignores the hint on the others. */
export function accessImmediates(access: Access, offset: number): number[] {
  return [ACCESSES[access].log2Bytes, offset];
}

/** A negative offset cannot be encoded in the instruction, so it is added to the address. */
export function effectiveAddress(address: Operand, offset: number): [Expr, number] {
  return offset < 0 ? [i32(address).add(offset), 0] : [i32(address), offset];
}

export function load(access: Access, address: Operand, offset = 0): Expr {
  const [base, rest] = effectiveAddress(address, offset);
  return new Operation(ACCESSES[access].type, ACCESSES[access].load, [base], accessImmediates(access, rest));
}

/** Reads a 32-bit field of a record. */
export const word = (address: Operand, offset = 0): Expr => load('i32', address, offset);

/** Updates memory atomically and gives the old value. `compareExchange` takes the expected and the new value. */
export function atomicUpdate(
  operator: keyof typeof ATOMIC_UPDATES,
  type: 'i32' | 'i64',
  address: Operand,
  ...values: Operand[]
): Expr {
  const operands = [i32(address), ...values.map((value) => typed(value, type))];
  return new Operation(type, ATOMIC_UPDATES[operator][type], operands, accessImmediates(type, 0));
}

/** Evaluates both alternatives. Two plain numbers are taken as i32. */
export function select(condition: Expr, whenTrue: Operand, whenFalse: Operand): Expr {
  const type = typeof whenTrue === 'object' ? whenTrue.type : typeof whenFalse === 'object' ? whenFalse.type : 'i32';
  return new Operation(type, Opcode.select, [typed(whenTrue, type), typed(whenFalse, type), i32(condition)]);
}

export function vector(operator: keyof typeof VECTOR, ...operands: Expr[]): Expr {
  const [opcode, type] = VECTOR[operator];
  return new Operation(type, opcode, operands);
}

export function lanewise(operator: LanewiseOperator, lane: Lane, ...operands: Expr[]): Expr {
  const opcode = lanewiseOpcode(operator, lane);
  if (opcode === undefined) throw new TypeError(`${operator} has no form for lanes of ${lane}`);
  return new Operation('v128', opcode, operands);
}

/** Picks sixteen bytes from the thirty-two of two vectors. */
export function shuffle(first: Expr, second: Expr, lanes: readonly number[]): Expr {
  return new Operation('v128', Opcode.shuffle, [first, second], lanes);
}
