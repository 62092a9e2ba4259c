/**
 * Assigns WebAssembly locals, and reuses a local for values whose live ranges do not overlap. This is not register
 * allocation, which V8 does. Fewer locals make V8's compilers faster and its baseline frames smaller.
 */
import { WASM_TYPES } from '../../bytecode/table.ts';
import type { ValueType } from '../../wasm/opcodes.ts';
import type { Block, Graph, Node } from '../ir/graph.ts';

export interface LocalAssignment {
  /** The type of each local. */
  readonly types: readonly ValueType[];
  /** By node id, the index of its local. */
  readonly indices: Int32Array;
}

export function allocateLocals(graph: Graph): LocalAssignment {
  const { starts, ends, values } = measureLives(graph);
  const types: ValueType[] = [];
  const busyUntil: number[] = [];
  const indices = new Int32Array(graph.nodeCount);
  for (const { id, kind } of values.sort((a, b) => starts[a.id] - starts[b.id])) {
    const type = WASM_TYPES[kind ?? 'I'];
    let index = 0;
    while (index < types.length && (types[index] !== type || busyUntil[index] >= starts[id])) index++;
    types[index] = type;
    busyUntil[index] = ends[id];
    indices[id] = index;
  }
  return { types, indices };
}

/** Each value lives over one interval of the blocks' order, which takes in all of any loop that it is carried round. */
function measureLives({ blocks, nodeCount }: Graph): { starts: Int32Array; ends: Int32Array; values: Node[] } {
  const starts = new Int32Array(nodeCount);
  const ends = new Int32Array(nodeCount);
  const values: Node[] = [];
  const blockEnds: number[] = [];
  let time = 0;
  for (const block of blocks) {
    time += block.nodes.length + 1;
    blockEnds.push(time);
  }

  /** The loops around each block, outermost first. */
  const loopsAround: Block[][] = [];
  const use = (node: Node, block: Block, at: number): void => {
    if (node.operation.isRepeated) for (const input of node.inputs) use(input, block, at);
    const home = node.block?.position;
    if (home === undefined) return;
    const loop = loopsAround[block.position].find(({ position }) => position > home);
    ends[node.id] = Math.max(ends[node.id], loop ? blockEnds[loop.loopEnd - 1] : at);
  };
  for (const block of blocks) {
    const outer = loopsAround.at(-1)?.filter(({ loopEnd }) => loopEnd > block.position) ?? [];
    loopsAround.push(block.loopEnd > 0 ? [...outer, block] : outer);
  }

  time = 0;
  for (const block of blocks) {
    const useNow = (node: Node): void => use(node, block, time);
    for (const phi of block.phis) {
      // A phi is written on each edge into its block.
      const writes = block.predecessors.map(({ from }) => blockEnds[from.position]);
      starts[phi.id] = Math.min(...writes);
      ends[phi.id] = Math.max(ends[phi.id], ...writes);
      for (const [index, { from }] of block.predecessors.entries()) use(phi.inputs[index], from, writes[index]);
      values.push(phi);
    }
    for (const node of block.nodes) {
      time++;
      if (node.operation.isRepeated) continue;
      node.inputs.forEach(useNow);
      node.exit?.forEachValue(useNow);
      starts[node.id] = time;
      ends[node.id] = Math.max(ends[node.id], time);
      if (node.kind) values.push(node);
    }
    time++;
    if (block.operand) useNow(block.operand);
    if (block.end.kind === 'exit') block.end.exit.forEachValue(useNow);
  }
  return { starts, ends, values };
}
