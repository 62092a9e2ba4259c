/**
 * Records every fact about the running VM that a compilation used, such as a loaded class or a folded constant. A later
 * run may install the cached code only if all of these facts hold again. Addresses in the class space are the same in
 * every run, but those of objects are not. So objects are numbered in the order in which the compiler found them, and a
 * later run finds them by repeating the same reads.
 */
import type { Kind } from '../../classfile/descriptors.ts';
import { Op } from '../../interpreter/cells.ts';
import type { Address, Ref } from '../../memory/address-map.ts';
import { ClassRecord, INITIALIZED } from '../../memory/layout.ts';
import type { JavaClass } from '../../runtime/classes/java-class.ts';
import type { Vm } from '../../runtime/vm.ts';
import { type ResolvedCell, resolvedCell } from '../analysis/profile.ts';

/** What a read starts from, if not from an object: an address, or the word at an address, which names a root slot. */
export const Base = { ADDRESS: -1, SLOT_NAMED_AT: -2 } as const;
const NULL = -1;

type Primitive = number | bigint | boolean;

/** The outcome of reading a reference is the object's number. */
type Read = readonly [base: number, offset: number, kind: Kind, outcome: Primitive];

export interface Observed {
  /** Class records. */
  readonly loaded: readonly Address[];
  readonly initialized: readonly Address[];
  /** Three numbers for each instruction: its cell, and `opOf` and `operandOf` it. */
  readonly cells: Uint32Array;
  readonly reads: readonly Read[];
}

const CELL_FACTS = 3;

export class Observations {
  /** False once the code depends on a class that no snapshot holds. */
  isRepeatable = true;
  /** The call sites whose targets were folded, by number. */
  readonly callSites: number[] = [];
  private readonly loaded = new Set<Address>();
  private readonly initialized = new Set<Address>();
  private readonly cells: number[] = [];
  private readonly reads: Read[] = [];
  private readonly numbers = new Map<Ref, number>();

  constructor(private readonly vm: Vm) {}

  sawClass(type: JavaClass): void {
    this.isRepeatable &&= this.vm.archive.holds(type);
    this.loaded.add(type.element.record);
  }

  isInitialized(type: JavaClass): boolean {
    if (type.isInitialized) this.initialized.add(type.record);
    return type.isInitialized;
  }

  sawCell(address: Address, cell: ResolvedCell): void {
    this.cells.push(address, opOf(cell), operandOf(cell));
  }

  numberOf(object: Ref): number {
    return this.numbers.get(object) as number;
  }

  /** `address` is that of the slot, which `base` and `offset` lead to. */
  readReference(base: number, offset: number, address: Address): Ref {
    const object = this.vm.heap.loadReference(address);
    if (object !== 0 && !this.numbers.has(object)) this.numbers.set(object, this.numbers.size);
    this.reads.push([base, offset, 'L', this.numbers.get(object) ?? NULL]);
    return object;
  }

  /** Without an object, the offset is an address. */
  readPrimitive(object: Ref | undefined, offset: number, kind: Kind): Primitive {
    const value = this.vm.heap.read((object ?? 0) + offset, kind) as Primitive;
    this.reads.push([object === undefined ? Base.ADDRESS : this.numberOf(object), offset, kind, value]);
    return value;
  }

  save(): Observed {
    const { loaded, initialized, cells, reads } = this;
    return { loaded: [...loaded], initialized: [...initialized], cells: Uint32Array.from(cells), reads };
  }
}

const opOf = ({ op, awaited }: ResolvedCell): number => (awaited ? Op.Guarded : op);

/** The root slot of a constant may be another in each run, and it is read anyway. */
const operandOf = ({ op, first }: ResolvedCell): number => (op === Op.Constant || op === Op.ConstantWide ? 0 : first);

/** If this run shows all the same by now, gives the objects by number. */
export function observeAgain(vm: Vm, { loaded, initialized, cells, reads }: Observed): Ref[] | undefined {
  const { memory } = vm;
  if (loaded.some((record) => memory.word(record + ClassRecord.initiators) === 0)) return undefined;
  if (initialized.some((record) => memory.word(record + ClassRecord.initializer) !== INITIALIZED)) return undefined;
  for (let at = 0; at < cells.length; at += CELL_FACTS) {
    const cell = resolvedCell(vm, cells[at]);
    if (!cell || opOf(cell) !== cells[at + 1] || operandOf(cell) !== cells[at + 2]) return undefined;
  }
  return readAgain(vm, reads);
}

/** An object's class is the first thing that was read of it, and an array's length comes before its elements. */
function readAgain({ memory, heap }: Vm, reads: readonly Read[]): Ref[] | undefined {
  const objects: Ref[] = [];
  for (const [base, offset, kind, outcome] of reads) {
    const address = base === Base.SLOT_NAMED_AT ? memory.word(offset) : (objects[base] ?? 0) + offset;
    if (kind !== 'L') {
      if (!Object.is(heap.read(address, kind), outcome)) return undefined;
      continue;
    }
    const object = heap.loadReference(address);
    if (object !== 0 && !objects.includes(object)) objects.push(object);
    if (objects.indexOf(object) !== outcome) return undefined;
  }
  return objects;
}
