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
import { Context, Copying, Gc } from './shared-state.ts';

/** `ShenandoahOOMDuringEvacALot` hands space out in small pieces, so that it can run out anywhere. */
const STRESS_PIECE_BYTES = 4 * KB;
const STRESS_FAILURE_CHANCE = 1 / 500;

/** Sleeps briefly if the word still holds the value. On Java's thread it also watches for a worker's death. */
export type Nap = (address: Address, value: number) => void;

export function retireCopyBuffer(heap: RegionHeap, context: Address): void {
  const start = heap.get(context + Context.copyRegion);
  if (start !== 0) heap.retire(heap.regionAt(start), heap.get(context + Context.copyTop));
  for (const field of [Context.copyRegion, Context.copyTop, Context.copyEnd]) heap.set(context + field, 0);
}

export class CopySpace {
  constructor(
    private readonly heap: RegionHeap,
    private readonly context: Address,
    private readonly failsOften: boolean,
    private readonly nap: Nap,
  ) {}

  /** Makes room for a copy of this size. */
  renew(bytes: number): boolean {
    const { heap, context } = this;
    if (this.failsOften && Math.random() < STRESS_FAILURE_CHANCE) return false;
    const start = heap.get(context + Context.copyRegion);
    const fits = start !== 0 && heap.get(context + Context.copyTop) + bytes <= start + heap.regionBytes;
    if (!fits && !this.openRegion()) return false;
    const regionEnd = heap.get(context + Context.copyRegion) + heap.regionBytes;
    const pieceEnd = heap.get(context + Context.copyTop) + bytes + STRESS_PIECE_BYTES;
    heap.set(context + Context.copyEnd, this.failsOften ? Math.min(pieceEnd, regionEnd) : regionEnd);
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

  private openRegion(): boolean {
    const { heap, context } = this;
    const region = heap.take(1, heap.get(Gc.copyBirth));
    if (region === NO_REGION) return false;
    heap.touch(region + 1);
    const reserved = heap.get(Gc.reservedRegions);
    if (reserved > 0) heap.swap(Gc.reservedRegions, reserved, reserved - 1);
    retireCopyBuffer(heap, context);
    heap.set(context + Context.copyRegion, heap.bottom(region));
    heap.set(context + Context.copyTop, heap.bottom(region));
    return true;
  }
}
