/** Verification by type checking (JVMS 4.10.1): one pass, in which the class's stack maps say what holds at each join. */
import { MAX_CODE_BYTES, VariableEntry } from '../classfile/format-code.ts';
import { u2 } from '../classfile/reader.ts';
import { Execution } from './execution.ts';
import { badCode, Fault, type FaultDetails, type FrameCopy, malformed } from './fault.ts';
import { Action } from './rules.ts';
import { StackMapReader } from './stack-maps.ts';
import { isPair, TO_SECOND, TOP, type Type } from './types.ts';

const NO_FRAME = 'Expected stackmap frame at this location.';
const NO_STACK_MAPS: readonly FrameCopy[] = [];

export class TypeChecking extends Execution {
  private stackMaps: readonly FrameCopy[] | undefined;
  private nextStackMap = 0;
  private isReachable = true;
  /** For each exception handler, the edition of the variables with which it was last checked. */
  private checkedEditions: number[] | undefined;
  /** The current instruction has changed the frame, and only its handlers are left to check. */
  private hasExecuted = false;
  private wasThisUninitialized = false;

  run(): void {
    const { frame, method } = this;
    this.stackMaps ??= this.begin();
    const { stackMaps } = this;
    const { lengths } = method;
    const end = method.bytes.length;
    const hasHandlers = method.handlers.length > 0;
    frame.depth = frame.depthBefore;
    for (let { bci } = frame; bci < end; bci = frame.bci) {
      const rule = method.ruleAt(bci);
      if (!this.hasExecuted) {
        if (this.nextStackMap < stackMaps.length && stackMaps[this.nextStackMap].bci === bci) {
          this.arriveAt(stackMaps[this.nextStackMap]);
        } else if (!this.isReachable) {
          throw new Fault('Expecting a stack map frame', { reason: NO_FRAME });
        }
        this.wasThisUninitialized = frame.isThisUninitialized;
        if (hasHandlers && rule.throwsBeforeEffect) this.checkHandlers(bci);
        this.execute(bci, rule);
        frame.depthBefore = frame.depth;
        this.isReachable = rule.fallsThrough;
      }
      if (hasHandlers && rule.action !== Action.Store) {
        this.hasExecuted = true;
        this.checkHandlers(bci);
        this.hasExecuted = false;
      }
      frame.bci += lengths[bci];
    }
    if (this.isReachable) throw badCode('Control flow falls through code end');
  }

  private begin(): readonly FrameCopy[] {
    const { subject, method, frame } = this;
    this.enterMethod();
    method.findInstructions();
    if (method.handlers.length > 0) this.checkHandlerTable();
    this.checkVariableTables();
    const attribute = method.code.attributes.find('StackMapTable');
    return attribute ? new StackMapReader(subject, method, attribute).read(frame) : NO_STACK_MAPS;
  }

  private checkHandlerTable(): void {
    const { method } = this;
    this.checkedEditions = new Array(method.handlers.length).fill(-1);
    for (const { start, end, target, catchIndex } of method.handlers) {
      if (!method.isInstruction(start)) throw malformed(`Illegal exception table start_pc ${start}`);
      if (!method.isBoundary(end)) throw malformed(`Illegal exception table end_pc ${end}`);
      if (!method.isInstruction(target)) throw malformed(`Illegal exception table handler_pc ${target}`);
      this.checkCatchType(catchIndex, target);
    }
  }

  private checkVariableTables(): void {
    const { method } = this;
    const tables = method.code.attributes.findAll('LocalVariableTable');
    for (let each = 0; each < tables.length; each++) {
      const { bytes, position, end } = tables[each];
      for (let at = position + 2; at < end; at += VariableEntry.SIZE) {
        const start = u2(bytes, at + VariableEntry.start);
        const length = u2(bytes, at + VariableEntry.length);
        if (!method.isInstruction(start)) throw malformed(`Illegal local variable table start_pc ${start}`);
        if (!method.isBoundary(start + length)) throw malformed(`Illegal local variable table length ${length}`);
      }
    }
  }

  private arriveAt(stackMap: FrameCopy): void {
    const { frame } = this;
    const mismatch = this.isReachable && this.mismatch(stackMap, frame.stack, frame.depth, frame.isThisUninitialized);
    if (mismatch) throw new Fault('Instruction type does not match stack map', mismatch);
    frame.assume(stackMap);
    this.isReachable = true;
    this.nextStackMap++;
  }

  protected jump(target: number): void {
    const { frame } = this;
    if (Math.abs(target - frame.bci) > MAX_CODE_BYTES) {
      const message = `Illegal target of jump or branch (bci ${frame.bci} + offset ${target - frame.bci})`;
      throw new Fault(message, { bci: 0, reason: 'Invalid stackmap specification.', frame: frame.snapshot() });
    }
    const mismatch = this.mismatch(this.stackMapAt(target), frame.stack, frame.depth, frame.isThisUninitialized);
    if (mismatch) throw new Fault(`Inconsistent stackmap frames at branch target ${target}`, mismatch);
  }

  /** Where both halves of a long or a double are wrong, HotSpot blames the first. */
  protected popOperand(wanted: Type): Type {
    const { frame } = this;
    if (isPair(wanted) && frame.depth > 0 && frame.stack[frame.depth - 1] !== wanted + TO_SECOND) {
      frame.depth--;
      frame.popSlot(wanted);
      frame.depth += 2;
    }
    return frame.pop(wanted);
  }

  protected subroutine(bci: number): void {
    const { bytes } = this.method;
    const isWide = this.method.lengths[bci] === 4;
    throw badCode(isWide ? 'Bad wide instruction' : `Bad instruction: ${bytes[bci].toString(16)}`);
  }

  private checkHandlers(bci: number): void {
    const isThisUninitialized = this.wasThisUninitialized;
    const { handlers } = this.method;
    const { edition } = this.frame;
    const checkedEditions = this.checkedEditions as number[];
    for (let each = 0; each < handlers.length; each++) {
      const { start, end, target, catchIndex } = handlers[each];
      if (bci < start || bci >= end || checkedEditions[each] === edition) continue;
      const mismatch = this.mismatch(this.stackMapAt(target), [this.caughtBy(catchIndex)], 1, isThisUninitialized);
      if (mismatch) {
        const frame = { ...this.frame.snapshot(), stack: [this.caughtBy(catchIndex)], isThisUninitialized };
        throw new Fault(`Stack map does not match the one at exception handler ${target}`, { ...mismatch, frame });
      }
      checkedEditions[each] = edition;
    }
  }

  private stackMapAt(target: number): FrameCopy {
    const stackMaps = this.stackMaps as readonly FrameCopy[];
    for (let low = 0, high = stackMaps.length - 1; low <= high; ) {
      const middle = (low + high) >> 1;
      const stackMap = stackMaps[middle];
      if (stackMap.bci === target) return stackMap;
      if (stackMap.bci < target) low = middle + 1;
      else high = middle - 1;
    }
    throw new Fault(`Expecting a stackmap frame at branch target ${target}`, { reason: NO_FRAME });
  }

  /** Why the frame's variables and this stack do not fit a stack map, if they do not. */
  private mismatch(
    stackMap: FrameCopy,
    stack: Type[],
    depth: number,
    isThisUninitialized: boolean,
  ): FaultDetails | undefined {
    const { frame, subject } = this;
    if (depth !== stackMap.stack.length)
      return this.explain(stackMap, "Current frame's stack size doesn't match stackmap.");
    const { locals, localCount } = frame;
    for (let index = 0; index < stackMap.locals.length; index++) {
      const wanted = stackMap.locals[index];
      const found = index < localCount ? locals[index] : TOP;
      if (wanted === found || subject.accepts(wanted, found)) continue;
      return this.explainSlot(stackMap, `locals[${index}]`, found, wanted);
    }
    for (let index = 0; index < depth; index++) {
      if (subject.accepts(stackMap.stack[index], stack[index])) continue;
      return this.explainSlot(stackMap, `stack[${index}]`, stack[index], stackMap.stack[index]);
    }
    if (!isThisUninitialized || stackMap.isThisUninitialized) return undefined;
    return this.explain(stackMap, "Current frame's flags are not assignable to stack map frame's.");
  }

  private explain(stackMap: FrameCopy, reason?: string): FaultDetails {
    return { reason, frame: this.frame.snapshot(), stackMap };
  }

  private explainSlot(stackMap: FrameCopy, slot: string, found: Type, wanted: Type): FaultDetails {
    return {
      ...this.explain(stackMap),
      bci: stackMap.bci,
      found: { type: found, source: `current frame, ${slot}` },
      wanted: { type: wanted, source: `stack map, ${slot}` },
    };
  }
}
