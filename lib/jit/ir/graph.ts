/**
 * The JIT's intermediate form: basic blocks of typed values in SSA form.
 *
 * The way to a handler is an ordinary branch. Whatever the code does not expect, a null, a bad index, a path that never
 * ran or a first exception from a call, takes an `Exit`, where the interpreter carries on from a recorded state. Nodes never move; the
 * passes only remove them, so a node depends on no check but by coming after it.
 */
import type { StackKind } from '../../bytecode/table.ts';
import type { Address, Ref } from '../../memory/address-map.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import type { Owner } from '../../runtime/classes/owner.ts';
import type { Operation } from './operation.ts';

/** What is known of a reference. */
export interface TypeInfo {
  readonly type?: JavaClass;
  /** The object is of that very class. */
  readonly isExact?: boolean;
  readonly isNonNull?: boolean;
}

export const UNKNOWN_TYPE: TypeInfo = {};

/** An object that compiled code knows. No collection happens during a compilation, so its address will do until then. */
export interface KnownObject {
  readonly ref: Ref;
  /** The owner that keeps the object alive, and the root slot in which it does if there is one yet. */
  readonly owner: Owner;
  slot?: Address;
  /** For an array from a `@Stable` field, its elements change only from zero. */
  isStable?: boolean;
}

export class Node {
  info = UNKNOWN_TYPE;
  /** Constants belong to no block. Null is the number 0. */
  constant: number | bigint | undefined = undefined;
  object: KnownObject | undefined = undefined;
  block: Block | undefined = undefined;
  exit: Exit | undefined = undefined;
  /** The node that a pass has put in this one's place. */
  replacement: Node | undefined = undefined;

  constructor(
    readonly id: number,
    readonly operation: Operation,
    readonly kind: StackKind | undefined,
    public inputs: Node[],
  ) {}

  get current(): Node {
    let node: Node = this;
    while (node.replacement) node = node.replacement;
    return node;
  }

  get isConstant(): boolean {
    return this.constant !== undefined || this.object !== undefined;
  }
}

/** A long or a double is in the first of its two slots. */
export type Slots = (Node | undefined)[];

/** An interpreter frame: the live locals and then the operands. */
export interface FrameState {
  readonly method: JavaMethod;
  readonly pc: Address;
  readonly slots: Slots;
  /** Whether an exception here has a handler to look for, or a monitor to leave. */
  readonly catches: boolean;
  /** The frame into which this one was inlined. */
  readonly caller: FrameState | undefined;
}

export class Exit {
  /** The fields, by offset, of the objects in the state that the code never allocated. */
  virtuals: Map<Node, ReadonlyMap<number, Node>> | undefined = undefined;

  constructor(
    readonly state: FrameState,
    /** Leaving here means that the code expected something else. */
    readonly isSurprise: boolean,
  ) {}

  /** Outermost first. */
  get frames(): FrameState[] {
    const frames: FrameState[] = [];
    for (let frame: FrameState | undefined = this.state; frame; frame = frame.caller) frames.push(frame);
    return frames.reverse();
  }

  forEachValue(visit: (node: Node) => void): void {
    const { virtuals } = this;
    const visitReal = (node: Node | undefined): void => {
      if (node && !virtuals?.has(node.current)) visit(node.current);
    };
    for (let frame: FrameState | undefined = this.state; frame; frame = frame.caller) frame.slots.forEach(visitReal);
    if (virtuals) for (const fields of virtuals.values()) fields.forEach(visitReal);
  }
}

export class Edge {
  /** Set when the parser reaches the target. */
  to!: Block;

  constructor(readonly from: Block) {}
}

export type Terminator =
  | { readonly kind: 'goto' }
  /** The first edge is taken if the input is not zero. */
  | { readonly kind: 'branch'; readonly likely?: boolean }
  /** `targets` gives the edge of each key, and then that of the default. */
  | { readonly kind: 'switch'; readonly keys: readonly number[]; readonly targets: readonly number[] }
  | { readonly kind: 'return' }
  | { readonly kind: 'exit'; readonly exit: Exit };

export class Block {
  /** A phi's inputs are in this order. A loop's head has its one entry first. */
  readonly predecessors: Edge[] = [];
  phis: Node[] = [];
  nodes: Node[] = [];
  end: Terminator = { kind: 'return' };
  /** The terminator's input, if it has one. */
  operand: Node | undefined = undefined;
  successors: Edge[] = [];
  /** For the head of a loop, the loop's blocks are those from this one up to that position. Otherwise 0. */
  loopEnd = 0;

  constructor(readonly position: number) {}
}

export class Graph {
  /** Each block comes after its predecessors, back edges aside, and each loop's blocks are together. */
  readonly blocks: Block[] = [];
  nodeCount = 0;
  private readonly numbers = new Map<string, Node>();

  newNode(operation: Operation, kind: StackKind | undefined, inputs: Node[]): Node {
    return new Node(this.nodeCount++, operation, kind, inputs);
  }

  newBlock(): Block {
    const block = new Block(this.blocks.length);
    this.blocks.push(block);
    return block;
  }

  newPhi(block: Block, kind: StackKind | undefined, inputs: Node[]): Node {
    const phi = this.newNode(PHI, kind, inputs);
    phi.block = block;
    block.phis.push(phi);
    return phi;
  }

  /** Equal constants are one node. */
  constant(kind: StackKind, value: number | bigint): Node {
    const key = Object.is(value, -0) ? `${kind}-0` : kind + value;
    let node = this.numbers.get(key);
    if (!node) {
      node = this.newNode(CONSTANT, kind, []);
      node.constant = kind === 'J' ? BigInt(value) : value;
      this.numbers.set(key, node);
    }
    return node;
  }
}

const notEmitted = (): never => {
  throw new Error('the back end writes this node itself');
};

export const PHI: Operation = { name: 'phi', effect: 'none', emit: notEmitted };
export const CONSTANT: Operation = { name: 'constant', effect: 'none', emit: notEmitted };
