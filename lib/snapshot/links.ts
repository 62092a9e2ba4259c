/**
 * Remembers how each instruction of a cached class was resolved. In a later run every instruction starts unresolved,
 * but points at its `Link` record. If the class that the instruction names has been loaded by then, and is the same
 * class, the interpreter applies the link without calling the runtime. Otherwise the instruction is resolved in the
 * usual way, which also loads the class.
 */
import type { Instruction } from '../bytecode/instruction.ts';
import { Access } from '../classfile/access-flags.ts';
import { Tag } from '../classfile/constant-pool.ts';
import { Cell, Op, packCell } from '../interpreter/cells.ts';
import { type Address, CARD_TABLE, LINKS } from '../memory/address-map.ts';
import { ClassRecord, INITIALIZED, Link } from '../memory/layout.ts';
import type { Archive, WordWriter } from '../runtime/archive-interface.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaField } from '../runtime/classes/java-field.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { QuickForm } from '../runtime/linking/quickening.ts';
import { known } from '../runtime/linking/resolution.ts';
import type { Vm } from '../runtime/vm.ts';

type Guard = readonly [address: Address, mask: number];

/** The first word of memory is always 0. */
const NEVER: Guard = [0, 0];
const ANY_BIT = -1;

export class Links {
  private readonly restoredEnd: Address;
  private readonly undone: [Address, number][] = [];

  constructor(
    private readonly vm: Vm,
    public end: Address,
  ) {
    this.restoredEnd = end;
  }

  get count(): number {
    return (this.end - LINKS) / Link.SIZE;
  }

  get newCount(): number {
    return (this.end - this.restoredEnd) / Link.SIZE;
  }

  /** A string constant goes back to the slot that it had, which lets other instructions and saved code find it. */
  prepareFor(user: JavaClass, { row, index }: Instruction, cell: Address): void {
    const { memory, heap } = this.vm;
    const link = memory.word(cell + Cell.first);
    if (link === 0 || row.form !== 'loadConstant' || user.pool.tag(index) !== Tag.String) return;
    if (user.version.resolved.has(index)) return;
    const slot = memory.word(link + Link.first);
    heap.write(slot, 'L', heap.strings.intern(user.pool.string(index)));
    user.version.resolved.set(index, slot);
  }

  /** Must come before the cells are rewritten. */
  record(user: JavaClass, instruction: Instruction, cell: Address, head: number, form: QuickForm): void {
    const { memory } = this.vm;
    const link = memory.word(cell + Cell.first) || this.add();
    if (link === 0) return;
    const [guard, mask] = guardFor(this.vm.archive, user, instruction, form);
    memory.setWord(link + Link.cell, cell);
    memory.setWord(link + Link.guard, guard);
    memory.setWord(link + Link.mask, mask);
    memory.setWord(link + Link.head, head);
    memory.setWord(link + Link.first, form.first ?? 0);
  }

  /** For what is resolved outside an instruction's cells, and is not worth a link. */
  undoAtExit(address: Address): void {
    this.undone.push([address, this.vm.memory.word(address)]);
  }

  /** Makes every instruction unresolved in a copy of the class space. */
  unresolve(copy: WordWriter): void {
    for (let link = LINKS; link < this.end; link += Link.SIZE) this.pointAt(link, copy);
    for (const [address, value] of this.undone) copy.setWord(address, value);
  }

  /**
   * Makes what has been resolved by now stay so, and drops its links. That leaves out an instruction whose class has had
   * its initialization undone, since it no longer checks for that.
   */
  settle(): void {
    const { memory } = this.vm;
    let kept = LINKS;
    for (let link = LINKS; link < this.end; link += Link.SIZE) {
      const cell = memory.word(link + Link.cell);
      const awaitsClass =
        memory.bytes[link + Link.head + Cell.op] === Op.Guarded &&
        memory.word(memory.word(cell + Cell.second) + ClassRecord.initializer) !== INITIALIZED;
      if (memory.bytes[cell + Cell.op] !== Op.Resolve && !awaitsClass) continue;
      memory.copy(kept, link, Link.SIZE);
      this.pointAt(kept, memory);
      kept += Link.SIZE;
    }
    this.end = kept;
  }

  private pointAt(link: Address, writer: WordWriter): void {
    const { memory } = this.vm;
    const cell = memory.word(link + Link.cell);
    const op = memory.bytes[link + Link.head + Cell.op];
    const isTypeTest = op === Op.CheckCast || op === Op.InstanceOf;
    writer.setWord(cell, packCell(Op.Resolve, Number(isTypeTest), memory.bytes[link + Link.head + Cell.size]));
    writer.setWord(cell + Cell.first, link);
  }

  /** Without a link an instruction could not be made unresolved again, so nothing is saved once the room is used up. */
  private add(): Address {
    if (this.end + Link.SIZE > CARD_TABLE) {
      this.vm.classes.space.close();
      return 0;
    }
    this.end += Link.SIZE;
    return this.end - Link.SIZE;
  }
}

function guardFor(archive: Archive, user: JavaClass, { row, index }: Instruction, form: QuickForm): Guard {
  if (row.form === 'loadConstant') return constantGuard(archive, user, index, form);
  if (row.form === 'newArray') return loadedBy(user, user);
  if (form.op === Op.InvokeLinked) return NEVER;
  if (row.form !== 'field' && row.form !== 'invoke')
    return classGuard(archive, user, known(user.version, index) as JavaClass);
  const member = known(user.version, index) as JavaField | JavaMethod;
  const named = known(user.version, user.pool.operand(index, 0)) as JavaClass;
  return dependsOnNestHost(user, member) ? NEVER : classGuard(archive, user, named);
}

function constantGuard(archive: Archive, user: JavaClass, index: number, { first = 0 }: QuickForm): Guard {
  const tag = user.pool.tag(index);
  if (tag === Tag.String) return [first, ANY_BIT];
  if (tag !== Tag.Class) return NEVER;
  // A mirror shows that its class has been loaded, but only by the loader that defined it.
  const type = known(user.version, index) as JavaClass;
  return type.loader === user.loader && classGuard(archive, user, type) !== NEVER ? [first, ANY_BIT] : NEVER;
}

function classGuard(archive: Archive, user: JavaClass, named: JavaClass): Guard {
  const { element } = named;
  if (element.primitive) return loadedBy(user, user);
  return archive.holds(named) && isAlwaysInReach(user, element) ? loadedBy(user, element) : NEVER;
}

function loadedBy({ loader }: JavaClass, { record }: JavaClass): Guard {
  return [record + ClassRecord.initiators, loader.bit];
}

/** A program can add reads and exports, and may not do so in every run. */
function isAlwaysInReach(user: JavaClass, type: JavaClass): boolean {
  const { module } = user;
  if (user.isTrusted || module === type.module) return true;
  const entry = type.loader.packages.get(type.packageName);
  return module.name === undefined && entry?.isExportedToAll === true && !entry.isExportedLate;
}

/** Two members of a nest are mates only for as long as a third class says so. */
function dependsOnNestHost(user: JavaClass, { holder, accessFlags }: JavaField | JavaMethod): boolean {
  if (user.isTrusted || user.isHidden || user === holder || !(accessFlags & Access.PRIVATE)) return false;
  return user.nestHost !== user && holder.nestHost !== holder;
}
