/** Removes computations, checks and loads that an earlier one on every path has made needless. */
import type { Block, Graph, Node } from '../ir/graph.ts';
import type { Location } from '../ir/operation.ts';
import { EQUAL, LENGTH, TYPE_OF } from '../ir/operations.ts';
import { Dominators, forwardSources } from './dominators.ts';

/** A limit on what is remembered of memory, which keeps the pass linear. */
const MAX_KNOWN_PLACES = 48;

/** What a place in memory holds. */
interface Content {
  readonly location: Location;
  /** The object or address, and for an element the index. */
  readonly address: readonly Node[];
  readonly value: Node;
}

export function numberValues(graph: Graph): void {
  new ValueNumbering(graph).run();
}

class ValueNumbering {
  private readonly dominators: Dominators;
  /** Nodes by the id of their first input, or -1. */
  private readonly candidates = new Map<number, Node[]>();
  /** The blocks from which on each condition is known. */
  private readonly truths = new Map<Node, { block: Block; isTrue: boolean }[]>();
  private readonly memoryAtEnd: (readonly Content[])[] = [];
  private memory: readonly Content[] = [];

  constructor(private readonly graph: Graph) {
    this.dominators = new Dominators(graph);
  }

  run(): void {
    for (const block of this.graph.blocks) {
      this.enter(block);
      block.nodes = block.nodes.filter((node) => this.keeps(node, block));
      block.operand = block.operand?.current;
      const truth = block.end.kind === 'branch' ? this.truthOf(block.operand as Node, block) : undefined;
      if (truth !== undefined) block.operand = this.graph.constant('I', Number(truth));
      this.memoryAtEnd.push(this.memory);
    }
  }

  private enter(block: Block): void {
    const [first = [], ...others] = forwardSources(block).map(({ position }) => this.memoryAtEnd[position]);
    this.memory =
      others.length === 0 ? first : first.filter((content) => others.every((other) => other.includes(content)));
    for (let position = block.position; position < block.loopEnd && this.memory.length > 0; position++) {
      for (const { operation } of this.graph.blocks[position].nodes) {
        if (operation.effect === 'writes') this.memory = [];
        if (operation.effect === 'store')
          this.memory = this.memory.filter(({ location }) => location.name !== operation.location?.name);
      }
    }
    const [edge] = block.predecessors;
    if (block.predecessors.length === 1 && edge.from.end.kind === 'branch') {
      this.learn(edge.from.operand as Node, block, edge === edge.from.successors[0]);
    }
  }

  private learn(condition: Node, block: Block, isTrue: boolean): void {
    if (!condition.isConstant) this.truths.set(condition, [...(this.truths.get(condition) ?? []), { block, isTrue }]);
  }

  private truthOf(condition: Node, block: Block): boolean | undefined {
    if (condition.constant !== undefined) return condition.constant !== 0;
    return this.truths.get(condition)?.find((truth) => this.dominators.dominates(truth.block, block))?.isTrue;
  }

  private keeps(node: Node, block: Block): boolean {
    const { inputs, operation } = node;
    for (let index = 0; index < inputs.length; index++) inputs[index] = inputs[index].current;
    switch (operation.effect) {
      case 'none':
        node.replacement = this.simplified(node) ?? this.earlierTwin(node, block);
        return !node.replacement;
      case 'check':
        if (operation.expects === undefined) return !this.earlierTwin(node, block);
        if (this.truthOf(inputs[0], block) === operation.expects) return false;
        this.learn(inputs[0], block, operation.expects);
        return true;
      case 'load':
        node.replacement = this.memory.find((content) => isAt(content, node))?.value;
        if (!node.replacement) this.remember(node, inputs, node);
        return !node.replacement;
      case 'store':
        this.store(node);
        return true;
      case 'writes':
        this.memory = [];
        return true;
      default:
        return true;
    }
  }

  /** What the parser could not see, because it did not know what a load would give. */
  private simplified({ operation, inputs: [first, second] }: Node): Node | undefined {
    const { graph } = this;
    const isAllocation = first?.operation.effect === 'allocates';
    if (operation === TYPE_OF && isAllocation) return graph.constant('I', (first.operation.type?.record ?? 0) | 0);
    if (operation === LENGTH && isAllocation) return first.inputs[0];
    if (operation !== EQUAL || first.kind === 'F' || first.kind === 'D') return undefined;
    if (first === second) return graph.constant('I', 1);
    const differ = second.isConstant && (first.isConstant || (first.info.isNonNull && second.constant === 0));
    return differ ? graph.constant('I', 0) : undefined;
  }

  private earlierTwin(node: Node, block: Block): Node | undefined {
    const { inputs, operation } = node;
    const key = inputs[0]?.id ?? -1;
    const candidates = this.candidates.get(key);
    const twin = candidates?.findLast(
      (other) =>
        other.operation.name === operation.name &&
        other.inputs.every((input, index) => input === inputs[index]) &&
        this.dominators.dominates(other.block as Block, block),
    );
    if (twin) return twin;
    if (candidates) candidates.push(node);
    else this.candidates.set(key, [node]);
    return undefined;
  }

  private store(node: Node): void {
    const location = node.operation.location as Location;
    const address = node.inputs.slice(0, -1);
    this.memory = this.memory.filter(
      (content) => content.location.name !== location.name || areDistinct(content.address, address),
    );
    // A narrow field holds only some of the value's bits.
    if ('IJFDL'.includes(location.kind)) this.remember(node, address, node.inputs[address.length]);
  }

  private remember({ operation }: Node, address: readonly Node[], value: Node): void {
    this.memory = [
      ...this.memory.slice(-MAX_KNOWN_PLACES),
      { location: operation.location as Location, address, value },
    ];
  }
}

function isAt({ location, address }: Content, { operation, inputs }: Node): boolean {
  return address[0] === inputs[0] && address[1] === inputs[1] && location.name === operation.location?.name;
}

/** A new object is none of the values that came before it, and elements at different constant indices are apart. */
function areDistinct([object, index]: readonly Node[], [otherObject, otherIndex]: readonly Node[]): boolean {
  const isNewer = (a: Node, b: Node): boolean => a.operation.effect === 'allocates' && b.id < a.id;
  return (
    isNewer(object, otherObject) ||
    isNewer(otherObject, object) ||
    (index?.isConstant && otherIndex.isConstant && index !== otherIndex)
  );
}
