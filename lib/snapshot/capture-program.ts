/**
 * Makes a program's snapshot, or the library's, from a VM that has ended. The heap, if any, is taken unchanged from the
 * snapshot that the run started from. The class space is copied from this run, and then static fields, initialization and
 * resolution are reset in the copy. What remains is the VM's own work on the classes: layouts, translated code and profiles.
 */

import { joined } from '../host/huge-pages.ts';
import { type Address, CLASS_SPACE, INTRINSIC_METHODS, LINKS, OUTGOING_ARGUMENTS } from '../memory/address-map.ts';
import { ClassRecord, INITIALIZED, WORD_BYTES } from '../memory/layout.ts';
import type { WordWriter } from '../runtime/archive-interface.ts';
import { ClassState, type JavaClass } from '../runtime/classes/java-class.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { extended } from '../runtime/packed-map.ts';
import type { Vm } from '../runtime/vm.ts';
import { joinClasses, saveOwners } from './class-tables.ts';
import type { Extent, SavedBootState, SavedClass, SnapshotContent } from './image.ts';
import { forgetProfiles } from './profiles.ts';
import type { ProgramArchive } from './program-archive.ts';
import { Promotion } from './promotion.ts';
import { saveClass } from './saved-classes.ts';

const KEPT_SECTIONS = ['control', 'heap', 'classFiles', 'programFiles', 'classSpace'] as const;

class ClassSpaceCopy implements WordWriter {
  readonly bytes: Buffer;
  private readonly words: Uint32Array;

  constructor({ memory, classes }: Vm) {
    this.bytes = joined([memory.view(CLASS_SPACE, classes.space.end - CLASS_SPACE)]);
    this.words = new Uint32Array(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length / WORD_BYTES);
  }

  setWord(address: Address, value: number): void {
    this.words[(address - CLASS_SPACE) >>> 2] = value;
  }

  /** `original` is the class space as the run found it. */
  reset(address: Address, length: number, original: Buffer): void {
    const start = address - CLASS_SPACE;
    this.bytes.fill(0, start, start + length);
    if (start < original.length) original.copy(this.bytes, start, start, start + length);
  }
}

/** Undefined if the snapshot that the run started from can no longer be read, or the run left something that cannot be kept. */
export function captureProgram(vm: Vm, archive: ProgramArchive): SnapshotContent | undefined {
  const { classes, memory } = vm;
  const { origin, classes: saved, links } = archive;
  const types = classes.all.made().filter((type) => archive.holds(type));
  const hasFailedCalls = types.some((type) => type.syntheticMethods.some((each) => each.synthetic?.kind === 'failure'));
  const [control, heap, classFiles, earlierFiles, original] = KEPT_SECTIONS.map((name) => origin.read(name));
  if (hasFailedCalls || !control || !heap || !classFiles || !earlierFiles || !original) return undefined;

  const { variables } = classes.space;
  const copy = new ClassSpaceCopy(vm);
  for (const [address, length] of variables) copy.reset(address, length, original);
  links.unresolve(copy);

  const promotion = new Promotion(vm, saved, copy);
  const dormant: [string, number][] = [];
  const programFiles: Uint8Array[] = [earlierFiles];
  let filesEnd = earlierFiles.length;
  const keepDormant = ({ loader, name, id }: JavaClass, bytes: Uint8Array): Extent => {
    dormant.push([archive.dormantKey(loader, name, bytes), id]);
    programFiles.push(bytes);
    filesEnd += bytes.length;
    return [filesEnd - bytes.length, filesEnd];
  };
  const entries = new Map<JavaClass, SavedClass>();
  for (const type of types) {
    const earlier = saved.find(type.id);
    const bootState = promotion.bootStateOf(type);
    resetRecords(vm, type, bootState, copy);
    const boot = bootState && promotion.withNewSubtypes(type, bootState);
    if (earlier?.boot && boot === earlier.boot && hasSameMembers(type, earlier)) continue;
    entries.set(type, {
      ...saveClass(type, boot, earlier),
      definedFrom: boot ? undefined : (earlier?.definedFrom ?? (type.file && keepDormant(type, type.file.bytes))),
      wasLinked: archive.wasLinked(type) || type.isInitialized,
      verifiedAgainst: archive.verifiedAgainst(type),
    });
  }
  const { section, ...tables } = joinClasses(vm, archive, entries);
  const isLibrary = origin.index.boot === undefined;
  if (isLibrary) forgetProfiles(vm, archive, copy);
  return {
    index: {
      ...tables,
      boot: origin.index.boot,
      generation: isLibrary ? 0 : origin.index.generation + 1,
      owners: saveOwners(vm),
      variables,
      dormant: extended(origin.index.dormant, dormant),
    },
    sections: {
      control,
      intrinsics: memory.view(INTRINSIC_METHODS, OUTGOING_ARGUMENTS - INTRINSIC_METHODS),
      classSpace: copy.bytes,
      links: memory.view(LINKS, links.end - LINKS),
      heap,
      classes: section,
      classFiles,
      programFiles: joined(programFiles),
      code: vm.compiler?.saveCode() ?? new Uint8Array(),
    },
  };
}

function resetRecords({ compiler }: Vm, type: JavaClass, boot: SavedBootState | undefined, copy: WordWriter): void {
  if (type.component || type.primitive) return;
  copy.setWord(type.record + ClassRecord.initializer, boot?.state === ClassState.Initialized ? INITIALIZED : 0);
  copy.setWord(type.record + ClassRecord.initiators, boot ? type.loader.bit : 0);
  for (const method of type.methods) if (method) compiler?.resetRecord(method, copy);
}

function hasSameMembers(type: JavaClass, earlier: SavedClass): boolean {
  const isSaved = (method: JavaMethod | undefined): boolean =>
    !method || earlier.methods.some(({ id, cells }) => id === method.id && cells === method.cells);
  return type.selections === earlier.selections && type.methods.every(isSaved) && type.syntheticMethods.every(isSaved);
}
