/** Recognizes the loops that vectors can run: no branch in the body, an index that counts up by one, and only arrays. */

import type { Block, Node } from '../ir/graph.ts';
import { BELOW, EXPECT, LESS, POLL } from '../ir/operations.ts';
import { CONVERSIONS, operatorOf, REDUCING, SHIFTS, widthOf } from './lane-operations.ts';

export class CountedLoop {
  /** The loads and stores, in order. */
  readonly accesses: Node[] = [];
  /** The index and the length of each bounds check. */
  readonly bounds: Node[][] = [];
  /** The values from outside the loop that it uses. */
  readonly invariants = new Set<Node>();
  /** The least width of any value, which decides how many lanes there are. */
  narrowest = widthOf('J');
  /** The one other variable that the loop may have: a sum or the like. */
  readonly reduction: Node | undefined;
  private readonly checked = new Set<Node>();

  private constructor(
    private readonly header: Block,
    private readonly body: Block,
    readonly index: Node,
    readonly limit: Node,
  ) {
    this.reduction = header.phis.find((phi) => phi !== index);
  }

  static at(header: Block, body: Block): CountedLoop | undefined {
    const { operand: test, phis, predecessors, successors, loopEnd, position } = header;
    const isSimple =
      loopEnd === position + 2 && predecessors.length === 2 && phis.length <= 2 && body.end.kind === 'goto';
    if (!isSimple || test?.operation !== LESS || successors[0].to !== body || !phis.includes(test.inputs[0]))
      return undefined;
    const loop = new CountedLoop(header, body, test.inputs[0], test.inputs[1]);
    return loop.qualifies() ? loop : undefined;
  }

  contains({ block }: Node): boolean {
    return block === this.header || block === this.body;
  }

  private qualifies(): boolean {
    const { header, body, index, limit, reduction } = this;
    const { operation, inputs } = index.inputs[1];
    return (
      operation.name === 'iadd' &&
      inputs[0] === index &&
      inputs[1].constant === 1 &&
      this.useInvariant(limit) &&
      header.nodes.every((node) => node.operation === POLL || node.operation.effect === 'none') &&
      body.nodes.every((node) => this.admit(node)) &&
      this.accesses.length > 0 &&
      (!reduction || (this.isReduction(reduction) && this.useInLanes(reduction.inputs[1])))
    );
  }

  private admit(node: Node): boolean {
    const { operation, inputs } = node;
    const { effect, location } = operation;
    if (effect === 'none') return true;
    if (operation === EXPECT && inputs[0].operation === BELOW) {
      const [position, length] = inputs[0].inputs;
      this.bounds.push([position, length]);
      return this.useAsPosition(position) && this.useInvariant(length);
    }
    if (!location?.name.endsWith('[]') || location.kind === 'L' || !this.useInvariant(inputs[0])) return false;
    this.accesses.push(node);
    if (effect === 'load' && this.useInvariant(inputs[1])) return true;
    this.narrowest = Math.min(this.narrowest, widthOf(location.kind));
    return this.useAsPosition(inputs[1]) && (effect === 'load' || this.useInLanes(inputs[2]));
  }

  private useInvariant(node: Node): boolean {
    if (this.contains(node)) return false;
    this.invariants.add(node);
    return true;
  }

  /** Whether the value is the index plus something invariant. */
  private useAsPosition(node: Node): boolean {
    if (node === this.index) return true;
    const { name } = node.operation;
    if (!this.contains(node) || (name !== 'iadd' && name !== 'isub')) return false;
    const [moving, fixed] = name === 'iadd' && !this.contains(node.inputs[0]) ? node.inputs.toReversed() : node.inputs;
    return this.useInvariant(fixed) && this.useAsPosition(moving);
  }

  /** Whether the value can be computed for several turns at once. */
  private useInLanes(node: Node): boolean {
    const { operation, inputs } = node;
    if (this.checked.has(node)) return true;
    this.checked.add(node);
    this.narrowest = Math.min(this.narrowest, widthOf(CONVERSIONS.get(operation.name) ?? node.kind));
    if (this.useInvariant(node) || this.header.phis.includes(node) || operation.effect === 'load') return true;
    if (CONVERSIONS.has(operation.name)) return this.useInLanes(inputs[0]);
    const operator = operatorOf(node);
    if (operator && SHIFTS.includes(operator)) return this.useInvariant(inputs[1]) && this.useInLanes(inputs[0]);
    return operator !== undefined && inputs.every((input) => this.useInLanes(input));
  }

  /** Whether the variable's next value comes from it by steps of one operator, of which nothing else sees a result. */
  private isReduction(variable: Node): boolean {
    const result = variable.inputs[1];
    const operator = operatorOf(result);
    if (!operator || !REDUCING.includes(operator) || (variable.kind !== 'I' && variable.kind !== 'J')) return false;
    const nodes = [...this.header.nodes, ...this.body.nodes];
    for (let step = variable; ; ) {
      const uses = nodes.flatMap((user) => user.inputs.filter((input) => input === step).map(() => user));
      if (step === result) return uses.length === 0;
      if (uses.length !== 1 || operatorOf(uses[0]) !== operator) return false;
      [step] = uses;
    }
  }
}
