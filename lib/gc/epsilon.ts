import type { Address, Ref } from '../memory/address-map.ts';
import { Allocator } from './allocator.ts';
import type { Collector, CollectorHost, CollectorStatistics, HeapPool, HeapUsage } from './collector.ts';
import { createHeap } from './heap-setup.ts';
import { Journal } from './journal.ts';
import { lend, takeBack } from './loans.ts';
import type { RegionHeap } from './region-heap.ts';

/** `-XX:+UseEpsilonGC`: allocates until the heap is full. It never collects, so it keeps no track of roots. */
export class Epsilon implements Collector {
  private readonly heap: RegionHeap;
  private readonly allocator: Allocator;
  private readonly journal: Journal;

  constructor(private readonly host: CollectorHost) {
    const heap = createHeap(host);
    this.heap = heap;
    this.allocator = new Allocator(heap, host);
    this.journal = new Journal(host, heap, this.allocator);
    this.journal.initialized('Epsilon', []);
  }

  tryAllocate(bytes: number): Ref {
    return this.allocator.allocate(bytes >>> 0);
  }

  allocate(bytes: number): Ref {
    return this.allocator.allocate(bytes);
  }

  poll(): boolean {
    return false;
  }

  collectExplicitly(done: () => void): void {
    this.journal.note('GC request for "System.gc()" is ignored');
    done();
  }

  collectClasses(done: () => void): void {
    done();
  }

  atSafepoint(_running: Address): void {}
  addThread(_record: Address): void {}
  removeThread(_record: Address): void {}
  claimThread(_record: Address): void {}
  addOwner(_record: Address, _permanent: boolean): void {}
  addWeakOwner(_record: Address): void {}

  isAboutToUnload(_record: Address): boolean {
    return false;
  }

  takePendingReferences(): Ref {
    return 0;
  }

  hasPendingReferences(): boolean {
    return false;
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

  renewCopyBuffer(): never {
    this.stopCopying();
  }

  stopCopying(): never {
    this.host.fail('a barrier tried to copy an object, though there is no collector');
  }

  shutDown(): void {
    this.journal.exited();
  }
}
