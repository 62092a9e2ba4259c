/**
 * Records what the collector does, for three readers: the log (in HotSpot's words), the management beans and the HTML
 * report.
 */
import { uptimeMillis } from '../host/clock.ts';
import type { LogChannel } from '../logging/log.ts';
import { KB, MB } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import type { CollectorHost, CollectorStatistics, HeapUsage } from './collector.ts';
import { describeSize, hasGenerations } from './flags.ts';
import type { Step } from './modes/steps.ts';
import { createPools, type Pool } from './pools.ts';
import type { RegionHeap } from './region-heap.ts';
import { Recording } from './report/recording.ts';
import type { Trigger } from './schedule.ts';
import { CycleKind, Gc } from './shared-state.ts';

const megabytes = (bytes: number): string => `${Math.floor(bytes / MB)}M`;
const milliseconds = (millis: number): string => `${millis.toFixed(3)}ms`;

const CYCLE_LABELS: Readonly<Record<CycleKind, string>> = {
  [CycleKind.GLOBAL]: ' (Global)',
  [CycleKind.YOUNG]: ' (Young)',
  [CycleKind.BOOTSTRAP]: ' (Young)',
  [CycleKind.OLD]: ' (Old)',
};

interface Start {
  readonly millis: number;
  readonly usedBytes: number;
}

export class Journal {
  readonly recording: Recording | undefined;
  readonly pools: readonly Pool[];
  /** The generation that the current cycle collects, as the log adds it to a name. Empty without generations. */
  label = '';
  private readonly cycles = { count: 0, millis: 0 };
  private readonly pauses = { count: 0, millis: 0 };
  private readonly gc: LogChannel;
  private readonly starts: LogChannel;
  private wasRequested = false;
  private lastCycle: CollectorStatistics['lastCycle'];
  private cycleStartMillis = 0;
  private stepStart: Start = { millis: 0, usedBytes: 0 };
  /** The steps of a degenerated or full collection are only details of its one pause. */
  private isInLongPause = false;
  private pacedMillis = 0;

  constructor(
    private readonly host: CollectorHost,
    private readonly heap: RegionHeap,
    private readonly allocator: Allocator,
  ) {
    this.gc = host.log.channel('gc');
    this.starts = host.log.channel('gc', 'start');
    this.pools = createPools(heap, host.flags, () => this.usage());
    if (host.flags.GCReport !== '') this.recording = new Recording(heap, host.flags);
  }

  usage(): HeapUsage {
    const { heap } = this;
    const { usedBytes } = this.allocator;
    const initialBytes = Math.min(this.host.flags.InitialHeapSize, heap.capacityBytes);
    const committedBytes = Math.max(initialBytes, Math.max(heap.get(Gc.touchedRegions), 1) * heap.regionBytes);
    return { initialBytes, usedBytes, committedBytes, maxBytes: heap.capacityBytes };
  }

  statistics(): CollectorStatistics {
    return {
      cycles: { ...this.cycles },
      pauses: { ...this.pauses },
      allocatedBytes: this.allocator.allocatedBytes,
      lastCycle: this.lastCycle,
    };
  }

  initialized(collector: string, details: readonly string[]): void {
    const { heap } = this;
    this.gc.info(`Using ${collector}`);
    const init = this.host.log.channel('gc', 'init');
    if (!init.isEnabled()) return;
    init.info(`Heap Initial Capacity: ${megabytes(this.usage().initialBytes)}`);
    init.info(`Heap Max Capacity: ${megabytes(heap.capacityBytes)}`);
    init.info(`Heap Region Count: ${heap.regionCount}`);
    init.info(`Heap Region Size: ${heap.regionBytes / KB}K`);
    for (const line of details) init.info(line);
  }

  cycleStarted({ kind, reason, oldReason }: Trigger): void {
    this.label = hasGenerations(this.host.flags) ? CYCLE_LABELS[kind] : '';
    if (oldReason !== undefined) this.gc.info(`Trigger${CYCLE_LABELS[CycleKind.OLD]}: ${oldReason}`);
    this.gc.info(`Trigger${this.label}: ${reason}`);
    this.cycleStartMillis = uptimeMillis();
    this.wasRequested = reason.includes('System.gc()');
    for (const pool of this.pools) pool.cycleStarted();
    this.pacedMillis = 0;
    this.recording?.cycleStarted(this.cycles.count, reason);
  }

  cycleEnded(): void {
    const { heap } = this;
    const { usedBytes, committedBytes } = this.usage();
    const [live, used, working, committed] = [
      heap.estimatedLiveBytes,
      usedBytes,
      heap.workingBytes,
      committedBytes,
    ].map(describeSize);
    this.detail('heap', `Live: ${live}, Used: ${used}, Working Size: ${working}, Committed: ${committed}`);
    if (hasGenerations(this.host.flags)) this.describeGenerations(usedBytes);
    if (this.pacedMillis > 0) this.detail('ergo', `Allocation paced for ${milliseconds(this.pacedMillis)}`);
    this.recording?.snapshot('at its end');
    for (const pool of this.pools) pool.cycleEnded();
    this.lastCycle = { startMillis: this.cycleStartMillis, endMillis: uptimeMillis(), wasRequested: this.wasRequested };
    this.cycles.count++;
    this.cycles.millis += this.lastCycle.endMillis - this.cycleStartMillis;
    this.host.cycleEnded?.();
  }

  stepStarted(step: Step, millis: number): void {
    if (step.kind === 'concurrent' && step.freesMemory) this.notePeaks();
    this.stepStart = this.now(millis);
    if (!this.isInLongPause && this.starts.isEnabled()) this.starts.info(`${this.prefix}${step.name}`);
  }

  stepEnded(step: Step, note?: string): void {
    const name = note ? `${step.name} (${note})` : step.name;
    if (!this.isInLongPause) {
      this.timed(name, this.stepStart, step.kind === 'pause', step.kind === 'concurrent' && step.freesMemory);
      return;
    }
    const bareName = name.replace(/^(Concurrent|Pause) (.)/, (_, __, initial: string) => initial.toUpperCase());
    this.detail('phases', `${bareName} ${milliseconds(uptimeMillis() - this.stepStart.millis)}`);
  }

  /** Runs a degenerated or full collection. */
  longPause(name: string, sinceMillis: number, collect: () => void): void {
    this.notePeaks();
    const start = this.now(sinceMillis);
    this.starts.info(`${this.prefix}${name}`);
    this.quietly(collect);
    this.timed(name, start, true, true);
  }

  /** Runs steps that are part of a long pause. */
  quietly(runSteps: () => void): void {
    this.isInLongPause = true;
    runSteps();
    this.isInLongPause = false;
  }

  note(text: string): void {
    this.gc.info(text);
  }

  paced(millis: number): void {
    this.pacedMillis += millis;
  }

  planned(): void {
    const { heap } = this;
    if (!this.host.log.channel('gc', 'ergo').isEnabled() || heap.get(Gc.copying) !== 0) return;
    if (heap.get(Gc.cycleKind) === CycleKind.OLD) return;
    if (heap.get(Gc.isMixed) !== 0 && heap.get(Gc.movesOld) !== 0) {
      this.detail('ergo', `Mixed collection, Old Garbage Left: ${describeSize(heap.get(Gc.oldGarbageBytes))}`);
    }
    const [total, immediate, chosen] = [Gc.totalGarbageBytes, Gc.immediateGarbageBytes, Gc.chosenGarbageBytes].map(
      (word) => heap.get(word),
    );
    const share = (bytes: number): string => `${describeSize(bytes)} (${Math.floor((100 * bytes) / (total || 1))}%)`;
    const parts = `Immediate: ${share(immediate)}, CSet: ${share(chosen)}`;
    this.detail('ergo', `Collectable Garbage: ${share(immediate + chosen)}, ${parts}`);
  }

  cleared(references: number): void {
    this.detail('ref', `Enqueued references: ${references}`);
  }

  unloaded(owners: number, millis: number): void {
    this.host.log.channel('gc', 'metaspace').info(`Freed ${owners} loaders and hidden classes ${milliseconds(millis)}`);
  }

  counted(): void {
    this.recording?.snapshot('after marking');
  }

  exited(): void {
    const exit = this.host.log.channel('gc', 'heap', 'exit');
    const { usedBytes, committedBytes, maxBytes } = this.usage();
    const [max, committed, used] = [maxBytes, committedBytes, usedBytes].map(describeSize);
    exit.info(`Heap\n ${max} max, ${committed} committed, ${used} used`);
    const { cycles, pauses } = this;
    const stats = this.host.log.channel('gc', 'stats');
    stats.info(`${cycles.count} cycles took ${milliseconds(cycles.millis)}`);
    stats.info(`${pauses.count} pauses took ${milliseconds(pauses.millis)}`);
    this.recording?.write(usedBytes, this.gc);
  }

  private get prefix(): string {
    return `GC(${this.cycles.count}) `;
  }

  private detail(tag: string, text: string): void {
    this.host.log.channel('gc', tag).info(`${this.prefix}${text}`);
  }

  private describeGenerations(usedBytes: number): void {
    const { heap } = this;
    const young = `${describeSize(usedBytes - heap.oldBytes)} of ${describeSize(heap.youngCapacityBytes)}`;
    const promoted = `Promoted: ${describeSize(heap.get(Gc.promotedBytes))}, Tenuring Age: ${heap.get(Gc.tenuringAge)}`;
    const cards = `Scanned Cards: ${describeSize(heap.get(Gc.scannedCardBytes))}`;
    this.detail('heap', `Young: ${young}, Old: ${describeSize(heap.oldBytes)}, ${promoted}, ${cards}`);
  }

  /** Use only falls in a step that frees memory, so looking at the start of each finds its peak. */
  private notePeaks(): void {
    for (const pool of this.pools) pool.notePeak();
  }

  private now(millis = uptimeMillis()): Start {
    return { millis, usedBytes: this.allocator.usedBytes };
  }

  private timed(name: string, start: Start, isPause: boolean, showsHeap: boolean): void {
    const end = this.now();
    const millis = end.millis - start.millis;
    if (isPause) {
      this.pauses.count++;
      this.pauses.millis += millis;
    }
    this.recording?.step(name, isPause, start, end);
    if (!this.gc.isEnabled()) return;
    const sizes = `${megabytes(start.usedBytes)}->${megabytes(end.usedBytes)}(${megabytes(this.usage().committedBytes)}) `;
    this.gc.info(`${this.prefix}${name} ${showsHeap ? sizes : ''}${milliseconds(millis)}`);
  }
}
