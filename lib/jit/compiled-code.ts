import type { Address, Ref } from '../memory/address-map.ts';
import { CodeRecord, LoopEntry } from '../memory/layout.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { Owner } from '../runtime/classes/owner.ts';
import type { Registry } from '../runtime/classes/registry.ts';
import type { CompiledCaller } from '../runtime/compiler-interface.ts';
import type { UnwindSite } from '../runtime/threads/unwinding.ts';
import type { Vm } from '../runtime/vm.ts';
import { SITE_CATCHES } from '../stubs/calling-convention.ts';
import type { Origin } from './code-module.ts';
import type { KnownObject } from './ir/graph.ts';

export interface Site extends UnwindSite {
  readonly code: CompiledCode;
  readonly isSurprise: boolean;
  /** Worked out when a walk of the stack first comes by. */
  caller?: CompiledCaller;
}

/** Every instance of `bound` runs `target` for a call of `resolved`. */
export interface HierarchyAssumption {
  readonly bound: JavaClass;
  readonly resolved: JavaMethod;
  readonly target: JavaMethod;
}

/** A slot of a module's table through which its code calls a method. It is kept pointing at that method's newest code. */
export interface CallSlot {
  readonly callee: JavaMethod;
  readonly table: WebAssembly.Table;
  readonly slot: number;
}

/** A site's number leaves its lowest bit for `SITE_CATCHES`. */
export const siteIdOf = (siteNumber: number): number => siteNumber >>> SITE_CATCHES;

/** One compiled function, with all that it holds and assumes. */
export class CompiledCode {
  id = 0;
  readonly record: Address;
  /** Its `LoopEntry`, if it is entered at a loop. */
  readonly loopEntry: Address;
  /** Set when the code is installed. Regrouping gives it a new entry, which is a copy of its origin. */
  origin: Origin | undefined;
  entry: WebAssembly.ExportValue | undefined;
  tableIndex = 0;
  bytes = 0;
  surprises = 0;
  /** All its reports, and those from loops. */
  polls = 0;
  loopPolls = 0;
  /** Whether a hot call was left in it only for the budget's sake. */
  couldInlineMore = false;
  isRetired = false;
  isRegrouped = false;
  readonly links: CallSlot[] = [];
  readonly hierarchyAssumptions: HierarchyAssumption[] = [];
  /** The identity hashes of the call sites whose targets it has folded. */
  readonly callSites: number[] = [];
  /** The owners, other than permanent ones, whose addresses are in the code. */
  readonly owners = new Set<Owner>();
  /** The classes whose bytecode went into it. They are not known for code of an earlier run. */
  sources: Set<JavaClass> | undefined;
  /** By root slot, the objects that the code loads, where they were when it was compiled. */
  readonly loadedObjects = new Map<Address, Ref>();
  private readonly siteIds: number[] = [];
  private readonly heldSlots: { owner: Owner; slot: Address }[] = [];

  constructor(
    private readonly vm: Vm,
    private readonly sites: Registry<Site>,
    readonly method: JavaMethod,
    /** For code that takes over a running frame, the loop at which it does. */
    readonly loopBci: number | undefined,
    earlier?: { readonly record: Address; readonly loopEntry: Address },
  ) {
    const { owner } = method.holder;
    this.record = earlier?.record ?? owner.allocate(CodeRecord.SIZE);
    this.loopEntry = earlier?.loopEntry ?? (loopBci === undefined ? 0 : owner.allocate(LoopEntry.SIZE));
  }

  get name(): string {
    const { holder, name } = this.method;
    return `${holder.binaryName}::${name}${this.loopBci === undefined ? '' : ` @ ${this.loopBci}`}`;
  }

  /** What each of its frames takes of the stack budget. */
  get frameCost(): number {
    return this.vm.memory.word(this.record + CodeRecord.frameCost);
  }

  set frameCost(cost: number) {
    this.vm.memory.setWord(this.record + CodeRecord.frameCost, cost);
  }

  /** Gives the site's number. */
  addSite({ frames, virtuals, valueCount }: UnwindSite, isSurprise: boolean): number {
    const id = this.sites.add({ frames, virtuals, valueCount, code: this, isSurprise });
    this.siteIds.push(id);
    return id << SITE_CATCHES;
  }

  slotOf(object: KnownObject): Address {
    const { owner, ref } = object;
    if (!owner.isPermanent) this.owners.add(owner);
    if (object.slot === undefined) {
      object.slot = owner.newSlot();
      this.vm.core.exports.storeReference(object.slot, ref);
      this.heldSlots.push({ owner, slot: object.slot });
    }
    this.loadedObjects.set(object.slot, ref);
    return object.slot;
  }

  owns(slot: Address): boolean {
    return this.heldSlots.some((held) => held.slot === slot);
  }

  sitesById(): Map<number, Site> {
    return new Map(this.siteIds.map((id) => [id, this.sites.get(id)]));
  }

  /** These two are for code of an earlier run, whose numbers and slots have been kept free. */
  restoreSite(id: number, site: Site): void {
    this.sites.set(id, site);
    this.siteIds.push(id);
  }

  restoreSlot(slot: Address, object: Ref, isOwn: boolean): void {
    this.vm.core.exports.storeReference(slot, object);
    if (isOwn) this.heldSlots.push({ owner: this.method.holder.owner, slot });
  }

  /** Frees what the code holds, once no activation of it is left. */
  dispose(unloaded?: ReadonlySet<Owner>): void {
    for (const id of this.siteIds) this.sites.remove(id);
    for (const { owner, slot } of this.heldSlots) {
      if (unloaded?.has(owner) || owner.isDoomed) continue;
      this.vm.heap.write(slot, 'L', null);
      owner.recycleSlot(slot);
    }
  }
}
