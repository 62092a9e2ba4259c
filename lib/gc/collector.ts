/**
 * The contract between the collector and the rest of the VM. Every method here runs on Java's thread, which is the one
 * system thread that runs all Java threads.
 *
 * A *safepoint* is a moment when no WebAssembly frame is on that thread's stack. Every reference outside the heap is
 * then in a thread's slot stacks or in a root block, where the collector can find it. Marking starts and ends, and the
 * heap is compacted, only at safepoints.
 */

import type { VmFlags } from '../flags/vm-flags.ts';
import type { Log } from '../logging/log.ts';
import type { Address, Ref } from '../memory/address-map.ts';
import type { Memory } from '../memory/memory.ts';
import type { NativeAllocator } from '../memory/native-allocator.ts';

/** What the collector needs from the VM. */
export interface CollectorHost {
  readonly memory: Memory;
  readonly native: NativeAllocator;
  readonly flags: VmFlags;
  readonly log: Log;
  /** The core instance's exports, which include `BARRIER_ROUTINES`. */
  readonly core: WebAssembly.Exports;
  /** Asks for `Collector.atSafepoint` to be called soon, even if every Java thread is blocked. */
  requestSafepoint(): void;
  /** References have been added to the pending list, so the reference handler thread has work. */
  referencesPending(): void;
  /** The statistics and the pools now include one more cycle. */
  cycleEnded?(): void;
  /** These owners are unreachable and forgotten, and the collector will not read their classes' records again. */
  unload(owners: readonly Address[]): void;
  /** Ends the VM with a report. */
  fail(reason: string): never;
}

export interface HeapUsage {
  readonly initialBytes: number;
  readonly usedBytes: number;
  readonly committedBytes: number;
  readonly maxBytes: number;
}

/** A part of the heap that has a management bean of its own: a generation, or the whole heap if it has none. */
export interface HeapPool {
  readonly name: string;
  /** Its usage at the start and the end of the latest cycle. */
  readonly lastCycle?: { readonly before: HeapUsage; readonly after: HeapUsage };
  usage(): HeapUsage;
  /** Since the VM started, or since `resetPeakUsage`. */
  peakUsage(): HeapUsage;
  resetPeakUsage(): void;
}

/** Counts and times for one of the two collector beans, "Shenandoah Cycles" and "Shenandoah Pauses". */
export interface CollectionTotals {
  readonly count: number;
  readonly millis: number;
}

export interface CollectorStatistics {
  readonly cycles: CollectionTotals;
  readonly pauses: CollectionTotals;
  /** Since the VM started. */
  readonly allocatedBytes: number;
  /** The latest cycle, with its times as milliseconds of uptime. */
  readonly lastCycle?: { readonly startMillis: number; readonly endMillis: number; readonly wasRequested: boolean };
}

/**
 * The host's `referencesPending` and `unload` are called only from `atSafepoint`, `allocate`,
 * `collectExplicitly` and `collectClasses`, and must not allocate in the heap.
 *
 * An owner that is unreachable may be found dead some time before `unload` says so. Code that walks the VM's own
 * tables of classes must not put what it reads from such an owner's blocks anywhere that Java code can reach.
 */
export interface Collector {
  /**
   * Gives zeroed, aligned memory for one object that does not fit the allocation buffer, and may renew the buffer.
   * Never pauses, so it can be called from WebAssembly. Returns 0 if a safepoint is needed first.
   */
  tryAllocate(bytes: number): Ref;
  /** At a safepoint: allocates, collecting as hard as it must. Returns 0 if the heap is full. Claims `Control.thread`. */
  allocate(bytes: number): Ref;

  /** Called often (about once a millisecond) while Java code runs. True if `atSafepoint` has work to do. */
  poll(): boolean;
  /** Does any pause that is due. `running` is the record of the thread that runs next, or 0. */
  atSafepoint(running: Address): void;
  /** `System.gc()`. Called at a safepoint; the calling Java thread blocks until `done` is called. */
  collectExplicitly(done: () => void): void;
  /** The same, because the room for classes has run out. */
  collectClasses(done: () => void): void;

  addThread(record: Address): void;
  /** After this the collector does not touch the record or its stacks. */
  removeThread(record: Address): void;
  /**
   * Must be called before a thread runs or has its stacks changed, and again after each safepoint: workers scan the
   * stacks of the others concurrently. The thread's references are then current and need no barrier.
   */
  claimThread(record: Address): void;

  /** A permanent owner's blocks are always roots. A new owner survives the cycle in progress. */
  addOwner(record: Address, permanent: boolean): void;
  /** An owner whose slots keep nothing alive and are cleared when their objects die, at phantom strength. */
  addWeakOwner(record: Address): void;
  /** Whether an owner has been found dead, so that `unload` is yet to come for it. */
  isAboutToUnload(record: Address): boolean;

  /** The references that the collector has cleared, linked through `discovered`, or null. Empties the list. */
  takePendingReferences(): Ref;
  hasPendingReferences(): boolean;

  /** Takes a block out of the heap's free space, for native memory. Gives 0 if the heap cannot spare it. */
  lend(bytes: number, zeroed: boolean): Address;
  /** Gives back a block that was lent, whatever it now holds. */
  takeBack(address: Address, bytes: number): void;

  /** `Runtime.totalMemory` is the committed size, and `freeMemory` is that less the used. */
  usage(): HeapUsage;
  statistics(): CollectorStatistics;
  pools(): readonly HeapPool[];

  /** `BARRIER_IMPORTS`. Only the barriers call these. */
  renewCopyBuffer(destination: number, bytes: number): boolean;
  stopCopying(): void;

  /** Stops the workers and finishes any report. */
  shutDown(): void;
}
