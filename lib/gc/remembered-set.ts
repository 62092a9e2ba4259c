/**
 * The remembered set tells a young cycle which old objects may point to young ones, so that it need not walk the old
 * generation. The heap is divided into *cards* of 256 bytes, and three tables describe them:
 *
 * - The card table has a byte for each card, which Java's barrier sets whenever it stores a reference there. Such a
 *   card is *dirty*.
 * - The table of *remembered* cards belongs to the collector. Before a young cycle starts marking, it moves the dirty
 *   cards there. Whenever it scans a card, it leaves it remembered only if a slot on it names a young object.
 * - The bitmap of *old objects* has a bit for the start of each object in an old region, so that a scan can find the
 *   objects on a card. A marking of the old generation takes the dead ones out, since their slots and classes may
 *   point into memory that is then freed.
 *
 * The invariant is that every slot of an old object that names a young one lies on a dirty or a remembered card.
 */
import { type Address, CARD_SHIFT, CARD_TABLE } from '../memory/address-map.ts';
import type { RegionHeap } from './region-heap.ts';
import { Gc, HEAP_BYTES_PER_MARK_BYTE } from './shared-state.ts';

/** Remembers a region's cards from an address on, when it is not known what its objects point to. */
export function rememberCards(heap: RegionHeap, region: number, from: Address = heap.bottom(region)): void {
  const first = from >>> CARD_SHIFT;
  const count = (heap.bottom(region + 1) >>> CARD_SHIFT) - first;
  heap.memory.view(heap.memory.word(Gc.rememberedCards) + first, count).fill(1);
}

/** Makes a region that has just been taken an old one, with no objects yet and no dirty cards from its last use. */
export function openOldRegion(heap: RegionHeap, region: number): void {
  const { memory, regionBytes } = heap;
  memory.zero(heap.marksOf(Gc.oldObjects, region), regionBytes / HEAP_BYTES_PER_MARK_BYTE);
  memory.zero(CARD_TABLE + (heap.bottom(region) >>> CARD_SHIFT), regionBytes >>> CARD_SHIFT);
  heap.makeOld(region);
}
