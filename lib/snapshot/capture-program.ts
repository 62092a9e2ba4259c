/**
 * Makes a program's snapshot from a VM that has ended. The heap is taken unchanged from the boot snapshot. The class
 * space is copied from this run, and then static fields, initialization and resolution are reset in the copy. What
 * remains is the VM's own work on the classes: layouts, translated code and profiles.
 */

import { type Address, CLASS_SPACE, INTRINSIC_METHODS, LINKS } from '../memory/address-map.ts';
import { ClassRecord, INITIALIZED } from '../memory/layout.ts';
import type { WordWriter } from '../runtime/archive-interface.ts';
import { ClassState, type JavaClass } from '../runtime/classes/java-class.ts';
import { PackedMap, pack } from '../runtime/packed-map.ts';
import type { Vm } from '../runtime/vm.ts';
import { saveOwners } from './capture.ts';
import type { Extent, SavedClass, SnapshotContent } from './image.ts';
import type { ProgramArchive } from './program-archive.ts';
import { Promotion } from './promotion.ts';
import { joinClasses, saveClass } from './saved-classes.ts';

const KEPT_SECTIONS = ['control', 'heap', 'classFiles', 'programFiles', 'classSpace'] as const;

class ClassSpaceCopy implements WordWriter {
  readonly bytes: Buffer;
  private readonly words: Uint32Array;

  constructor({ memory, classes }: Vm) {
    this.bytes = Buffer.allocUnsafeSlow(classes.space.end - CLASS_SPACE);
    this.words = new Uint32Array(this.bytes.buffer);
    memory.view(CLASS_SPACE, this.bytes.length).copy(this.bytes);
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
  const types = Array.from({ length: classes.all.lastId + 1 }, (_, id) => classes.all.peek(id)).map((type) =>
    type && archive.holds(type) ? type : undefined,
  );
  const hasFailedCalls = types.some((type) =>
    type?.syntheticMethods.some((each) => each.synthetic?.kind === 'failure'),
  );
  const [control, heap, classFiles, earlierFiles, original] = KEPT_SECTIONS.map((name) => origin.read(name));
  if (hasFailedCalls || !control || !heap || !classFiles || !earlierFiles || !original) return undefined;

  const { variables } = classes.space;
  const copy = new ClassSpaceCopy(vm);
  for (const [address, length] of variables) copy.reset(address, length, original);
  links.unresolve(copy);

  const { boot, generation } = origin.index;
  const promotion = new Promotion(vm, saved, copy);
  const classIds = new PackedMap<number>(origin.index.classIds).entries();
  const dormant = new Map(new PackedMap<number>(origin.index.dormant).entries());
  const methodHolders = Array.from(
    { length: classes.methods.lastId + 1 },
    (_, id) => origin.index.methodHolders[id] ?? 0,
  );
  const programFiles: Uint8Array[] = [earlierFiles];
  let filesEnd = earlierFiles.length;
  const keepDormant = ({ loader, name, id }: JavaClass, bytes: Uint8Array): Extent => {
    dormant.set(archive.dormantKey(loader, name, bytes), id);
    programFiles.push(bytes);
    filesEnd += bytes.length;
    return [filesEnd - bytes.length, filesEnd];
  };
  const entries = types.map((type, id) => {
    if (!type) return saved.jsonOf(id);
    const earlier = saved.find(id);
    const bootState = promotion.bootStateOf(type);
    const entry = saveClass(type, bootState && promotion.withNewSubtypes(type, bootState), earlier?.methods);
    if (bootState && !earlier?.boot) classIds.push([type.name, id]);
    resetRecords(vm, type, entry, copy);
    for (const method of entry.methods) methodHolders[method.id] = id;
    const learned: Partial<SavedClass> = {
      definedFrom: entry.boot ? undefined : (earlier?.definedFrom ?? (type.file && keepDormant(type, type.file.bytes))),
      wasLinked: archive.wasLinked(type) || type.isInitialized,
      verifiedAgainst: archive.verifiedAgainst(type),
    };
    return Buffer.from(JSON.stringify({ ...entry, ...learned }));
  });
  const { section, classEnds } = joinClasses(entries);
  const owners = saveOwners(vm, boot.loaders.length);
  return {
    index: {
      boot,
      generation: generation + 1,
      owners,
      variables,
      classEnds,
      methodHolders,
      classIds: pack(classIds),
      dormant: pack([...dormant]),
    },
    sections: {
      control,
      intrinsics: memory.view(INTRINSIC_METHODS, origin.lengthOf('intrinsics')),
      classSpace: copy.bytes,
      links: memory.view(LINKS, links.end - LINKS),
      heap,
      classes: section,
      classFiles,
      programFiles: Buffer.concat(programFiles),
      code: vm.compiler?.saveCode() ?? new Uint8Array(),
    },
  };
}

function resetRecords({ compiler }: Vm, type: JavaClass, { boot }: SavedClass, copy: WordWriter): void {
  if (!type.file) return;
  copy.setWord(type.record + ClassRecord.initializer, boot?.state === ClassState.Initialized ? INITIALIZED : 0);
  copy.setWord(type.record + ClassRecord.initiators, boot ? type.loader.bit : 0);
  for (const method of type.methods) if (method) compiler?.resetRecord(method, copy);
}
