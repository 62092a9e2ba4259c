/**
 * Allocates the objects that scalar replacement removed, when compiled frames become interpreter frames. An allocation
 * may need a collection, which cannot start until all the frames are on the stack. So each slot that is to hold such an
 * object first gets a *placeholder*. It is recognized by having both its halves in use, which no other slot has.
 */

import { JavaException } from '../../errors/java-exception.ts';
import type { Address } from '../../memory/address-map.ts';
import { Slot, ThreadSlot, WORD_BYTES } from '../../memory/layout.ts';
import type { JavaClass } from '../classes/java-class.ts';
import { thrownObject } from '../exceptions/throwables.ts';
import type { JavaObject } from '../java-object.ts';
import type { Vm } from '../vm.ts';

/** A field's bits, the object that it holds, or the pending object that it will hold. */
export type PendingValue = { readonly low: number; readonly high: number } | JavaObject | PendingObject;

export class PendingObject {
  readonly fields = new Map<number, { bytes: number; value: PendingValue }>();
  made: JavaObject | null = null;

  constructor(
    readonly type: JavaClass,
    readonly length: number | undefined,
  ) {}
}

export class VirtualObjects {
  private pending: PendingObject[] = [];
  private placeholders = 0;
  private handleMark = 0;

  constructor(private readonly vm: Vm) {}

  get arePending(): boolean {
    return this.pending.length > 0;
  }

  add(type: JavaClass, length: number | undefined): PendingObject {
    if (!this.arePending) this.handleMark = this.vm.stack.handleMark;
    const object = new PendingObject(type, length);
    this.pending.push(object);
    return object;
  }

  /** Any object will do for the reference half, which only has to be safe for the collector. */
  writePlaceholder(slot: Address, object: PendingObject): void {
    const { memory, thread } = this.vm;
    memory.setWord(slot + Slot.primitive, this.pending.lastIndexOf(object) + 1);
    memory.setWord(slot + Slot.reference, (thread.object as JavaObject).ref);
    this.placeholders++;
  }

  /** Throws `NEEDS_SAFEPOINT`, with nothing lost, if that is what it takes. A full heap becomes the pending exception. */
  make(): void {
    const { heap, stack } = this.vm;
    try {
      for (const each of this.pending)
        each.made ??= each.length === undefined ? heap.allocate(each.type) : heap.allocateArray(each.type, each.length);
      for (const each of this.pending) this.fill(each);
    } catch (error) {
      if (!(error instanceof JavaException)) throw error;
      stack.setSlot(ThreadSlot.exception, thrownObject(error) ?? null);
    }
    this.replacePlaceholders();
    this.pending = [];
    stack.releaseHandles(this.handleMark);
  }

  private fill({ made, fields }: PendingObject): void {
    const { heap, memory } = this.vm;
    for (const [offset, { bytes, value }] of fields) {
      const address = (made as JavaObject).ref + offset;
      if (!('low' in value)) {
        heap.write(address, 'L', value instanceof PendingObject ? value.made : value);
        continue;
      }
      heap.write(address, bytes === 1 ? 'B' : bytes === 2 ? 'S' : 'I', value.low);
      if (bytes > WORD_BYTES) memory.setWord(address + WORD_BYTES, value.high);
    }
  }

  private replacePlaceholders(): void {
    const { memory, stack } = this.vm;
    for (let slot = stack.top - Slot.SIZE; this.placeholders > 0; slot -= Slot.SIZE) {
      const number = memory.word(slot + Slot.primitive);
      if (number === 0 || memory.word(slot + Slot.reference) === 0) continue;
      memory.setWord(slot + Slot.primitive, 0);
      memory.setWord(slot + Slot.reference, this.pending[number - 1].made?.ref ?? 0);
      this.placeholders--;
    }
  }
}
