import { JavaException } from '../../errors/java-exception.ts';
import { type Address, alignUp, KB } from '../../memory/address-map.ts';
import { OwnerRecord, RootBlock, WORD_BYTES } from '../../memory/layout.ts';
import type { JavaObject } from '../java-object.ts';
import type { Vm } from '../vm.ts';
import type { JavaClass } from './java-class.ts';

const FIRST_CHUNK_BYTES = 512;
const LARGEST_CHUNK_BYTES = 64 * KB;
const VARIABLE_CHUNK_BYTES = 4 * KB;
const FIRST_BLOCK_SLOTS = 4;
const LARGEST_BLOCK_SLOTS = 1024;

/** A permanent owner, as a snapshot keeps it. */
export interface OwnerState {
  readonly record: Address;
  readonly cursors: readonly number[];
}

/**
 * The memory of classes that are unloaded together: an arena for their records and code, and root slots for their
 * references into the heap. Chunks start small, because every lambda's class has an owner of its own.
 */
export class Owner {
  readonly record: Address;
  readonly classes: JavaClass[] = [];
  private readonly chunks: Address[] = [];
  private chunkBytes = 0;
  private free: Address = 0;
  private end: Address = 0;
  private nextVariable: Address = 0;
  private variablesEnd: Address = 0;
  private nextSlot: Address = 0;
  private slotsEnd: Address = 0;
  private blockSlots = FIRST_BLOCK_SLOTS;
  private readonly freeSlots: Address[] = [];
  private dependencies: Set<Owner> | undefined;

  constructor(
    private readonly vm: Vm,
    readonly isPermanent: boolean,
    saved?: OwnerState,
  ) {
    this.record = saved?.record ?? this.allocate(OwnerRecord.SIZE);
    if (saved) this.restore(saved);
    else vm.classes.space.addVariables(this.record + OwnerRecord.collector, OwnerRecord.SIZE - OwnerRecord.collector);
  }

  save(): OwnerState {
    return { record: this.record, cursors: [this.free, this.end, this.nextSlot, this.slotsEnd, this.blockSlots] };
  }

  restore({ cursors }: OwnerState): void {
    [this.free, this.end, this.nextSlot, this.slotsEnd, this.blockSlots] = cursors;
  }

  /** The collector has found the owner dead, though it has not said so yet. Its slots must not be touched. */
  get isDoomed(): boolean {
    return !this.isPermanent && this.vm.collector.isAboutToUnload(this.record);
  }

  /** Zeroed memory that lasts as long as the owner. */
  allocate(bytes: number): Address {
    const size = alignUp(bytes, 8);
    if (size > LARGEST_CHUNK_BYTES / 4) return this.takeChunk(size);
    if (this.end - this.free < size) {
      const chunkBytes = Math.max(size, Math.min(FIRST_CHUNK_BYTES * 2 ** this.chunks.length, LARGEST_CHUNK_BYTES));
      this.free = this.takeChunk(chunkBytes);
      this.end = this.free + chunkBytes;
    }
    this.free += size;
    return this.free - size;
  }

  /** The same, for values that belong to one run, which a program's snapshot must therefore leave out. */
  allocateVariable(bytes: number): Address {
    if (!this.isPermanent) return this.allocate(bytes);
    const size = alignUp(bytes, 8);
    if (this.variablesEnd - this.nextVariable < size) {
      this.nextVariable = this.allocate(VARIABLE_CHUNK_BYTES);
      this.variablesEnd = this.nextVariable + VARIABLE_CHUNK_BYTES;
      this.vm.classes.space.addVariables(this.nextVariable, VARIABLE_CHUNK_BYTES);
    }
    this.nextVariable += size;
    return this.nextVariable - size;
  }

  /** A list of words, ended by 0. */
  allocateList(words: readonly number[]): Address {
    const list = this.allocate((words.length + 1) * WORD_BYTES);
    this.vm.memory.words.set(words, list / WORD_BYTES);
    return list;
  }

  /** A root slot that holds null. */
  newSlot(): Address {
    const recycled = this.freeSlots.pop();
    if (recycled !== undefined) return recycled;
    if (this.nextSlot === this.slotsEnd) this.addBlock();
    this.nextSlot += WORD_BYTES;
    return this.nextSlot - WORD_BYTES;
  }

  /** The slot must hold null. One of the boot's is not used again, since the next run finds it as the boot left it. */
  recycleSlot(slot: Address): void {
    if (slot >= this.vm.classes.space.bootEnd) this.freeSlots.push(slot);
  }

  /** A new root slot that holds the object. */
  hold(object: JavaObject | null): Address {
    const slot = this.newSlot();
    this.vm.heap.write(slot, 'L', object);
    return slot;
  }

  /** Keeps a class loaded for as long as this owner's classes are. */
  dependOn(type: JavaClass): void {
    const { owner } = type;
    if (owner === this || owner.isPermanent || this.dependencies?.has(owner)) return;
    this.hold(this.vm.mirrorOf(type));
    this.dependencies ??= new Set();
    this.dependencies.add(owner);
  }

  release(): void {
    this.vm.classes.metadataBytes -= this.chunkBytes;
    for (const chunk of this.chunks) this.vm.native.free(chunk);
  }

  private takeChunk(bytes: number): Address {
    const { classes, native } = this.vm;
    const chunk = classes.space.take(bytes, this.isPermanent) || native.allocate(bytes);
    if (chunk === 0) throw new JavaException('java/lang/OutOfMemoryError', 'Metaspace');
    classes.metadataBytes += bytes;
    this.chunkBytes += bytes;
    this.chunks.push(chunk);
    return chunk;
  }

  private addBlock(): void {
    const { memory } = this.vm;
    const block = this.allocate(RootBlock.slots + this.blockSlots * WORD_BYTES);
    memory.setWord(block + RootBlock.next, memory.word(this.record + OwnerRecord.blocks));
    memory.setWord(block + RootBlock.capacity, this.blockSlots);
    // A worker may be walking the list, and must not see the block before its header.
    Atomics.store(memory.words, (this.record + OwnerRecord.blocks) / WORD_BYTES, block);
    this.nextSlot = block + RootBlock.slots;
    this.slotsEnd = this.nextSlot + this.blockSlots * WORD_BYTES;
    this.vm.classes.space.addVariables(this.nextSlot, this.blockSlots * WORD_BYTES);
    this.blockSlots = Math.min(2 * this.blockSlots, LARGEST_BLOCK_SLOTS);
  }
}
