/** Divides the heap into regions when the VM starts, allocates the collector's tables, and sets its sizes. */
import type { VmFlags } from '../flags/vm-flags.ts';
import { type Address, alignUp, GRANULE_SHIFT, HEAP_BASE, MB, MEMORY_BYTES } from '../memory/address-map.ts';
import { WORD_BYTES } from '../memory/layout.ts';
import type { CollectorHost } from './collector.ts';
import { hasGenerations, regionBytesFor } from './flags.ts';
import { percentOf } from './heuristics/heuristics.ts';
import { generationalWorkingSize, workingSize } from './heuristics/working-size.ts';
import { DIRECTORY_BYTES } from './record-table.ts';
import { RegionHeap } from './region-heap.ts';
import { CARD_BYTES, Chunk, Context, Gc, Generation, HEAP_BYTES_PER_MARK_BYTE, Region } from './shared-state.ts';

export const COLLECTION_SET_MAP_BYTES = MEMORY_BYTES / 2 ** GRANULE_SHIFT;

const CACHE_LINE_BYTES = 64;

export function allocateTable(host: CollectorHost, bytes: number): Address {
  const block = host.native.allocate(bytes + CACHE_LINE_BYTES);
  if (block === 0) host.fail(`there is no native memory left for ${bytes} bytes of the collector's tables`);
  return alignUp(block, CACHE_LINE_BYTES);
}

/** Marking seldom needs more than a few chunks, and survives running out. */
function chunkPoolBytes(flags: VmFlags): number {
  const ample = Math.min(Math.max(flags.MaxHeapSize / 8, 4 * MB), 32 * MB);
  return alignUp(Math.min(ample, flags.MarkStackSizeMax), Chunk.SIZE);
}

/** Lays the collector's tables out. All start as zeros, so none costs time or memory until a cycle uses it. */
export function createHeap(host: CollectorHost): RegionHeap {
  const { memory, flags } = host;
  const regionBytes = regionBytesFor(flags);
  const regionCount = Math.ceil(flags.MaxHeapSize / regionBytes);
  const regionTable = (entryBytes: number): Address =>
    allocateTable(host, regionCount * entryBytes) - (HEAP_BASE / regionBytes) * entryBytes;
  const sideTable = (heapBytesPerByte: number): Address =>
    allocateTable(host, (regionCount * regionBytes) / heapBytesPerByte) - HEAP_BASE / heapBytesPerByte;
  const bitmap = (): Address => sideTable(HEAP_BYTES_PER_MARK_BYTE);

  memory.setWord(Gc.regionShift, Math.log2(regionBytes));
  memory.setWord(Gc.regionCount, regionCount);
  memory.setWord(Gc.freeRegions, regionCount);
  memory.setWord(Gc.regions, regionTable(Region.SIZE));
  memory.setWord(Gc.threadTable, allocateTable(host, DIRECTORY_BYTES));
  memory.setWord(Gc.ownerTable, allocateTable(host, DIRECTORY_BYTES));
  memory.setWord(Gc.contextCount, flags.ConcGCThreads + 1);
  memory.setWord(Gc.contexts, allocateTable(host, (flags.ConcGCThreads + 1) * Context.SIZE));
  const heap = new RegionHeap(memory);
  if (flags.UseEpsilonGC) return heap;

  for (const context of heap.contexts()) memory.setWord(context + Context.liveBytes, regionTable(WORD_BYTES));
  memory.setWord(Gc.plannedMap, allocateTable(host, COLLECTION_SET_MAP_BYTES));
  memory.setWord(Gc.strongMarks, bitmap());
  memory.setWord(Gc.finalizableMarks, bitmap());
  memory.setWord(Gc.chunkPoolBytes, chunkPoolBytes(flags));
  memory.setWord(Gc.chunkPool, allocateTable(host, chunkPoolBytes(flags)));
  if (!hasGenerations(flags)) return heap;

  memory.setWord(Gc.oldObjects, bitmap());
  memory.setWord(Gc.rememberedCards, sideTable(CARD_BYTES));
  return heap;
}

/** Sets the working size from what the latest marking found, and sets regions aside for the next evacuation. */
export function resize(heap: RegionHeap, { flags }: CollectorHost): void {
  const youngLiveBytes = heap.markedBytes(Generation.YOUNG);
  const sizes = {
    youngLiveBytes,
    scannedCardBytes: heap.get(Gc.scannedCardBytes),
    oldOccupiedBytes: heap.oldOccupiedBytes,
  };
  const bytes = hasGenerations(flags) ? generationalWorkingSize(flags, sizes) : workingSize(flags, youngLiveBytes);
  heap.set(Gc.workingRegions, heap.regionsFor(Math.min(bytes, heap.usableBytes)));
  // The reserve gives way if the live data would leave Java code no room.
  const usualReserve = Math.ceil(percentOf(heap.regionCount, flags.ShenandoahEvacReserve));
  heap.set(Gc.reservedRegions, Math.min(usualReserve, heap.get(Gc.freeRegions) >>> 1));
}
