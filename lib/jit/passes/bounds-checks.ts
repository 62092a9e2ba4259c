/** Removes the bounds checks of an index that counts up to the array's length, or that is masked to fit it. */
import type { Block, Graph, Node } from '../ir/graph.ts';
import { BELOW, EXPECT, LENGTH, LESS } from '../ir/operations.ts';
import { Dominators } from './dominators.ts';

/** From `block` on, `value < limit`. */
interface Bound {
  readonly value: Node;
  readonly limit: Node;
  readonly block: Block;
}

export function removeBoundsChecks(graph: Graph): void {
  const bounds = graph.blocks.flatMap(boundOnEntry);
  const dominators = bounds.length > 0 ? new Dominators(graph) : undefined;
  const limitsOf = (value: Node, block: Block): Node[] =>
    bounds
      .filter((bound) => bound.value === value && dominators?.dominates(bound.block, block))
      .map(({ limit }) => limit);

  /** A counter that is below something before each step cannot overflow. */
  const isNatural = (node: Node): boolean => {
    if (node.constant !== undefined) return node.constant >= 0;
    if (node.operation === LENGTH || maskOf(node) !== undefined) return true;
    if (!node.block?.loopEnd || !node.block.phis.includes(node)) return false;
    const [first, ...steps] = node.inputs.map((input) => input.current);
    const isStep = ({ operation, inputs, block }: Node): boolean =>
      operation.name === 'iadd' &&
      inputs[0].current === node &&
      inputs[1].constant === 1 &&
      limitsOf(node, block as Block).length > 0;
    return isNatural(first) && steps.every(isStep);
  };

  const isWithin = (index: Node, length: Node, block: Block): boolean => {
    const mask = maskOf(index);
    const fits = (limit: Node): boolean =>
      limit === length || (limit.constant as number) <= (length.constant as number);
    return (
      (mask !== undefined && mask < (length.constant as number)) ||
      (limitsOf(index, block).some(fits) && isNatural(index))
    );
  };

  for (const block of graph.blocks) {
    block.nodes = block.nodes.filter(({ operation, inputs }) => {
      const test = operation === EXPECT ? inputs[0].current : undefined;
      return test?.operation !== BELOW || !isWithin(test.inputs[0].current, test.inputs[1].current, block);
    });
  }
}

function boundOnEntry(block: Block): Bound[] {
  const [edge] = block.predecessors;
  const test =
    block.predecessors.length === 1 && edge.from.end.kind === 'branch' ? edge.from.operand?.current : undefined;
  if (test?.operation !== LESS || edge !== edge.from.successors[0] || test.inputs[0].kind !== 'I') return [];
  return [{ value: test.inputs[0].current, limit: test.inputs[1].current, block }];
}

/** For `x & constant`, the constant, unless it is negative. */
function maskOf({ operation, inputs }: Node): number | undefined {
  const mask = operation.name === 'iand' ? (inputs[1].current.constant as number | undefined) : undefined;
  return mask !== undefined && mask >= 0 ? mask : undefined;
}
