/**
 * One thread's buffer for copies, and the protocol for when no space is left for one.
 *
 * A thread that cannot copy an object must not simply use the original: another, with room left in its own buffer,
 * might copy it a moment later, and the two would write to different objects. So it first forbids copying, and then
 * waits for every thread that might not have noticed yet. From then on no header changes, and each object is for good
 * either forwarded or not. A full collection follows and tidies up.
 */
import { type Address, KB } from '../memory/address-map.ts';
import { type Heap, NO_REGION } from './heap.ts';
import { Context, Copying, Gc } from './shared-state.ts';

/** `ShenandoahOOMDuringEvacALot` hands space out in small pieces, so that it can run out anywhere. */
const STRESS_PIECE_BYTES = 4 * KB;
const STRESS_FAILURE_CHANCE = 1 / 500;

/** Sleeps briefly if the word still holds the value. On Java's thread it also watches for a worker's death. */
export type Nap = (address: Address, value: number) => void;

export function retireCopyBuffer(heap: Heap, context: Address): void {
  const start = heap.get(context + Context.copyRegion);
  if (start !== 0) heap.retire(heap.regionAt(start), heap.get(context + Context.copyTop));
  for (const field of [Context.copyRegion, Context.copyTop, Context.copyEnd]) heap.set(context + field, 0);
}

export class CopySpace {
  constructor(
    private readonly heap: Heap,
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
