import { CELL_BYTES } from '../../interpreter/cells.ts';
import type { Block, Exit, Graph, Node } from './graph.ts';

function valueName(value: Node | undefined): string {
  const node = value?.current;
  if (!node) return '_';
  if (node.object) return `<${node.info.type?.name}>`;
  return node.constant === undefined ? `v${node.id}` : String(node.constant);
}

function exitText(exit: Exit | undefined): string {
  if (!exit) return '';
  const frames = exit.frames.map(
    ({ method, pc, slots }) => `${method.name}@${(pc - method.cells) / CELL_BYTES}[${slots.map(valueName).join(' ')}]`,
  );
  return `  ; ${frames.join(' ')}`;
}

function nodeText(node: Node): string {
  const result = node.kind ? `v${node.id}:${node.kind} = ` : '';
  return `  ${result}${node.operation.name} ${node.inputs.map(valueName).join(', ')}${exitText(node.exit)}`;
}

function blockLines({ position, loopEnd, predecessors, phis, nodes, end, operand, successors }: Block): string[] {
  const sources = predecessors.map(({ from }) => `b${from.position}`).join(' ');
  const targets = successors.map(({ to }) => `b${to.position}`).join(' ');
  return [
    `b${position}: from ${sources}${loopEnd ? `, loop up to b${loopEnd}` : ''}`,
    ...[...phis, ...nodes].map(nodeText),
    `  ${end.kind} ${operand ? valueName(operand) : ''} ${targets}${end.kind === 'exit' ? exitText(end.exit) : ''}`,
  ];
}

/** The graph as text, for `-XX:+PrintIR`. */
export function printGraph(graph: Graph): string {
  return `${graph.blocks.flatMap(blockLines).join('\n')}\n`;
}
