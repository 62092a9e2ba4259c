/** The references that C holds. Each is a number for a root slot, so it stays right while the collector moves objects. */

import type { Address } from '../memory/address-map.ts';
import { Owner } from '../runtime/classes/owner.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import type { ThreadStack } from '../runtime/threads/thread-stack.ts';
import type { Vm } from '../runtime/vm.ts';

/** As `jobjectRefType` numbers them. */
export enum ReferenceType {
  Invalid,
  Local,
  Global,
  Weak,
}

type Entry =
  | { readonly type: ReferenceType.Local | ReferenceType.Global; readonly object: JavaObject }
  | { readonly type: ReferenceType.Weak; readonly slot: Address };

export class References {
  private readonly entries = new Map<number, Entry>();
  private readonly framesByThread = new WeakMap<ThreadStack, Set<number>[]>();
  private lastReference = 0;
  private weakSlots: Owner | undefined;

  constructor(private readonly vm: Vm) {}

  get depth(): number {
    return this.frames.length;
  }

  pushFrame(): void {
    this.frames.push(new Set());
  }

  popFramesTo(depth: number): void {
    for (const frame of this.frames.splice(depth)) for (const reference of frame) this.delete(reference);
  }

  local(object: JavaObject | null): number {
    if (!object) return 0;
    const reference = this.add({ type: ReferenceType.Local, object: this.vm.retain(object) });
    this.frames.at(-1)?.add(reference);
    return reference;
  }

  global(object: JavaObject | null): number {
    return object ? this.add({ type: ReferenceType.Global, object: this.vm.retain(object) }) : 0;
  }

  weak(object: JavaObject | null): number {
    if (!object) return 0;
    if (!this.weakSlots) {
      this.weakSlots = new Owner(this.vm, true);
      this.vm.collector.addWeakOwner(this.weakSlots.record);
    }
    return this.add({ type: ReferenceType.Weak, slot: this.weakSlots.hold(object) });
  }

  /** A handle of the running thread, which outlives the reference. */
  get(reference: number): JavaObject | null {
    const { heap, core } = this.vm;
    const entry = this.entries.get(reference);
    if (!entry) return null;
    return heap.handle(entry.type === ReferenceType.Weak ? core.exports.loadWeak(entry.slot) >>> 0 : entry.object.ref);
  }

  typeOf(reference: number): ReferenceType {
    return this.entries.get(reference)?.type ?? ReferenceType.Invalid;
  }

  delete(reference: number): void {
    const entry = this.entries.get(reference);
    if (!entry) return;
    this.entries.delete(reference);
    this.frames.at(-1)?.delete(reference);
    if (entry.type === ReferenceType.Weak) {
      this.vm.core.exports.clearWeak(entry.slot);
      this.weakSlots?.recycleSlot(entry.slot);
    } else {
      this.vm.releaseHandle(entry.object);
    }
  }

  /** The running thread's frames of local references. */
  private get frames(): Set<number>[] {
    const { stack } = this.vm;
    if (!this.framesByThread.has(stack)) this.framesByThread.set(stack, []);
    return this.framesByThread.get(stack) as Set<number>[];
  }

  private add(entry: Entry): number {
    this.entries.set(++this.lastReference, entry);
    return this.lastReference;
  }
}

/** The numbers by which C knows methods or fields. */
export class MemberIds<Member> {
  private readonly members: Member[] = [];
  private readonly ids = new Map<Member, number>();

  idOf(member: Member): number {
    const id = this.ids.get(member) ?? this.members.push(member);
    this.ids.set(member, id);
    return id;
  }

  get(id: bigint): Member {
    return this.members[Number(id) - 1];
  }
}
