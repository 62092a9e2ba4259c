/**
 * The parser's state on one control-flow path: the locals, the operand stack, and what it has learnt of their types.
 */
import { type Edge, type Exit, type Node, type Slots, type TypeInfo, UNKNOWN_TYPE } from '../ir/graph.ts';

/** Something learned of a value, in a list that paths share back to where they parted. */
export interface Fact {
  readonly subject: Node;
  readonly info?: TypeInfo;
  /** A final field that was just stored. */
  readonly field?: { readonly offset: number; readonly value: Node };
  readonly earlier: Fact | undefined;
  readonly count: number;
}

export class Path {
  constructor(
    public locals: Slots,
    public stack: Slots,
    public facts: Fact | undefined,
    /**
     * A state since which nothing has happened that cannot be done again. All checks until the next such effect exit to
     * it, which makes for few exits, and most of them outside inlined methods.
     */
    public anchor: Exit | undefined,
    /** While the path is set aside, the edge that leads to the rest of it. */
    public edge?: Edge,
  ) {}

  fork(edge: Edge): Path {
    return new Path([...this.locals], [...this.stack], this.facts, this.anchor, edge);
  }

  infoOf(node: Node): TypeInfo {
    for (let fact = this.facts; fact; fact = fact.earlier) if (fact.subject === node && fact.info) return fact.info;
    return node.info;
  }

  learn(subject: Node, more: TypeInfo): void {
    const known = this.infoOf(subject);
    const isNarrower = more.type && !known.isExact && (more.isExact || !known.type?.isSubtypeOf(more.type));
    const { type, isExact } = isNarrower ? more : known;
    this.add(subject, { type, isExact, isNonNull: known.isNonNull || more.isNonNull }, undefined);
  }

  finalField(object: Node, offset: number): Node | undefined {
    for (let fact = this.facts; fact; fact = fact.earlier) {
      if (fact.subject === object && fact.field?.offset === offset) return fact.field.value;
    }
    return undefined;
  }

  learnFinalField(object: Node, offset: number, value: Node): void {
    this.add(object, undefined, { offset, value });
  }

  private add(subject: Node, info: Fact['info'], field: Fact['field']): void {
    this.facts = { subject, info, field, earlier: this.facts, count: (this.facts?.count ?? 0) + 1 };
  }
}

/** What both paths knew before they parted. */
export function sharedFacts(first: Fact | undefined, second: Fact | undefined): Fact | undefined {
  let [a, b] = [first, second];
  while (a && b && a !== b) {
    if (a.count >= b.count) a = a.earlier;
    else b = b.earlier;
  }
  return a === b ? a : undefined;
}

/** What holds of a value that is one of several. Null agrees with any type. */
export function sharedInfo(paths: readonly Path[], values: readonly Node[]): TypeInfo {
  const infos = values.map((value, index) => paths[index].infoOf(value));
  const typed = infos.filter((_, index) => values[index].constant === undefined);
  if (typed.length === 0) return UNKNOWN_TYPE;
  const type = typed.every((info) => info.type === typed[0].type) ? typed[0].type : undefined;
  return {
    type,
    isExact: type && typed.every((info) => info.isExact),
    isNonNull: infos.every((info) => info.isNonNull),
  };
}
