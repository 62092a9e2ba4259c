import type { Exit, Graph, Node } from '../ir/graph.ts';

/** Removes the values that nothing uses. Afterwards every input is a current node. */
export function removeDeadCode(graph: Graph): void {
  const isLive = new Uint8Array(graph.nodeCount);
  const seenExits = new Set<Exit>();
  const pending: Node[] = [];
  const keep = (node: Node): void => {
    if (isLive[node.id]) return;
    isLive[node.id] = 1;
    pending.push(node);
  };
  const keepState = (exit: Exit | undefined): void => {
    if (!exit || seenExits.has(exit)) return;
    seenExits.add(exit);
    exit.forEachValue(keep);
  };

  for (const block of graph.blocks) {
    for (const node of block.nodes) if (!isRemovable(node)) keep(node);
    block.operand = block.operand?.current;
    if (block.operand) keep(block.operand);
    if (block.end.kind === 'exit') keepState(block.end.exit);
  }
  for (let node = pending.pop(); node; node = pending.pop()) {
    const { inputs } = node;
    for (let index = 0; index < inputs.length; index++) {
      inputs[index] = inputs[index].current;
      keep(inputs[index]);
    }
    keepState(node.exit);
  }
  for (const block of graph.blocks) {
    block.phis = block.phis.filter(({ id }) => isLive[id]);
    block.nodes = block.nodes.filter(({ id }) => isLive[id]);
  }
}

/** An array's allocation stays, since it also checks the length. */
function isRemovable({ operation: { effect }, inputs }: Node): boolean {
  return effect === 'none' || effect === 'load' || (effect === 'allocates' && inputs.length === 0);
}
