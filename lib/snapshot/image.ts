/**
 * A snapshot of a VM whose class library has booted: its heap and class data, byte for byte, and what the runtime needs
 * to make its own objects for them again. It is read only by the build that wrote it, so it has no version.
 */
import type { Address } from '../memory/address-map.ts';
import type { ClassState } from '../runtime/classes/java-class.ts';
import type { OwnerState } from '../runtime/classes/owner.ts';
import type { SavedStrings } from '../runtime/strings.ts';
import type { ThreadRoots } from '../runtime/threads/lifecycle.ts';

/** A part of `Snapshot.data`, as its start and end. */
export type Extent = readonly [start: number, end: number];

export interface Snapshot {
  readonly index: SnapshotIndex;
  readonly data: Buffer;
}

/** What every launch reads. */
export interface SnapshotIndex extends ThreadRoots {
  readonly memory: readonly { readonly address: Address; readonly content: Extent }[];
  /** The collector's state is rebuilt by making the same requests of it: the buffer's top, the bytes and the answer. */
  readonly allocations: readonly (readonly [top: Address, bytes: number, object: Address])[];
  readonly bootDataEnd: Address;
  readonly loaders: readonly SavedLoader[];
  readonly modules: readonly SavedModule[];
  /** By id, less one, where each `SavedClass` is, as JSON. Most are never read. */
  readonly classes: readonly Extent[];
  readonly classIds: Readonly<Record<string, number>>;
  readonly primitiveIds: Readonly<Record<string, number>>;
  /** By id, less one, the id of each method's class. */
  readonly methodHolders: readonly number[];
  readonly strings: SavedStrings;
}

/** The boot loader is the first. */
export interface SavedLoader {
  readonly owner: OwnerState;
  readonly description: string;
  readonly slot: Address;
  readonly unnamedModuleSlot: Address;
}

/** Modules refer to one another by position in a list of the loaders' unnamed modules followed by the named ones. */
export interface SavedModule {
  readonly loader: number;
  readonly name: string;
  readonly facts: { slot: Address; version?: string; location?: string; isOpen: boolean; readsAllUnnamed: boolean };
  readonly reads: readonly number[];
  readonly packages: readonly (readonly [
    name: string,
    toAll: boolean,
    toUnnamed: boolean,
    targets: readonly number[],
  ])[];
}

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
  readonly bytes?: Extent;
  readonly primitive?: string;
  readonly isHidden: boolean;
  readonly state: ClassState;
  readonly superclass: number;
  readonly interfaces: readonly number[];
  readonly component: number;
  readonly nestHost: number;
  readonly subtypes: readonly number[];
  readonly facts: { record: Address; mirrorSlot: Address; hasFinalizer: boolean; selections: number };
  readonly staticAddresses: readonly Address[];
  /** The root slots of the constants that have been resolved, by index. */
  readonly constants: readonly (readonly [number, Address])[];
  readonly methods: readonly SavedMethod[];
}
