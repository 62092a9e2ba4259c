/** A method's bytecode as basic blocks, in the order in which the parser takes them. */

import { decodeAll, type Instruction } from '../../bytecode/instruction.ts';
import { hasUnbalancedMonitors } from '../../bytecode/monitor-depths.ts';
import type { Code } from '../../classfile/attributes.ts';

export class CodeBlock {
  readonly instructions: Instruction[] = [];
  /** Where it goes on if nothing is thrown. */
  readonly successors: CodeBlock[] = [];
  /** The compiled handlers that cover one of its calls or throws. */
  readonly handlers: CodeBlock[] = [];
  readonly predecessors: CodeBlock[] = [];
  /** The block's place in `MethodFlow.order`, or -1 if only a handler that is not compiled leads to it. */
  position = -1;
  /** For the head of a loop, the loop's blocks are those from `position` up to this. Otherwise 0. */
  loopEnd = 0;

  constructor(readonly start: number) {}

  get last(): Instruction {
    return this.instructions[this.instructions.length - 1];
  }
}

export class MethodFlow {
  /** By starting offset, in order of offset. */
  readonly blocks = new Map<number, CodeBlock>();
  /** Each block comes before its successors, back edges aside, and each loop's blocks are together. */
  readonly order: CodeBlock[] = [];
  /** Why the method cannot be compiled, if it cannot. */
  readonly obstacle: string | undefined;

  constructor(
    readonly code: Code,
    entry = 0,
    /** Where the handlers start that are to be compiled. The others are left to the interpreter. */
    readonly compiledHandlers: readonly number[] = [],
  ) {
    const instructions = decodeAll(code.bytes);
    if (instructions.some(({ row }) => row.form === 'jsr' || row.form === 'ret')) {
      this.obstacle = 'it has subroutines';
      return;
    }
    this.split(instructions);
    if (compiledHandlers.length > 0) this.linkHandlers();
    this.obstacle = this.arrange(this.blockAt(entry)) ? undefined : 'it has an irreducible loop';
    if (hasUnbalancedMonitors(code)) this.obstacle = 'its monitors are unbalanced';
  }

  blockAt(bci: number): CodeBlock {
    return this.blocks.get(bci) as CodeBlock;
  }

  private split(instructions: readonly Instruction[]): void {
    const starts = new Set([0, ...this.code.handlers.map(({ target }) => target)]);
    let previous: Instruction | undefined;
    for (const instruction of instructions) {
      const targets = instruction.jumpTargets;
      for (const target of targets) starts.add(target);
      if (targets.length > 0 || !instruction.fallsThrough) starts.add(instruction.next);
      // The returns of an inlined method can then go their own ways from here, without a boolean in between.
      if (previous?.row.form === 'invoke' && takesResultAtOnce(instruction)) starts.add(instruction.bci);
      previous = instruction;
    }
    let current = new CodeBlock(0);
    for (const instruction of instructions) {
      if (starts.has(instruction.bci)) {
        current = new CodeBlock(instruction.bci);
        this.blocks.set(instruction.bci, current);
      }
      current.instructions.push(instruction);
    }
    for (const block of this.blocks.values()) {
      const { last } = block;
      const targets = last.fallsThrough ? [last.next, ...last.jumpTargets] : last.jumpTargets;
      for (const target of new Set(targets)) block.successors.push(this.blockAt(target));
    }
  }

  private linkHandlers(): void {
    const handlers = this.code.handlers.filter(({ target }) => this.compiledHandlers.includes(target));
    for (const block of this.blocks.values()) {
      const throwing = block.instructions.filter(({ row }) => row.form === 'invoke' || row.form === 'throw');
      const covering = handlers.filter(({ start, end }) => throwing.some(({ bci }) => bci >= start && bci < end));
      block.handlers.push(...new Set(covering.map(({ target }) => this.blockAt(target))));
    }
  }

  /** False if some loop has more than one entry. */
  private arrange(entry: CodeBlock): boolean {
    const { postorder, backEdges } = search(entry);
    const loops = new Map<CodeBlock, Set<CodeBlock>>();
    for (const [latch, head] of backEdges) {
      const members = loops.get(head) ?? new Set([head]);
      loops.set(head, members);
      for (const pending = [latch]; pending.length > 0; ) {
        const block = pending.pop() as CodeBlock;
        if (members.has(block)) continue;
        if (block === entry) return false;
        members.add(block);
        pending.push(...block.predecessors);
      }
    }
    const place = (blocks: readonly CodeBlock[]): void => {
      for (const block of blocks) {
        if (block.position >= 0) continue;
        block.position = this.order.push(block) - 1;
        const members = loops.get(block);
        if (!members) continue;
        place(blocks.filter((each) => members.has(each)));
        block.loopEnd = this.order.length;
      }
    };
    place(postorder.reverse());
    return true;
  }
}

/** A return, or a test of one operand. */
export function takesResultAtOnce({ row }: Instruction): boolean {
  return row.form === 'return' || (row.form === 'branch' && row.operands === 1);
}

/** A depth-first search, which also links the reachable blocks to their predecessors. */
function search(entry: CodeBlock): { postorder: CodeBlock[]; backEdges: [CodeBlock, CodeBlock][] } {
  const postorder: CodeBlock[] = [];
  const backEdges: [CodeBlock, CodeBlock][] = [];
  const isOpen = new Map([[entry, true]]);
  const stepInto = (block: CodeBlock): { block: CodeBlock; left: CodeBlock[] } => ({
    block,
    left: [...block.successors, ...block.handlers],
  });
  const path = [stepInto(entry)];
  while (path.length > 0) {
    const step = path[path.length - 1];
    const next = step.left.pop();
    if (!next) {
      path.pop();
      isOpen.set(step.block, false);
      postorder.push(step.block);
      continue;
    }
    next.predecessors.push(step.block);
    if (isOpen.get(next)) backEdges.push([step.block, next]);
    if (isOpen.has(next)) continue;
    isOpen.set(next, true);
    path.push(stepInto(next));
  }
  return { postorder, backEdges };
}
