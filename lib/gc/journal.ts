/**
 * Records what the collector does, for three readers: the log (in HotSpot's words), the management beans and the HTML
 * report.
 */
import { uptimeMillis } from '../host/clock.ts';
import type { LogChannel } from '../logging/log.ts';
import { KB, MB } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import type { CollectorHost, CollectorStatistics, HeapUsage } from './collector.ts';
import { describeSize } from './flags.ts';
import type { Step } from './modes/steps.ts';
import type { RegionHeap } from './region-heap.ts';
import { Recording } from './report/recording.ts';
import { Gc } from './shared-state.ts';

const megabytes = (bytes: number): string => `${Math.floor(bytes / MB)}M`;
const milliseconds = (millis: number): string => `${millis.toFixed(3)}ms`;

interface Start {
  readonly millis: number;
  readonly usedBytes: number;
}

export class Journal {
  readonly recording: Recording | undefined;
  private readonly cycles = { count: 0, millis: 0 };
  private readonly pauses = { count: 0, millis: 0 };
  private readonly gc: LogChannel;
  private readonly starts: LogChannel;
  private peakUsedBytes = 0;
  private lastCycle: CollectorStatistics['lastCycle'];
  private cycleStart: { readonly millis: number; readonly usage: HeapUsage } | undefined;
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
    if (host.flags.GCReport !== '') this.recording = new Recording(heap, host.flags);
  }

  usage(usedBytes = this.allocator.usedBytes): HeapUsage {
    const { heap } = this;
    const initialBytes = Math.min(this.host.flags.InitialHeapSize, heap.capacityBytes);
    const committedBytes = Math.max(initialBytes, Math.max(heap.get(Gc.touchedRegions), 1) * heap.regionBytes);
    return { initialBytes, usedBytes, committedBytes, maxBytes: heap.capacityBytes };
  }

  statistics(): CollectorStatistics {
    this.now();
    return {
      cycles: { ...this.cycles },
      pauses: { ...this.pauses },
      allocatedBytes: this.allocator.allocatedBytes,
      peakUsage: this.usage(this.peakUsedBytes),
      lastCycle: this.lastCycle,
    };
  }

  resetPeakUsage(): void {
    this.peakUsedBytes = 0;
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

  cycleStarted(trigger: string): void {
    this.gc.info(`Trigger: ${trigger}`);
    this.cycleStart = { millis: uptimeMillis(), usage: this.usage() };
    this.pacedMillis = 0;
    this.recording?.cycleStarted(this.cycles.count, trigger);
  }

  cycleEnded(): void {
    const { heap, cycleStart } = this;
    if (!cycleStart) return;
    const endMillis = uptimeMillis();
    const after = this.usage();
    const sizes = `Live: ${describeSize(heap.get(Gc.markedBytes))}, Used: ${describeSize(after.usedBytes)}`;
    const working = describeSize(heap.get(Gc.workingRegions) * heap.regionBytes);
    this.detail('heap', `${sizes}, Working Size: ${working}, Committed: ${describeSize(after.committedBytes)}`);
    if (this.pacedMillis > 0) this.detail('ergo', `Allocation paced for ${milliseconds(this.pacedMillis)}`);
    this.recording?.snapshot('at its end');
    this.lastCycle = { startMillis: cycleStart.millis, endMillis, before: cycleStart.usage, after };
    this.cycles.count++;
    this.cycles.millis += endMillis - cycleStart.millis;
    this.cycleStart = undefined;
  }

  stepStarted(step: Step, millis: number): void {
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

  /** Use only falls within a step, so looking at the start of each finds its peak. */
  private now(millis = uptimeMillis()): Start {
    const { usedBytes } = this.allocator;
    this.peakUsedBytes = Math.max(this.peakUsedBytes, usedBytes);
    return { millis, usedBytes };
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
