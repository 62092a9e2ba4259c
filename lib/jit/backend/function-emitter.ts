/** Writes a graph as one WebAssembly function. */

import { WASM_TYPES } from '../../bytecode/table.ts';
import { emitLoadReference } from '../../gc/barriers.ts';
import {
  CALL_METHOD,
  callInterpreted,
  emitOutgoingArguments,
  leaveCompiled,
  SPILL,
} from '../../interpreter/transitions.ts';
import { CodeRecord, Control, MethodRecord } from '../../memory/layout.ts';
import { JavaMethod } from '../../runtime/classes/java-method.ts';
import { isReportOverdue } from '../../stubs/bulk-work.ts';
import {
  budgetFor,
  compiledSignature,
  emitCallSite,
  MAX_COMPILED_ARITY,
  PollReason,
  SITE_CATCHES,
  toTransit,
} from '../../stubs/calling-convention.ts';
import { pollRuntime } from '../../stubs/runtime-calls.ts';
import { type Expr, i32, select, typed, word } from '../../wasm/expression.ts';
import type { FunctionBuilder, Label, Local } from '../../wasm/function-builder.ts';
import type { Routine } from '../../wasm/module-builder.ts';
import type { CompiledCode } from '../compiled-code.ts';
import type { Block, Edge, Exit, Graph, Node, Terminator } from '../ir/graph.ts';
import type { Emission } from '../ir/operation.ts';
import { describeExit } from './exit-sites.ts';
import { allocateLocals } from './local-allocation.ts';

/** Calls and loop turns between a piece of code's reports to the runtime. */
export const POLL_INTERVAL = 20_000;

/** A generous estimate of a function's frame on V8's stack. */
const FRAME_BYTES = { fixed: 128, perLocal: 12 };

/** A switch becomes a table if that has no more than this many entries for each of its keys. */
const MAX_TABLE_SPARSENESS = 8;

export interface Linker {
  /** What a call of a method goes to. Unless `isCompiled`, that may be a stand-in, which has to be told the method. */
  linkTo(method: JavaMethod): { readonly routine: Routine; readonly isCompiled: boolean };
  /** If the module may call through the table of all code, the stand-ins' indices in it by arity. */
  readonly standIns: readonly number[] | undefined;
}

export class FunctionEmitter {
  private readonly locals: Local[];
  private readonly localIndices: Int32Array;
  private readonly budget: Local;
  private readonly countdown: Local;
  private readonly hasLoops: boolean;
  private readonly blockLabels = new Map<Block, Label>();
  private readonly loopLabels = new Map<Block, Label>();
  /** An exit that several nodes take is written once, after the body. */
  private readonly sharedExits = new Map<Exit, Label>();
  private readonly sites = new Map<Exit, { number: number; values: Node[] }>();
  private readonly emission: Emission;
  private currentExit: Exit | undefined;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly graph: Graph,
    private readonly code: CompiledCode,
    private readonly linker: Linker,
  ) {
    const { types, indices } = allocateLocals(graph);
    this.locals = types.map((type) => f.local(type));
    this.localIndices = indices;
    code.frameCost = budgetFor(FRAME_BYTES.fixed + FRAME_BYTES.perLocal * types.length);
    this.budget = f.params[f.params.length - 1];
    this.countdown = f.local('i32');
    this.hasLoops = graph.blocks.some(({ loopEnd }) => loopEnd > 0);
    this.emission = {
      f,
      exit: () => this.takeExit(this.currentExit as Exit),
      exitIf: (condition) => this.exitIf(condition),
      enter: () => this.emitEntry(),
      poll: () => this.emitPoll(),
      heedBulkWork: () => this.heedBulkWork(),
      call: (target, args) => this.emitCall(target, args),
    };
  }

  emit(): void {
    const { f } = this;
    this.budget.increment(-this.code.frameCost);
    if (this.code.loopBci !== undefined) this.countdown.set(POLL_INTERVAL);
    const shared = this.findSharedExits();
    for (const exit of shared) this.sharedExits.set(exit, f.openBlock());
    this.emitRegion(0, this.graph.blocks.length);
    for (const exit of shared.reverse()) {
      f.close();
      this.emitExit(exit);
    }
  }

  private get isLeaf(): boolean {
    const calls = ({ operation }: Node): boolean => operation.callee !== undefined || operation.effect === 'writes';
    return !this.hasLoops && !this.graph.blocks.some(({ nodes }) => nodes.some(calls));
  }

  private findSharedExits(): Exit[] {
    const seen = new Set<Exit>();
    const shared = new Set<Exit>();
    const count = (exit: Exit | undefined, isManifold: boolean): void => {
      if (exit) (seen.has(exit) || isManifold ? shared : seen).add(exit);
    };
    for (const { nodes, end } of this.graph.blocks) {
      // An allocation or an intrinsic may take its exit in more than one place.
      for (const { exit, operation } of nodes) count(exit, exit?.isSurprise === true && operation.effect !== 'check');
      if (end.kind === 'exit') count(end.exit, false);
    }
    return [...shared];
  }

  /**
   * Writes the blocks of the function or of one loop. Each that is jumped to follows the end of a WebAssembly block that
   * was opened at the start of the region, so any earlier block of the region can branch to it.
   */
  private emitRegion(from: number, to: number): void {
    const { f } = this;
    const { blocks } = this.graph;
    const members: Block[] = [blocks[from]];
    for (let position = from + 1; position < to; position = blocks[position].loopEnd || position + 1)
      members.push(blocks[position]);
    for (const block of members.slice(1).reverse())
      if (!this.isOnlyFallenInto(block)) this.blockLabels.set(block, f.openBlock());
    for (const block of members) {
      if (block.position !== from && this.blockLabels.has(block)) f.close();
      if (block.position === from || block.loopEnd === 0) {
        this.emitBlock(block);
        continue;
      }
      this.loopLabels.set(block, f.openLoop());
      this.emitRegion(block.position, block.loopEnd);
      f.close();
    }
  }

  private isOnlyFallenInto({ predecessors, position }: Block): boolean {
    return (
      predecessors.every(
        ({ from }) => from.position >= position || (from.position === position - 1 && from.end.kind !== 'switch'),
      ) && predecessors.filter(({ from }) => from.position < position).length === 1
    );
  }

  private emitBlock(block: Block): void {
    const { f } = this;
    for (const node of block.nodes) {
      if (node.operation.isRepeated) continue;
      this.currentExit = node.exit;
      f.scoped(() => {
        const result = node.operation.emit(this.emission, ...node.inputs.map(this.expressionOf));
        if (node.kind && result) this.localOf(node).set(result);
      });
    }
    f.scoped(() => this.emitTerminator(block));
  }

  private emitTerminator({ end, operand, successors, position }: Block): void {
    const { f } = this;
    const value = operand && this.expressionOf(operand);
    if (end.kind === 'goto') {
      this.emitJump(successors[0], true);
    } else if (end.kind === 'branch') {
      const isFirstNext = successors[0].to.position === position + 1;
      const [away, onward] = isFirstNext ? successors.toReversed() : successors;
      const condition = isFirstNext ? (value as Expr).isZero() : (value as Expr);
      this.emitJumpIf(condition, away, end.likely === undefined ? undefined : end.likely !== isFirstNext);
      this.emitJump(onward, true);
    } else if (end.kind === 'switch') {
      this.emitSwitch(end, f.let(value as Expr), successors);
    } else if (end.kind === 'exit') {
      this.takeExit(end.exit);
    } else {
      if (this.hasLoops && this.code.loopBci === undefined)
        f.setWord(this.code.record, CodeRecord.countdown, this.countdown);
      f.return(value ? toTransit(value) : 0);
    }
  }

  private labelOf({ from, to }: Edge): Label {
    return (to.position <= from.position ? this.loopLabels : this.blockLabels).get(to) as Label;
  }

  private emitJump(edge: Edge, mayFallThrough: boolean): void {
    const { f } = this;
    const { from, to } = edge;
    const index = to.predecessors.indexOf(edge);
    const changed = to.phis.filter((phi) => phi.inputs[index] !== phi);
    f.setAll(
      changed.map((phi) => this.localOf(phi)),
      changed.map((phi) => this.expressionOf(phi.inputs[index])),
    );
    if (!mayFallThrough || to.position !== from.position + 1) f.br(this.labelOf(edge));
  }

  private emitJumpIf(condition: Expr, edge: Edge, likely?: boolean): void {
    if (edge.to.phis.length === 0) this.f.brIf(condition, this.labelOf(edge), likely);
    else this.f.if(condition, () => this.emitJump(edge, false), undefined, likely);
  }

  private emitSwitch({ keys, targets }: Terminator & { kind: 'switch' }, key: Expr, edges: readonly Edge[]): void {
    const { f } = this;
    const labels = edges.map(() => f.openBlock()).reverse();
    const otherwise = labels[targets[keys.length]];
    const cases = keys
      .map((each, index) => ({ key: each, label: labels[targets[index]] }))
      .filter(({ label }) => label !== otherwise);
    const search = (range: typeof cases): void => {
      const lowest = range[0]?.key;
      const span = (range.at(-1)?.key ?? 0) - lowest + 1;
      if (range.length <= 3) {
        for (const each of range) f.brIf(key.eq(each.key), each.label);
        f.br(otherwise);
      } else if (span <= MAX_TABLE_SPARSENESS * range.length) {
        const table = new Array<Label>(span).fill(otherwise);
        for (const each of range) table[each.key - lowest] = each.label;
        f.brTable(key.sub(lowest), table, otherwise);
      } else {
        const middle = range.length >> 1;
        f.if(key.lt(range[middle].key), () => search(range.slice(0, middle)));
        search(range.slice(middle));
      }
    };
    search(cases);
    for (const edge of edges) {
      f.close();
      this.emitJump(edge, false);
    }
  }

  private localOf(node: Node): Local {
    return this.locals[this.localIndices[node.id]];
  }

  private readonly expressionOf = (node: Node): Expr => {
    if (node.constant !== undefined) return typed(node.constant, WASM_TYPES[node.kind ?? 'I']);
    if (node.operation.isRepeated)
      return node.operation.emit(this.emission, ...node.inputs.map(this.expressionOf)) as Expr;
    if (!node.object) return this.localOf(node);
    const object = this.f.local('i32');
    emitLoadReference(this.f, object, this.code.slotOf(node.object), 0);
    return object;
  };

  private takeExit(exit: Exit): void {
    const label = this.sharedExits.get(exit);
    if (label) this.f.br(label);
    else this.emitExit(exit);
  }

  /** The exit's number, and the values that it must write out. */
  private siteOf(exit: Exit): { number: number; values: Node[] } {
    let site = this.sites.get(exit);
    if (!site) {
      const { shape, values } = describeExit(exit);
      const catches = exit.frames.some((frame) => frame.catches) ? SITE_CATCHES : 0;
      site = { number: this.code.addSite(shape, exit.isSurprise) | catches, values };
      this.sites.set(exit, site);
    }
    return site;
  }

  private get callersBudget(): Expr {
    return this.budget.add(this.code.frameCost);
  }

  private emitExit(exit: Exit): void {
    const { f, code } = this;
    const { number, values } = this.siteOf(exit);
    const chunk = SPILL.length - 1;
    for (let start = 0; start < values.length; start += chunk) {
      const part = values.slice(start, start + chunk);
      f.scoped(() => f.run(SPILL[part.length], ...part.map((value) => toTransit(this.expressionOf(value)))));
    }
    f.tailCall(leaveCompiled, number, this.callersBudget, Number(code.loopBci !== undefined));
  }

  private exitIf(condition: Expr): void {
    const exit = this.currentExit as Exit;
    const label = this.sharedExits.get(exit);
    if (label) this.f.brIf(condition, label, false);
    else this.f.rarely(condition, () => this.emitExit(exit));
  }

  private emitEntry(): void {
    const { f, code, countdown, budget } = this;
    countdown.set(word(code.record, CodeRecord.countdown).sub(1));
    // Code with no call and no loop soon returns to a caller that counts.
    if (!this.isLeaf) f.setWord(code.record, CodeRecord.countdown, countdown);
    f.rarely(countdown.or(budget).lt(0), () => {
      // Other code may still call this directly.
      f.if(word(code.record, CodeRecord.isRetired), () => {
        f.setWord(code.record, CodeRecord.countdown, 0);
        f.setWord(Control.callee, 0, code.method.record);
        f.tailCall(CALL_METHOD[f.params.length - 1], ...f.params.slice(0, -1), this.callersBudget);
      });
      this.report(select(budget.lt(0), PollReason.Stack, PollReason.Entry));
    });
  }

  private emitPoll(): void {
    this.countdown.increment(-1);
    this.f.rarely(this.countdown.lt(0), () => this.report(i32(PollReason.Loop)));
  }

  private heedBulkWork(): void {
    this.f.rarely(isReportOverdue, () => {
      this.countdown.set(0);
      this.f.setWord(this.code.record, CodeRecord.countdown, 0);
    });
  }

  private emitCall(target: JavaMethod | Expr, args: readonly Expr[]): Expr {
    const { f, budget } = this;
    const transit = args.map(toTransit);
    const record = target instanceof JavaMethod ? target.record : target;
    emitCallSite(f, budget, this.siteOf(this.currentExit as Exit).number);
    if (args.length > MAX_COMPILED_ARITY) {
      emitOutgoingArguments(f, transit);
      return f.call(callInterpreted, record, budget);
    }
    const link = target instanceof JavaMethod ? this.linker.linkTo(target) : undefined;
    if (!link?.isCompiled) f.setWord(Control.callee, 0, record);
    const standIn = this.linker.standIns?.[args.length];
    if (link || standIn === undefined) return f.call(link?.routine ?? CALL_METHOD[args.length], ...transit, budget);
    const compiled = f.let(word(record, MethodRecord.compiled));
    return f.callIndirect(compiledSignature(args.length), select(compiled, compiled, standIn), ...transit, budget);
  }

  private report(reason: Expr): void {
    this.exitIf(this.f.call(pollRuntime, this.code.id, reason));
    this.countdown.set(POLL_INTERVAL);
  }
}
