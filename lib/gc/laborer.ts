/**
 * Carries out the jobs that are posted on the job board, one short slice at a time. Each thread that takes part in
 * collection has one `Laborer`. It works out which roots or region a slice stands for, and calls the kernel on them.
 */
import type { VmFlags } from '../flags/vm-flags.ts';
import type { Address } from '../memory/address-map.ts';
import {
  ArrayHeader,
  ClassRecord,
  OBJECT_ALIGNMENT,
  ObjectHeader,
  Shape,
  SlotStack,
  ThreadRecord,
} from '../memory/layout.ts';
import { ageRegion } from './ageing.ts';
import { type ItemKind, JOB_SHAPES, Job, JobBoard, type JobKind } from './job-board.ts';
import type { Kernel } from './kernel/kernel.ts';
import type { RegionHeap } from './region-heap.ts';
import { RegionSurvey } from './region-survey.ts';
import { OwnerKind, type RangeVisitor, type Roots } from './roots.ts';
import { Context, CycleKind, Gc, HEAP_BYTES_PER_MARK_BYTE, OwnerState, RegionState } from './shared-state.ts';

/** Entries in a slice of marking: about a tenth of a millisecond. */
const MARK_SLICE = 2048;

export class Laborer {
  private readonly board: JobBoard;
  private readonly survey: RegionSurvey;

  constructor(
    private readonly heap: RegionHeap,
    private readonly roots: Roots,
    private readonly flags: VmFlags,
    readonly kernel: Kernel,
    readonly context: Address,
  ) {
    this.board = new JobBoard(heap);
    this.survey = new RegionSurvey(heap, flags);
  }

  /** Does a little of the posted job. False if there was nothing to do. */
  workSlice(): boolean {
    const { board, heap, kernel, context } = this;
    if (!board.enter()) return false;
    const { job } = board;
    const { items, list } = JOB_SHAPES[job];
    heap.set(context + Context.isCopying, 1);
    // The list goes first, which keeps it short.
    if (!board.hasListedWork) this.doNextItem(job, items);
    else if (list === Gc.greyChunks) this.reportProgress(kernel.drain(context, MARK_SLICE) >>> 0);
    else kernel.processDiscovered(context);
    heap.set(context + Context.isCopying, 0);
    if (list === Gc.greyChunks) kernel.publishGrey(context);
    board.leave();
    return true;
  }

  /** Marks for a slice outside any job, in a pause. */
  drainSlice(): void {
    this.kernel.drain(this.context, MARK_SLICE);
    this.kernel.publishGrey(this.context);
  }

  /** Brings a thread's references up to date, and marks from them if marking is under way. */
  readonly visitThread = (thread: Address): void => {
    const { heap } = this;
    this.roots.forEachStack(thread, this.visitRoots);
    const newestFrame = heap.get(thread + ThreadRecord.frame);
    if (newestFrame !== 0 && heap.get(Gc.isMarking) !== 0) {
      this.kernel.markFrames(this.context, newestFrame, heap.get(thread + ThreadRecord.values + SlotStack.limit));
    }
  };

  private readonly visitRoots: RangeVisitor = (start, end, step) => {
    this.kernel.visitRoots(this.context, start, end, step);
  };

  private doNextItem(job: JobKind, kinds: readonly ItemKind[]): void {
    let item = this.board.takeItem();
    if (item < 0) return;
    for (const kind of kinds) {
      if (item < this.board.count(kind)) {
        this.doItem(job, kind, item);
        return;
      }
      item -= this.board.count(kind);
    }
  }

  private doItem(job: JobKind, kind: ItemKind, index: number): void {
    const { roots } = this;
    if (kind === 'threads') roots.threads.forEachInPage(index, (_, at) => roots.claimThread(at, this.visitThread));
    else if (kind === 'owners') roots.owners.forEachInPage(index, (owner, at) => this.doOwner(job, owner, at));
    else if (kind === 'regions') this.doRegion(job, index);
    else this.doOnce(job);
  }

  private doOnce(job: JobKind): void {
    if (job === Job.PLAN) this.survey.plan();
    else if (job === Job.PLAN_AHEAD) this.survey.planAhead();
    else if (job === Job.SWEEP) this.survey.sweep();
    else if (job === Job.RECYCLE) this.survey.recycle();
    else this.roots.visitPendingList(this.visitRoots);
  }

  private doOwner(job: JobKind, owner: Address, entry: Address): void {
    const { roots, kernel, context } = this;
    const kind = roots.kindOfOwner(entry);
    if (job === Job.MARK) {
      if (kind === OwnerKind.PERMANENT) kernel.pushBlocks(context, owner, 0);
      // Only a global cycle sees every instance, so for any other all classes are roots.
      else if (kind === OwnerKind.UNLOADABLE && !this.isGlobal) kernel.markOwner(context, owner, 0);
    } else if (job === Job.RESCAN) {
      if (kind === OwnerKind.WEAK || !roots.isOwnerMarked(owner)) return;
      const weak = (this.heap.get(owner + OwnerState.mark) & 1) ^ 1;
      roots.forEachBlock(owner, (start, end) => kernel.markSlots(context, start, end, weak));
    } else if (job === Job.CLEAR) {
      if (kind === OwnerKind.WEAK) roots.forEachBlock(owner, kernel.clearWeakRoots);
      else if (!roots.isOwnerMarked(owner)) roots.buryOwner(owner, entry);
    } else {
      roots.forEachBlock(owner, (start, end) => kernel.updateSlots(context, start, end));
    }
  }

  private get isGlobal(): boolean {
    return this.heap.get(Gc.cycleKind) === CycleKind.GLOBAL;
  }

  private doRegion(job: JobKind, region: number): void {
    if (job === Job.RESET) this.resetRegion(region);
    else if (job === Job.SCAN_CARDS) this.markFromCards(region);
    else if (job === Job.RESCAN) this.rescanRegion(region);
    else if (job === Job.AGE) ageRegion(this.heap, this.kernel, this.flags, region);
    else if (job === Job.EVACUATE) this.evacuateRegion(region);
    else this.updateRegion(region);
  }

  private resetRegion(region: number): void {
    const { heap, kernel } = this;
    if (!this.isGlobal) {
      if (heap.isOld(region)) kernel.takeDirtyCards(heap.bottom(region), heap.top(region));
      if (heap.isOld(region) && heap.get(Gc.cycleKind) !== CycleKind.BOOTSTRAP) return;
      // Most young regions died whole and have no marks. A marking that was cut short is followed by a global cycle.
      if (this.survey.countedBytes(region) === 0) return;
    }
    const bytes = heap.regionBytes / HEAP_BYTES_PER_MARK_BYTE;
    kernel.zeroMemory(heap.marksOf(Gc.strongMarks, region), bytes);
    if (heap.get(Gc.hasFinalizableMarks) !== 0) kernel.zeroMemory(heap.marksOf(Gc.finalizableMarks, region), bytes);
    this.survey.forgetCounts(region);
  }

  private markFromCards(region: number): void {
    if (this.heap.isOld(region)) this.heap.add(Gc.scannedCardBytes, this.scanCards(this.kernel.markFromCards, region));
  }

  private scanCards(scan: Kernel['markFromCards'], region: number): number {
    const { heap } = this;
    const bytes = scan(this.context, heap.bottom(region), heap.top(region), heap.humongousObject(region));
    this.reportProgress(bytes);
    return bytes;
  }

  private rescanRegion(region: number): void {
    const { heap } = this;
    if (!heap.isNew(region)) this.kernel.rescanRange(this.context, heap.bottom(region), heap.bottom(region + 1));
  }

  private evacuateRegion(region: number): void {
    const { heap } = this;
    if (heap.state(region) !== RegionState.CHOSEN) return;
    this.kernel.evacuateRange(this.context, heap.bottom(region), heap.top(region));
    heap.changeState(region, RegionState.EVACUATED);
    this.reportProgress(heap.liveBytes(region));
  }

  private updateRegion(region: number): void {
    const { heap, kernel } = this;
    const state = heap.state(region);
    if (state === RegionState.FREE || state === RegionState.ALLOCATING || state === RegionState.EVACUATED) return;
    if (heap.isOld(region)) {
      this.scanCards(kernel.updateCards, region);
      return;
    }
    // Objects born after marking ended have only ever been given current references.
    if (heap.birth(region) > heap.get(Gc.markStamp)) return;
    if (state !== RegionState.REGULAR) this.updateHumongousPart(region);
    else if (heap.isNew(region)) kernel.updateAll(this.context, heap.bottom(region), heap.top(region));
    else kernel.updateMarked(this.context, heap.bottom(region), heap.top(region));
    this.reportProgress(heap.liveBytes(region));
  }

  private updateHumongousPart(region: number): void {
    const { heap, kernel } = this;
    const object = heap.humongousObject(region);
    const type = heap.get(object + ObjectHeader.type);
    if (type !== 0 && heap.get(type + ClassRecord.shape) === Shape.REFERENCE_ARRAY) {
      kernel.updateSlots(this.context, Math.max(heap.bottom(region), object + ArrayHeader.elements), heap.top(region));
    } else if (object === heap.bottom(region)) {
      kernel.updateAll(this.context, object, object + OBJECT_ALIGNMENT);
    }
  }

  private reportProgress(bytes: number): void {
    this.heap.add(Gc.progress, bytes / OBJECT_ALIGNMENT);
  }
}
