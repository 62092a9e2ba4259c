import { JavaException } from '../errors/java-exception.ts';
import { BYTECODES, type Bytecode } from './table.ts';

export interface SwitchCase {
  readonly key: number;
  readonly target: number;
}

const NO_CASES: readonly SwitchCase[] = [];

/** One decoded instruction. A `wide` one has the row of the instruction that it widens. */
export class Instruction {
  readonly opcode: number;
  readonly row: Bytecode;
  readonly isWide: boolean;
  readonly length: number;
  /** A local variable, a constant-pool entry or the element type of `newarray`. */
  readonly index: number = 0;
  /** A constant, an increment or a number of dimensions. */
  readonly value: number = 0;
  /** Where a branch goes, or a switch by default. */
  readonly target: number = 0;
  readonly cases: readonly SwitchCase[] = NO_CASES;

  constructor(
    code: Buffer,
    readonly bci: number,
  ) {
    this.isWide = BYTECODES[code[bci]]?.form === 'wide';
    const at = this.isWide ? bci + 2 : bci + 1;
    this.opcode = code[at - 1];
    const row = BYTECODES[this.opcode];
    if (!row) throw malformed(bci);
    this.row = row;
    this.length = this.isWide ? 2 * row.length : row.length;
    if (bci + this.length > code.length) throw malformed(bci);

    switch (row.form) {
      case 'constant':
        this.value = row.value ?? (row.length === 2 ? code.readInt8(at) : code.readInt16BE(at));
        break;
      case 'load':
      case 'store':
        this.index = row.index ?? (this.isWide ? u2(code, at) : code[at]);
        break;
      case 'ret':
        this.index = this.isWide ? u2(code, at) : code[at];
        break;
      case 'increment':
        this.index = this.isWide ? u2(code, at) : code[at];
        this.value = this.isWide ? code.readInt16BE(at + 2) : code.readInt8(at + 1);
        break;
      case 'branch':
      case 'goto':
      case 'jsr':
        this.target = bci + (row.length === 3 ? (u2(code, at) << 16) >> 16 : code.readInt32BE(at));
        break;
      case 'tableSwitch':
      case 'lookupSwitch': {
        const { end, otherwise, cases } = decodeSwitch(code, bci, row.form === 'tableSwitch');
        this.length = end - bci;
        this.target = otherwise;
        this.cases = cases;
        break;
      }
      case 'newMultiArray':
        this.index = u2(code, at);
        this.value = code[at + 2];
        break;
      default:
        if (row.length > 1) this.index = row.length === 2 ? code[at] : u2(code, at);
    }
    if (this.length === 0) throw malformed(bci);
  }

  get next(): number {
    return this.bci + this.length;
  }

  /** Whether the next instruction can follow this one. */
  get fallsThrough(): boolean {
    const { form } = this.row;
    const isSwitch = form === 'tableSwitch' || form === 'lookupSwitch';
    return !(isSwitch || form === 'goto' || form === 'return' || form === 'throw' || form === 'ret');
  }

  /** Where this instruction can jump to. */
  get jumpTargets(): number[] {
    const { form } = this.row;
    if (form === 'tableSwitch' || form === 'lookupSwitch')
      return [this.target, ...this.cases.map(({ target }) => target)];
    return form === 'branch' || form === 'goto' || form === 'jsr' ? [this.target] : [];
  }
}

/** The length of an instruction, which few have to be decoded for. */
export function lengthAt(code: Buffer, bci: number): number {
  return BYTECODES[code[bci]]?.length || new Instruction(code, bci).length;
}

export function decodeAll(code: Buffer): Instruction[] {
  const instructions: Instruction[] = [];
  for (let bci = 0; bci < code.length; ) {
    const instruction = new Instruction(code, bci);
    instructions.push(instruction);
    bci += instruction.length;
  }
  return instructions;
}

function decodeSwitch(
  code: Buffer,
  bci: number,
  isTable: boolean,
): { end: number; otherwise: number; cases: SwitchCase[] } {
  let end = (bci + 4) & ~3;
  const next = (): number => {
    if (end + 4 > code.length) throw malformed(bci);
    end += 4;
    return code.readInt32BE(end - 4);
  };
  const otherwise = bci + next();
  const cases: SwitchCase[] = [];
  if (isTable) {
    for (let key = next(), last = next(); key <= last; key++) cases.push({ key, target: bci + next() });
  } else {
    for (let count = next(); count > 0; count--) cases.push({ key: next(), target: bci + next() });
  }
  return { end, otherwise, cases };
}

function u2(code: Buffer, at: number): number {
  return (code[at] << 8) | code[at + 1];
}

function malformed(bci: number): JavaException {
  return new JavaException('java/lang/VerifyError', `Bad instruction at offset ${bci}`);
}
