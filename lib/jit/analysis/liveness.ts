/** Which local variables will still be read, and as what. A frame's state leaves out the others. */
import type { Instruction } from '../../bytecode/instruction.ts';
import type { StackKind } from '../../bytecode/table.ts';
import type { CodeBlock, MethodFlow } from './method-flow.ts';

/** By local variable, the kind that it is next read as, if it is. */
export type LiveLocals = readonly (StackKind | undefined)[];

export class Liveness {
  private readonly atStart = new Map<CodeBlock, LiveLocals>();
  private readonly atInstruction = new Map<number, LiveLocals>();

  constructor(private readonly flow: MethodFlow) {
    const blocks = [...flow.blocks.values()].reverse();
    const hasCycles =
      flow.code.handlers.length > 0 ||
      blocks.some((block) => block.successors.some(({ start }) => start <= block.start));
    let isChanged = true;
    while (isChanged) {
      isChanged = false;
      for (const block of blocks) {
        const known = this.atStart.get(block);
        const live = this.walkBack(block, block.start);
        this.atStart.set(block, live);
        isChanged ||= hasCycles && (!known || live.some((kind, index) => kind && !known[index]));
      }
    }
  }

  /** Before the instruction at `bci`, which is in `block`. */
  before(block: CodeBlock, bci: number): LiveLocals {
    if (bci === block.start) return this.atStart.get(block) as LiveLocals;
    let live = this.atInstruction.get(bci);
    if (!live) {
      live = this.walkBack(block, bci);
      this.atInstruction.set(bci, live);
    }
    return live;
  }

  private walkBack(block: CodeBlock, bci: number): LiveLocals {
    const { code } = this.flow;
    const live = new Array<StackKind | undefined>(code.maxLocals).fill(undefined);
    const include = (other: CodeBlock): void =>
      this.atStart.get(other)?.forEach((kind, index) => {
        live[index] ??= kind;
      });
    block.successors.forEach(include);
    for (let position = block.instructions.length - 1; block.instructions[position]?.bci >= bci; position--) {
      const instruction = block.instructions[position];
      step(live, instruction);
      for (const { start, end, target } of code.handlers) {
        if (instruction.bci >= start && instruction.bci < end) include(this.flow.blockAt(target));
      }
    }
    return live;
  }
}

function step(live: (StackKind | undefined)[], { row, index }: Instruction): void {
  if (row.form === 'store') live[index] = undefined;
  else if (row.form === 'load') live[index] = row.kind;
  else if (row.form === 'increment') live[index] = 'I';
}
