/**
 * Puts a loop of vector instructions ahead of a loop over arrays. The new loop takes as many turns as it can prove safe
 * when it starts: whole vectors, within all bounds, with no store that another lane would have had to see. The old loop
 * stays as it is and takes the rest, so exceptions and overlapping arrays need no care. Floating-point sums keep their
 * order, and so are not vectorized.
 */

import { computationNamed } from '../../bytecode/table.ts';
import type { Block, Graph, Node } from '../ir/graph.ts';
import type { Operation } from '../ir/operation.ts';
import { computation } from '../ir/operations.ts';
import { CountedLoop } from './counted-loop.ts';
import { VectorEmitter } from './vector-emitter.ts';

export function vectorizeLoops(graph: Graph): void {
  for (const header of graph.blocks) {
    const loop = header.loopEnd > 0 ? CountedLoop.at(header, graph.blocks[header.position + 1]) : undefined;
    if (loop) prependVectorLoop(graph, header.predecessors[0].from, loop);
  }
}

function prependVectorLoop(graph: Graph, before: Block, loop: CountedLoop): void {
  const { index, reduction } = loop;
  const append = (operation: Operation, kind: Node['kind'], inputs: Node[]): Node => {
    const node = graph.newNode(operation, kind, inputs);
    node.block = before;
    before.nodes.push(node);
    return node;
  };
  const [start] = index.inputs;
  const known = [...loop.invariants];
  const safeTurns: Operation = {
    name: 'safe turns',
    effect: 'none',
    emit: (emission, first, ...values) => new VectorEmitter(emission, loop, first, values).safeTurns(),
  };
  const run: Operation = {
    name: 'vector loop',
    effect: 'writes',
    emit: (emission, count, initial, first, ...values) =>
      new VectorEmitter(emission, loop, first, values).run(count, initial),
  };
  const turns = append(safeTurns, 'I', [start, ...known]);
  const reduced = append(run, reduction?.kind, [turns, reduction?.inputs[0] ?? start, start, ...known]);
  index.inputs[0] = append(computation(computationNamed('iadd')), 'I', [start, turns]);
  if (reduction) reduction.inputs[0] = reduced;
}
