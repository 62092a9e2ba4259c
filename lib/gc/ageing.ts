/**
 * What becomes of each region that survives a marking when there are generations. Age is kept by the region, not by
 * the object, so it needs no bits in the header. A region that stays in place grows older, and the objects of an
 * evacuated region are copied to one that is a cycle older (see `destinationOf`).
 */
import type { VmFlags } from '../flags/vm-flags.ts';
import { isDense } from './heuristics/tenuring.ts';
import type { Kernel } from './kernel/kernel.ts';
import type { RegionHeap } from './region-heap.ts';
import { rememberCards } from './remembered-set.ts';
import { Gc, GREATEST_AGE, OLD_SPACE, RegionState } from './shared-state.ts';

const { FREE, ALLOCATING, REGULAR, CHOSEN } = RegionState;

const isTenured = (heap: RegionHeap, region: number): boolean => heap.age(region) >= heap.get(Gc.tenuringAge);

/** Where the generational mode copies a region's objects to: `OLD_SPACE`, or the age that they will have. */
export function destinationOf(heap: RegionHeap, region: number): number {
  return heap.isOld(region) || isTenured(heap, region) ? OLD_SPACE : heap.age(region) + 1;
}

/** Runs after the sweep, on any thread. */
export function ageRegion(heap: RegionHeap, kernel: Kernel, flags: VmFlags, region: number): void {
  const state = heap.state(region);
  if (state === FREE) return;
  const isCounted = state !== ALLOCATING && !heap.isNew(region);
  const [start, end] = [heap.bottom(region), heap.bottom(region + 1)];
  if (heap.isOld(region)) {
    if (isCounted) kernel.recordMarkedObjects(start, end);
    // Pointers from one old object to another are not remembered, so when old objects move, any card may have one.
    if (heap.get(Gc.movesOld) !== 0) rememberCards(heap, region);
    return;
  }
  if (!isCounted || state === CHOSEN) return;
  const isWorthKeeping = state !== REGULAR || isDense(flags, heap.liveBytes(region), heap.regionBytes);
  if (!isWorthKeeping || !isTenured(heap, region)) {
    heap.setAge(region, Math.min(heap.age(region) + 1, GREATEST_AGE));
    return;
  }
  kernel.recordMarkedObjects(start, end);
  rememberCards(heap, region);
  heap.promote(region);
}
