/**
 * Finds every reachable object, for diagnostics. It reads through the barriers and reaches no safepoint, so the addresses
 * that it gives hold until the caller next allocates or yields, whatever phase the collector is in.
 */
import { type Address, MEMORY_BYTES, type Ref } from '../memory/address-map.ts';
import {
  ArrayHeader,
  Control,
  OBJECT_ALIGNMENT,
  ObjectHeader,
  OwnerRecord,
  RootBlock,
  Slot,
  SlotStack,
  ThreadRecord,
  WORD_BYTES,
} from '../memory/layout.ts';
import type { JavaClass } from './classes/java-class.ts';
import { allStacks } from './threads/continuations.ts';
import type { ThreadStack } from './threads/thread-stack.ts';
import type { Vm } from './vm.ts';

export interface Root {
  readonly object: Ref;
  /** The stack and the slot that hold it, if a thread does. */
  readonly stack?: ThreadStack;
  readonly slot?: Address;
}

export class HeapWalk {
  /** Those that are loaded, and those of a snapshot that have instances. */
  readonly classes: Set<JavaClass>;
  /** What threads and the VM itself hold. Static fields are reached through their classes. */
  readonly roots: Root[] = [];
  /** A bit for each place where an object can start. Only the pages that are touched cost memory. */
  private readonly reached = new Uint8Array(MEMORY_BYTES / OBJECT_ALIGNMENT / 8);
  private pending = new Uint32Array(1024);
  private pendingCount = 0;

  /** Must be made at a safepoint. */
  constructor(private readonly vm: Vm) {
    this.classes = new Set(vm.classes.loadedClasses().filter(({ owner }) => !owner.isDoomed));
    this.findRoots();
  }

  /** The object in a field or an element. A weak reference's is loaded as `get` would load it. */
  referenceAt(object: Ref, offset: number, isReferent = false): Ref {
    const { heap, core } = this.vm;
    return isReferent ? core.exports.loadWeak(object + offset) >>> 0 : heap.loadReference(object + offset);
  }

  /** Can be called once. */
  forEachObject(visit: (object: Ref, type: JavaClass) => void): void {
    const { heap, memory } = this.vm;
    const reference = this.vm.bootClass('java/lang/ref/Reference');
    for (const { object } of this.roots) this.reach(object);
    for (const type of this.classes) {
      for (const slot of slotsOf(type)) this.reach(heap.loadReference(slot));
    }
    while (this.pendingCount > 0) {
      const object = this.pending[--this.pendingCount];
      const type = heap.classAt(memory.word(object + ObjectHeader.type));
      this.classes.add(type);
      visit(object, type);
      const length = type.component?.kind === 'L' ? memory.word(object + ArrayHeader.length) : 0;
      for (let index = 0; index < length; index++)
        this.reach(this.referenceAt(object, ArrayHeader.elements + index * WORD_BYTES));
      for (const offset of type.layout.referenceOffsets) this.reach(this.referenceAt(object, offset));
      if (type.isSubclassOf(reference)) this.reach(this.referenceAt(object, memory.word(Control.referentOffset), true));
    }
  }

  private reach(object: Ref): void {
    const position = object / OBJECT_ALIGNMENT;
    const bit = 1 << (position & 7);
    if (object === 0 || this.reached[position >>> 3] & bit) return;
    this.reached[position >>> 3] |= bit;
    if (this.pendingCount === this.pending.length) {
      const larger = new Uint32Array(2 * this.pending.length);
      larger.set(this.pending);
      this.pending = larger;
    }
    this.pending[this.pendingCount++] = object;
  }

  private findRoots(): void {
    const { classes, collector, heap, memory } = this.vm;
    const add = (slot: Address, stack?: ThreadStack): void => {
      const object = heap.loadReference(slot);
      if (object !== 0) this.roots.push({ object, stack, slot });
    };
    for (const stack of allStacks(this.vm)) {
      collector.claimThread(stack.record);
      for (const part of [ThreadRecord.values, ThreadRecord.locks, ThreadRecord.handles]) {
        const top = memory.word(stack.record + part + SlotStack.top);
        for (let slot = memory.word(stack.record + part + SlotStack.base); slot < top; slot += Slot.SIZE)
          add(slot + Slot.reference, stack);
      }
    }
    const ofClasses = new Set([...this.classes].flatMap(slotsOf));
    for (const { owner } of [classes.boot, ...classes.loaders.values()].filter((loader) => loader.owner.isPermanent)) {
      for (
        let block = memory.word(owner.record + OwnerRecord.blocks);
        block !== 0;
        block = memory.word(block + RootBlock.next)
      ) {
        const end = block + RootBlock.slots + memory.word(block + RootBlock.capacity) * WORD_BYTES;
        for (let slot = block + RootBlock.slots; slot < end; slot += WORD_BYTES) if (!ofClasses.has(slot)) add(slot);
      }
    }
  }
}

function slotsOf({ mirrorSlot, fields }: JavaClass): Address[] {
  return [mirrorSlot, ...fields.filter(({ isStatic, kind }) => isStatic && kind === 'L').map(({ offset }) => offset)];
}
