/**
 * The one linear memory, from address 0 up:
 *
 *     control block | collection-set map | call sites | unwind buffer | names | class space | links | cards | native memory | Java heap | more
 *
 * Only touched pages cost anything, except on Windows: see host/memory-policy.ts. Native memory holds all that the collector does not move: class data, thread
 * stacks, the collector's own tables and what `Unsafe` allocates.
 */

/** An unsigned byte address in the linear memory. */
export type Address = number;

/** The address of a Java object, or 0 for null. It is good only until the collector next pauses. */
export type Ref = number;

export const KB = 1024;
export const MB = 1024 * KB;

export const MEMORY_BYTES = 4096 * MB;

/** For a memory that grows: the two words of growth.ts, and its size in pages. */
export const GROWTH_LOCK: Address = 0xf0;
export const MEMORY_SIZE: Address = 0xf8;

export const CONTROL_BLOCK: Address = 0x100;

/** Words of the control block that the collector lays out for itself. */
export const COLLECTOR_CONTROL: Address = 0x800;

/**
 * One byte for each granule of the address space, non-zero while objects there may have moved. The granule is the
 * smallest region, so that the load barrier's shift is a constant whatever the heap's size.
 */
export const COLLECTION_SET_MAP: Address = 0x1000;
export const GRANULE_SHIFT = 18;

/** The method record of each intrinsic, a word each, for when one leaves a case to the method's own body. */
export const INTRINSIC_METHODS: Address = 0x5000;

/** Arguments on their way from compiled code to the interpreter, 64 bits each. */
export const OUTGOING_ARGUMENTS: Address = 0x6000;

/** Room for intrinsics' working values. Nothing in it outlives a call. */
export const SCRATCH: Address = 0x7000;
/** The intrinsics' tables, which the core module brings with it. */
export const CONSTANT_TABLES: Address = 0xc000;

/** Where each compiled frame notes the call that it is making, at its stack budget from here. A budget can be negative. */
export const CALL_SITES: Address = 96 * KB;
/** Compiled frames write themselves here as they unwind. */
export const UNWIND_BUFFER: Address = 192 * KB;

/** Interned strings and loaded classes by name; see intrinsics/names.ts. */
export const NAME_CACHE: Address = 3 * MB;
export const NAME_CACHE_BYTES = MB;
/** The data of the built-in loaders' classes, apart from all else so that a snapshot can copy it whole. */
export const CLASS_SPACE: Address = 4 * MB;

/** An array of `Link`. */
export const LINKS: Address = 36 * MB;

/** One byte for each card of the address space, which a store of a reference sets. See gc/remembered-set.ts. */
export const CARD_TABLE: Address = 44 * MB;
export const CARD_SHIFT = 8;

export const NATIVE_BASE: Address = CARD_TABLE + MEMORY_BYTES / 2 ** CARD_SHIFT;

/**
 * A multiple of the largest region size. The collector's tables for the default heap fit below it, so that a memory that
 * grows need not reach beyond the heap for them.
 */
export const HEAP_BASE: Address = 384 * MB;
export const MAX_HEAP_BYTES = 3584 * MB;

/**
 * The high word of the `long` that Java code sees for a native address. No process address has it, so addresses that
 * come from C can be told apart whatever their size.
 */
export const NATIVE_ADDRESS_TAG = 0x1000_0000;

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
