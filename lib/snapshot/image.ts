/**
 * A snapshot has a VM's class data byte for byte, and what the runtime needs to make its own objects for it again. Each
 * of the three kinds is made by a VM that started from the one before:
 *
 *     library   the classes and compiled code that most programs use, with no heap and nothing initialized
 *     boot      and the heap of a library that has booted
 *     program   and one program's classes and compiled code
 *
 * A snapshot is read only by the build that wrote it, so it has no version.
 */

import type { ImagePlace } from '../image/library.ts';
import {
  type Address,
  CLASS_SPACE,
  CONTROL_BLOCK,
  HEAP_BASE,
  INTRINSIC_METHODS,
  LINKS,
} from '../memory/address-map.ts';
import type { ConsultedClasses } from '../runtime/archive-interface.ts';
import type { ClassState } from '../runtime/classes/java-class.ts';
import type { LoaderKind } from '../runtime/classes/loader.ts';
import type { OwnerState } from '../runtime/classes/owner.ts';
import type { Packed } from '../runtime/packed-map.ts';
import type { ThreadRoots } from '../runtime/threads/lifecycle.ts';

/** The sections that are copies of memory, and where each belongs. */
export const MEMORY_SECTIONS = {
  control: CONTROL_BLOCK,
  intrinsics: INTRINSIC_METHODS,
  classSpace: CLASS_SPACE,
  links: LINKS,
  heap: HEAP_BASE,
} as const;

/**
 * `classes` has a `SavedClass` in JSON for each class, and `code` has what the JIT compiled. `classFiles` has the boot's
 * class files that are not in the image, and `programFiles` those of the dormant classes.
 */
export type Section = keyof typeof MEMORY_SECTIONS | 'classes' | 'classFiles' | 'programFiles' | 'code';

export interface SnapshotContent {
  readonly index: SnapshotIndex;
  readonly sections: Readonly<Record<Section, Uint8Array>>;
}

export interface Snapshot {
  readonly index: SnapshotIndex;
  lengthOf(section: Section): number;
  /** Reads into `target`, if there is one. Undefined if the section is damaged. */
  read(section: Section, target?: Buffer): Buffer | undefined;
  /** Whether a part of a section is exactly these bytes. */
  hasBytes(section: Section, extent: Extent, bytes: Uint8Array): boolean;
}

/** A part of a section, as its start and end. */
export type Extent = readonly [start: number, end: number];

/** What every launch reads. */
export interface SnapshotIndex {
  readonly boot?: BootIndex;
  /** How many runs of a program have added to the snapshot. */
  readonly generation: number;
  /** Those of the built-in loaders, and that of the interned strings. */
  readonly owners: Partial<Record<LoaderKind | 'strings', OwnerState>>;
  readonly variables: [Address, number][];
  /** By id, where each `SavedClass` ends. It is empty if the class was not saved. Most are never read. */
  readonly classEnds: readonly number[];
  /** By id, the id of each method's class, or 0. */
  readonly methodHolders: readonly number[];
  /** The id of each of the boot loader's classes, by name. */
  readonly classIds: Packed;
  readonly primitiveIds: Packed;
  /** The id of each dormant class, by `ProgramArchive.dormantKey`. */
  readonly dormant: Packed;
}

/** What a program's snapshot takes over unchanged. */
export interface BootIndex extends ThreadRoots {
  readonly classSpaceEnd: Address;
  /** The classes that the boot used. */
  readonly usedClasses: readonly number[];
  readonly loaders: readonly SavedLoader[];
  readonly modules: readonly SavedModule[];
  /** The slot of each interned string, by its text. */
  readonly strings: Packed;
}

/** The boot loader is the first. */
export interface SavedLoader {
  readonly kind: LoaderKind;
  readonly description: string;
  readonly slot: Address;
  readonly unnamedModuleSlot: Address;
  /** Each `SavedPackage` by name. */
  readonly packages: Packed;
}

/** Modules refer to one another by position in a list of the loaders' unnamed modules followed by the named ones. */
export interface SavedModule {
  readonly loader: number;
  readonly name: string;
  readonly facts: { slot: Address; version?: string; location?: string; isOpen: boolean; readsAllUnnamed: boolean };
  readonly reads: readonly number[];
}

export type SavedPackage = readonly [module: number, toAll: boolean, toUnnamed: boolean, targets: readonly number[]];

export interface SavedMethod {
  readonly id: number;
  readonly record: Address;
  readonly cells: Address;
  /** Its position in the class file, or what a polymorphic method's instance is made from. */
  readonly source: number | readonly [name: string, descriptor: string, accessFlags: number];
}

/** Other classes are named by id, 0 for none. */
export interface SavedClass {
  readonly name: string;
  readonly accessFlags: number;
  readonly primitive?: string;
  readonly isHidden: boolean;
  readonly isTrusted: boolean;
  readonly superclass: number;
  readonly interfaces: readonly number[];
  readonly component: number;
  /** For a hidden class that is not its own. */
  readonly nestHost: number;
  readonly record: Address;
  readonly mirrorSlot: Address;
  readonly hasFinalizer: boolean;
  readonly staticAddresses: readonly Address[];
  readonly selections: number;
  readonly methods: readonly SavedMethod[];
  readonly wasLinked?: boolean;
  readonly verifiedAgainst?: ConsultedClasses;
  /** For a dormant class, its class file in `programFiles`. */
  readonly definedFrom?: Extent;
  readonly boot?: SavedBootState;
}

/** For a class that is in use from the start: the boot's, and those of the image that the program has loaded. */
export interface SavedBootState {
  readonly state: ClassState;
  /** Where its bytes are, in the section of that name or in the image. With neither, they are looked up. */
  readonly classFile?: Extent;
  readonly place?: ImagePlace;
  readonly subtypes: readonly number[];
  /** The root slots of the constants that have been resolved, by index. */
  readonly constants: readonly (readonly [number, Address])[];
}
