/**
 * Parses one method, the compilation's own or one inlined into it, by abstract interpretation. This file follows its
 * control flow; `instructions.ts` and `calls.ts` do the rest.
 */

import type { Instruction } from '../../bytecode/instruction.ts';
import { isNarrow } from '../../bytecode/narrowing.ts';
import { slotsOf } from '../../classfile/descriptors.ts';
import { CELL_BYTES } from '../../interpreter/cells.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import type { Liveness } from '../analysis/liveness.ts';
import { type CodeBlock, type MethodFlow, takesResultAtOnce } from '../analysis/method-flow.ts';
import type { Profile } from '../analysis/profile.ts';
import { Bailout } from '../bailout.ts';
import { type Block, Exit, type FrameState, type Node, type Slots } from '../ir/graph.ts';
import { POLL, UNLOCK } from '../ir/operations.ts';
import type { MethodAnalysis } from '../method-state.ts';
import { shouldPeel } from '../policy.ts';
import { branchTest, narrow } from './folding.ts';
import { type GraphBuilder, not } from './graph-builder.ts';
import { parseInstruction } from './instructions.ts';
import type { Path } from './path.ts';

/** A branch that goes one way this much more often than the other is laid out for that way. */
const LIKELY_RATIO = 50;

/** Where a method is being inlined. */
export interface CallSite {
  readonly parser: MethodParser;
  /** The caller's frame while the call is in progress. */
  readonly state: FrameState;
  /** How often the call is made, on the scale of the compiled method's own counts. */
  readonly count: number;
}

export class MethodParser {
  readonly method: JavaMethod;
  readonly profile: Profile;
  /** The paths that return, each with just the result on its stack. */
  readonly returns: Path[] = [];
  instruction!: Instruction;
  readonly flow: MethodFlow;
  private readonly liveness: Liveness;
  private readonly isMachinery: boolean;
  private readonly pending = new Map<CodeBlock, Path[]>();
  private block!: CodeBlock;
  /** The operands that the current instruction has taken, topmost first. */
  private taken: Slots = [];

  constructor(
    readonly builder: GraphBuilder,
    analysis: MethodAnalysis,
    readonly site?: CallSite,
  ) {
    this.method = analysis.method;
    this.isMachinery = analysis.method.isLambdaForm || analysis.method.holder.packageName === 'java/lang/invoke';
    this.flow = analysis.flow;
    this.liveness = analysis.liveness;
    this.profile = analysis.profile;
  }

  get depth(): number {
    return this.site ? this.site.parser.depth + 1 : 0;
  }

  /** How often the current instruction runs, on the scale of the compiled method's own counts. */
  get count(): number {
    const count = this.profile.countOf(this.block);
    return this.site ? (this.site.count * count) / this.profile.entries : count;
  }

  /** Parses all that can be reached from the open path, which is at `bci`. */
  parseFrom(bci: number): void {
    this.goTo(bci, this.builder.suspend());
    this.parseRange(0, this.flow.order.length);
  }

  pop(slots = 1): Node {
    for (let count = 0; count < slots; count++) this.taken.push(this.builder.path.stack.pop());
    return this.taken[this.taken.length - 1] as Node;
  }

  push(value: Node): void {
    const { stack } = this.builder.path;
    stack.push(value);
    if (value.kind === 'J' || value.kind === 'D') stack.push(undefined);
  }

  /** The frame with the current instruction's operands taken off, as it is during a call. */
  stateDuring(): FrameState {
    return this.stateWith([]);
  }

  /** Goes on after a call from each path that returns from it. */
  continueAfterCall(paths: readonly Path[]): void {
    const { next } = this.instruction;
    this.builder.currentState = this.stateBefore;
    if (this.flow.blocks.has(next)) for (const path of paths) this.goTo(next, path);
    else if (paths.length > 0) this.builder.resume(paths);
  }

  private readonly stateBefore = (): FrameState => this.stateWith(this.taken.toReversed());

  private stateWith(operands: Slots): FrameState {
    const { method, site } = this;
    const { bci } = this.instruction;
    const { locals, stack } = this.builder.path;
    const live = this.liveness.before(this.block, bci);
    const slots = [...locals.map((value, index) => (live[index] ? value : undefined)), ...stack, ...operands];
    const catches =
      method.isSynchronized || this.flow.code.handlers.some(({ start, end }) => bci >= start && bci < end);
    return { method, pc: method.cells + bci * CELL_BYTES, slots, catches, caller: site?.state };
  }

  /** Sets a path aside until the block at `bci` is parsed. */
  goTo(bci: number, path: Path): void {
    const target = this.flow.blockAt(bci);
    const live = this.liveness.before(target, bci);
    path.locals = path.locals.map((value, index) => (live[index] ? value : undefined));
    const others = this.pending.get(target);
    if (others) others.push(path);
    else this.pending.set(target, [path]);
  }

  private takePending(block: CodeBlock): Path[] {
    const paths = this.pending.get(block) ?? [];
    this.pending.delete(block);
    return paths;
  }

  private parseRange(from: number, to: number): void {
    for (let position = from; position < to; ) {
      const block = this.flow.order[position];
      if (block.loopEnd > 0) this.parseLoop(block);
      else this.parsePending(block);
      position = block.loopEnd || position + 1;
    }
  }

  /**
   * A turn that is parsed ahead of the loop lets value numbering take all that is invariant out of the loop itself. The
   * same turn carries code that is entered in the middle of a loop to that loop's head.
   */
  private parseLoop(head: CodeBlock): void {
    const { builder } = this;
    const body = this.flow.order.slice(head.position, head.loopEnd);
    const isEnteredInside = body.some((block) => block !== head && this.pending.has(block));
    this.enter(head);
    if (isEnteredInside || shouldPeel(builder.compilation, body, this.count)) {
      const { compilation } = builder;
      const { parsedBytes } = compilation;
      this.parsePending(head);
      this.parseRange(head.position + 1, head.loopEnd);
      // The loop itself must be able to inline all that this turn did.
      compilation.uncountedBytes += compilation.parsedBytes - parsedBytes;
      compilation.parsedBytes = parsedBytes;
    }
    const entries = this.takePending(head);
    if (entries.length === 0) return;
    builder.resume(entries);
    const { header, phiSlots } = this.beginLoop(head, body);
    this.parseBlock(head);
    this.parseRange(head.position + 1, head.loopEnd);
    for (const path of this.takePending(head)) {
      const slots = [...path.locals, ...path.stack];
      builder.connect(path, header);
      for (const [index, phi] of header.phis.entries()) phi.inputs.push(slots[phiSlots[index]] as Node);
    }
    header.loopEnd = builder.graph.blocks.length;
    // What follows must not be added to a block of the loop.
    builder.seal();
  }

  private beginLoop(head: CodeBlock, body: readonly CodeBlock[]): { header: Block; phiSlots: number[] } {
    const { builder } = this;
    const assignments = body.flatMap(({ instructions }) =>
      instructions.filter(({ row }) => row.form === 'store' || row.form === 'increment'),
    );
    const assigned = new Set(assignments.map(({ index }) => index));
    const path = builder.suspend();
    const header = builder.graph.newBlock();
    const phiSlots: number[] = [];
    const vary = (value: Node | undefined, slot: number): Node | undefined => {
      if (!value) return undefined;
      phiSlots.push(slot);
      return builder.graph.newPhi(header, value.kind, [value]);
    };
    builder.connect(path, header);
    path.locals = path.locals.map((value, index) => (assigned.has(index) ? vary(value, index) : value));
    path.stack = path.stack.map((value, index) => vary(value, path.locals.length + index));
    builder.block = header;
    this.enter(head);
    builder.noteEffect();
    builder.add(POLL, undefined, [], new Exit(builder.anchor().state, false));
    return { header, phiSlots };
  }

  private enter(block: CodeBlock): void {
    this.block = block;
    this.instruction = block.instructions[0];
    this.taken = [];
    this.builder.currentState = this.stateBefore;
  }

  private parsePending(block: CodeBlock): void {
    const paths = this.takePending(block);
    if (paths.length === 0) return;
    // A path that brings a constant to a lone test or return is better off with a copy of its own.
    const isShort = takesResultAtOnce(block.instructions[0]);
    const alone = isShort ? paths.filter(({ stack }) => stack.at(-1)?.isConstant) : [];
    const together = paths.filter((path) => !alone.includes(path));
    for (const group of [together, ...alone.map((path) => [path])]) {
      if (group.length === 0) continue;
      this.builder.resume(group);
      this.parseBlock(block);
    }
  }

  private parseBlock(block: CodeBlock): void {
    const { builder } = this;
    this.enter(block);
    for (const instruction of block.instructions) {
      this.instruction = instruction;
      this.taken = [];
      builder.compilation[this.isMachinery ? 'uncountedBytes' : 'parsedBytes'] += instruction.length;
      this.parseOne(instruction);
      if (!builder.block) return;
    }
    this.goTo(block.last.next, builder.suspend());
  }

  private parseOne(instruction: Instruction): void {
    const { row } = instruction;
    if (row.form === 'goto') this.goTo(instruction.target, this.builder.suspend());
    else if (row.form === 'branch') this.parseBranch(instruction, row);
    else if (row.form === 'tableSwitch' || row.form === 'lookupSwitch') this.parseSwitch(instruction);
    else if (row.form === 'return') this.parseReturn(slotsOf(row.kind));
    else if (row.form === 'jsr' || row.form === 'ret') throw new Bailout('it has subroutines');
    else parseInstruction(this, instruction);
  }

  private parseBranch(instruction: Instruction, row: Instruction['row'] & { form: 'branch' }): void {
    const { builder } = this;
    const right = row.operands === 2 ? this.pop() : builder.graph.constant(row.kind, 0);
    const test = branchTest(builder, row.condition, this.pop(), right);
    const { taken, notTaken } = this.profile.branchCounts(instruction);
    const isKnown = test.node.constant !== undefined;
    if (isKnown || ((taken === 0 || notTaken === 0) && this.mayPrune(taken + notTaken))) {
      const jumps = isKnown ? (test.node.constant !== 0) !== test.isNegated : taken > 0;
      builder.expect(jumps ? test : not(test));
      this.goTo(jumps ? instruction.target : instruction.next, builder.suspend());
      return;
    }
    const isSkewed = Math.max(taken, notTaken) > LIKELY_RATIO * Math.min(taken, notTaken);
    const [holds, fails] = builder.branch(test, isSkewed && !this.leavesLoop() ? taken > notTaken : undefined);
    this.goTo(instruction.target, holds);
    this.goTo(instruction.next, fails);
  }

  /** V8 would take all that follows a loop for a slow path if the loop's exit were marked as unlikely. */
  private leavesLoop(): boolean {
    const { position, successors } = this.block;
    const head = this.flow.order.findLast((block) => block.position <= position && block.loopEnd > position);
    return (
      head !== undefined && successors.some((each) => each.position >= head.loopEnd || each.position < head.position)
    );
  }

  /** A loop that is still in its first run has never been left, yet it will be. */
  private mayPrune(count: number): boolean {
    return (
      this.builder.compilation.trustsCount(count) && !(this.leavesLoop() && this.profile.entries < count / LIKELY_RATIO)
    );
  }

  private parseSwitch(instruction: Instruction): void {
    const { builder } = this;
    const key = this.pop();
    const { cases } = instruction;
    if (key.constant !== undefined) {
      this.goTo(cases.find((each) => each.key === key.constant)?.target ?? instruction.target, builder.suspend());
      return;
    }
    const all = [...cases.map(({ target }) => target), instruction.target];
    const counts = all.map((_, position) => this.profile.caseCount(instruction, position));
    const isPruned = builder.compilation.trustsCount(counts.reduce((sum, count) => sum + count));
    const reached = [...new Set(all.filter((_, position) => !isPruned || counts[position] > 0))];
    // The cases that never ran share one more edge, which exits.
    const targets = all.map((target) => (reached.includes(target) ? reached.indexOf(target) : reached.length));
    const exit = targets.includes(reached.length) ? builder.anchor() : undefined;
    const paths = builder.terminate(
      { kind: 'switch', keys: cases.map((each) => each.key), targets },
      key,
      reached.length + (exit ? 1 : 0),
    );
    for (const [index, target] of reached.entries()) this.goTo(target, paths[index]);
    if (!exit) return;
    builder.resume([paths[reached.length]]);
    builder.leave(exit);
  }

  private parseReturn(slots: number): void {
    const { builder } = this;
    const { resultKind } = this.method.type;
    const value = slots > 0 ? this.pop(slots) : undefined;
    const result = value && isNarrow(resultKind) ? narrow(builder, resultKind, value) : value;
    if (this.method.isSynchronized) {
      builder.add(UNLOCK, undefined, []);
      builder.noteEffect();
    }
    if (!this.site) {
      builder.terminate({ kind: 'return' }, result, 0);
      return;
    }
    builder.path.stack = [];
    if (result) this.push(result);
    this.returns.push(builder.suspend());
  }
}
