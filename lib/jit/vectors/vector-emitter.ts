/**
 * Writes the vector form of a counted loop. A value has one lane for each turn, so a wide one takes several vectors.
 * Each is computed only as wide as its user needs: bytes that are combined and stored as bytes stay sixteen to a vector.
 */

import { MEMORY_ACCESS } from '../../bytecode/table.ts';
import type { Kind } from '../../classfile/descriptors.ts';
import { SCRATCH } from '../../memory/address-map.ts';
import { ArrayHeader } from '../../memory/layout.ts';
import { emitBulkWork } from '../../stubs/bulk-work.ts';
import { VECTOR_BYTES } from '../../stubs/bytes.ts';
import { type Expr, lanewise, load, select, shuffle, typed } from '../../wasm/expression.ts';
import type { FunctionBuilder, Local } from '../../wasm/function-builder.ts';
import { INTEGER_LANES, type LanewiseOperator, lanewiseOpcode } from '../../wasm/opcodes.ts';
import type { Node } from '../ir/graph.ts';
import type { Emission } from '../ir/operation.ts';
import type { CountedLoop } from './counted-loop.ts';
import { CONVERSIONS, laneOf, MODULAR, operatorOf, SHIFTS, widthOf } from './lane-operations.ts';

const kindOf = ({ operation }: Node): Kind => operation.location?.kind as Kind;
const isStore = ({ operation }: Node): boolean => operation.effect === 'store';

export class VectorEmitter {
  private readonly f: FunctionBuilder;
  private readonly lanes: number;
  private readonly scalars: Map<Node, Expr>;
  /** By node and width. */
  private readonly computed = new Map<string, Expr[]>();
  /** What each load of this turn has read. */
  private readonly loaded = new Map<Node, Expr[]>();
  private accumulators: Local[] = [];

  /** `values` are those of the loop's invariants. */
  constructor(
    private readonly emission: Emission,
    private readonly loop: CountedLoop,
    private readonly start: Expr,
    values: readonly Expr[],
  ) {
    this.f = emission.f;
    this.lanes = VECTOR_BYTES / loop.narrowest;
    this.scalars = new Map([...loop.invariants].map((node, position) => [node, values[position]]));
    this.scalars.set(loop.index, start);
  }

  /** How many turns from the start can be taken in vectors. */
  safeTurns(): Expr {
    const { f, loop, start, lanes } = this;
    const limit = this.scalar(loop.limit);
    const turns = f.let(select(start.lt(limit), limit.sub(start), 0).and(-lanes));
    f.if(turns, () => {
      for (const [position, length] of loop.bounds.map((pair) => pair.map((node) => f.let(this.scalar(node))))) {
        const room = f.let(select(position.ltU(length), length.sub(position), 0).and(-lanes));
        turns.set(select(room.ltU(turns), room, turns));
      }
      for (const [position, access] of loop.accesses.entries()) {
        for (const earlier of loop.accesses.slice(0, position)) {
          const interferes = this.interference(earlier, access);
          if (interferes) turns.set(select(interferes, 0, turns));
        }
      }
    });
    return turns;
  }

  /** Takes that many turns, and gives the new value of the reduction, if there is one. */
  run(turns: Expr, initial: Expr): Expr | undefined {
    const { f, loop, lanes } = this;
    const { reduction } = loop;
    const result = reduction && f.let(initial);
    f.if(turns, () => {
      const index = f.let(this.start);
      const end = f.let(index.add(turns));
      this.scalars.set(loop.index, index);
      if (reduction) this.accumulators = this.firstAccumulators(reduction, initial).map((vector) => f.let(vector));
      f.loop((again) => {
        for (const access of loop.accesses) this.emitAccess(access);
        if (reduction) f.setAll(this.accumulators, this.vectors(reduction.inputs[1], widthOf(reduction.kind)));
        index.increment(lanes);
        f.brIf(index.ne(end), again);
      });
      if (reduction && result) this.foldInto(result, reduction);
      emitBulkWork(f, turns);
      this.emission.heedBulkWork();
    });
    return result;
  }

  /** A value that is invariant or a position, in the first turn of those at hand. */
  private scalar(node: Node): Expr {
    const known = this.scalars.get(node);
    return known ?? (node.operation.emit(this.emission, ...node.inputs.map((input) => this.scalar(input))) as Expr);
  }

  /** Of the element, less `ArrayHeader.elements`. */
  private addressOf(access: Node): Expr {
    const [array, position] = access.inputs;
    return this.scalar(array).add(this.scalar(position).shl(Math.log2(widthOf(kindOf(access)))));
  }

  /** Whether one of the two accesses could touch what the other does in a different lane. Undefined if never. */
  private interference(earlier: Node, later: Node): Expr | undefined {
    const mayConflict = kindOf(earlier) === kindOf(later) && (isStore(earlier) || isStore(later));
    if (!mayConflict || earlier.inputs[1] === later.inputs[1]) return undefined;
    const isSameArray = this.scalar(earlier.inputs[0]).eq(this.scalar(later.inputs[0]));
    if ([earlier, later].some(({ inputs }) => !this.loop.contains(inputs[1]))) return isSameArray;
    // Vectors keep the order of the two unless the later one is ahead, and so meets the earlier one of a later turn.
    const lead = this.scalar(later.inputs[1]).sub(this.scalar(earlier.inputs[1]));
    return isSameArray.and(lead.sub(1).ltU(this.lanes - 1));
  }

  private emitAccess(access: Node): void {
    const { f } = this;
    const kind = kindOf(access);
    const address = f.let(this.addressOf(access));
    const offsetOf = (vector: number): number => ArrayHeader.elements + vector * VECTOR_BYTES;
    if (isStore(access)) {
      for (const [vector, value] of this.vectors(access.inputs[2], widthOf(kind)).entries())
        f.store('v128', address, offsetOf(vector), value);
    } else if (this.loop.contains(access.inputs[1])) {
      this.loaded.set(
        access,
        this.each(widthOf(kind), (vector) => f.let(load('v128', address, offsetOf(vector)))),
      );
    } else {
      this.scalars.set(access, f.let(load(MEMORY_ACCESS[kind], address, ArrayHeader.elements)));
    }
  }

  private each(width: number, make: (vector: number) => Expr): Expr[] {
    return Array.from({ length: (this.lanes * width) / VECTOR_BYTES }, (_, vector) => make(vector));
  }

  /** The low `width` bytes of the node's values. */
  private vectors(node: Node, width: number): Expr[] {
    const key = `${node.id} ${width}`;
    const vectors = this.computed.get(key) ?? this.compute(node, width).map((vector) => this.f.let(vector));
    this.computed.set(key, vectors);
    return vectors;
  }

  private compute(node: Node, width: number): Expr[] {
    const { index, reduction } = this.loop;
    const ownWidth = widthOf(node.kind);
    if (node === reduction) return this.accumulators;
    if (node === index)
      return this.resize(
        this.each(ownWidth, (vector) => this.indices(vector)),
        'I',
        width,
      );
    const scalar = this.scalars.get(node);
    if (scalar) return this.splat(node, scalar, width);
    const loaded = this.loaded.get(node);
    if (loaded) return this.resize(loaded, kindOf(node), width);
    const kept = CONVERSIONS.get(node.operation.name);
    if (kept && width <= widthOf(kept)) return this.vectors(node.inputs[0], width);
    if (kept) return this.resize(this.vectors(node.inputs[0], widthOf(kept)), kept, width);

    const operator = operatorOf(node) as LanewiseOperator;
    const lane = laneOf(node, width);
    if (width < ownWidth && !(MODULAR.includes(operator) && lanewiseOpcode(operator, lane)))
      return this.resize(this.vectors(node, ownWidth), node.kind as Kind, width);
    const operand = (input: Node, position: number, vector: number): Expr =>
      position === 1 && SHIFTS.includes(operator) ? this.scalar(input) : this.vectors(input, width)[vector];
    return this.each(width, (vector) =>
      lanewise(operator, lane, ...node.inputs.map((input, position) => operand(input, position, vector))),
    );
  }

  private splat(node: Node, value: Expr, width: number): Expr[] {
    const fitting = value.type === 'i64' && width < widthOf('J') ? value.to('i32') : value;
    return this.each(width, () => lanewise('splat', laneOf(node, width), fitting));
  }

  /** The index's values in one of its vectors. */
  private indices(vector: number): Expr {
    const steps = [0, 1, 2, 3].map((lane) => BigInt(4 * vector + lane) << BigInt(32 * lane));
    const first = lanewise('splat', 'i32', this.scalar(this.loop.index));
    return lanewise(
      'add',
      'i32',
      first,
      typed(
        steps.reduce((bits, step) => bits | step),
        'v128',
      ),
    );
  }

  /** Extends or truncates lanes that hold values of a kind. */
  private resize(vectors: readonly Expr[], kind: Kind, width: number): Expr[] {
    const extensions = kind === 'C' ? (['extendLowU', 'extendHighU'] as const) : (['extendLow', 'extendHigh'] as const);
    let result = [...vectors];
    for (let current = widthOf(kind); current < width; current *= 2) {
      const wider = INTEGER_LANES[Math.log2(2 * current)];
      result = result.flatMap((vector) => extensions.map((half) => this.f.let(lanewise(half, wider, vector))));
    }
    for (let half = widthOf(kind) / 2; half >= width; half /= 2) {
      const lowHalves = Array.from({ length: VECTOR_BYTES }, (_, byte) => 2 * byte - (byte % half));
      const wide = result;
      result = this.each(half, (vector) => this.f.let(shuffle(wide[2 * vector], wide[2 * vector + 1], lowHalves)));
    }
    return result;
  }

  /** The initial value may count in every lane, unless counting it twice would show. */
  private firstAccumulators(reduction: Node, initial: Expr): Expr[] {
    const operator = operatorOf(reduction.inputs[1]);
    const neutral = operator === 'add' || operator === 'xor' ? typed(0, initial.type) : initial;
    return this.splat(reduction, neutral, widthOf(reduction.kind));
  }

  private foldInto(result: Local, { kind, inputs: [, step] }: Node): void {
    for (const vector of this.accumulators) {
      this.f.store('v128', SCRATCH, 0, vector);
      for (let offset = 0; offset < VECTOR_BYTES; offset += widthOf(kind)) {
        const lane = this.f.let(load(MEMORY_ACCESS[kind as Kind], SCRATCH + offset));
        result.set(step.operation.emit(this.emission, result, lane) as Expr);
      }
    }
  }
}
