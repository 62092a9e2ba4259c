/**
 * `-XX:+ShenandoahVerify`: in a pause, walks all that is reachable and checks each reference, and the remembered set. It is plain TypeScript
 * and shares no code with the kernel, so that one mistake cannot hide in both.
 */
import {
  type Address,
  CARD_SHIFT,
  CARD_TABLE,
  COLLECTION_SET_MAP,
  GRANULE_SHIFT,
  HEAP_BASE,
  type Ref,
} from '../memory/address-map.ts';
import {
  ArrayHeader,
  ClassRecord,
  Control,
  FORWARDED,
  FrameRecord,
  INJECTED_FIELD,
  MethodRecord,
  OBJECT_ALIGNMENT,
  ObjectHeader,
  Shape,
  SlotStack,
  ThreadRecord,
  WORD_BYTES,
} from '../memory/layout.ts';
import type { Memory } from '../memory/memory.ts';
import type { RegionHeap } from './region-heap.ts';
import { OwnerKind, type RangeVisitor, type Roots } from './roots.ts';
import { BLOCK_SHIFT, Gc, RegionState } from './shared-state.ts';

type Occasion = 'after marking' | 'after updating references' | 'after compaction';

const hex = (address: Address): string => `0x${address.toString(16)}`;
const bitOf = (object: Ref): number => 1 << (object / OBJECT_ALIGNMENT);

export class Verifier {
  private readonly memory: Memory;
  private readonly seen: Int32Array;
  private readonly unscanned: Ref[] = [];
  /** Each registered owner, and whether the walk has reached it. */
  private readonly owners = new Map<Address, boolean>();
  private readonly seenClasses = new Set<Address>();
  private occasion: Occasion = 'after marking';

  constructor(
    private readonly heap: RegionHeap,
    private readonly roots: Roots,
    private readonly fail: (reason: string) => never,
  ) {
    this.memory = heap.memory;
    this.seen = new Int32Array((heap.get(Gc.touchedRegions) * heap.regionBytes) >>> BLOCK_SHIFT);
  }

  verify(occasion: Occasion): void {
    const { roots } = this;
    this.occasion = occasion;
    roots.owners.forEach((owner) => {
      this.owners.set(owner, false);
    });
    roots.owners.forEach((owner, entry) => {
      if (!this.checksMarks || roots.kindOfOwner(entry) === OwnerKind.PERMANENT) this.reachOwner(owner);
    });
    roots.threads.forEach((thread) => {
      this.scanThread(thread);
    });
    roots.visitPendingList(this.checkSlots);
    for (let object = this.unscanned.pop(); object !== undefined; object = this.unscanned.pop()) this.scan(object);
  }

  /** Just after marking, weak slots may still name dead objects, and are passed over. */
  private get checksMarks(): boolean {
    return this.occasion === 'after marking';
  }

  private report(problem: string): never {
    this.fail(`heap verification failed ${this.occasion}: ${problem}`);
  }

  private scanThread(thread: Address): void {
    const { memory } = this;
    this.roots.forEachStack(thread, this.checkSlots);
    const limit = memory.word(thread + ThreadRecord.values + SlotStack.limit);
    for (let frame = memory.word(thread + ThreadRecord.frame) || limit; frame < limit; frame += FrameRecord.SIZE) {
      const method = memory.word(frame + FrameRecord.method);
      if (method !== 0) this.reachClass(memory.word(method + MethodRecord.holder));
    }
  }

  private reachClass(type: Address): void {
    if (this.seenClasses.has(type)) return;
    this.seenClasses.add(type);
    const owner = this.memory.word(type + ClassRecord.owner);
    if (owner === 0) return;
    if (!this.owners.has(owner)) this.report(`class ${hex(type)} is in use, but is unloaded or is no class`);
    if (this.checksMarks && !this.roots.isOwnerMarked(owner))
      this.report(`class ${hex(type)} is in use but not marked`);
    this.reachOwner(owner);
  }

  private reachOwner(owner: Address): void {
    if (this.owners.get(owner)) return;
    this.owners.set(owner, true);
    this.roots.forEachBlock(owner, this.checkSlots);
  }

  private readonly checkSlots: RangeVisitor = (start, end, step) => {
    for (let slot = start; slot < end; slot += step) this.checkSlot(slot);
  };

  private checkSlot(slot: Address): void {
    const object = this.memory.word(slot);
    if (object === 0) return;
    this.checkRemembered(slot, object);
    const index = (object - HEAP_BASE) >>> BLOCK_SHIFT;
    if (object % OBJECT_ALIGNMENT === 0 && (this.seen[index] & bitOf(object)) !== 0) return;
    const problem = this.problemWith(object);
    if (problem) this.report(`the slot at ${hex(slot)} holds ${hex(object)}, which ${problem}`);
    this.seen[index] |= bitOf(object);
    this.unscanned.push(object);
  }

  private isOld(address: Address): boolean {
    const { heap } = this;
    const region = heap.regionAt(address);
    return region >= 0 && region < heap.regionCount && heap.isOld(region);
  }

  private hasBit(bitmap: Address, object: Ref): boolean {
    const { memory } = this;
    return (memory.word(memory.word(bitmap) + (object >>> BLOCK_SHIFT) * WORD_BYTES) & bitOf(object)) !== 0;
  }

  private checkRemembered(slot: Address, object: Ref): void {
    const { memory } = this;
    if (object === 0 || !this.isOld(slot) || this.isOld(object)) return;
    // A traversal that moved old objects has made them young, and remembers every card only after this.
    if (this.checksMarks && memory.word(Gc.movesOld) !== 0 && memory.word(Gc.isMoving) !== 0) return;
    const card = slot >>> CARD_SHIFT;
    if (memory.bytes[CARD_TABLE + card] !== 0 || memory.bytes[memory.word(Gc.rememberedCards) + card] !== 0) return;
    this.report(`the old slot at ${hex(slot)} holds the young ${hex(object)}, but its card is not remembered`);
  }

  private problemWith(object: Ref): string | undefined {
    const { heap, memory } = this;
    const region = heap.regionAt(object);
    if (object % OBJECT_ALIGNMENT !== 0) return 'is not aligned';
    if (region < 0 || region >= heap.regionCount) return 'is outside the heap';
    const state = heap.state(region);
    if (state === RegionState.FREE) return 'is in a free region';
    if (state === RegionState.HUMONGOUS_TAIL) return 'is inside a humongous object';
    if (state !== RegionState.ALLOCATING && object >= heap.top(region)) return "is above its region's top";
    if (memory.bytes[COLLECTION_SET_MAP + (object >>> GRANULE_SHIFT)] !== 0) return 'is in the collection set';
    const type = memory.word(object + ObjectHeader.type);
    if ((type & FORWARDED) !== 0) return 'has been copied';
    if (type === 0 || memory.word(type + ClassRecord.shape) > Shape.REFERENCE_ARRAY) return 'has no class';
    if (heap.isOld(region) && !this.hasBit(Gc.oldObjects, object)) return 'is not among the old objects';
    if (!this.checksMarks || heap.isNew(region)) return undefined;
    return this.hasBit(Gc.strongMarks, object) ? undefined : 'is not marked';
  }

  private scan(object: Ref): void {
    const { memory } = this;
    const type = memory.word(object + ObjectHeader.type);
    const shape = memory.word(type + ClassRecord.shape);
    this.reachClass(type);
    if (shape === Shape.PRIMITIVE_ARRAY) return;
    if (shape === Shape.REFERENCE_ARRAY) {
      const elements = object + ArrayHeader.elements;
      this.checkSlots(elements, elements + memory.word(object + ArrayHeader.length) * WORD_BYTES, WORD_BYTES);
      return;
    }
    for (let at = memory.word(type + ClassRecord.referenceOffsets); memory.word(at) !== 0; at += WORD_BYTES) {
      this.checkSlot(object + memory.word(at));
    }
    if (shape === Shape.MIRROR) {
      const mirrored = memory.word(object + INJECTED_FIELD);
      if (mirrored !== 0) this.reachClass(mirrored);
    } else if (shape !== Shape.INSTANCE) {
      const referent = object + memory.word(Control.referentOffset);
      if (this.checksMarks) this.checkRemembered(referent, memory.word(referent));
      else this.checkSlot(referent);
    }
  }
}
