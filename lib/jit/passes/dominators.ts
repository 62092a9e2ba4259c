import type { Block, Graph } from '../ir/graph.ts';

/** Which blocks lie on every path to which. The blocks' order makes one sweep enough. */
export class Dominators {
  private readonly immediate: Block[] = [];

  constructor({ blocks }: Graph) {
    for (const block of blocks) {
      const sources = forwardSources(block);
      this.immediate.push(sources.length === 0 ? block : sources.reduce((a, b) => this.common(a, b)));
    }
  }

  dominates(earlier: Block, later: Block): boolean {
    let block = later;
    while (block.position > earlier.position) block = this.immediate[block.position];
    return block === earlier;
  }

  private common(first: Block, second: Block): Block {
    let [a, b] = [first, second];
    while (a !== b) {
      if (a.position > b.position) a = this.immediate[a.position];
      else b = this.immediate[b.position];
    }
    return a;
  }
}

/** A block's predecessors, less those that come by a back edge. */
export function forwardSources(block: Block): Block[] {
  return block.predecessors.map(({ from }) => from).filter(({ position }) => position < block.position);
}
