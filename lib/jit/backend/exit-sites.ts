import { LOG2_BYTES } from '../../classfile/descriptors.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { SlotSource, UnwindSite, VirtualObject } from '../../runtime/threads/unwinding.ts';
import type { Exit, Node, Slots } from '../ir/graph.ts';

const EMPTY: SlotSource = { part: 'constant', index: 0 };

/** How the runtime is to rebuild an exit's frames, and the values that the code must write out for it. */
export function describeExit(exit: Exit): { shape: UnwindSite; values: Node[] } {
  const values: Node[] = [];
  const virtualNodes = [...(exit.virtuals?.keys() ?? [])];
  const sourceOf = (node: Node, part: 'low' | 'high'): SlotSource => {
    if (node.constant !== undefined && (node.kind === 'I' || node.kind === 'L'))
      return { part: 'constant', index: node.constant as number };
    if (virtualNodes.includes(node)) return { part: 'virtual', index: virtualNodes.indexOf(node) };
    const known = values.indexOf(node);
    return { part: node.kind === 'L' ? 'reference' : part, index: known >= 0 ? known : values.push(node) - 1 };
  };
  const describe = (slots: Slots): SlotSource[] =>
    slots.map((node, index) => {
      if (node) return sourceOf(node.current, 'low');
      const previous = slots[index - 1]?.current;
      return previous?.kind === 'J' || previous?.kind === 'D' ? sourceOf(previous, 'high') : EMPTY;
    });
  const frames = exit.frames.map(({ method, pc, slots }) => ({ method, pc, slots: describe(slots) }));
  const virtuals = [...(exit.virtuals ?? [])].map(
    ([allocation, fields]): VirtualObject => ({
      type: allocation.operation.type as JavaClass,
      length: allocation.inputs[0]?.constant as number | undefined,
      fields: [...fields].map(([offset, value]) => ({
        offset,
        bytes: fieldBytes(allocation, offset),
        source: sourceOf(value.current, 'low'),
      })),
    }),
  );
  return { shape: { frames, virtuals, valueCount: values.length }, values };
}

function fieldBytes({ operation }: Node, offset: number): number {
  for (let type = operation.type; type; type = type.superclass) {
    if (type.component) return type.elementBytes;
    const field = type.fields.find((each) => !each.isStatic && each.offset === offset);
    if (field) return 1 << LOG2_BYTES[field.kind];
  }
  throw new Error(`${operation.name} has no field at ${offset}`);
}
