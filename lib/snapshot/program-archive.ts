/**
 * What runs of one program have taught the VM: its classes, laid out, verified and translated; how their instructions
 * were resolved; their profiles and compiled code. None of it is used until this run has shown that it still holds, so
 * the key only has to find the snapshot that is likely to help.
 */
import { LINKS, MB } from '../memory/address-map.ts';
import type { Archive, DormantClass } from '../runtime/archive-interface.ts';
import type { JavaClass } from '../runtime/classes/java-class.ts';
import type { Loader } from '../runtime/classes/loader.ts';
import { Links } from '../runtime/linking/links.ts';
import { PackedMap } from '../runtime/packed-map.ts';
import type { Vm } from '../runtime/vm.ts';
import type { VmOptions } from '../vm-options.ts';
import { captureProgram } from './capture-program.ts';
import { dormantKey, type Snapshot } from './image.ts';
import type { SavedClasses } from './saved-classes.ts';
import type { SnapshotStore } from './store.ts';

/** Saving takes time, so a run has to have learned this much. A compiled function is worth a number of links. */
const WORTH_SAVING = { links: 200, shareOfLinks: 0.05, linksPerFunction: 50 };

/** Classes that have changed stay behind as dead weight, so after this many additions a snapshot starts afresh. */
const MAX_GENERATION = 16;

/** Dormant classes count as class data, and must not be what makes a program exceed a limit on it. */
const SMALLEST_METASPACE_BYTES = 128 * MB;

/** What tells one program's snapshot from another's, besides the boot. Undefined if there is to be none. */
export function programKey({ properties, flags }: VmOptions): string | undefined {
  const [program] = properties.get('sun.java.command')?.split(' ') ?? [];
  if (!program || flags.MaxMetaspaceSize < SMALLEST_METASPACE_BYTES) return undefined;
  const { UseCompiler, UseInterpreter, CompileThreshold, DeoptimizeALot, BytecodeVerificationRemote } = flags;
  const settings = [UseCompiler, UseInterpreter, CompileThreshold, DeoptimizeALot, BytecodeVerificationRemote];
  return JSON.stringify([program, properties.get('java.class.path'), settings]);
}

export class ProgramArchive implements Archive {
  readonly links: Links;
  private readonly dormantIds: PackedMap<number>;

  constructor(
    private readonly vm: Vm,
    private readonly store: SnapshotStore,
    private readonly origin: Snapshot,
    private readonly classes: SavedClasses,
  ) {
    this.links = new Links(vm, LINKS + origin.lengthOf('links'));
    this.dormantIds = new PackedMap(origin.index.dormant);
    vm.compiler?.keepCode(() => (origin.lengthOf('code') > 0 ? origin.read('code') : undefined));
  }

  checksumOf(classFile: Uint8Array): number {
    return this.store.folder.checksum(classFile);
  }

  canHold({ loader, owner, component, superclass, interfaces, nestHost }: JavaClass): boolean {
    const related = [component, superclass, nestHost, ...interfaces];
    return loader.bit !== 0 && owner === loader.owner && related.every((each) => !each || each.isArchived);
  }

  findDormant(loader: Loader, name: string, checksum: number | undefined): DormantClass | undefined {
    const id = this.dormantIds.get(dormantKey(loader.id, name, checksum));
    return id === undefined ? undefined : this.classes.dormant(id);
  }

  save(): void {
    const { vm, links, store, origin } = this;
    const learned = links.newCount + WORTH_SAVING.linksPerFunction * (vm.compiler?.unsavedCount ?? 0);
    if (learned < Math.max(WORTH_SAVING.links, WORTH_SAVING.shareOfLinks * links.count)) return;
    if (origin.index.generation >= MAX_GENERATION || vm.classes.space.isClosed) {
      store.remove();
      return;
    }
    const content = captureProgram(vm, origin, this.classes, links);
    if (content && store.write(content)) vm.options.log.channel('cds').info('Made a program snapshot');
  }
}
