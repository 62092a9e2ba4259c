/**
 * Keeps the fields of an object that never leaves the compiled code in values of their own, and drops its allocation.
 * Iterators, lambdas, boxes and small tuples are the usual ones. An exit lists what such objects would hold, and the
 * runtime makes them if the exit is taken.
 */
import { stackKindOf } from '../../bytecode/table.ts';
import type { Kind } from '../../classfile/descriptors.ts';
import { ArrayHeader } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { Block, Exit, Graph, Node } from '../ir/graph.ts';
import { narrowing } from '../ir/operations.ts';
import { forwardSources } from './dominators.ts';
import { removeRedundantPhis } from './redundant-phis.ts';

const LONGEST_REPLACED_ARRAY = 8;

/** The values of one object's fields, by offset. */
type Fields = ReadonlyMap<number, Node>;
type Objects = Map<Node, Fields>;

export function replaceScalars(graph: Graph): void {
  const captives = findCaptives(graph);
  if (captives.size === 0) return;
  new Replacement(graph, captives).run();
  removeRedundantPhis(graph);
}

/** Where in its object a load or store goes, if that is known. */
function offsetOf({ operation, inputs: [object, index] }: Node): number | undefined {
  if (!operation.location || operation.location.offset !== undefined) return operation.location?.offset;
  const position = index?.current.constant as number | undefined;
  const { inputs, operation: allocation } = object.current;
  if (position === undefined || position < 0 || position >= (inputs[0]?.constant as number)) return undefined;
  return ArrayHeader.elements + position * (allocation.type as JavaClass).elementBytes;
}

function isCandidate({ operation, inputs: [length] }: Node): boolean {
  const count = length ? (length.constant as number | undefined) : 0;
  return operation.effect === 'allocates' && count !== undefined && count >= 0 && count <= LONGEST_REPLACED_ARRAY;
}

/** The allocations that are used only to reach their fields, each with the kinds of the fields that are used. */
function findCaptives(graph: Graph): Map<Node, Map<number, Kind>> {
  const captives = new Map<Node, Map<number, Kind>>();
  for (const block of graph.blocks)
    for (const node of block.nodes) if (isCandidate(node)) captives.set(node, new Map());
  if (captives.size === 0) return captives;

  const accesses: Node[] = [];
  const release = (node: Node | undefined): void => {
    if (node) captives.delete(node.current);
  };
  for (const block of graph.blocks) {
    for (const phi of block.phis) phi.inputs.forEach(release);
    release(block.operand);
    for (const node of block.nodes) {
      const { location } = node.operation;
      const fields = location && captives.get(node.inputs[0].current);
      const offset = fields && offsetOf(node);
      if (!location || !fields || offset === undefined) {
        node.inputs.forEach(release);
        continue;
      }
      fields.set(offset, location.kind);
      if (location.kind === 'L') accesses.push(node);
    }
  }
  // One captive may hold another in a field that is set once, along with the holder's making, and never loaded.
  const isSettled = (store: Node): boolean => {
    const holder = store.inputs[0].current;
    const isSameField = (other: Node): boolean =>
      other.inputs[0].current === holder && offsetOf(other) === offsetOf(store);
    return captives.has(holder) && store.block === holder.block && accesses.filter(isSameField).length === 1;
  };
  const stores = accesses.filter(({ operation }) => operation.effect === 'store');
  for (let size = -1; size !== captives.size; ) {
    size = captives.size;
    for (const store of stores) if (!isSettled(store)) release(store.inputs.at(-1));
  }
  return captives;
}

class Replacement {
  private readonly atEnd: Objects[] = [];
  /** The phis of loops, whose values on the back edges are known only later. */
  private readonly loopPhis: { phi: Node; object: Node; offset: number }[] = [];
  private readonly described = new Set<Exit>();

  constructor(
    private readonly graph: Graph,
    private readonly captives: ReadonlyMap<Node, ReadonlyMap<number, Kind>>,
  ) {}

  run(): void {
    for (const block of this.graph.blocks) {
      const objects = this.merge(block);
      block.nodes = block.nodes.flatMap((node) => this.rewrite(node, objects));
      if (block.end.kind === 'exit') this.describe(block.end.exit, objects);
      this.atEnd.push(objects);
    }
    for (const { phi, object, offset } of this.loopPhis) {
      phi.inputs = (phi.block as Block).predecessors.map(
        ({ from }) => this.atEnd[from.position].get(object)?.get(offset) as Node,
      );
    }
  }

  /** An object that was not allocated on every way here cannot be used from here on. */
  private merge(block: Block): Objects {
    const sources = forwardSources(block).map(({ position }) => this.atEnd[position]);
    const objects: Objects = new Map();
    for (const [object, fields] of sources[0] ?? []) {
      const versions = sources.map((source) => source.get(object));
      if (versions.includes(undefined)) continue;
      if (block.loopEnd === 0 && versions.every((version) => version === fields)) {
        objects.set(object, fields);
        continue;
      }
      const merged = new Map<number, Node>();
      for (const [offset, value] of fields) {
        const values = versions.map((version) => version?.get(offset) as Node);
        const mayVary = block.loopEnd > 0 ? !this.captives.has(value) : values.some((each) => each !== value);
        const result = mayVary ? this.graph.newPhi(block, value.kind, values) : value;
        if (mayVary && block.loopEnd > 0) this.loopPhis.push({ phi: result, object, offset });
        merged.set(offset, result);
      }
      objects.set(object, merged);
    }
    return objects;
  }

  /** Gives what is left of the node. */
  private rewrite(node: Node, objects: Objects): Node[] {
    const { graph } = this;
    const kinds = this.captives.get(node);
    if (kinds) {
      objects.set(node, new Map([...kinds].map(([offset, kind]) => [offset, graph.constant(stackKindOf(kind), 0)])));
      return [];
    }
    const { location, effect } = node.operation;
    const object = location && node.inputs[0].current;
    const fields = object && objects.get(object);
    if (!fields) {
      if (node.exit) this.describe(node.exit, objects);
      return [node];
    }
    const offset = offsetOf(node) as number;
    if (effect === 'load') {
      node.replacement = fields.get(offset);
      return [];
    }
    const stored = (node.inputs.at(-1) as Node).current;
    const narrow = narrowing(location.kind);
    const value = narrow ? graph.newNode(narrow, 'I', [stored]) : stored;
    objects.set(object, new Map(fields).set(offset, value));
    if (!narrow) return [];
    value.block = node.block;
    return [value];
  }

  /** Nodes share an exit only while no store has changed an object of its state, so one description serves them all. */
  private describe(exit: Exit, objects: Objects): void {
    if (this.described.has(exit)) return;
    this.described.add(exit);
    const virtuals = new Map<Node, Fields>();
    const include = (value: Node): void => {
      const fields = objects.get(value.current);
      if (!fields || virtuals.has(value.current)) return;
      virtuals.set(value.current, fields);
      fields.forEach(include);
    };
    exit.forEachValue(include);
    if (virtuals.size > 0) exit.virtuals = virtuals;
  }
}
