/**
 * The roots are the references from outside the heap: those on the threads' stacks, those in the root blocks of owners
 * (static fields and constants), and the list of pending references.
 *
 * No pause walks the stacks. A pause only raises `Gc.threadEpoch`, which makes every stack count as unvisited. Each
 * stack is then claimed and visited by whichever comes first: a worker, or Java's thread when it is about to run that
 * Java thread.
 */
import type { Address } from '../memory/address-map.ts';
import { OwnerRecord, RootBlock, Slot, SlotStack, ThreadRecord, WORD_BYTES } from '../memory/layout.ts';
import { RecordTable, TableEntry } from './record-table.ts';
import type { RegionHeap } from './region-heap.ts';
import { Gc, OwnerState, PERMANENT_MARK, ThreadState } from './shared-state.ts';

/** The state of an entry in the owner table. */
export const OwnerKind = { PERMANENT: 0, UNLOADABLE: 1, WEAK: 2 } as const;

/** The state of an entry in the thread table is the epoch of the last visit, or this during one. */
export const BEING_VISITED = 0xffff_ffff;

const STACKS = [ThreadRecord.values, ThreadRecord.locks, ThreadRecord.handles];

export type RangeVisitor = (start: Address, end: Address, step: number) => void;

export class Roots {
  readonly threads: RecordTable;
  readonly owners: RecordTable;
  /** Only Java's thread keeps this count. */
  unloadableOwners = 0;

  constructor(private readonly heap: RegionHeap) {
    this.threads = new RecordTable(heap, Gc.threadTable);
    this.owners = new RecordTable(heap, Gc.ownerTable);
  }

  addThread(record: Address, newPage: () => Address): void {
    const entry = this.threads.add(record, this.heap.get(Gc.threadEpoch), newPage);
    this.heap.memory.setWord(record + ThreadState.entry, entry);
  }

  /** The caller has claimed the thread, so no worker is at it. */
  removeThread(record: Address): void {
    const entry = this.entryOfThread(record);
    this.threads.vacate(entry);
    this.threads.recycle(entry);
    this.heap.memory.setWord(record + ThreadState.entry, 0);
  }

  entryOfThread(record: Address): Address {
    return this.heap.memory.word(record + ThreadState.entry);
  }

  /** False for a record that was removed, even if its memory has been put to other use. */
  hasThread(record: Address): boolean {
    return record !== 0 && this.heap.memory.word(this.entryOfThread(record) + TableEntry.record) === record;
  }

  isVisited(entry: Address): boolean {
    return this.heap.get(entry + TableEntry.state) === this.heap.get(Gc.threadEpoch);
  }

  /** Visits a thread unless that has been done in this epoch. False if another thread is in the middle of it. */
  claimThread(entry: Address, visit: (record: Address) => void): boolean {
    const { heap } = this;
    const epoch = heap.get(Gc.threadEpoch);
    const state = heap.get(entry + TableEntry.state);
    if (state === epoch) return true;
    if (state === BEING_VISITED || !heap.swap(entry + TableEntry.state, state, BEING_VISITED)) return false;
    visit(heap.get(entry + TableEntry.record));
    heap.set(entry + TableEntry.state, epoch);
    return true;
  }

  addOwner(record: Address, kind: number, newPage: () => Address): void {
    const { memory } = this.heap;
    const stronglyMarked = memory.word(Gc.markStamp) * 2 + 1;
    memory.setWord(record + OwnerState.mark, kind === OwnerKind.UNLOADABLE ? stronglyMarked : PERMANENT_MARK);
    memory.setWord(record + OwnerState.entry, this.owners.add(record, kind, newPage));
    if (kind === OwnerKind.UNLOADABLE) this.unloadableOwners++;
  }

  kindOfOwner(entry: Address): number {
    return this.heap.memory.word(entry + TableEntry.state);
  }

  isOwnerMarked(record: Address): boolean {
    return this.heap.get(record + OwnerState.mark) >= this.heap.get(Gc.markStamp) * 2;
  }

  buryOwner(record: Address, entry: Address): void {
    this.owners.vacate(entry);
    this.heap.set(record + OwnerState.nextDead, this.heap.exchange(Gc.deadOwners, record));
  }

  /** Forgets the owners that have been buried, and gives them. Only while no job is burying any. */
  takeDeadOwners(): Address[] {
    const { heap } = this;
    const dead: Address[] = [];
    for (let owner = heap.exchange(Gc.deadOwners, 0); owner !== 0; owner = heap.get(owner + OwnerState.nextDead)) {
      this.owners.recycle(heap.get(owner + OwnerState.entry));
      dead.push(owner);
    }
    this.unloadableOwners -= dead.length;
    return dead;
  }

  forEachStack(thread: Address, visit: RangeVisitor): void {
    const { memory } = this.heap;
    for (const stack of STACKS) {
      const base = memory.word(thread + stack + SlotStack.base);
      visit(base + Slot.reference, memory.word(thread + stack + SlotStack.top), Slot.SIZE);
    }
  }

  forEachBlock(owner: Address, visit: RangeVisitor): void {
    const { heap } = this;
    for (let block = heap.get(owner + OwnerRecord.blocks); block !== 0; block = heap.get(block + RootBlock.next)) {
      const slots = block + RootBlock.slots;
      visit(slots, slots + heap.get(block + RootBlock.capacity) * WORD_BYTES, WORD_BYTES);
    }
  }

  visitPendingList(visit: RangeVisitor): void {
    visit(Gc.pendingReferences, Gc.pendingReferences + WORD_BYTES, WORD_BYTES);
  }

  /** Every root slot, strong or weak, once. Only in a pause. */
  forEachRange(visit: RangeVisitor): void {
    this.threads.forEach((thread) => {
      this.forEachStack(thread, visit);
    });
    this.owners.forEach((owner) => {
      this.forEachBlock(owner, visit);
    });
    this.visitPendingList(visit);
  }
}
