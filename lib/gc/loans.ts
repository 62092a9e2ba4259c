/**
 * The heap takes most of the address space, and few programs fill it. So when native memory has no room for a large
 * block, such as a mapped file, the heap lends it a run of free regions. The run comes from the top, since the heap
 * grows from the bottom. The collector never reads, writes or moves it until it is given back.
 */
import type { Address } from '../memory/address-map.ts';
import type { Allocator } from './allocator.ts';
import { NO_REGION, type RegionHeap } from './region-heap.ts';
import { Gc, RegionState } from './shared-state.ts';

/** The heap keeps its working size, and at least this part of its capacity. */
const LEAST_SHARE_KEPT = 0.25;
const NAP_MILLIS = 0.1;

/** Gives 0 if there is no such run, or if the heap cannot spare it. */
export function lend(heap: RegionHeap, allocator: Allocator, bytes: number, zeroed: boolean): Address {
  const length = heap.regionsFor(bytes);
  const lentBytes = length * heap.regionBytes;
  const keptBytes = Math.max(heap.workingBytes, heap.capacityBytes * LEAST_SHARE_KEPT);
  if (lentBytes > heap.unreservedBytes || heap.usableBytes - lentBytes < keptBytes) return 0;
  const first = heap.takeHighest(length);
  if (first === NO_REGION) return 0;
  for (let region = first; region < first + length; region++) heap.changeState(region, RegionState.LENT);
  heap.add(Gc.lentRegions, length);
  // A worker that saw these regions free may be about to write to them, and the borrower may make them read-only.
  while (heap.get(Gc.isFaultingIn) !== 0) heap.await(Gc.isFaultingIn, 1, NAP_MILLIS);
  allocator.handOver(first, bytes, zeroed);
  return heap.bottom(first);
}

export function takeBack(heap: RegionHeap, address: Address, bytes: number): void {
  const first = heap.regionAt(address);
  const length = heap.regionsFor(bytes);
  for (let region = first; region < first + length; region++) heap.changeState(region, RegionState.FREE);
  heap.add(Gc.lentRegions, -length);
  heap.add(Gc.freeRegions, length);
}
