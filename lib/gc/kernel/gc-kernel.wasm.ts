/** The collector's inner loops, as the module that every collecting thread instantiates. kernel.ts has their types. */
import { ModuleBuilder } from '../../wasm/module-builder.ts';
import { markFromCards, recordAllObjects, recordMarkedObjects, takeDirtyCards, updateCards } from './cards.ts';
import { clearWeakRoots, processDiscovered } from './clearing.ts';
import { planSlide, relocateRoots, slide } from './compaction.ts';
import { COPYING_IMPORTS, evacuateRange } from './evacuation.ts';
import {
  drain,
  markFrames,
  markOwner,
  markSlots,
  publishDiscovered,
  publishGrey,
  pushBlocks,
  rescanRange,
  visitRoots,
} from './marking.ts';
import { zeroMemory } from './objects.ts';
import { updateAll, updateMarked, updateSlots } from './updating.ts';

export default function buildKernel(): Uint8Array {
  const module = new ModuleBuilder(COPYING_IMPORTS);
  const roots = [visitRoots, markFrames, markSlots, markOwner, pushBlocks];
  const marking = [drain, publishGrey, publishDiscovered, rescanRange];
  const cards = [takeDirtyCards, markFromCards, updateCards, recordMarkedObjects, recordAllObjects];
  const clearing = [processDiscovered, clearWeakRoots];
  const moving = [evacuateRange, updateSlots, updateMarked, updateAll, planSlide, relocateRoots, slide];
  for (const routine of [zeroMemory, ...roots, ...marking, ...cards, ...clearing, ...moving]) module.export(routine);
  return module.build();
}
