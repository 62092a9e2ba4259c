/**
 * What runs of one program have taught the VM: its classes, laid out, verified and translated; how their instructions
 * were resolved; their profiles and compiled code. None of it is used until this run has shown that it still holds, so
 * the key only has to find the snapshot that is likely to help.
 */

import type { Instruction } from '../bytecode/instruction.ts';
import { checksum } from '../host/cache-folder.ts';
import { type Address, LINKS } from '../memory/address-map.ts';
import type { Archive, ConsultedClasses, DormantClass } from '../runtime/archive-interface.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import type { QuickForm } from '../runtime/linking/quickening.ts';
import { PackedMap } from '../runtime/packed-map.ts';
import type { Vm } from '../runtime/vm.ts';
import { captureProgram } from './capture-program.ts';
import type { Snapshot } from './image.ts';
import { Links } from './links.ts';
import type { SavedClasses } from './saved-classes.ts';
import type { SnapshotStore } from './store.ts';

/** Saving takes time, so a run has to have learned this much. A compiled function is worth a number of links. */
const WORTH_SAVING = { links: 200, shareOfLinks: 0.05, linksPerFunction: 50 };

/** Classes that have changed stay behind as dead weight, so after this many additions a snapshot starts afresh. */
const MAX_GENERATION = 16;

export class ProgramArchive implements Archive {
  readonly links: Links;
  /** The classes that this run has added to those of `origin`. */
  private readonly added = new Set<JavaClass>();
  private isSpoilt = false;
  private readonly verdicts = new Map<JavaClass, ConsultedClasses>();
  private readonly dormantIds: PackedMap<number>;

  constructor(
    private readonly vm: Vm,
    /** Where what this run learns is saved, if anywhere. */
    private readonly store: SnapshotStore | undefined,
    readonly origin: Snapshot,
    readonly classes: SavedClasses,
  ) {
    this.links = new Links(vm, LINKS + origin.lengthOf('links'));
    this.dormantIds = new PackedMap(origin.index.dormant);
    vm.compiler?.keepCode(() => (origin.lengthOf('code') > 0 ? origin.read('code') : undefined));
  }

  /** The checksum only finds a candidate. Different class files can share one, so the bytes decide. */
  recall(loader: Loader, name: string, bytes: Uint8Array, isTrusted: boolean): DormantClass | undefined {
    if (loader.bit === 0 || this.origin.index.dormant.length === 0) return undefined;
    const id = this.dormantIds.get(this.dormantKey(loader, name, bytes));
    const saved = id === undefined ? undefined : this.classes.find(id);
    if (id === undefined || !saved?.definedFrom || saved.isTrusted !== isTrusted) return undefined;
    return this.origin.hasBytes('programFiles', saved.definedFrom, bytes) ? this.classes.dormant(id) : undefined;
  }

  dormantKey(loader: Loader, name: string, bytes: Uint8Array): string {
    return `${loader.bit} ${name} ${checksum(bytes)}`;
  }

  classCreated(type: JavaClass): void {
    const { loader, owner, component, superclass, interfaces, nestHost } = type;
    const related = [component, superclass, nestHost, ...interfaces];
    const canHold = loader.bit !== 0 && owner === loader.owner && related.every((each) => !each || this.holds(each));
    if (canHold && (!this.isTraining || isPartOfLibrary(type))) this.added.add(type);
  }

  /** The build is making a snapshot of the library. */
  get isTraining(): boolean {
    return this.store?.kind === 'library';
  }

  /** The ids of the origin's classes are reserved, so no other class has one that low. */
  holds(type: JavaClass): boolean {
    return !this.isSpoilt && (type.id < this.origin.index.classEnds.length || this.added.has(type));
  }

  wantsCodeFor(type: JavaClass): boolean {
    return !this.isTraining || this.holds(type);
  }

  wasLinked(type: JavaClass): boolean {
    return this.classes.find(type.id)?.wasLinked ?? false;
  }

  verifiedAgainst(type: JavaClass): ConsultedClasses | undefined {
    return this.verdicts.get(type) ?? this.classes.find(type.id)?.verifiedAgainst;
  }

  verified(type: JavaClass, consulted: ConsultedClasses): void {
    if (this.holds(type)) this.verdicts.set(type, consulted);
  }

  resolving(user: JavaClass, instruction: Instruction, cell: Address): void {
    if (this.holds(user)) this.links.prepareFor(user, instruction, cell);
  }

  resolved(user: JavaClass, instruction: Instruction, cell: Address, head: number, form: QuickForm): void {
    if (this.holds(user)) this.links.record(user, instruction, cell, head, form);
  }

  changing(user: JavaClass, address: Address): void {
    if (this.holds(user)) this.links.undoAtExit(address);
  }

  spoil(): void {
    this.isSpoilt = true;
  }

  save(): void {
    const { vm, links, store, origin } = this;
    if (this.isSpoilt || !store) return;
    const learned = links.newCount + WORTH_SAVING.linksPerFunction * (vm.compiler?.unsavedCount ?? 0);
    if (learned < Math.max(WORTH_SAVING.links, WORTH_SAVING.shareOfLinks * links.count)) return;
    if (origin.index.generation >= MAX_GENERATION || vm.classes.space.isClosed) {
      store.remove();
      return;
    }
    const content = captureProgram(vm, this);
    if (content && store.write(content)) vm.options.log.channel('cds').info(`Made a ${store.description}`);
  }
}

/** An array class or a lambda's class is, if the class that it belongs to is. */
function isPartOfLibrary({ isTrusted, file, nestHost }: JavaClass): boolean {
  return isTrusted || file === undefined || nestHost !== undefined;
}
