/**
 * The space that one thread copies objects into during evacuation, and the protocol for when there is none left.
 *
 * A thread that cannot copy an object must not simply go on with the original. Another thread, with room left in its
 * own buffer, might copy it a moment later, and the two would then write to different objects. So the thread first
 * forbids all copying, and then waits for every thread that might not have noticed yet. After that no header changes,
 * so all threads agree on which objects have moved. A full collection follows and tidies up.
 */
import { type Address, KB } from '../memory/address-map.ts';
import { NO_REGION, type RegionHeap } from './region-heap.ts';
import { openOldRegion, rememberCards } from './remembered-set.ts';
import { Context, CopyBuffer, Copying, DESTINATIONS, Gc, OLD_SPACE } from './shared-state.ts';

/** `ShenandoahOOMDuringEvacALot` hands space out in small pieces, so that it can run out anywhere. */
const STRESS_PIECE_BYTES = 4 * KB;
const STRESS_FAILURE_CHANCE = 1 / 500;

/** Sleeps briefly if the word still holds the value. On Java's thread it also watches for a worker's death. */
export type Nap = (address: Address, value: number) => void;

export const copyBufferOf = (context: Address, destination: number): Address =>
  context + Context.copyBuffers + destination * CopyBuffer.SIZE;

/** Only while the context's thread is not copying. */
export function retireCopyBuffers(heap: RegionHeap, context: Address): void {
  for (let destination = 0; destination < DESTINATIONS; destination++) retire(heap, copyBufferOf(context, destination));
}

function retire(heap: RegionHeap, buffer: Address): void {
  const { memory } = heap;
  const start = memory.word(buffer + CopyBuffer.region);
  if (start === 0) return;
  heap.retire(heap.regionAt(start), memory.word(buffer + CopyBuffer.top));
  for (const field of [CopyBuffer.region, CopyBuffer.top, CopyBuffer.end]) memory.setWord(buffer + field, 0);
}

export class CopySpace {
  constructor(
    private readonly heap: RegionHeap,
    private readonly context: Address,
    private readonly failsOften: boolean,
    private readonly nap: Nap,
  ) {}

  /** Makes room for a copy of this size. */
  renew(destination: number, bytes: number): boolean {
    const { heap } = this;
    if (this.failsOften && Math.random() < STRESS_FAILURE_CHANCE) return false;
    const buffer = copyBufferOf(this.context, destination);
    const regionEnd = (): Address => heap.get(buffer + CopyBuffer.region) + heap.regionBytes;
    const fits = (): boolean =>
      heap.get(buffer + CopyBuffer.region) !== 0 && heap.get(buffer + CopyBuffer.top) + bytes <= regionEnd();
    if (destination === OLD_SPACE && heap.get(buffer + CopyBuffer.region) === 0) this.reopenOldRegion(buffer);
    if (!fits() && !this.openRegion(buffer, destination)) return false;
    const pieceEnd = heap.get(buffer + CopyBuffer.top) + bytes + STRESS_PIECE_BYTES;
    heap.set(buffer + CopyBuffer.end, this.failsOften ? Math.min(pieceEnd, regionEnd()) : regionEnd());
    return true;
  }

  stopCopying(): void {
    const { heap } = this;
    heap.swap(Gc.copying, Copying.ALLOWED, Copying.STOPPING);
    heap.set(this.context + Context.isCopying, 0);
    for (const other of heap.contexts()) {
      const flag = other + Context.isCopying;
      while (heap.get(flag) !== 0 && heap.get(Gc.copying) !== Copying.STOPPED) this.nap(flag, 1);
    }
    heap.set(Gc.copying, Copying.STOPPED);
  }

  /** Otherwise each cycle would leave a partly filled region in the old generation, where it would stay for long. */
  private reopenOldRegion(buffer: Address): void {
    const { heap } = this;
    const start = heap.get(this.context + Context.lastOldRegion);
    if (start === 0) return;
    const region = heap.regionAt(start);
    heap.reopen(region);
    this.fill(buffer, region, heap.top(region));
  }

  private openRegion(buffer: Address, destination: number): boolean {
    const { heap } = this;
    const region = heap.takeOne(heap.get(Gc.copyBirth));
    if (region === NO_REGION) return false;
    heap.touch(region + 1);
    const reserved = heap.get(Gc.reservedRegions);
    if (reserved > 0) heap.swap(Gc.reservedRegions, reserved, reserved - 1);
    retire(heap, buffer);
    if (destination === OLD_SPACE) openOldRegion(heap, region);
    else heap.setAge(region, destination);
    this.fill(buffer, region, heap.bottom(region));
    return true;
  }

  /** Has the buffer fill a region from an address on. */
  private fill(buffer: Address, region: number, top: Address): void {
    const { heap } = this;
    heap.set(buffer + CopyBuffer.region, heap.bottom(region));
    heap.set(buffer + CopyBuffer.top, top);
    heap.set(buffer + CopyBuffer.end, top);
    if (!heap.isOld(region)) return;
    heap.set(this.context + Context.lastOldRegion, heap.bottom(region));
    // Updating references will scan these cards, and forget those on which the copies name no young object.
    rememberCards(heap, region, top);
  }
}
