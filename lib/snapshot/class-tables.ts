/** The parts of a snapshot that list its classes: those of the snapshot before it, with what this run has added. */
import { joined } from '../host/huge-pages.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import { extended, pack } from '../runtime/packed-map.ts';
import type { Vm } from '../runtime/vm.ts';
import type { SavedClass, SnapshotIndex } from './image.ts';
import type { ProgramArchive } from './program-archive.ts';

type ClassTables = Pick<SnapshotIndex, 'classEnds' | 'methodHolders' | 'classIds' | 'primitiveIds'>;

/** `entries` has the classes that are new or have changed. */
export function joinClasses(
  { classes }: Vm,
  { origin, classes: saved }: ProgramArchive,
  entries: ReadonlyMap<JavaClass, SavedClass>,
): ClassTables & { section: Buffer } {
  const earlier = origin.index;
  const methodHolders = earlier.methodHolders.concat(
    new Array(classes.methods.lastId + 1 - earlier.methodHolders.length).fill(0),
  );
  const newNames: [string, number][] = [];
  const texts = new Map<number, Buffer>();
  for (const [{ id, name, element, primitive }, entry] of entries) {
    for (const method of entry.methods) methodHolders[method.id] = id;
    if (entry.boot && !element.isHidden && !primitive && !saved.find(id)?.boot) newNames.push([name, id]);
    texts.set(id, Buffer.from(JSON.stringify(entry)));
  }
  const earlierLength = (id: number): number => (earlier.classEnds[id] ?? 0) - (earlier.classEnds[id - 1] ?? 0);
  const classEnds = [0];
  const parts: Uint8Array[] = [];
  // The entries between two that have changed are copied as one.
  let firstKept = 1;
  for (let id = 1; id <= classes.all.lastId; id++) {
    const text = texts.get(id);
    classEnds.push(classEnds[id - 1] + (text?.length ?? Math.max(0, earlierLength(id))));
    if (!text) continue;
    parts.push(saved.jsonOf(firstKept, id), text);
    firstKept = id + 1;
  }
  return {
    section: joined([...parts, saved.jsonOf(firstKept, classEnds.length)]),
    classEnds,
    methodHolders,
    classIds: extended(earlier.classIds, newNames),
    primitiveIds: pack(classes.primitives.entries().map(([descriptor, { id }]) => [descriptor, id])),
  };
}

export function saveOwners({ classes, heap }: Vm): SnapshotIndex['owners'] {
  const ofLoaders = [...classes.builtInLoaders].map(([kind, { owner }]) => [kind, owner.save()]);
  return { ...classes.savedOwners, ...Object.fromEntries(ofLoaders), strings: heap.strings.slotOwner().save() };
}
