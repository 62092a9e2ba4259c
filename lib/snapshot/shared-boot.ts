/** The first two phases of the boot, by way of a snapshot: restored if there is one, and otherwise run and saved. */

import { HAS_CHECKSUMS } from '../host/cache-folder.ts';
import { MethodRecord } from '../memory/layout.ts';
import { Memory } from '../memory/memory.ts';
import { NO_ARCHIVE } from '../runtime/archive-interface.ts';
import { bootLibrary } from '../runtime/boot.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import { restoreThreads } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import type { VmOptions } from '../vm-options.ts';
import { capture, obstacleToCapture } from './capture.ts';
import type { Snapshot } from './image.ts';
import { sharesClasses } from './keys.ts';
import { adoptLaunch, adoptProcess, neutralProperties, REPEATED_NATIVES } from './launch-state.ts';
import { ProgramArchive } from './program-archive.ts';
import { readClasses, restore } from './restore.ts';
import type { SavedClasses } from './saved-classes.ts';
import { inMemory, NOTHING } from './snapshot-file.ts';
import type { SnapshotStore } from './store.ts';
import { type Stores, storesFor } from './stores.ts';
import { warmUp } from './warm-up.ts';

/** A VM, and the task that brings its library up. The task gives false if it could not, and has said why. */
export interface BootPlan {
  readonly vm: Vm;
  readonly bringUp: () => Task<boolean>;
  /** What the launch does with the boot's snapshot. */
  readonly sharing: 'none' | 'makes' | 'restores';
}

/** What the boot needs of the layers above it. */
export interface BootParts {
  readonly createVm: (options: VmOptions, memory: Memory) => Vm;
  /** Whether the natives can tell the library of the machine. If not, the plain boot fails as `java` does. */
  readonly canDescribeHost: () => boolean;
  /** The natives that touch nothing outside the VM. */
  readonly ownNatives: readonly VmNatives[];
}

interface Origin {
  readonly snapshot: Snapshot;
  readonly classes: SavedClasses;
}

/** `stamp` tells this build from any other. */
export function planBoot(options: VmOptions, stamp: string, memory: Memory, parts: BootParts): BootPlan {
  const { sharing } = options;
  const isShared = sharing && HAS_CHECKSUMS && sharesClasses(options) && parts.canDescribeHost();
  const stores = isShared ? storesFor(options, sharing, stamp) : { origins: [] };
  const properties = new Map(options.properties);
  const createVm = (memory: Memory): Vm => parts.createVm({ ...options, properties }, memory);
  const { vm, origin } = restoreBest(stores, createVm(memory), () => createVm(new Memory()));
  const { boot } = origin?.snapshot.index ?? {};

  if (origin && boot) {
    return {
      vm,
      *bringUp() {
        begin(vm, origin, stores.end);
        restoreThreads(vm, boot);
        yield* adoptProcess(vm);
        yield* adoptLaunch(vm);
        return true;
      },
      sharing: 'restores',
    };
  }

  const store = stores.boot;
  if (!store) {
    // Only the training saves a snapshot that has no boot.
    const end = stores.end?.kind === 'library' ? stores.end : undefined;
    vm.classes.space.endBoot(0);
    begin(vm, origin ?? (end && originOf(vm, inMemory(NOTHING))), end);
    return { vm, bringUp: () => bootLibrary(vm), sharing: 'none' };
  }

  return {
    vm,
    *bringUp() {
      replace(properties, neutralProperties(options.properties));
      const start = yield* bootAndSave(vm, origin ?? originOf(vm, inMemory(NOTHING)), store, parts.ownNatives);
      if (start === 'failed') return false;
      begin(vm, start ?? origin, start && stores.end);
      replace(properties, options.properties);
      yield* adoptLaunch(vm);
      return true;
    },
    sharing: 'makes',
  };
}

function replace(properties: Map<string, string>, others: ReadonlyMap<string, string>): void {
  properties.clear();
  for (const [name, value] of others) properties.set(name, value);
}

function originOf(vm: Vm, snapshot: Snapshot): Origin {
  return { snapshot, classes: readClasses(vm, snapshot) as SavedClasses };
}

/** Damage shows only when a snapshot is partly in memory, so the next attempt needs a new VM. */
function restoreBest({ origins }: Stores, first: Vm, createVm: () => Vm): { vm: Vm; origin?: Origin } {
  let vm = first;
  for (const store of origins) {
    const snapshot = store.read();
    if (!snapshot) continue;
    const classes = restore(vm, snapshot);
    if (classes) {
      vm.options.log.channel('cds').info(`Restored a ${store.description}`);
      return { vm, origin: { snapshot, classes } };
    }
    vm.collector.shutDown();
    vm = createVm();
  }
  return { vm };
}

/** Makes the VM ready for the program. `origin` is the snapshot that it was restored from, or has just made. */
function begin(vm: Vm, origin: Origin | undefined, store: SnapshotStore | undefined): void {
  vm.archive = origin ? new ProgramArchive(vm, store, origin.snapshot, origin.classes) : NO_ARCHIVE;
  if (!store) vm.classes.space.close();
  // Under `-Xcomp`, what the boot has run is compiled at its next call.
  if (!vm.options.flags.UseInterpreter)
    for (const { record } of vm.classes.methods.values()) vm.memory.setWord(record + MethodRecord.countdown, 0);
}

/** No other thread may run meanwhile, since a snapshot can hold one only before its start; nor may the JIT. */
function* bootAndSave(
  vm: Vm,
  origin: Origin,
  store: SnapshotStore,
  ownNatives: readonly VmNatives[],
): Task<Origin | 'failed' | undefined> {
  const { compiler, heap, scheduler, classes } = vm;
  vm.compiler = undefined;
  scheduler.isPreemptive = false;
  heap.requests = [];
  const archive = new ProgramArchive(vm, undefined, origin.snapshot, origin.classes);
  vm.archive = archive;
  if (!(yield* bootLibrary(vm))) return 'failed';
  yield* warmUp(vm);
  archive.links.settle();
  const obstacle = obstacleToCapture(vm, (native) => isRepeatable(native, ownNatives));
  const content = obstacle ? undefined : capture(vm, archive);
  const isWritten = content && store.write(content);
  const reason = obstacle ?? 'it cannot be written';
  vm.options.log
    .channel('cds')
    .info(isWritten ? `Made a ${store.description}` : `No boot snapshot is made, because ${reason}`);
  classes.space.endBoot(classes.space.end);
  heap.requests = undefined;
  scheduler.isPreemptive = true;
  vm.compiler = compiler;
  return isWritten ? originOf(vm, inMemory(content)) : undefined;
}

function isRepeatable({ holder, name, key, intrinsic }: JavaMethod, ownNatives: readonly VmNatives[]): boolean {
  const isOwn = intrinsic !== undefined || ownNatives.some((table) => table[holder.name]?.[key]);
  return isOwn ? name !== 'allocateMemory0' : REPEATED_NATIVES.includes(name);
}
