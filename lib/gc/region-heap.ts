/**
 * The collector's view of the heap: an array of regions of equal size, each with a record of its state. All the data is
 * in the shared memory, so each thread makes a `RegionHeap` of its own.
 *
 * A thread takes a free region by compare-and-swap. It takes the lowest one, because a page that has been touched
 * cannot be given back to the system.
 */
import { type Address, COLLECTION_SET_MAP, GRANULE_SHIFT, HEAP_BASE } from '../memory/address-map.ts';
import { WORD_BYTES } from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import {
  Context,
  Gc,
  Generation,
  HEAP_BYTES_PER_MARK_BYTE,
  ofGeneration,
  Region,
  RegionState,
  Trace,
} from './shared-state.ts';

const { FREE, ALLOCATING, REGULAR, HUMONGOUS, HUMONGOUS_TAIL, CHOSEN, EVACUATED, LENT } = RegionState;

/** The states that each state may lead to. */
const SUCCESSORS: Readonly<Record<number, readonly number[]>> = {
  [ALLOCATING]: [REGULAR, HUMONGOUS, HUMONGOUS_TAIL, LENT],
  [REGULAR]: [FREE, CHOSEN, ALLOCATING],
  [HUMONGOUS]: [FREE],
  [HUMONGOUS_TAIL]: [FREE],
  [CHOSEN]: [FREE, REGULAR, EVACUATED],
  [EVACUATED]: [FREE],
  [LENT]: [FREE],
};

export const NO_REGION = -1;

/** A region with this birth is always new, so that no cycle looks inside it. */
const NEVER_BORN = 0xffff_ffff;

export class RegionHeap {
  readonly regionShift: number;
  readonly regionBytes: number;
  readonly regionCount: number;
  readonly capacityBytes: number;
  /** The address of the first region's record. */
  readonly table: Address;
  /** What the biased tables are indexed with for the first region. */
  private readonly firstNumber: number;
  /** This thread has seen no free region below this one, as long as `Gc.releases` has not changed. */
  private searched = { upTo: 0, releases: 0 };

  constructor(readonly memory: Memory) {
    this.regionShift = memory.word(Gc.regionShift);
    this.regionBytes = 2 ** this.regionShift;
    this.regionCount = memory.word(Gc.regionCount);
    this.capacityBytes = this.regionCount * this.regionBytes;
    this.firstNumber = HEAP_BASE >>> this.regionShift;
    this.table = memory.word(Gc.regions) + this.firstNumber * Region.SIZE;
  }

  /** Reads a word that other threads write. */
  get(address: Address): number {
    return Atomics.load(this.memory.words, address >>> 2);
  }

  set(address: Address, value: number): void {
    Atomics.store(this.memory.words, address >>> 2, value);
  }

  /** Gives the word's old value. */
  add(address: Address, amount: number): number {
    return Atomics.add(this.memory.words, address >>> 2, amount);
  }

  exchange(address: Address, value: number): number {
    return Atomics.exchange(this.memory.words, address >>> 2, value);
  }

  /** True if the word held what was expected, and now holds the value. */
  swap(address: Address, expected: number, value: number): boolean {
    return Atomics.compareExchange(this.memory.words, address >>> 2, expected, value) === expected;
  }

  /** Sleeps while the word holds `expected`. False if the time ran out. */
  await(address: Address, expected: number, timeoutMillis: number): boolean {
    return Atomics.wait(this.memory.signedWords, address >>> 2, expected, timeoutMillis) !== 'timed-out';
  }

  notify(address: Address): void {
    Atomics.notify(this.memory.signedWords, address >>> 2);
  }

  /** The `Context` of each collecting thread, starting with Java's. */
  contexts(): Address[] {
    const first = this.get(Gc.contexts);
    return Array.from({ length: this.get(Gc.contextCount) }, (_, index) => first + index * Context.SIZE);
  }

  bottom(region: number): Address {
    return HEAP_BASE + region * this.regionBytes;
  }

  regionAt(address: Address): number {
    return (address >>> this.regionShift) - this.firstNumber;
  }

  regionsFor(bytes: number): number {
    return Math.ceil(bytes / this.regionBytes);
  }

  state(region: number): number {
    return this.get(this.field(region, Region.state));
  }

  top(region: number): Address {
    return this.memory.word(this.field(region, Region.top));
  }

  usedBytes(region: number): number {
    return this.top(region) - this.bottom(region);
  }

  birth(region: number): number {
    return this.memory.word(this.field(region, Region.birth));
  }

  /** Whether the latest marking left it out, because it was taken later or is of the other generation. */
  isNew(region: number): boolean {
    return this.birth(region) >= this.memory.word(ofGeneration(Gc.coveredBefore, this.generation(region)));
  }

  /** Sets the stamps before which the regions of each generation are not new. */
  cover(youngStamp: number, oldStamp: number): void {
    this.set(ofGeneration(Gc.coveredBefore, Generation.YOUNG), youngStamp);
    this.set(ofGeneration(Gc.coveredBefore, Generation.OLD), oldStamp);
  }

  generation(region: number): number {
    return this.get(this.field(region, Region.generation));
  }

  isOld(region: number): boolean {
    return this.generation(region) === Generation.OLD;
  }

  age(region: number): number {
    return this.memory.word(this.field(region, Region.age));
  }

  setAge(region: number, age: number): void {
    this.memory.setWord(this.field(region, Region.age), age);
  }

  setDestination(region: number, destination: number): void {
    this.memory.setWord(this.field(region, Region.destination), destination);
  }

  /** The humongous object that a region holds a part of, or 0. */
  humongousObject(region: number): Address {
    const state = this.state(region);
    const isPart = state === HUMONGOUS || state === HUMONGOUS_TAIL;
    return isPart ? this.memory.word(this.field(region, Region.humongousObject)) : 0;
  }

  /** Puts a region that has just been taken in the old generation. */
  makeOld(region: number): void {
    this.set(this.field(region, Region.generation), Generation.OLD);
    this.add(Gc.oldRegions, 1);
  }

  /** Moves a retired region to the old generation. It is born again, so that an old marking under way leaves it out. */
  promote(region: number): void {
    this.set(this.field(region, Region.birth), this.get(Gc.stamp));
    this.makeOld(region);
    this.add(Gc.oldBytes, this.usedBytes(region));
    this.add(Gc.promotedBytes, this.usedBytes(region));
  }

  liveBytes(region: number): number {
    return this.memory.word(this.field(region, Region.liveBytes));
  }

  setLiveBytes(region: number, bytes: number): void {
    this.memory.setWord(this.field(region, Region.liveBytes), bytes);
  }

  /** The address of the word in which a thread counts a region's live bytes. */
  liveCounter(context: Address, region: number): Address {
    return this.memory.word(context + Context.liveBytes) + (this.firstNumber + region) * WORD_BYTES;
  }

  /** The address of a region's first word in the bitmap that the given word of `Gc` names. */
  marksOf(bitmap: Address, region: number): Address {
    return this.memory.word(bitmap) + this.bottom(region) / HEAP_BYTES_PER_MARK_BYTE;
  }

  /** The number of regions that the humongous object starting in this one takes. */
  humongousLength(first: number): number {
    let length = 1;
    while (first + length < this.regionCount && this.state(first + length) === HUMONGOUS_TAIL) length++;
    return length;
  }

  /** Free space that Java code may take. */
  get unreservedBytes(): number {
    return Math.max(0, this.get(Gc.freeRegions) - this.get(Gc.reservedRegions)) * this.regionBytes;
  }

  /** The capacity, less what is lent. */
  get usableBytes(): number {
    return this.capacityBytes - this.get(Gc.lentRegions) * this.regionBytes;
  }

  /** The size of all the regions that are neither free nor lent. */
  get occupiedBytes(): number {
    return this.usableBytes - this.get(Gc.freeRegions) * this.regionBytes;
  }

  /** The size that the heap tries to stay within. */
  get workingBytes(): number {
    return this.get(Gc.workingRegions) * this.regionBytes;
  }

  /** The size of the old regions, and of the objects in them. */
  get oldOccupiedBytes(): number {
    return this.get(Gc.oldRegions) * this.regionBytes;
  }

  get oldBytes(): number {
    return this.get(Gc.oldBytes);
  }

  /** What the old generation leaves of the working size. */
  get youngCapacityBytes(): number {
    return Math.max(this.workingBytes - this.oldOccupiedBytes, this.regionBytes);
  }

  /** What the latest marking of a generation found to be live. */
  markedBytes(generation: number): number {
    return this.get(ofGeneration(Gc.markedBytes, generation));
  }

  /** An estimate of all the live data, which takes old objects to be live. */
  get estimatedLiveBytes(): number {
    return Math.min(this.markedBytes(Generation.YOUNG) + this.oldBytes, this.capacityBytes);
  }

  /** Whether a marking of the old generation alone has started and not ended. */
  get isMarkingOld(): boolean {
    return this.get(ofGeneration(Gc.traceOf, Generation.OLD)) === Trace.OLD;
  }

  /** The address of the current cycle's word, for a field of `Gc` that has one for each trace. */
  ofTrace(field: Address): Address {
    return field + this.get(Gc.trace);
  }

  /** Takes the lowest run of free regions of this length. Gives its first region, or `NO_REGION`. */
  take(length: number, birth: number, lowest = 0): number {
    const { words } = this.memory;
    let run = 0;
    for (let region = lowest; region < this.regionCount; region++) {
      run = words[this.field(region, Region.state) >>> 2] === FREE ? run + 1 : 0;
      if (run < length) continue;
      const first = region + 1 - length;
      if (this.claimRun(first, length, birth)) return first;
      run = 0;
    }
    return NO_REGION;
  }

  /** Takes the lowest free region, without passing over a large old generation each time. */
  takeOne(birth: number): number {
    const releases = this.get(Gc.releases);
    const lowest = releases === this.searched.releases ? this.searched.upTo : 0;
    let region = this.take(1, birth, lowest);
    // A run that a thread could claim only in part, or a loan, is given back without being counted.
    if (region === NO_REGION) region = this.take(1, birth);
    this.searched = { upTo: region + 1, releases };
    return region;
  }

  /** Takes the highest run of free regions of this length, for a use other than objects. */
  takeHighest(length: number): number {
    let run = 0;
    for (let region = this.regionCount - 1; region >= 0; region--) {
      run = this.state(region) === FREE ? run + 1 : 0;
      if (run < length) continue;
      if (this.claimRun(region, length, NEVER_BORN)) return region;
      run = 0;
    }
    return NO_REGION;
  }

  /** Records that the regions below this one may be written. Gives the first that never had been. */
  touch(limit: number): number {
    for (;;) {
      const touched = this.get(Gc.touchedRegions);
      if (touched >= limit || this.swap(Gc.touchedRegions, touched, limit)) return touched;
    }
  }

  /** Ends allocation in a region. */
  retire(region: number, top: Address, state: number = REGULAR): void {
    const bytes = top - this.bottom(region);
    this.memory.setWord(this.field(region, Region.top), top);
    this.setLiveBytes(region, bytes);
    this.countRetired(region, bytes);
    this.changeState(region, state);
  }

  /** Makes a run of regions that was just taken hold one object. */
  retireHumongous(first: number, bytes: number): void {
    const end = this.bottom(first) + bytes;
    // The head goes last, since a thread that sees it looks for the tail.
    for (let region = this.regionAt(end - 1); region >= first; region--) {
      this.memory.setWord(this.field(region, Region.humongousObject), this.bottom(first));
      this.retire(region, Math.min(end, this.bottom(region + 1)), region === first ? HUMONGOUS : HUMONGOUS_TAIL);
    }
  }

  /** Lets allocation go on in a retired region. The caller knows that no job is reading its objects. */
  reopen(region: number): void {
    this.countRetired(region, -this.usedBytes(region));
    this.changeState(region, ALLOCATING);
  }

  release(region: number): void {
    this.setMapped(COLLECTION_SET_MAP, region, false);
    this.countRetired(region, -this.usedBytes(region));
    if (this.isOld(region)) this.add(Gc.oldRegions, -1);
    this.set(this.field(region, Region.generation), Generation.YOUNG);
    this.setAge(region, 0);
    this.changeState(region, FREE);
    this.add(Gc.releases, 1);
    this.add(Gc.freeRegions, 1);
  }

  changeState(region: number, state: number): void {
    const current = this.state(region);
    if (!SUCCESSORS[current]?.includes(state)) {
      throw new Error(`region ${region} cannot go from state ${current} to state ${state}`);
    }
    this.set(this.field(region, Region.state), state);
  }

  /** Enters a region in a collection-set map, or takes it out. */
  setMapped(map: Address, region: number, isMapped: boolean): void {
    const start = map + (this.bottom(region) >>> GRANULE_SHIFT);
    this.memory.bytes.fill(Number(isMapped), start, start + (this.regionBytes >>> GRANULE_SHIFT));
  }

  private countRetired(region: number, bytes: number): void {
    this.add(Gc.retiredBytes, bytes);
    if (this.isOld(region)) this.add(Gc.oldBytes, bytes);
  }

  /** Workers cannot grow the memory, so Java's thread grows it ahead, by half, for what they may have to copy. */
  private reach(limit: number): boolean {
    if (!this.memory.grows) return true;
    const ahead = Math.min(limit + (limit >>> 1), this.regionCount);
    return this.memory.reach(this.bottom(ahead)) || this.memory.reach(this.bottom(limit));
  }

  private claimRun(first: number, length: number, birth: number): boolean {
    if (!this.reach(first + length)) return false;
    for (let region = first; region < first + length; region++) {
      if (this.swap(this.field(region, Region.state), FREE, ALLOCATING)) {
        this.set(this.field(region, Region.birth), birth);
        continue;
      }
      while (--region >= first) this.set(this.field(region, Region.state), FREE);
      return false;
    }
    // This also orders the births before the plain stores that will publish objects in these regions.
    this.add(Gc.freeRegions, -length);
    return true;
  }

  private field(region: number, offset: number): Address {
    return this.table + region * Region.SIZE + offset;
  }
}
