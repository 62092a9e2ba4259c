/** What the interpreter has counted in a method's cells, and what it has resolved there. */

import type { Instruction } from '../../bytecode/instruction.ts';
import { BranchCell, CaseCell, CELL_BYTES, Cell, Op, SwitchCell } from '../../interpreter/cells.ts';
import { followLink } from '../../interpreter/follow-link.ts';
import type { Address } from '../../memory/address-map.ts';
import {
  ClassRecord,
  HandlerRecord,
  INITIALIZED,
  MethodRecord,
  RECEIVER_OFFSETS,
  ReceiverProfile,
  ReceiverRow,
} from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { JavaMethod } from '../../runtime/classes/java-method.ts';
import type { Vm } from '../../runtime/vm.ts';
import type { CodeBlock, MethodFlow } from './method-flow.ts';

export interface ResolvedCell {
  readonly op: number;
  readonly first: number;
  readonly second: number;
  /** A class that the instruction needs, and that is not yet initialized. */
  readonly awaited?: JavaClass;
}

export interface Receivers {
  /** The commonest first. */
  readonly seen: readonly { readonly type: JavaClass; readonly count: number }[];
  readonly otherCount: number;
}

/** Undefined if the instruction has never been resolved, or only in an earlier run and in a way that does not hold yet. */
export function resolvedCell({ memory, classes }: Vm, cell: Address): ResolvedCell | undefined {
  if (memory.bytes[cell + Cell.op] === Op.Resolve) followLink(memory, cell);
  const op = memory.bytes[cell + Cell.op];
  if (op === Op.Resolve) return undefined;
  const first = memory.word(cell + Cell.first);
  const second = memory.word(cell + Cell.second);
  if (op !== Op.Guarded) return { op, first, second };
  const isInitialized = memory.word(second + ClassRecord.initializer) === INITIALIZED;
  const awaited = isInitialized ? undefined : classes.classAt(second);
  return { op: memory.bytes[cell + Cell.small], first, second: 0, awaited };
}

export interface HandlerProfile {
  readonly start: number;
  readonly end: number;
  readonly target: number;
  /** How many exceptions were tested against it. It is 0 as long as its class is not resolved. */
  readonly visits: number;
  readonly catches: number;
  /** Undefined if it catches everything, or has had no visits. */
  readonly type: JavaClass | undefined;
}

export function handlersOf({ memory, classes }: Vm, method: JavaMethod): HandlerProfile[] {
  const table = memory.word(method.record + MethodRecord.handlers);
  return (method.code?.handlers ?? []).map(({ start, end, target }, index) => {
    const read = (field: number): number => memory.word(table + index * HandlerRecord.SIZE + field);
    const catchType = read(HandlerRecord.catchType);
    const visits = catchType & 1 ? 0 : read(HandlerRecord.visits);
    const type = visits > 0 && catchType !== 0 ? classes.classAt(catchType) : undefined;
    return { start, end, target, visits, catches: visits && read(HandlerRecord.catches), type };
  });
}

export class Profile {
  /** How often the method was called. */
  readonly entries: number;
  private readonly counts: number[] = [];

  /** `heat` is the method's calls and back edges together. */
  constructor(
    private readonly vm: Vm,
    private readonly method: JavaMethod,
    flow: MethodFlow,
    heat: number,
    readonly handlers: readonly HandlerProfile[],
  ) {
    const { order } = flow;
    let backwardJumps = 0;
    const backEdges = order.map(() => 0);
    for (const block of order) {
      for (const successor of block.successors) {
        const count = this.jumpCount(block.last, successor.start) ?? 0;
        if (successor.start <= block.start) backwardJumps += count;
        if (successor.position <= block.position) backEdges[successor.position] += count;
      }
    }
    this.entries = Math.max(1, heat - backwardJumps);
    this.counts = backEdges;
    this.counts[0] += this.entries;
    for (const { target, catches } of handlers) {
      const position = flow.blocks.get(target)?.position ?? -1;
      if (position >= 0) this.counts[position] += catches;
    }
    for (const block of order) {
      for (const successor of block.successors) {
        if (successor.position <= block.position) continue;
        this.counts[successor.position] += this.jumpCount(block.last, successor.start) ?? this.counts[block.position];
      }
    }
  }

  countOf(block: CodeBlock): number {
    return this.counts[block.position];
  }

  branchCounts(instruction: Instruction): { taken: number; notTaken: number } {
    return { taken: this.word(instruction, BranchCell.taken), notTaken: this.word(instruction, BranchCell.notTaken) };
  }

  /** The default is the case after the last. */
  caseCount(instruction: Instruction, position: number): number {
    return this.word(instruction, SwitchCell.cases + position * CaseCell.SIZE + CaseCell.count);
  }

  receivers(profile: Address): Receivers {
    const { memory, classes } = this.vm;
    const seen: { type: JavaClass; count: number }[] = [];
    let otherCount = memory.word(profile + ReceiverProfile.otherCount);
    for (const row of RECEIVER_OFFSETS) {
      const count = memory.word(profile + row + ReceiverRow.count);
      const type = count > 0 ? classes.classIfLoadedAt(memory.word(profile + row + ReceiverRow.type)) : undefined;
      if (type && !type.owner.isDoomed) seen.push({ type, count });
      else otherCount += count;
    }
    return { seen: seen.sort((a, b) => b.count - a.count), otherCount };
  }

  /** Undefined if the instruction does not count. */
  private jumpCount(instruction: Instruction, target: number): number | undefined {
    const { row, cases } = instruction;
    if (row.form === 'goto') return this.word(instruction, BranchCell.taken);
    if (row.form === 'branch')
      return this.word(instruction, target === instruction.target ? BranchCell.taken : BranchCell.notTaken);
    if (row.form !== 'tableSwitch' && row.form !== 'lookupSwitch') return undefined;
    const byDefault = target === instruction.target ? this.caseCount(instruction, cases.length) : 0;
    return cases.reduce(
      (sum, each, position) => sum + (each.target === target ? this.caseCount(instruction, position) : 0),
      byDefault,
    );
  }

  cellOf({ bci }: Instruction): Address {
    return this.method.cells + bci * CELL_BYTES;
  }

  private word(instruction: Instruction, field: number): number {
    return this.vm.memory.word(this.cellOf(instruction) + field);
  }
}
