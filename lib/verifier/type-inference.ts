/**
 * Verification by type inference (JVMS 4.10.2), for class files without stack maps. Frames are kept only where control
 * joins, and are merged until none changes. A subroutine hands back the variables that it touched, and leaves the
 * others as each caller had them.
 */
import { Execution } from './execution.ts';
import { Fault, type FrameCopy } from './fault.ts';
import { namesVariable } from './method-code.ts';
import { checkOperands } from './operands.ts';
import { Action, type RowOf, type Rule } from './rules.ts';
import {
  ANY_REFERENCE,
  isPair,
  isReturnAddress,
  isSecond,
  OBJECT,
  RETURN_ADDRESS,
  TO_SECOND,
  TOP,
  type Type,
  UNINITIALIZED,
} from './types.ts';

/** A subroutine that is under way. */
interface Call {
  readonly entry: number;
  /** A bit for each variable that has been used since the `jsr`. */
  readonly touched: bigint;
}

interface State extends FrameCopy {
  /** The outermost first. */
  readonly calls: readonly Call[];
}

export class TypeInference extends Execution {
  private hasBegun = false;
  /** The instructions that keep a state. */
  private readonly joins = new Set<number>([0]);
  private readonly states = new Map<number, State>();
  private readonly changed = new Set<number>();
  /** By a subroutine's entry, the `jsr` instructions that call it and the `ret` that ends it. */
  private readonly callers = new Map<number, number[]>();
  private readonly returns = new Map<number, number>();
  private calls: readonly Call[] = [];

  run(): void {
    if (!this.hasBegun) this.begin();
    const joins = [...this.joins].sort((a, b) => a - b);
    while (this.changed.size > 0) {
      for (const join of joins) {
        if (!this.changed.delete(join)) continue;
        try {
          this.runFrom(this.states.get(join) as State);
        } catch (interruption) {
          // Merging twice does no harm, so the whole block is run again once the class is there.
          this.changed.add(join);
          throw interruption;
        }
      }
    }
  }

  /** Checks even the code that is never reached, which the interpreter translates with the rest. */
  private begin(): void {
    const { method } = this;
    this.subject.interfacesAcceptArrays = true;
    this.enterMethod();
    method.findInstructions();
    this.callers.clear();
    for (let bci = 0; bci < method.bytes.length; bci += method.lengths[bci]) this.survey(bci, method.ruleAt(bci));
    for (const { start, end, target, catchIndex } of method.handlers) {
      if (!method.isInstruction(start) || !method.isBoundary(end)) throw illegalTable('range');
      if (!method.isInstruction(target)) throw illegalTable('handler');
      if (method.code.maxStack < 1) throw new Fault('Stack size too large');
      this.checkCatchType(catchIndex, target);
      this.joins.add(target);
    }
    this.jump(0);
    this.hasBegun = true;
  }

  private survey(bci: number, rule: Rule): void {
    const { method, subject } = this;
    const { action } = rule;
    if (action >= Action.Constant) checkOperands(subject, method, bci, rule);
    if (namesVariable(rule) && method.variableAt(bci, rule) + (isPair(rule.type) ? 1 : 0) >= method.code.maxLocals) {
      throw new Fault('Illegal local variable number');
    }
    if (action === Action.Invoke && (rule.row as RowOf<'invoke'>).kind === 'special') {
      const { owner, name } = subject.memberAt(method.indexAt(bci));
      const isRelated = owner === subject.thisType || subject.isSuperclass(owner);
      if (name !== '<init>' && !isRelated) throw new Fault('Illegal use of nonvirtual function call');
    } else if (action === Action.Branch || action === Action.Jsr) {
      this.addJoin(method.targetAt(bci), 'Illegal target of jump or branch');
    } else if (action === Action.Switch) {
      const [otherwise, ...targets] = method.switchTargets(bci, subject.file.majorVersion);
      this.addJoin(otherwise, 'Illegal default target in switch');
      for (const target of targets) this.addJoin(target, 'Illegal branch in tableswitch');
    }
    if (action === Action.Jsr) {
      const callers = this.callers.get(method.targetAt(bci)) ?? [];
      callers.push(bci);
      this.callers.set(method.targetAt(bci), callers);
      this.joins.add(bci + rule.length);
    }
    if (action === Action.Jsr || action === Action.Ret) this.joins.add(bci);
  }

  private addJoin(target: number, problem: string): void {
    if (!this.method.isInstruction(target)) throw new Fault(problem);
    this.joins.add(target);
  }

  private runFrom(state: State): void {
    const { frame, method } = this;
    frame.assume(state);
    this.calls = state.calls;
    const mergedEditions: number[] = [];
    for (let { bci } = state; ; ) {
      frame.bci = bci;
      frame.depthBefore = frame.depth;
      const rule = method.ruleAt(bci);
      const { isThisUninitialized } = frame;
      this.reachHandlers(mergedEditions, isThisUninitialized);
      if (rule.action === Action.New) this.forgetEarlierObject(UNINITIALIZED + bci);
      const before = this.calls.length > 0 ? frame.locals.slice(0, frame.localCount) : undefined;
      if (before && namesVariable(rule)) this.touch(method.variableAt(bci, rule), isPair(rule.type) ? 2 : 1);
      this.execute(bci, rule);
      before?.forEach((type, index) => {
        if (type !== frame.locals[index]) this.touch(index, 1);
      });
      if (rule.action === Action.Invoke) this.reachHandlers(mergedEditions, isThisUninitialized);
      if (!rule.fallsThrough || rule.action === Action.Jsr) return;
      bci += method.lengths[bci];
      if (this.joins.has(bci) || bci === method.bytes.length) {
        this.jump(bci);
        return;
      }
    }
  }

  /** In a loop, an object from an earlier turn must not pass for the new one. */
  private forgetEarlierObject(type: Type): void {
    const { frame } = this;
    if (frame.stack.slice(0, frame.depth).includes(type))
      throw new Fault('Uninitialized object on stack at creating point');
    for (let index = 0; index < frame.localCount; index++) if (frame.locals[index] === type) this.touch(index, 1);
    frame.replace(type, TOP);
  }

  private touch(variable: number, slots: 1 | 2): void {
    if (this.calls.length === 0) return;
    const bits = (slots === 1 ? 1n : 3n) << BigInt(variable);
    this.calls = this.calls.map(({ entry, touched }) => ({ entry, touched: touched | bits }));
    this.frame.edition++;
  }

  private reachHandlers(mergedEditions: number[], isThisUninitialized: boolean): void {
    const { frame, calls } = this;
    const { handlers } = this.method;
    for (let each = 0; each < handlers.length; each++) {
      const { start, end, target, catchIndex } = handlers[each];
      if (frame.bci < start || frame.bci >= end || mergedEditions[each] === frame.edition) continue;
      const locals = frame.locals.slice(0, frame.localCount);
      this.merge({ bci: target, locals, stack: [this.caughtBy(catchIndex)], isThisUninitialized, calls });
      mergedEditions[each] = frame.edition;
    }
  }

  protected jump(target: number): void {
    const { frame, calls } = this;
    const locals = frame.locals.slice(0, frame.localCount);
    const stack = frame.stack.slice(0, frame.depth);
    this.merge({ bci: target, locals, stack, isThisUninitialized: frame.isThisUninitialized, calls });
  }

  /** Here an uninitialized object may be stored or compared with null, but not locked or compared with another. */
  protected popOperand(wanted: Type, { row, inputs }: Rule): Type {
    const mayBeUninitialized = row.form === 'store' || (row.form === 'branch' && inputs.length === 1);
    return this.frame.pop(wanted === ANY_REFERENCE && !mayBeUninitialized ? OBJECT : wanted);
  }

  protected subroutine(bci: number, rule: Rule): void {
    if (rule.action === Action.Jsr) this.callSubroutine(this.method.targetAt(bci));
    else this.returnFromSubroutine(bci, this.method.variableAt(bci, rule));
  }

  private callSubroutine(entry: number): void {
    if (this.calls.some((call) => call.entry === entry)) throw new Fault('Recursive call to jsr entry');
    this.frame.push(RETURN_ADDRESS + entry);
    this.calls = [...this.calls, { entry, touched: 0n }];
    this.jump(entry);
    // The subroutine may be unchanged, but it has a new caller to return to.
    const ret = this.returns.get(entry);
    if (ret !== undefined) this.changed.add(ret);
  }

  private returnFromSubroutine(bci: number, variable: number): void {
    const { frame, method } = this;
    const address = frame.local(variable);
    if (variable >= frame.localCount) throw new Fault(`Accessing value from uninitialized register ${variable}`);
    if (!isReturnAddress(address)) throw new Fault(`Register ${variable} contains wrong type`);
    const entry = address - RETURN_ADDRESS;
    if ((this.returns.get(entry) ?? bci) !== bci) throw new Fault('Multiple returns to single jsr');
    this.returns.set(entry, bci);
    const level = this.calls.findIndex((call) => call.entry === entry);
    if (level < 0) throw new Fault('Illegal return from subroutine');

    const { touched } = this.calls[level];
    const calls = this.calls.slice(0, level);
    const stack = frame.stack.slice(0, frame.depth);
    for (const jsr of this.callers.get(entry) ?? []) {
      const caller = this.states.get(jsr);
      if (!caller) continue;
      const locals = Array.from({ length: Math.max(frame.localCount, caller.locals.length) }, (_, index) =>
        (touched >> BigInt(index)) & 1n ? frame.local(index) : (caller.locals[index] ?? TOP),
      );
      const { isThisUninitialized } = frame;
      this.merge({ bci: jsr + method.lengths[jsr], locals: withWholePairs(locals), stack, isThisUninitialized, calls });
    }
  }

  private merge(arriving: State): void {
    const { bci } = arriving;
    if (bci === this.method.bytes.length) throw new Fault('Falling off the end of the code');
    const known = this.states.get(bci);
    if (!known) this.method.keepFrame(arriving.locals.length + arriving.stack.length);
    const merged = known ? this.combine(known, arriving) : arriving;
    if (merged === known) return;
    this.states.set(bci, merged);
    this.changed.add(bci);
  }

  /** Gives `known` itself if it already covers the other. */
  private combine(known: State, arriving: State): State {
    if (known.stack.length !== arriving.stack.length) {
      throw new Fault(`Inconsistent stack height ${arriving.stack.length} != ${known.stack.length}`);
    }
    const locals = this.combineTypes(known.locals, arriving.locals);
    const stack = this.combineTypes(known.stack, arriving.stack);
    if (stack.includes(TOP)) throw new Fault('Mismatched stack types');
    const calls = combineCalls(known.calls, arriving.calls);
    const isThisUninitialized = known.isThisUninitialized || arriving.isThisUninitialized;
    const isSame = locals === known.locals && stack === known.stack && calls === known.calls;
    if (isSame && isThisUninitialized === known.isThisUninitialized) return known;
    return { bci: known.bci, locals, stack, isThisUninitialized, calls };
  }

  private combineTypes(known: readonly Type[], arriving: readonly Type[]): readonly Type[] {
    let combined = arriving.length < known.length ? known.slice(0, arriving.length) : undefined;
    for (let index = 0; index < known.length && index < arriving.length; index++) {
      const type = this.subject.commonType(known[index], arriving[index]);
      if (type === known[index]) continue;
      combined ??= known.slice();
      combined[index] = type;
    }
    return combined ?? known;
  }
}

/** A subroutine is under way at a join only if it is on every path there. */
function combineCalls(known: readonly Call[], arriving: readonly Call[]): readonly Call[] {
  const combined = known.flatMap((call) => {
    const other = arriving.find(({ entry }) => entry === call.entry);
    if (!other) return [];
    return (other.touched & ~call.touched) === 0n ? call : { entry: call.entry, touched: call.touched | other.touched };
  });
  return known.every((call, level) => call === combined[level]) ? known : combined;
}

/** A subroutine may have overwritten one half of a caller's long or double. */
function withWholePairs(locals: Type[]): Type[] {
  return locals.map((type, index) => {
    if (isPair(type)) return locals[index + 1] === type + TO_SECOND ? type : TOP;
    return isSecond(type) && locals[index - 1] !== type - TO_SECOND ? TOP : type;
  });
}

function illegalTable(part: string): Fault {
  return new Fault(`Illegal exception table ${part}`, { isMalformed: true });
}
