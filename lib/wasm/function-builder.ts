import { ByteWriter } from './bytes.ts';
import {
  accessImmediates,
  Expr,
  effectiveAddress,
  i32,
  type Operand,
  Operation,
  typed,
  writeOpcode,
} from './expression.ts';
import type { ModuleBuilder, Routine, Signature } from './module-builder.ts';
import { ACCESSES, type Access, NO_RESULT, Opcode, TYPE_CODES, type ValueType } from './opcodes.ts';

export class Local extends Expr {
  constructor(
    type: ValueType,
    private readonly index: number,
    private readonly code: ByteWriter,
  ) {
    super(type);
  }

  write(out: ByteWriter): void {
    out.byte(Opcode.localGet);
    out.unsigned(this.index);
  }

  set(value: Operand): void {
    typed(value, this.type).write(this.code);
    this.setFromStack();
  }

  setFromStack(): void {
    this.code.byte(Opcode.localSet);
    this.code.unsigned(this.index);
  }

  increment(amount: Operand): void {
    this.set(this.add(amount));
  }
}

/** A branch target: the end of a block, or the start of a loop. */
export interface Label {
  readonly depth: number;
}

type Body = () => void;

/** Tells V8 which way a branch usually goes, so that it keeps spills and calls off the usual path. */
export interface BranchHint {
  readonly offset: number;
  readonly likely: boolean;
}

/** A function's entry in the code section, with offsets into that entry. */
export interface EncodedFunction {
  readonly body: Uint8Array;
  readonly hints: readonly BranchHint[];
  /** Where each call starts, with the constant that names its slot if it has one. */
  readonly calls: readonly number[];
}

/** Notes where it is written, so that the function can be linked anew. */
class Call extends Expr {
  constructor(
    type: ValueType,
    private readonly args: readonly Expr[],
    private readonly instruction: Expr,
    private readonly offsets: number[],
  ) {
    super(type);
  }

  write(out: ByteWriter): void {
    for (const argument of this.args) argument.write(out);
    this.offsets.push(out.length);
    this.instruction.write(out);
  }
}

/** Writes one function, statement by statement. */
export class FunctionBuilder {
  readonly params: readonly Local[];
  private readonly code = new ByteWriter(256);
  private readonly localTypes: ValueType[] = [];
  private readonly hints: BranchHint[] = [];
  private readonly calls: number[] = [];
  private readonly spareLocals: Local[] = [];
  private scopedLocals: Local[] | undefined;
  private depth = 0;

  constructor(
    private readonly module: ModuleBuilder,
    private readonly signature: Signature,
  ) {
    this.params = signature.params.map((type, index) => new Local(type, index, this.code));
  }

  /** Bytes of code so far. */
  get size(): number {
    return this.code.length;
  }

  local(type: ValueType): Local {
    const reusable = this.spareLocals.findIndex((spare) => spare.type === type);
    const local =
      reusable >= 0
        ? this.spareLocals.splice(reusable, 1)[0]
        : new Local(type, this.params.length + this.localTypes.push(type) - 1, this.code);
    this.scopedLocals?.push(local);
    return local;
  }

  /** Locals made in the body are reused after it. V8's compilers take time in proportion to locals times branches. */
  scoped(body: Body): void {
    const outer = this.scopedLocals;
    const inner: Local[] = [];
    this.scopedLocals = inner;
    body();
    this.spareLocals.push(...inner);
    this.scopedLocals = outer;
  }

  /** Evaluates all the values before it sets any of the locals. */
  setAll(locals: readonly Local[], values: readonly Expr[]): void {
    for (const value of values) value.write(this.code);
    for (const local of locals.toReversed()) local.setFromStack();
  }

  /** Evaluates the operand here, into a new local. A plain number is an i32. */
  let(value: Operand): Local {
    const local = this.local(typeof value === 'object' ? value.type : 'i32');
    local.set(value);
    return local;
  }

  store(access: Access, address: Operand, offset: number, value: Operand): void {
    const row = ACCESSES[access];
    const [base, rest] = effectiveAddress(address, offset);
    this.instruction(row.store, [base, typed(value, row.type)], accessImmediates(access, rest));
  }

  /** Writes a 32-bit field of a record. */
  setWord(address: Operand, offset: number, value: Operand): void {
    this.store('i32', address, offset, value);
  }

  /** Copies bytes, which may overlap. V8 calls out to C for this, so it pays only from about 64 bytes. */
  copy(target: Operand, source: Operand, bytes: Operand): void {
    this.instruction(Opcode.memoryCopy, [i32(target), i32(source), i32(bytes)], [0, 0]);
  }

  fill(target: Operand, byte: Operand, bytes: Operand): void {
    this.instruction(Opcode.memoryFill, [i32(target), i32(byte), i32(bytes)], [0]);
  }

  fence(): void {
    this.instruction(Opcode.fence, [], [0]);
  }

  drop(value: Expr): void {
    this.instruction(Opcode.drop, [value]);
  }

  /** The result of a call, as an expression. */
  call(routine: Routine, ...args: Operand[]): Expr {
    if (!routine.result) throw new TypeError(`${routine.name} has no result`);
    return this.invocation(routine, args, false);
  }

  /** A call as a statement; any result is dropped. */
  run(routine: Routine, ...args: Operand[]): void {
    this.invocation(routine, args, false).write(this.code);
    if (routine.result) this.code.byte(Opcode.drop);
  }

  tailCall(routine: Routine, ...args: Operand[]): void {
    this.invocation(routine, args, true).write(this.code);
  }

  callIndirect(signature: Required<Signature>, index: Expr, ...args: Operand[]): Expr {
    const operands = [...typedArguments(signature, args), index];
    return new Call(signature.result, operands, this.throughTable(signature, Opcode.callIndirect), this.calls);
  }

  tailCallIndirect(signature: Signature, index: Expr, ...args: Operand[]): void {
    const operands = [...typedArguments(signature, args), index];
    new Call('i32', operands, this.throughTable(signature, Opcode.returnCallIndirect), this.calls).write(this.code);
  }

  return(value?: Operand): void {
    const { result } = this.signature;
    if ((value === undefined) !== (result === undefined)) throw new TypeError('the return does not fit the signature');
    this.instruction(Opcode.return, result && value !== undefined ? [typed(value, result)] : []);
  }

  /** Returns from the function if the condition holds. */
  returnIf(condition: Expr, value?: Operand): void {
    this.if(condition, () => this.return(value));
  }

  unreachable(): void {
    this.code.byte(Opcode.unreachable);
  }

  if(condition: Expr, then: Body, otherwise?: Body, likely?: boolean): void {
    i32(condition).write(this.code);
    this.hint(likely);
    this.open(Opcode.if);
    then();
    if (otherwise) {
      this.code.byte(Opcode.else);
      otherwise();
    }
    this.close();
  }

  /** An `if` whose body is a slow path. */
  rarely(condition: Expr, then: Body, otherwise?: Body): void {
    this.if(condition, then, otherwise, false);
  }

  /** A branch to the label leaves the block. */
  block(body: (end: Label) => void): void {
    body(this.openBlock());
    this.close();
  }

  /** A branch to the label repeats the body; falling off its end leaves the loop. */
  loop(body: (again: Label) => void): void {
    body(this.open(Opcode.loop));
    this.close();
  }

  while(condition: Expr, body: (end: Label) => void): void {
    this.block((end) =>
      this.loop((again) => {
        this.brIf(condition.isZero(), end);
        body(end);
        this.br(again);
      }),
    );
  }

  /** Runs the body for each unsigned value from `start` up to, but not including, `end`. */
  forRange(start: Operand, end: Operand, step: Operand, body: (at: Local, exit: Label) => void): void {
    const at = this.let(start);
    const limit = typeof end === 'number' ? end : this.let(end);
    this.while(at.ltU(limit), (exit) => {
      body(at, exit);
      at.increment(step);
    });
  }

  /** Runs the case that the index selects, or else `otherwise`. Cases do not fall through. */
  switch(index: Expr, cases: readonly (Body | undefined)[], otherwise: Body): void {
    const distinct = [...new Set([...cases.filter((body) => body !== undefined), otherwise])];
    this.block((end) => {
      const labels = new Map(distinct.toReversed().map((body) => [body, this.openBlock()]));
      const labelOf = (body: Body | undefined): Label => labels.get(body ?? otherwise) as Label;
      this.brTable(index, Array.from(cases, labelOf), labelOf(otherwise));
      for (const body of distinct) {
        this.close();
        body();
        this.br(end);
      }
    });
  }

  br(target: Label): void {
    this.code.byte(Opcode.br);
    this.code.unsigned(this.depth - target.depth);
  }

  brIf(condition: Expr, target: Label, likely?: boolean): void {
    i32(condition).write(this.code);
    this.hint(likely);
    this.code.byte(Opcode.brIf);
    this.code.unsigned(this.depth - target.depth);
  }

  brTable(index: Expr, targets: readonly Label[], otherwise: Label): void {
    const distances = [...targets, otherwise].map((target) => this.depth - target.depth);
    this.instruction(Opcode.brTable, [index], [targets.length, ...distances]);
  }

  /** Opens a block that `close` ends, for nesting that callbacks cannot express. */
  openBlock(): Label {
    return this.open(Opcode.block);
  }

  openLoop(): Label {
    return this.open(Opcode.loop);
  }

  close(): void {
    this.depth--;
    this.code.byte(Opcode.end);
  }

  finish(): EncodedFunction {
    const out = new ByteWriter(this.code.length + 2 * this.localTypes.length + 8);
    out.vector(this.localTypes, (type) => {
      out.unsigned(1);
      out.byte(TYPE_CODES[type]);
    });
    const start = out.length;
    out.bytes(this.code.view());
    if (this.signature.result) out.byte(Opcode.unreachable);
    out.byte(Opcode.end);
    const hints = this.hints.map(({ offset, likely }) => ({ offset: start + offset, likely }));
    return { body: out.view(), hints, calls: this.calls.map((offset) => start + offset) };
  }

  private invocation(target: Routine, args: readonly Operand[], isTail: boolean): Expr {
    const instruction = this.module.callOf(this.module.entryTo(target, this.signature), isTail);
    return new Call(target.result ?? 'i32', typedArguments(target, args), instruction, this.calls);
  }

  private throughTable(signature: Signature, opcode: number): Expr {
    return new Operation('i32', opcode, [], this.module.indirectCall(signature, 'table'));
  }

  private hint(likely: boolean | undefined): void {
    if (likely !== undefined) this.hints.push({ offset: this.code.length, likely });
  }

  private open(opcode: number): Label {
    this.code.byte(opcode);
    this.code.byte(NO_RESULT);
    return { depth: ++this.depth };
  }

  private instruction(opcode: number, operands: readonly Expr[], immediates: readonly number[] = []): void {
    for (const operand of operands) operand.write(this.code);
    writeOpcode(this.code, opcode);
    for (const immediate of immediates) this.code.unsigned(immediate);
  }
}

function typedArguments({ params }: Signature, args: readonly Operand[]): Expr[] {
  if (args.length !== params.length) throw new TypeError(`expected ${params.length} arguments, found ${args.length}`);
  return args.map((arg, index) => typed(arg, params[index]));
}
