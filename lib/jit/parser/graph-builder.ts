/** Appends nodes and blocks to a graph, leaving out what is already known. It knows nothing of bytecode. */
import type { StackKind } from '../../bytecode/table.ts';
import { Access } from '../../classfile/access-flags.ts';
import type { Address, Ref } from '../../memory/address-map.ts';
import { ArrayHeader, ObjectHeader } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { Owner } from '../../runtime/classes/owner.ts';
import type { Vm } from '../../runtime/vm.ts';
import type { Compilation } from '../compilation.ts';
import {
  type Block,
  CONSTANT,
  Edge,
  Exit,
  type FrameState,
  Graph,
  type KnownObject,
  type Node,
  type Slots,
  type Terminator,
  type TypeInfo,
} from '../ir/graph.ts';
import type { Operation } from '../ir/operation.ts';
import * as ops from '../ir/operations.ts';
import { Base, type Observations } from '../reuse/observations.ts';
import { Path, sharedFacts, sharedInfo } from './path.ts';

/** A condition: the node's value, or its negation. */
export interface Test {
  readonly node: Node;
  readonly isNegated: boolean;
}

export const not = ({ node, isNegated }: Test): Test => ({ node, isNegated: !isNegated });

/** A class that can have no subclass. */
export function isLeaf(type: JavaClass): boolean {
  return type.element.has(Access.FINAL);
}

export class GraphBuilder {
  readonly graph = new Graph();
  readonly vm: Vm;
  /** All that is read of the heap goes through here. */
  readonly observations: Observations;
  /** The block being filled, or undefined where no path is open. */
  block: Block | undefined = this.graph.newBlock();
  path = new Path([], [], undefined, undefined);
  /** Gives the state before the instruction being parsed. */
  currentState!: () => FrameState;
  private sealed: Block | undefined;
  private readonly objects = new Map<Ref, Node>();

  constructor(readonly compilation: Compilation) {
    this.vm = compilation.vm;
    this.observations = compilation.observations;
  }

  int(value: number): Node {
    return this.graph.constant('I', value | 0);
  }

  get null(): Node {
    return this.graph.constant('L', 0);
  }

  /** The object in a root slot that will never change, so that the code can use the slot. */
  objectInRoot(slot: Address, owner: Owner): Node {
    return this.objectNode(this.observations.readReference(Base.ADDRESS, slot, slot), owner, slot);
  }

  /** The same, for the slot that a word of an instruction names. */
  objectOfCell(word: Address, owner: Owner): Node {
    const slot = this.vm.memory.word(word);
    return this.objectNode(this.observations.readReference(Base.SLOT_NAMED_AT, word, slot), owner, slot);
  }

  objectInField({ ref, owner }: KnownObject, offset: number): Node {
    const { observations } = this;
    return this.objectNode(observations.readReference(observations.numberOf(ref), offset, ref + offset), owner);
  }

  /** A word of a known object that never changes. */
  wordOf({ ref }: KnownObject, offset: number): number {
    return (this.observations.readPrimitive(ref, offset, 'I') as number) >>> 0;
  }

  private objectNode(ref: Ref, owner: Owner, slot?: Address): Node {
    if (ref === 0) return this.null;
    let node = this.objects.get(ref);
    if (!node) {
      node = this.graph.newNode(CONSTANT, 'L', []);
      node.object = { ref, owner, slot };
      const type = this.vm.classes.classAt(this.wordOf(node.object, ObjectHeader.type));
      this.observations.sawClass(type);
      node.info = { type, isExact: true, isNonNull: true };
      this.objects.set(ref, node);
    }
    return node;
  }

  record(type: JavaClass): Node {
    this.compilation.uses(type);
    return this.int(type.record);
  }

  add(operation: Operation, kind: StackKind | undefined, inputs: Node[], exit?: Exit): Node {
    const needsValues = operation !== ops.MATERIALIZE && inputs.some((input) => input.object);
    const values = needsValues
      ? inputs.map((input) => (input.object ? this.add(ops.MATERIALIZE, 'L', [input]) : input))
      : inputs;
    const node = this.graph.newNode(operation, kind, values);
    node.block = this.block;
    node.exit = exit;
    this.block?.nodes.push(node);
    return node;
  }

  /** Where to go if the instruction being parsed cannot be done here. */
  anchor(): Exit {
    this.path.anchor ??= new Exit(this.currentState(), true);
    return this.path.anchor;
  }

  /** Something was done that the interpreter must not do again. */
  noteEffect(): void {
    this.path.anchor = undefined;
  }

  /** A store into an object that is newer than the anchor is undone by forgetting the object. */
  store(operation: Operation, inputs: Node[]): void {
    const [target] = inputs;
    this.add(operation, undefined, inputs);
    if (target.operation.effect !== 'allocates' || target.exit !== this.path.anchor) this.noteEffect();
  }

  infoOf(node: Node): TypeInfo {
    return this.path.infoOf(node);
  }

  typeOf(object: Node): Node {
    const { type, isExact, isNonNull } = this.infoOf(object);
    if (object.constant !== undefined) return this.int(0);
    return type && isExact && isNonNull ? this.record(type) : this.add(ops.TYPE_OF, 'I', [object]);
  }

  lengthOf(array: Node): Node {
    if (array.object) return this.int(this.wordOf(array.object, ArrayHeader.length));
    return array.operation.effect === 'allocates' ? array.inputs[0] : this.add(ops.LENGTH, 'I', [array]);
  }

  known(truth: boolean): Test {
    return { node: this.int(Number(truth)), isNegated: false };
  }

  equal(a: Node, b: Node): Test {
    const isFloating = a.kind === 'F' || a.kind === 'D';
    if (a.isConstant && !b.isConstant) return this.equal(b, a);
    if (!isFloating && (a === b || a.isConstant)) return this.known(a === b);
    if (b === this.null && this.infoOf(a).isNonNull) return this.known(false);
    if (a.kind === 'I' && b.constant === 0) return { node: a, isNegated: true };
    return { node: this.add(ops.EQUAL, 'I', [a, b]), isNegated: false };
  }

  less(a: Node, b: Node, operation = ops.LESS): Test {
    if (a.constant === undefined || b.constant === undefined)
      return { node: this.add(operation, 'I', [a, b]), isNegated: false };
    if (operation === ops.BELOW) return this.known(a.constant >= 0 && a.constant < b.constant);
    return this.known(operation === ops.LESS ? a.constant < b.constant : a.constant <= b.constant);
  }

  /** 1 if the object is an instance of the class, which null is not. */
  instanceOf(object: Node, target: JavaClass): Node {
    const { type, isExact, isNonNull } = this.infoOf(object);
    if (object.constant !== undefined) return this.int(0);
    if (type?.isSubtypeOf(target) ? isNonNull : isExact) return this.int(Number(type?.isSubtypeOf(target)));
    if (isLeaf(target)) return this.add(ops.EQUAL, 'I', [this.typeOf(object), this.record(target)]);
    this.compilation.uses(target);
    return this.add(ops.subtypeTest(target), 'I', [this.typeOf(object)]);
  }

  /** Exits unless the test holds. */
  expect(test: Test): void {
    const { node, isNegated } = test;
    if (node.constant !== undefined && (node.constant !== 0) !== isNegated) return;
    this.add(isNegated ? ops.EXPECT_NOT : ops.EXPECT, undefined, [node], this.anchor());
    this.learn(this.path, test);
  }

  expectNonNull(object: Node): void {
    this.expect(not(this.equal(object, this.null)));
  }

  /** Ends the path, where the interpreter takes over. */
  leave(exit = this.anchor()): void {
    this.terminate({ kind: 'exit', exit }, undefined, 0);
  }

  /** Ends the open block, and gives a path for each of its edges. */
  terminate(end: Terminator, operand: Node | undefined, edgeCount: number): Path[] {
    const block = this.block as Block;
    block.end = end;
    block.operand = operand;
    for (let count = 0; count < edgeCount; count++) block.successors.push(new Edge(block));
    this.block = undefined;
    if (edgeCount !== 1) return block.successors.map((edge) => this.path.fork(edge));
    this.path.edge = block.successors[0];
    return [this.path];
  }

  /** Sets the open path aside. */
  suspend(): Path {
    return this.terminate({ kind: 'goto' }, undefined, 1)[0];
  }

  /** Gives the paths on which the test holds and fails. */
  branch(test: Test, likely: boolean | undefined): [Path, Path] {
    const { node, isNegated } = test;
    const paths = this.terminate(
      { kind: 'branch', likely: likely === undefined ? undefined : likely !== isNegated },
      node,
      2,
    );
    const [holds, fails] = isNegated ? paths.reverse() : paths;
    this.learn(holds, test);
    this.learn(fails, not(test));
    return [holds, fails];
  }

  /** Goes on from paths that were set aside, with a phi wherever their values differ. */
  resume(paths: readonly Path[]): void {
    const [first] = paths;
    const { from } = first.edge as Edge;
    const isStraight =
      paths.length === 1 && from.end.kind === 'goto' && from === this.graph.blocks.at(-1) && from !== this.sealed;
    const block = isStraight ? from : this.graph.newBlock();
    this.block = block;
    if (isStraight) block.successors = [];
    else for (const path of paths) this.connect(path, block);
    if (paths.length === 1) {
      this.path = first;
      return;
    }
    const merge = (slotsOf: (path: Path) => Slots): Slots =>
      slotsOf(first).map((value, index) => {
        const values = paths.map((path) => slotsOf(path)[index]);
        if (!value || values.some((each) => each?.kind !== value.kind)) return undefined;
        if (values.every((each) => each === value)) return value;
        const phi = this.graph.newPhi(block, value.kind, values as Node[]);
        if (value.kind === 'L') phi.info = sharedInfo(paths, phi.inputs);
        return phi;
      });
    const facts = paths.map((path) => path.facts).reduce(sharedFacts);
    const anchor = paths.every((path) => path.anchor === first.anchor) ? first.anchor : undefined;
    this.path = new Path(
      merge(({ locals }) => locals),
      merge(({ stack }) => stack),
      facts,
      anchor,
    );
  }

  /** Nothing more is to be added to the newest block. */
  seal(): void {
    this.sealed = this.graph.blocks.at(-1);
  }

  connect(path: Path, target: Block): void {
    const edge = path.edge as Edge;
    edge.to = target;
    target.predecessors.push(edge);
  }

  /** Notes what a test that holds says of a reference. */
  private learn(path: Path, { node, isNegated }: Test): void {
    const [subject, other] = node.inputs;
    const { operation } = node;
    if (operation === ops.EQUAL && other === this.null) {
      if (isNegated) path.learn(subject, { isNonNull: true });
    } else if (!isNegated && subject?.operation === ops.TYPE_OF) {
      const isExact = operation === ops.EQUAL && other.constant !== undefined;
      const type = isExact ? this.vm.classes.classAt(other.constant as number) : operation.type;
      if (type) path.learn(subject.inputs[0], { type, isExact, isNonNull: true });
    }
  }
}
