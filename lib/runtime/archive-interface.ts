import type { Address } from '../memory/address-map.ts';
import type { ClassDefinition, JavaClass } from './classes/java-class.ts';
import type { Loader } from './classes/loader.ts';
import type { Links } from './linking/links.ts';

/** What the runtime knows of the snapshot of a program, which keeps what earlier runs linked. Without a cache there is none. */
export interface Archive {
  readonly links: Links;
  checksumOf(classFile: Uint8Array): number;
  /** Whether a new class can be saved. */
  canHold(type: JavaClass): boolean;
  findDormant(loader: Loader, name: string, checksum: number | undefined): DormantClass | undefined;
  /** Called when the VM has ended. */
  save(): void;
}

/**
 * A class of an earlier run. Its records and cells are in memory, but nothing sees them until its loader defines the same
 * bytes again, so a program loads its classes when and how it would without a cache.
 */
export interface DormantClass {
  readonly isTrusted: boolean;
  /** Whether it has the same supertypes and traits. */
  fits(definition: Omit<ClassDefinition, 'owner'>): boolean;
  wake(definition: ClassDefinition): JavaClass;
}

/** A copy of the class space that is on its way to a file. */
export interface WordWriter {
  setWord(address: Address, value: number): void;
}
