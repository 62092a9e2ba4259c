/** `java.lang.String` objects, and the table of interned ones. */
import type { Address, Ref } from '../memory/address-map.ts';
import { ArrayHeader } from '../memory/layout.ts';
import { Owner, type OwnerState } from './classes/owner.ts';
import type { JavaObject } from './java-object.ts';
import { type Packed, PackedMap, pack } from './packed-map.ts';
import type { Vm } from './vm.ts';

const Coder = { LATIN1: 0, UTF16: 1 } as const;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;
const FIRST_SWEEP_SIZE = 8192;

export class Strings {
  /** The weak root slot of each interned string, which the collector clears when the string dies. */
  private readonly interned = new Map<string, Address>();
  /** Those of a snapshot. Their slots are never given to another text. */
  private archived = new PackedMap<Address>();
  private weakSlots: Owner | undefined;
  private sweepSize = FIRST_SWEEP_SIZE;

  constructor(private readonly vm: Vm) {}

  create(text: string): JavaObject {
    const { heap } = this.vm;
    const coder = BEYOND_LATIN1.test(text) ? Coder.UTF16 : Coder.LATIN1;
    const bytes = heap.allocateArray(this.vm.bootClass('[B'), text.length << coder);
    bytes.bytes().write(text, coder === Coder.LATIN1 ? 'latin1' : 'utf16le');
    const string = heap.allocate(this.vm.bootClass('java/lang/String'));
    string.set('value', bytes);
    string.set('coder', coder);
    return string;
  }

  textOf(string: Ref): string {
    const { heap, memory } = this.vm;
    const type = this.vm.bootClass('java/lang/String');
    const bytes = heap.loadReference(string + type.fieldNamed('value').offset);
    const encoding = memory.bytes[string + type.fieldNamed('coder').offset] === Coder.LATIN1 ? 'latin1' : 'utf16le';
    return memory.view(bytes + ArrayHeader.elements, memory.word(bytes + ArrayHeader.length)).toString(encoding);
  }

  /** The one string with this text. If there is none yet, `candidate` or else a new string becomes it. */
  intern(text: string, candidate?: JavaObject): JavaObject {
    const { core, heap } = this.vm;
    let slot = this.interned.get(text) ?? this.archived.get(text);
    const existing = slot === undefined ? null : heap.handle(core.exports.loadWeak(slot) >>> 0);
    if (existing) return existing;
    const string = candidate ?? this.create(text);
    if (slot === undefined) slot = this.addEntry(text);
    // The store barrier would revive a dead string that the collector has not yet cleared from the slot.
    else core.exports.clearWeak(slot);
    heap.write(slot, 'L', string);
    return string;
  }

  /** `String.intern`, which notes its answer for the intrinsic. */
  internObject(string: JavaObject): JavaObject {
    const { text } = string;
    const interned = this.intern(text, string);
    this.vm.core.exports.rememberName(interned.ref, 0, (this.interned.get(text) ?? this.archived.get(text)) as Address);
    return interned;
  }

  save(): Packed {
    return pack([...this.interned]);
  }

  restore(saved: Packed): void {
    this.archived = new PackedMap(saved);
  }

  /** The owner of the table's slots. */
  slotOwner(saved?: OwnerState): Owner {
    if (!this.weakSlots) {
      this.weakSlots = new Owner(this.vm, true, saved);
      this.vm.collector.addWeakOwner(this.weakSlots.record);
    }
    return this.weakSlots;
  }

  private addEntry(text: string): Address {
    if (this.interned.size >= this.sweepSize) this.sweep(this.slotOwner());
    const slot = this.slotOwner().newSlot();
    this.interned.set(text, slot);
    return slot;
  }

  /** Runs each time that the table doubles, so that no pause has to. */
  private sweep(weakSlots: Owner): void {
    for (const [text, slot] of this.interned) {
      if (this.vm.memory.word(slot) !== 0) continue;
      this.interned.delete(text);
      weakSlots.recycleSlot(slot);
    }
    this.sweepSize = Math.max(FIRST_SWEEP_SIZE, 2 * this.interned.size);
  }
}
