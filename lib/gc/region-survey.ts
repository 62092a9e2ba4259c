/**
 * The jobs that go through the whole table of regions: choosing the collection set (the regions to evacuate), and
 * freeing regions. They run on any thread, and never in a short pause.
 */
import type { VmFlags } from '../flags/vm-flags.ts';
import { type Address, MB } from '../memory/address-map.ts';
import { destinationOf } from './ageing.ts';
import {
  type Candidate,
  chooseCollectionSet,
  offerOldRegions,
  type Space,
  wantedCopyBytes,
} from './heuristics/collection-set.ts';
import { type Cohort, isDense, tenuringAge } from './heuristics/tenuring.ts';
import type { RegionHeap } from './region-heap.ts';
import { CycleKind, Gc, Generation, GREATEST_AGE, OLD_SPACE, ofGeneration, RegionState } from './shared-state.ts';

const { FREE, ALLOCATING, REGULAR, HUMONGOUS, HUMONGOUS_TAIL, CHOSEN, EVACUATED } = RegionState;

/** More than Java code allocates between the choice of a collection set and the pause that publishes it. */
const FAULTED_IN_BYTES = 4 * MB;

/** Survivors may fill this part of the young generation before they are promoted early. */
const SURVIVOR_SHARE = 0.5;
/** Each age needs a copy buffer for each thread, and together they may take this part of the free regions. */
const COPY_BUFFER_SHARE = 0.25;

const sum = (regions: readonly Candidate[], field: 'liveBytes' | 'garbageBytes'): number =>
  regions.reduce((total, region) => total + region[field], 0);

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

  /** The live bytes that all threads together have counted in a region since its marks were last cleared. */
  countedBytes(region: number): number {
    let bytes = 0;
    for (const context of this.contexts) bytes += this.heap.get(this.heap.liveCounter(context, region));
    return bytes;
  }

  /** The last pause of marking adds so little to the counts that the set can be chosen just before it. */
  plan(): void {
    const { heap } = this;
    // The plan is made again if that pause leaves marking incomplete.
    for (const region of this.regionsIn(CHOSEN)) heap.changeState(region, REGULAR);
    if (this.copiesByAge) this.chooseTenuringAge();
    const candidates: Candidate[] = [];
    let immediateBytes = 0;
    this.forEachCounted((region, length, liveBytes) => {
      if (liveBytes === 0) immediateBytes += length * heap.regionBytes;
      else if (heap.state(region) === REGULAR) candidates.push(this.candidate(region, liveBytes, true));
    });
    const space = this.space(candidates, immediateBytes);
    if (heap.get(Gc.isMixed) !== 0) candidates.push(...offerOldRegions(this.oldCandidates(), this.flags, space));
    this.choose(candidates, space);
    if (heap.get(Gc.isMixed) !== 0) this.countOldGarbage();
    this.faultInNextRegions();
  }

  /** Traversal chooses before it marks. A region that the last cycle did not count is charged as wholly live. */
  planAhead(): void {
    const { heap } = this;
    const isGlobal = heap.get(Gc.cycleKind) === CycleKind.GLOBAL;
    const candidates = this.regionsIn(REGULAR)
      .filter((region) => isGlobal || !heap.isOld(region))
      .map((region) => this.candidate(region, heap.liveBytes(region), heap.isOld(region) || !heap.isNew(region)));
    this.choose(candidates, this.space(candidates, 0));
    this.faultInNextRegions();
  }

  /** Records what marking counted, and frees the regions where it found nothing. */
  sweep(): void {
    const { heap } = this;
    const markedBytes = [0, 0];
    this.forEachCounted((first, length, liveBytes) => {
      for (let region = first + length - 1; region >= first; region--) {
        if (liveBytes === 0) {
          heap.release(region);
          continue;
        }
        // An object that was finalizable before it was found to be strong has been counted twice.
        heap.setLiveBytes(region, Math.min(liveBytes, heap.usedBytes(region)));
        if (length > 1) heap.setLiveBytes(region, heap.usedBytes(region));
        markedBytes[heap.generation(region)] += heap.liveBytes(region);
      }
    });
    for (const generation of Object.values(Generation)) {
      const isCovered = heap.get(ofGeneration(Gc.coveredBefore, generation)) !== 0;
      if (isCovered) heap.set(ofGeneration(Gc.markedBytes, generation), markedBytes[generation]);
    }
    if (heap.get(Gc.cycleKind) === CycleKind.OLD) this.countOldGarbage();
  }

  recycle(): void {
    for (const region of this.regionsIn(EVACUATED)) this.heap.release(region);
  }

  /** In the other modes all copies are young and of age 0, and the partial mode promotes only whole regions. */
  private get copiesByAge(): boolean {
    return this.flags.ShenandoahGCMode === 'generational';
  }

  private regionsIn(state: number): number[] {
    const { heap } = this;
    const regions: number[] = [];
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      if (heap.state(region) === state) regions.push(region);
    }
    return regions;
  }

  private chooseTenuringAge(): void {
    const { heap } = this;
    const cohorts = Array.from({ length: GREATEST_AGE + 1 }, (): Cohort => ({ earlierBytes: 0, liveBytes: 0 }));
    this.forEachCounted((region, length, liveBytes) => {
      if (heap.isOld(region) || length > 1) return;
      cohorts[heap.age(region)].earlierBytes += heap.liveBytes(region);
      cohorts[heap.age(region)].liveBytes += liveBytes;
    });
    const wanted = tenuringAge(this.flags, cohorts, heap.youngCapacityBytes * SURVIVOR_SHARE);
    const affordable = Math.floor((heap.get(Gc.freeRegions) * COPY_BUFFER_SHARE) / this.contexts.length);
    heap.set(Gc.tenuringAge, Math.min(wanted, Math.max(affordable, 1)));
  }

  /** The old regions in which the latest old marking found enough garbage, and that have not been chosen yet. */
  private oldCandidates(): Candidate[] {
    const { heap, flags } = this;
    const takesAll = flags.ShenandoahGCHeuristics === 'aggressive';
    return this.regionsIn(REGULAR)
      .filter((region) => heap.isOld(region) && heap.birth(region) < heap.get(Gc.oldMarkStamp))
      .map((region) => this.candidate(region, heap.liveBytes(region), true))
      .filter(({ liveBytes }) => takesAll || !isDense(flags, liveBytes, heap.regionBytes));
  }

  private countOldGarbage(): void {
    this.heap.set(Gc.oldGarbageBytes, sum(this.oldCandidates(), 'garbageBytes'));
  }

  /** The coming pause copies what the running thread holds, and the first write to a huge page can take 4 ms. */
  private faultInNextRegions(): void {
    const { heap } = this;
    const first = heap.get(Gc.touchedRegions);
    const limit = Math.min(first + heap.regionsFor(FAULTED_IN_BYTES) + 1, heap.regionCount);
    // Java's thread may take the region meanwhile, so the write must change nothing.
    heap.set(Gc.isFaultingIn, 1);
    for (let region = first; region < limit; region++) {
      if (heap.state(region) === FREE && heap.memory.reach(heap.bottom(region + 1))) heap.add(heap.bottom(region), 0);
    }
    heap.set(Gc.isFaultingIn, 0);
  }

  /** Visits each region, or humongous run, that marking has covered. New ones have no counts but are not empty. */
  private forEachCounted(visit: (first: number, length: number, liveBytes: number) => void): void {
    const { heap } = this;
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      const state = heap.state(region);
      if (state === FREE || state === ALLOCATING || state === HUMONGOUS_TAIL || heap.isNew(region)) continue;
      visit(region, state === HUMONGOUS ? heap.humongousLength(region) : 1, this.countedBytes(region));
    }
  }

  private candidate(region: number, countedBytes: number, isCounted: boolean): Candidate {
    const { heap } = this;
    const liveBytes = Math.min(countedBytes, heap.usedBytes(region));
    const isDue = this.isPromotedByCopying(region) && !isDense(this.flags, liveBytes, heap.regionBytes);
    return {
      region,
      liveBytes,
      garbageBytes: heap.regionBytes - liveBytes,
      isCounted,
      birth: heap.birth(region),
      isDue,
    };
  }

  private destination(region: number): number {
    return this.copiesByAge ? destinationOf(this.heap, region) : 0;
  }

  private isPromotedByCopying(region: number): boolean {
    return !this.heap.isOld(region) && this.destination(region) === OLD_SPACE;
  }

  /** A cycle that can move only young objects measures against the young generation's size. */
  private space(candidates: readonly Candidate[], immediateBytes: number): Space {
    const { heap } = this;
    const isMixed = heap.get(Gc.isMixed) !== 0;
    const leftOutBytes = isMixed || heap.get(Gc.cycleKind) === CycleKind.GLOBAL ? 0 : heap.oldOccupiedBytes;
    const destinations = new Set(candidates.map(({ region }) => this.destination(region)));
    if (isMixed) destinations.add(OLD_SPACE);
    return {
      regionBytes: heap.regionBytes,
      capacityBytes: heap.workingBytes - leftOutBytes,
      occupiedBytes: heap.occupiedBytes - leftOutBytes,
      freeBytes: heap.get(Gc.freeRegions) * heap.regionBytes,
      immediateBytes,
      copyBuffers: this.contexts.length * Math.max(destinations.size, 1),
    };
  }

  private choose(candidates: Candidate[], space: Space): void {
    const { heap } = this;
    const { immediateBytes } = space;
    const chosen = chooseCollectionSet(candidates, this.flags, space);
    heap.set(Gc.wantedCopyBytes, wantedCopyBytes(candidates, this.flags, space));
    for (const { region } of chosen) {
      heap.setDestination(region, this.destination(region));
      heap.changeState(region, CHOSEN);
    }
    const map = heap.get(Gc.plannedMap);
    for (let region = 0; region < heap.get(Gc.touchedRegions); region++) {
      const state = heap.state(region);
      heap.setMapped(map, region, state === CHOSEN || state === EVACUATED);
    }
    const tenured = chosen.filter(({ region }) => this.isPromotedByCopying(region));
    heap.set(Gc.chosenTenuredBytes, sum(tenured, 'liveBytes'));
    heap.set(Gc.movesOld, Number(chosen.some(({ region }) => heap.isOld(region))));
    heap.set(Gc.copyBuffers, space.copyBuffers);
    heap.set(Gc.chosenRegions, chosen.length);
    heap.set(Gc.chosenLiveBytes, sum(chosen, 'liveBytes'));
    heap.set(Gc.chosenGarbageBytes, sum(chosen, 'garbageBytes'));
    heap.set(Gc.immediateGarbageBytes, immediateBytes);
    heap.set(Gc.totalGarbageBytes, immediateBytes + sum(candidates, 'garbageBytes'));
  }
}
