/**
 * The form in which the interpreter runs code. Each byte of a method's bytecode becomes a 32-bit *cell*, so a bytecode
 * index is still an offset divided by four, and every instruction has room inside itself for decoded operands, resolved
 * addresses and its profile. The interpreter never reads a constant pool.
 */
import { NARROW_KINDS } from '../bytecode/narrowing.ts';
import { BYTECODES } from '../bytecode/table.ts';
import type { Kind } from '../classfile/descriptors.ts';

export const CELL_BYTES = 4;

/** The parts of an instruction, as offsets from its first cell. */
export const Cell = {
  /** A byte: an `Op`, or one of `ROW_OPS`. */
  op: 0,
  /** A byte: the bytes to pass over when a call made here returns. */
  size: 1,
  /** 16 bits: a local's offset, a small constant, a branch's distance in cells, or a call's argument bytes. */
  small: 2,
  first: 4,
  second: 8,
  /** Only `invokeinterface` has room for this. */
  third: 12,
} as const;

/** A conditional branch counts the times that it was taken and not taken; `goto` counts the former. */
export const BranchCell = { taken: Cell.first, notTaken: Cell.second } as const;

/** A switch lists its cases after these fields. */
export const SwitchCell = { count: 4, cases: 8 } as const;
/** The cases are in order of key, and the default follows them. */
export const CaseCell = { key: 0, target: 4, count: 8, SIZE: 12 } as const;

/** Fields are accessed by width; only reads of narrow fields care for the sign. */
export const FIELD_KINDS = ['Z', 'B', 'C', 'S', 'I', 'J', 'L'] as const;

let opCount = 0;
/** Numbers an op, or a family of them. */
function op(members = 1): number {
  opCount += members;
  return opCount - members;
}

/** Ops whose name ends in a number come in a family, one for each instruction length from 1 up to that number. */
export const Op = {
  /** Not yet resolved: the runtime rewrites the instruction. `small` is 1 in a type test, and `first` a `Link` or 0. */
  Resolve: op(),
  /** Stands in for the op in `small` until the class in `second` is initialized. */
  Guarded: op(),
  Nop: op(),
  /** The int in `small`. */
  Small3: op(3),
  /** The float whose high half is in `small`, and the long or double whose top or bottom 16 bits are. */
  SmallFloat: op(),
  SmallLong: op(),
  SmallDouble: op(),
  /** `ldc`, `ldc_w` and `ldc2_w` of a primitive, whose words are in `first` and `second`. */
  Word: op(),
  WordWide: op(),
  TwoWords: op(),
  /** `ldc` and `ldc_w` of the reference in the root slot that `first` names. */
  Constant: op(),
  ConstantWide: op(),
  /** Moves of one slot and of two, with the local's offset in `small`. */
  Load2: op(2),
  LoadPair2: op(2),
  Store2: op(2),
  StorePair2: op(2),
  Increment: op(),
  /** `wide` forms, with the local's offset in `first`. */
  LoadWide: op(),
  LoadPairWide: op(),
  StoreWide: op(),
  StorePairWide: op(),
  IncrementWide: op(),
  /** `small` is the distance, or for the others `second` is the target. */
  Goto: op(),
  GotoWide: op(),
  Jsr: op(),
  Ret: op(),
  TableSwitch: op(),
  LookupSwitch: op(),
  /** By the number of slots returned. */
  Return: op(3),
  /** One op for each of `NARROW_KINDS`. `small` is 1 in a synchronized method. */
  ReturnNarrow: op(NARROW_KINDS.length),
  /** One op for each of `FIELD_KINDS`. `first` is the field's offset, or a static field's address. */
  GetField: op(FIELD_KINDS.length),
  PutField: op(FIELD_KINDS.length),
  GetStatic: op(FIELD_KINDS.length),
  PutStatic: op(FIELD_KINDS.length),
  /** `first` is the method. A direct call checks its receiver for null. */
  InvokeStatic: op(),
  InvokeDirect: op(),
  /** `first` is the resolved method and `second` the receiver profile. */
  InvokeVirtual: op(),
  /** These two first check that the receiver implements an interface, which is in `second` and `third` respectively. */
  InvokeDirectChecked: op(),
  InvokeVirtualChecked: op(),
  /** A call site or method-handle invoker: passes the reference in the root slot `second`, if any, as an extra argument. */
  InvokeLinked: op(),
  InvokeBasic: op(),
  /** The last argument is a `MemberName` that names the method. */
  LinkToStatic: op(),
  LinkToSpecial: op(),
  LinkToVirtual: op(),
  /** `first` is the class. */
  New: op(),
  NewArray: op(),
  NewReferenceArray: op(),
  NewMultiArray: op(),
  CheckCast: op(),
  InstanceOf: op(),
  ArrayLength: op(),
  Throw: op(),
  MonitorEnter: op(),
  MonitorExit: op(),
  /** A monitor instruction or a return in a method whose monitors may be unbalanced. */
  CheckLocking: op(),
  /** Cells that stand for no bytecode. */
  Prepare: op(),
  LockMethod: op(),
  RegisterFinalizer: op(),
  ReturnLocked: op(),
  CallNative: op(),
  CallFromRuntime: op(),
  CallFromCompiled: op(),
  Exit: op(),
} as const;

const GENERATED_FORMS = ['compute', 'arrayLoad', 'arrayStore', 'shuffle', 'branch'];

/** By opcode, the ops of the instructions whose handlers are generated from their rows. */
export const ROW_OPS: readonly (number | undefined)[] = BYTECODES.map(({ form }) =>
  GENERATED_FORMS.includes(form) ? op() : undefined,
);

export function fieldOp(family: number, kind: Kind): number {
  const width = kind === 'F' ? 'I' : kind === 'D' ? 'J' : kind;
  return family + FIELD_KINDS.indexOf(width);
}

/** The first cell of an instruction. */
export function packCell(cellOp: number, small = 0, size = 0): number {
  return cellOp | (size << (8 * Cell.size)) | (small << (8 * Cell.small));
}
