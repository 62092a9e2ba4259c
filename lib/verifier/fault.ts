import type { Type } from './types.ts';

/** The types of the local variables and the operand stack before an instruction. */
export interface FrameCopy {
  readonly bci: number;
  /** Those beyond the end are `TOP`. */
  readonly locals: readonly Type[];
  readonly stack: readonly Type[];
  /** A constructor has not yet called another on `this`. */
  readonly isThisUninitialized: boolean;
}

/** A type, and where it came from, such as `current frame, stack[1]`. */
export interface Sourced {
  readonly type: Type;
  readonly source?: string;
}

export interface FaultDetails {
  /** Where the fault is, if not at the current instruction. */
  readonly bci?: number;
  /** Either a reason in words, or the type that was found and perhaps the one that was wanted. */
  readonly reason?: string;
  readonly found?: Sourced;
  readonly wanted?: Sourced;
  readonly frame?: FrameCopy;
  readonly stackMap?: FrameCopy;
  /** What HotSpot's older verifier, which infers types, says of the same fault. */
  readonly legacy?: string;
  /** The fault is a `ClassFormatError`. */
  readonly isMalformed?: boolean;
}

/** Why a method is refused. `report.ts` words it for the user. */
export class Fault {
  constructor(
    readonly message: string,
    readonly details: FaultDetails = {},
  ) {}
}

export function badCode(message: string, legacy?: string, bci?: number): Fault {
  return new Fault(message, { reason: 'Error exists in the bytecode', legacy, bci });
}

export function malformed(message: string, legacy?: string): Fault {
  return new Fault(message, { isMalformed: true, legacy });
}

export const fromPool = (index: number, type: Type): Sourced => ({ type, source: `constant pool ${index}` });
