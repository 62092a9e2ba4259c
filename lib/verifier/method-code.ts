/** A method's code, cut into instructions. Operands are read in place: an object for each instruction would cost too much. */
import { Access } from '../classfile/access-flags.ts';
import type { Code, ExceptionHandler } from '../classfile/attributes.ts';
import { MAX_CODE_BYTES } from '../classfile/format-code.ts';
import { Version } from '../classfile/format-context.ts';
import type { MemberInfo } from '../classfile/members.ts';
import { JavaException } from '../errors/java-exception.ts';
import { badCode } from './fault.ts';
import { Action, allRules, type Rule } from './rules.ts';

/** Frames take branch targets times variables, which a class file of 100 KB can bring to gigabytes. */
const MAX_FRAME_SLOTS = 2 ** 25;
const WORD = 4;
/** In words, from the aligned start of a switch's operands. */
const Table = { low: 1, high: 2, targets: 3 } as const;
const Lookup = { count: 1, pairs: 2 } as const;

export class MethodCode {
  readonly bytes: Buffer;
  readonly handlers: readonly ExceptionHandler[];
  readonly isStatic: boolean;
  readonly isConstructor: boolean;
  private readonly rules = allRules();
  private keptSlots = 0;

  /** `lengths` is scratch space as long as the code: each instruction's length at its offset, and 0 inside it. */
  constructor(
    readonly info: MemberInfo,
    readonly code: Code,
    readonly lengths: Uint16Array,
  ) {
    this.bytes = code.bytes;
    this.handlers = code.handlers;
    this.isStatic = (info.accessFlags & Access.STATIC) !== 0 || info.name === '<clinit>';
    this.isConstructor = info.name === '<init>';
  }

  /** Counts the slots of a frame that is kept until the method has been verified. */
  keepFrame(slots: number): void {
    this.keptSlots += slots;
    if (this.keptSlots <= MAX_FRAME_SLOTS) return;
    throw new JavaException(
      'java/lang/OutOfMemoryError',
      `the frames of method ${this.info.name} are too large to verify`,
    );
  }

  findInstructions(): void {
    const { bytes, lengths, rules } = this;
    const end = bytes.length;
    lengths.fill(0, 0, end);
    for (let bci = 0; bci < end; ) {
      const rule: Rule | undefined = rules[bytes[bci]];
      const length = rule === undefined ? 0 : rule.length || this.variableLength(bci, rule);
      if (length <= 0 || bci + length > end) {
        const problem = length <= 0 ? 'Illegal instruction found' : 'Code stops in the middle of instruction  starting';
        throw badCode('Bad instruction', `${problem} at offset ${bci}`, bci);
      }
      lengths[bci] = length;
      bci += length;
    }
  }

  private variableLength(bci: number, { row }: Rule): number {
    if (row.form === 'wide') {
      const widened: Rule | undefined = this.rules[this.bytes[bci + 1]];
      return widened && namesVariable(widened) && widened.variable < 0 ? 2 * widened.length : 0;
    }
    const count = this.caseCount(bci);
    const isTable = row.form === 'tableSwitch';
    if (count < (isTable ? 1 : 0) || count > MAX_CODE_BYTES) return 0;
    return switchStart(bci) - bci + WORD * (isTable ? Table.targets + count : Lookup.pairs + 2 * count);
  }

  private caseCount(bci: number): number {
    if (this.ruleAt(bci).row.form === 'lookupSwitch') return this.switchWord(bci, Lookup.count);
    return this.switchWord(bci, Table.high) - this.switchWord(bci, Table.low) + 1;
  }

  isInstruction(bci: number): boolean {
    return bci >= 0 && bci < this.bytes.length && this.lengths[bci] !== 0;
  }

  /** The end of a range may be the end of the code. */
  isBoundary(bci: number): boolean {
    return bci === this.bytes.length || this.isInstruction(bci);
  }

  /** For a `wide` instruction, that of the one it widens. */
  ruleAt(bci: number): Rule {
    const rule = this.rules[this.bytes[bci]];
    return rule.action === Action.Wide ? this.rules[this.bytes[bci + 1]] : rule;
  }

  variableAt(bci: number, rule: Rule): number {
    if (rule.variable >= 0) return rule.variable;
    return this.lengths[bci] === rule.length ? this.bytes[bci + 1] : this.u2(bci + 2);
  }

  /** An index into the constant pool, or the element type of `newarray`. */
  indexAt(bci: number): number {
    return this.lengths[bci] === 2 ? this.bytes[bci + 1] : this.u2(bci + 1);
  }

  targetAt(bci: number): number {
    return bci + (this.lengths[bci] === 3 ? (this.u2(bci + 1) << 16) >> 16 : this.s4(bci + 1));
  }

  /** Checks a switch's layout, and gives its targets, the default first. */
  switchTargets(bci: number, major: number): number[] {
    for (let at = bci + 1; at < switchStart(bci) && major < Version.JAVA_7; at++) {
      if (this.bytes[at] === 0) continue;
      throw badCode('Nonzero padding byte in lookupswitch or tableswitch', 'Non zero padding bytes in switch');
    }
    const count = this.caseCount(bci);
    const targets = [bci + this.switchWord(bci, 0)];
    if (this.ruleAt(bci).row.form === 'tableSwitch') {
      for (let each = 0; each < count; each++) targets.push(bci + this.switchWord(bci, Table.targets + each));
      return targets;
    }
    for (let word = Lookup.pairs; word < Lookup.pairs + 2 * count; word += 2) {
      if (word > Lookup.pairs && this.switchWord(bci, word - 2) >= this.switchWord(bci, word)) {
        throw badCode('Bad lookupswitch instruction', 'Unsorted lookup switch');
      }
      targets.push(bci + this.switchWord(bci, word + 1));
    }
    return targets;
  }

  /** Bytes beyond the end read as 0, and the instruction's length then gives it away. */
  private switchWord(bci: number, word: number): number {
    return this.s4(switchStart(bci) + word * WORD);
  }

  private u2(at: number): number {
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  private s4(at: number): number {
    return (this.u2(at) << 16) | this.u2(at + 2);
  }
}

const switchStart = (bci: number): number => (bci + WORD) & -WORD;

export function namesVariable({ action }: Rule): boolean {
  return action === Action.Load || action === Action.Store || action === Action.Increment || action === Action.Ret;
}
