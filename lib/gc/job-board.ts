/**
 * The job board shares the collector's work out among threads. Java's thread posts one job at a time, and any thread
 * may take slices of it. The workers always do, and Java's thread does when it is being paced or is in a pause. So
 * concurrent, degenerated and full collections run the same code, and a job gets done even if no worker ever starts.
 *
 * A job consists of numbered items, such as regions. Some jobs also have a work list, which can grow while it is worked
 * on, so an empty list does not prove that the job is over. The *gate* settles that. It is one word that counts both
 * the threads that are inside a slice and all entries so far. Java's thread reads it, sees that nobody is inside and
 * that no work is left, and closes it by compare-and-swap. The swap fails if a thread came in meanwhile and may have
 * made more work.
 */
import type { Address } from '../memory/address-map.ts';
import type { RegionHeap } from './region-heap.ts';
import type { Roots } from './roots.ts';
import { Gc } from './shared-state.ts';

export const Job = {
  /** Clears the bitmaps and the counts of live bytes. For a young cycle, it also takes the dirty cards. */
  RESET: 0,
  /** Marks from all the roots. */
  MARK: 1,
  /** Goes on marking, from stacks that are unvisited and from what Java's barriers have marked. */
  MARK_MORE: 2,
  /** Scans every marked object again, after the work list overflowed. */
  RESCAN: 3,
  /** Chooses the collection set from the marking that is about to end. */
  PLAN: 4,
  /** Chooses it from the marking before. */
  PLAN_AHEAD: 5,
  /** Clears references and weak roots, and finds the dead owners. */
  CLEAR: 6,
  /** Frees the regions in which nothing was marked. */
  SWEEP: 7,
  EVACUATE: 8,
  UPDATE: 9,
  /** Frees the evacuated regions. */
  RECYCLE: 10,
  /** Marks the young objects that the remembered set names. */
  SCAN_CARDS: 11,
  /** Ages or promotes the young regions that stay in place, and forgets the dead objects of old ones. */
  AGE: 12,
} as const;

export type JobKind = (typeof Job)[keyof typeof Job];

/** What a job's items are: pages of the root tables, regions, or the one thing that the job does `once`. */
export type ItemKind = 'threads' | 'owners' | 'regions' | 'once';

interface JobShape {
  readonly items: readonly ItemKind[];
  /** The stack of chunks that must be emptied too. */
  readonly list?: Address;
}

export const JOB_SHAPES: Readonly<Record<JobKind, JobShape>> = {
  [Job.RESET]: { items: ['regions'] },
  [Job.MARK]: { items: ['threads', 'owners', 'once'], list: Gc.greyChunks },
  [Job.MARK_MORE]: { items: ['threads'], list: Gc.greyChunks },
  [Job.RESCAN]: { items: ['owners', 'regions'], list: Gc.greyChunks },
  [Job.PLAN]: { items: ['once'] },
  [Job.PLAN_AHEAD]: { items: ['once'] },
  [Job.CLEAR]: { items: ['owners'], list: Gc.discoveredChunks },
  [Job.SWEEP]: { items: ['once'] },
  [Job.EVACUATE]: { items: ['regions', 'threads'] },
  [Job.UPDATE]: { items: ['owners', 'once', 'regions'] },
  [Job.RECYCLE]: { items: ['once'] },
  [Job.SCAN_CARDS]: { items: ['regions'], list: Gc.greyChunks },
  [Job.AGE]: { items: ['regions'] },
};

const OPEN = 1;
const ONE_INSIDE = 2;
const INSIDE_MASK = 0xfe;
const ONE_ENTRY = 0x100;

const DOZES = 40;
const DOZE_MILLIS = 0.1;

export class JobBoard {
  constructor(private readonly heap: RegionHeap) {}

  get job(): JobKind {
    return this.heap.get(Gc.job) as JobKind;
  }

  get isOpen(): boolean {
    return (this.heap.get(Gc.gate) & OPEN) !== 0;
  }

  /** A hint only: `tryClose` decides. */
  get isDone(): boolean {
    return this.isOpen && (this.heap.get(Gc.gate) & INSIDE_MASK) === 0 && !this.hasWork;
  }

  get hasWork(): boolean {
    return this.heap.get(Gc.nextItem) < this.heap.get(Gc.itemCount) || this.hasListedWork;
  }

  get hasListedWork(): boolean {
    const { list } = JOB_SHAPES[this.job];
    if (list === undefined || this.heap.get(this.heap.ofTrace(list)) === 0) return false;
    return list !== Gc.greyChunks || this.heap.get(Gc.isPreempted) === 0;
  }

  /** How many items of a kind the job has. */
  count(kind: ItemKind): number {
    if (kind === 'once') return 1;
    return this.heap.get(kind === 'threads' ? Gc.threadPages : kind === 'owners' ? Gc.ownerPages : Gc.regionLimit);
  }

  post(job: JobKind, roots: Roots): void {
    const { heap } = this;
    heap.set(Gc.job, job);
    heap.set(Gc.threadPages, roots.threads.pageCount);
    heap.set(Gc.ownerPages, roots.owners.pageCount);
    heap.set(Gc.regionLimit, heap.get(Gc.touchedRegions));
    heap.set(Gc.nextItem, 0);
    let itemCount = 0;
    for (const kind of JOB_SHAPES[job].items) itemCount += this.count(kind);
    heap.set(Gc.itemCount, itemCount);
    heap.add(Gc.gate, OPEN);
  }

  /** Ends the job if it is done. */
  tryClose(): boolean {
    const gate = this.heap.get(Gc.gate);
    return (gate & INSIDE_MASK) === 0 && !this.hasWork && this.heap.swap(Gc.gate, gate, gate - OPEN);
  }

  /** False if there is nothing to come in for. */
  enter(): boolean {
    for (;;) {
      const gate = this.heap.get(Gc.gate);
      if ((gate & OPEN) === 0 || !this.hasWork) return false;
      if (this.heap.swap(Gc.gate, gate, gate + ONE_ENTRY + ONE_INSIDE)) return true;
    }
  }

  leave(): void {
    this.heap.add(Gc.heartbeat, 1);
    this.heap.add(Gc.gate, -ONE_INSIDE);
  }

  /** The number of the next item, or -1 if all have been taken. */
  takeItem(): number {
    const count = this.heap.get(Gc.itemCount);
    if (this.heap.get(Gc.nextItem) >= count) return -1;
    const item = this.heap.add(Gc.nextItem, 1);
    return item < count ? item : -1;
  }

  wakeWorkers(): void {
    this.heap.add(Gc.workSignal, 1);
    if (this.heap.get(Gc.sleepers) > 0) this.heap.notify(Gc.workSignal);
  }

  /**
   * A worker's rest. It tells Java's thread, since the job may be over. The next job is seldom far off, so it dozes
   * before it sleeps: waking a sleeper takes a system call, which would be the longest part of a pause.
   */
  restUntilWork(): void {
    const { heap } = this;
    const signal = heap.get(Gc.workSignal);
    const hasNews = (): boolean => heap.get(Gc.workSignal) !== signal || (this.isOpen && this.hasWork);
    heap.add(Gc.idleSignal, 1);
    heap.notify(Gc.idleSignal);
    for (let doze = 0; doze < DOZES; doze++) {
      if (hasNews()) return;
      heap.await(Gc.workSignal, signal, DOZE_MILLIS);
    }
    heap.add(Gc.sleepers, 1);
    if (!hasNews()) heap.await(Gc.workSignal, signal, Number.POSITIVE_INFINITY);
    heap.add(Gc.sleepers, -1);
  }
}
