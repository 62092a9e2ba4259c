/**
 * The jobs that go through the whole table of regions: choosing the collection set (the regions to evacuate), and
 * freeing regions. They run on any thread, and never in a short pause.
 */
import type { VmFlags } from '../flags/vm-flags.ts';
import { type Address, MB } from '../memory/address-map.ts';
import { type Candidate, chooseCollectionSet, wantedCopyBytes } from './heuristics/collection-set.ts';
import type { RegionHeap } from './region-heap.ts';
import { Gc, RegionState } from './shared-state.ts';

const { FREE, ALLOCATING, REGULAR, HUMONGOUS, HUMONGOUS_TAIL, CHOSEN, EVACUATED } = RegionState;

/** More than Java code allocates between the choice of a collection set and the pause that publishes it. */
const FAULTED_IN_BYTES = 4 * MB;

export class RegionSurvey {
  private readonly contexts: readonly Address[];

  constructor(
    private readonly heap: RegionHeap,
    private readonly flags: VmFlags,
  ) {
    this.contexts = heap.contexts();
  }

  forgetCounts(region: number): void {
    for (const context of this.contexts) this.heap.memory.setWord(this.heap.liveCounter(context, region), 0);
  }

  /** The last pause of marking adds so little to the counts that the set can be chosen just before it. */
  plan(): void {
    const { heap } = this;
    const candidates: Candidate[] = [];
    let immediateBytes = 0;
    this.forEachCounted((region, length, liveBytes) => {
      if (heap.state(region) === CHOSEN) heap.changeState(region, REGULAR);
      if (liveBytes === 0) immediateBytes += length * heap.regionBytes;
      else if (heap.state(region) === REGULAR) candidates.push(this.candidate(region, liveBytes, true));
    });
    this.choose(candidates, immediateBytes);
    this.faultInNextRegions();
  }

  /** Traversal chooses before it marks. A region that the last cycle did not count is charged as wholly live. */
  planAhead(): void {
    const { heap } = this;
    const candidates: Candidate[] = [];
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      if (heap.state(region) !== REGULAR) continue;
      candidates.push(this.candidate(region, heap.liveBytes(region), !heap.isNew(region)));
    }
    this.choose(candidates, 0);
    this.faultInNextRegions();
  }

  /** Records what marking counted, and frees the regions where it found nothing. */
  sweep(): void {
    const { heap } = this;
    let markedBytes = 0;
    this.forEachCounted((first, length, liveBytes) => {
      for (let region = first + length - 1; region >= first; region--) {
        if (liveBytes === 0) {
          heap.release(region);
          continue;
        }
        // An object that was finalizable before it was found to be strong has been counted twice.
        heap.setLiveBytes(region, Math.min(liveBytes, heap.usedBytes(region)));
        if (length > 1) heap.setLiveBytes(region, heap.usedBytes(region));
        markedBytes += heap.liveBytes(region);
      }
    });
    heap.set(Gc.markedBytes, markedBytes);
  }

  recycle(): void {
    const { heap } = this;
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      if (heap.state(region) === EVACUATED) heap.release(region);
    }
  }

  /** The coming pause copies what the running thread holds, and the first write to a huge page can take 4 ms. */
  private faultInNextRegions(): void {
    const { heap } = this;
    const first = heap.get(Gc.touchedRegions);
    const limit = Math.min(first + heap.regionsFor(FAULTED_IN_BYTES) + 1, heap.regionCount);
    // Java's thread may take the region meanwhile, so the write must change nothing.
    for (let region = first; region < limit; region++) heap.add(heap.bottom(region), 0);
  }

  /** Visits each region, or humongous run, that marking has covered. New ones have no counts but are not empty. */
  private forEachCounted(visit: (first: number, length: number, liveBytes: number) => void): void {
    const { heap } = this;
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      const state = heap.state(region);
      if (state === FREE || state === ALLOCATING || state === HUMONGOUS_TAIL || heap.isNew(region)) continue;
      let liveBytes = 0;
      for (const context of this.contexts) liveBytes += heap.get(heap.liveCounter(context, region));
      visit(region, state === HUMONGOUS ? heap.humongousLength(region) : 1, liveBytes);
    }
  }

  private candidate(region: number, countedBytes: number, isCounted: boolean): Candidate {
    const { heap } = this;
    const liveBytes = Math.min(countedBytes, heap.usedBytes(region));
    return { region, liveBytes, garbageBytes: heap.regionBytes - liveBytes, isCounted, birth: heap.birth(region) };
  }

  private choose(candidates: Candidate[], immediateBytes: number): void {
    const { heap } = this;
    const space = {
      regionBytes: heap.regionBytes,
      capacityBytes: heap.get(Gc.workingRegions) * heap.regionBytes,
      occupiedBytes: heap.occupiedBytes,
      freeBytes: heap.get(Gc.freeRegions) * heap.regionBytes,
      immediateBytes,
      copyingThreads: this.contexts.length,
    };
    const chosen = chooseCollectionSet(candidates, this.flags, space);
    heap.set(Gc.wantedCopyBytes, wantedCopyBytes(candidates, this.flags, space));
    for (const { region } of chosen) heap.changeState(region, CHOSEN);
    const map = heap.get(Gc.plannedMap);
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      const state = heap.state(region);
      heap.setMapped(map, region, state === CHOSEN || state === EVACUATED);
    }
    const sum = (regions: readonly Candidate[], field: 'liveBytes' | 'garbageBytes'): number =>
      regions.reduce((total, region) => total + region[field], 0);
    heap.set(Gc.chosenRegions, chosen.length);
    heap.set(Gc.chosenLiveBytes, sum(chosen, 'liveBytes'));
    heap.set(Gc.chosenGarbageBytes, sum(chosen, 'garbageBytes'));
    heap.set(Gc.immediateGarbageBytes, immediateBytes);
    heap.set(Gc.totalGarbageBytes, immediateBytes + sum(candidates, 'garbageBytes'));
  }
}
