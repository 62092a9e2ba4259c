import type { Graph } from '../ir/graph.ts';

/** Removes each phi that has one value besides itself. The parser makes one for every local that a loop might assign. */
export function removeRedundantPhis(graph: Graph): void {
  for (let isChanged = true; isChanged; ) {
    isChanged = false;
    for (const block of graph.blocks) {
      if (block.phis.length === 0) continue;
      for (const phi of block.phis) {
        phi.inputs = phi.inputs.map((input) => input.current);
        const value = phi.inputs.find((input) => input !== phi);
        if (!phi.inputs.every((input) => input === phi || input === value)) continue;
        phi.replacement = value;
        isChanged = true;
      }
      block.phis = block.phis.filter((phi) => !phi.replacement);
    }
  }
}
