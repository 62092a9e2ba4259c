/**
 * What the runtime knows of the cache. The *archive* holds what earlier runs of this program worked out about its classes.
 * The runtime asks it before doing such work, and tells it the outcome afterwards. lib/snapshot implements it.
 */
import type { Instruction } from '../bytecode/instruction.ts';
import type { Address } from '../memory/address-map.ts';
import type { ClassDefinition, JavaClass } from './classes/java-class.ts';
import type { Loader } from './classes/loader.ts';
import type { QuickForm } from './linking/quickening.ts';

export interface Archive {
  /** The class that this loader defined from the very same bytes in an earlier run, if there is one. */
  recall(loader: Loader, name: string, bytes: Uint8Array, isTrusted: boolean): DormantClass | undefined;
  /** A new class has been laid out, which the archive may choose to hold. */
  classCreated(type: JavaClass): void;
  /** Whether later runs will have the class, with the same id and at the same addresses. */
  holds(type: JavaClass): boolean;
  /** False for the program that trains the library, whose code would take in that of the library's methods. */
  wantsCodeFor(type: JavaClass): boolean;

  /** Whether an earlier run has linked the class to the same supertypes. */
  wasLinked(type: JavaClass): boolean;
  /** If the verifier has passed the class in an earlier run, the classes that its verdict rests on. */
  verifiedAgainst(type: JavaClass): ConsultedClasses | undefined;
  verified(type: JavaClass, consulted: ConsultedClasses): void;

  /** The instruction at `cell` is about to be resolved. */
  resolving(user: JavaClass, instruction: Instruction, cell: Address): void;
  /** The instruction's cells are about to be rewritten to `head` and the operands of `form`. */
  resolved(user: JavaClass, instruction: Instruction, cell: Address, head: number, form: QuickForm): void;
  /** Another word of the class's data is about to change, which the next run must find as it is now. */
  changing(user: JavaClass, address: Address): void;

  /** An agent has redefined a class in place. Nothing more is learnt from this run, and nothing is saved. */
  spoil(): void;
  /** Called when the VM has ended. */
  save(): void;
}

/** The classes that the verifier looked at, in order. */
export type ConsultedClasses = readonly (readonly [name: string, id: number])[];

/**
 * A class of an earlier run. Its records and cells are in memory, but nothing sees them until its loader defines the same
 * bytes again, so a program loads its classes when and how it would without a cache. Its format has been checked.
 */
export interface DormantClass {
  /** Whether it has the same supertypes and traits. */
  fits(definition: Omit<ClassDefinition, 'owner'>): boolean;
  wake(definition: ClassDefinition): JavaClass;
}

/** A copy of the class space that is on its way to a file. */
export interface WordWriter {
  setWord(address: Address, value: number): void;
}

const ignore = (): undefined => undefined;

/** For a run without a cache, and for the boot. */
export const NO_ARCHIVE: Archive = {
  recall: ignore,
  classCreated: ignore,
  holds: () => false,
  wantsCodeFor: () => true,
  wasLinked: () => false,
  verifiedAgainst: ignore,
  verified: ignore,
  resolving: ignore,
  resolved: ignore,
  changing: ignore,
  spoil: ignore,
  save: ignore,
};
