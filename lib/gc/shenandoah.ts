/** The collector as the VM sees it. docs/gc.md tells how it works; controller.ts is where its decisions are made. */
import { uptimeMillis } from '../host/clock.ts';
import type { Address, Ref } from '../memory/address-map.ts';
import { Control } from '../memory/layout.ts';
import { Allocator } from './allocator.ts';
import type { Collector, CollectorHost, CollectorStatistics, HeapPool, HeapUsage } from './collector.ts';
import { Controller } from './controller.ts';
import { CopySpace } from './copy-space.ts';
import { hasGenerations } from './flags.ts';
import { allocateTable, createHeap, resize } from './heap-setup.ts';
import { Journal } from './journal.ts';
import { lend, takeBack } from './loans.ts';
import { PAGE_BYTES, TableEntry } from './record-table.ts';
import { References } from './references.ts';
import type { RegionHeap } from './region-heap.ts';
import { BEING_VISITED, OwnerKind, Roots } from './roots.ts';
import { Context, Gc, StoreBarrier } from './shared-state.ts';
import { WorkerPool } from './worker-pool.ts';

const MODE_NAMES: Readonly<Record<string, string>> = {
  satb: 'Snapshot-At-The-Beginning (SATB)',
  generational: 'Generational',
  partial: 'Partial',
  traversal: 'Traversal',
  passive: 'Passive',
};

/** For `ShenandoahAllocFailureALot`, at each renewal of the allocation buffer. */
const STRESS_FAILURE_CHANCE = 1 / 300;

/** A paced allocation may see a cycle through all its pauses. */
const MOST_PAUSES_IN_AN_ALLOCATION = 5;

/** The part of the young generation, or of the working size, that may be allocated while a pause waits for a poll. */
const GRACE_SHARE = 1 / 256;

const IDLE_CHECKS_PER_INTERVAL = 10;
const LONGEST_TIMER_MILLIS = 2 ** 31 - 1;

export class Shenandoah implements Collector {
  private readonly heap: RegionHeap;
  private readonly allocator: Allocator;
  private readonly roots: Roots;
  private readonly references: References;
  private readonly journal: Journal;
  private readonly workers: WorkerPool;
  private readonly copySpace: CopySpace;
  private readonly controller: Controller;
  private idleTimer: NodeJS.Timeout | undefined;
  /** When Java code was told to stop for a safepoint. A pause counts from then, so it includes the unwinding. */
  private stoppedMillis: number | undefined;
  /** How much will have been allocated when the pause that is due can wait no longer. */
  private graceEndBytes: number | undefined;
  private isFailureInjected = false;

  constructor(private readonly host: CollectorHost) {
    const { flags } = host;
    const heap = createHeap(host);
    resize(heap, host);
    this.heap = heap;
    this.allocator = new Allocator(heap, host);
    this.roots = new Roots(heap);
    this.references = new References(heap, host);
    this.journal = new Journal(host, heap, this.allocator);
    this.workers = new WorkerPool(heap, host, () => this.controller.wake());
    this.copySpace = new CopySpace(heap, heap.get(Gc.contexts), flags.ShenandoahOOMDuringEvacALot, this.workers.nap);
    const { allocator, roots, references, journal, workers, copySpace } = this;
    this.controller = new Controller({ host, heap, allocator, roots, references, journal, workers, copySpace });

    journal.initialized('Shenandoah', [
      `Mode: ${MODE_NAMES[flags.ShenandoahGCMode]}`,
      `Heuristics: ${this.controller.schedule.heuristics.name}`,
      `Concurrent Workers: ${flags.ConcGCThreads}`,
    ]);
    const intervals = hasGenerations(flags)
      ? [flags.ShenandoahGuaranteedYoungGCInterval, flags.ShenandoahGuaranteedOldGCInterval]
      : [flags.ShenandoahGuaranteedGCInterval];
    const shortest = Math.min(...intervals.filter((interval) => interval > 0));
    if (Number.isFinite(shortest)) {
      const millis = Math.min(shortest / IDLE_CHECKS_PER_INTERVAL, LONGEST_TIMER_MILLIS);
      this.idleTimer = setInterval(this.controller.wake, millis).unref();
    }
  }

  tryAllocate(signedBytes: number): Ref {
    // On its way to a safepoint the same allocation is tried by compiled code, the interpreter and the runtime.
    if (this.stoppedMillis !== undefined) return 0;
    const { controller } = this;
    const bytes = signedBytes >>> 0;
    controller.advance(bytes);
    controller.pace(bytes);
    if (this.host.flags.ShenandoahAllocFailureALot) this.isFailureInjected ||= Math.random() < STRESS_FAILURE_CHANCE;
    const object = this.isPauseOverdue(bytes) || this.isFailureInjected ? 0 : this.allocator.allocate(bytes);
    if (object === 0) this.stoppedMillis = uptimeMillis();
    return object;
  }

  allocate(bytes: number): Ref {
    const { controller } = this;
    const running = this.heap.get(Control.thread);
    let sinceMillis = this.stoppedMillis ?? uptimeMillis();
    for (let pauses = 0; pauses < MOST_PAUSES_IN_AN_ALLOCATION && controller.isPauseDue; pauses++) {
      this.atSafepoint(running);
      controller.pace(bytes);
      sinceMillis = uptimeMillis();
    }
    this.stoppedMillis = undefined;
    let object = this.isFailureInjected ? 0 : this.allocator.allocate(bytes);
    this.isFailureInjected = false;
    if (object !== 0) return object;
    object = controller.recover(bytes, sinceMillis);
    this.resume(running);
    controller.tellHost();
    controller.watch();
    return object;
  }

  poll(): boolean {
    this.controller.advance();
    if (!this.controller.needsSafepoint) return false;
    this.stoppedMillis ??= uptimeMillis();
    return true;
  }

  atSafepoint(running: Address): void {
    const { controller } = this;
    controller.runDuePause(this.stoppedMillis ?? uptimeMillis(), () => this.resume(running));
    this.stoppedMillis = undefined;
    this.resume(running);
    controller.tellHost();
    controller.watch();
  }

  collectExplicitly(done: () => void): void {
    if (this.host.flags.DisableExplicitGC) done();
    else this.collect('Explicit GC request (System.gc())', done);
  }

  collectClasses(done: () => void): void {
    this.collect('Metadata GC Threshold', done);
  }

  private collect(trigger: string, done: () => void): void {
    this.controller.requestCycle(trigger, done);
    this.atSafepoint(this.heap.get(Control.thread));
  }

  addThread(record: Address): void {
    this.roots.addThread(record, this.newPage);
    this.noteChange(record);
  }

  removeThread(record: Address): void {
    this.claimThread(record);
    this.controller.machinery?.phases.changedThreads.delete(record);
    this.roots.removeThread(record);
  }

  claimThread(record: Address): void {
    const { heap, roots } = this;
    const laborer = this.controller.machinery?.laborer;
    if (!laborer) return;
    this.noteChange(record);
    const entry = roots.entryOfThread(record);
    if (roots.isVisited(entry)) return;
    for (;;) {
      heap.set(laborer.context + Context.isCopying, 1);
      const isClaimed = roots.claimThread(entry, laborer.visitThread);
      // The worker that has the stack may be waiting for this thread to stop copying.
      heap.set(laborer.context + Context.isCopying, 0);
      if (isClaimed) return;
      this.workers.nap(entry + TableEntry.state, BEING_VISITED);
    }
  }

  addOwner(record: Address, permanent: boolean): void {
    const isPermanent = permanent || !this.host.flags.ClassUnloading;
    this.roots.addOwner(record, isPermanent ? OwnerKind.PERMANENT : OwnerKind.UNLOADABLE, this.newPage);
  }

  isAboutToUnload(record: Address): boolean {
    if (this.heap.get(Gc.isClearing) !== 0 && !this.roots.isOwnerMarked(record)) return true;
    return this.controller.machinery?.phases.deadOwners.includes(record) ?? false;
  }

  addWeakOwner(record: Address): void {
    this.roots.addOwner(record, OwnerKind.WEAK, this.newPage);
  }

  takePendingReferences(): Ref {
    return this.references.takePending();
  }

  hasPendingReferences(): boolean {
    return this.references.hasPending;
  }

  lend(bytes: number, zeroed: boolean): Address {
    return lend(this.heap, this.allocator, bytes, zeroed);
  }

  takeBack(address: Address, bytes: number): void {
    takeBack(this.heap, address, bytes);
  }

  usage(): HeapUsage {
    return this.journal.usage();
  }

  statistics(): CollectorStatistics {
    return this.journal.statistics();
  }

  pools(): readonly HeapPool[] {
    return this.journal.pools;
  }

  renewCopyBuffer(destination: number, bytes: number): boolean {
    return this.copySpace.renew(destination, bytes);
  }

  stopCopying(): void {
    this.copySpace.stopCopying();
  }

  shutDown(): void {
    clearInterval(this.idleTimer);
    this.controller.stop();
    this.workers.stop();
    this.journal.exited();
  }

  private readonly newPage = (): Address => allocateTable(this.host, PAGE_BYTES);

  /** A poll reaches a safepoint in half the time that a failed allocation takes, so a pause first waits for one. */
  private isPauseOverdue(wantedBytes: number): boolean {
    if (!this.controller.isPauseDue) {
      this.graceEndBytes = undefined;
      return false;
    }
    const { allocatedBytes } = this.allocator;
    this.graceEndBytes ??= allocatedBytes + this.heap.youngCapacityBytes * GRACE_SHARE;
    return allocatedBytes + wantedBytes > this.graceEndBytes;
  }

  private noteChange(thread: Address): void {
    if (this.heap.memory.word(Control.storeBarrier) !== StoreBarrier.INCREMENTAL) return;
    this.controller.machinery?.phases.changedThreads.add(thread);
  }

  /** Claims the thread that runs next, and hands the workers what its stack holds. */
  private resume(running: Address): void {
    const laborer = this.controller.machinery?.laborer;
    if (!laborer || !this.roots.hasThread(running)) return;
    this.claimThread(running);
    if (this.heap.get(Gc.isMarking) !== 0) laborer.kernel.publishGrey(laborer.context);
  }
}
