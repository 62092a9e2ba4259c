/** The first two phases of the boot, by way of a snapshot: restored if there is one, and otherwise run and saved. */

import { JavaException } from '../errors/java-exception.ts';
import { CacheFolder } from '../host/cache-folder.ts';
import { MethodRecord } from '../memory/layout.ts';
import { Memory } from '../memory/memory.ts';
import { bootLibrary } from '../runtime/boot.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import { restoreThreads } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import type { VmOptions } from '../vm-options.ts';
import { capture, obstacleToCapture } from './capture.ts';
import type { Snapshot } from './image.ts';
import { adoptLaunch, adoptProcess, bootKey, isLaunchProperty, isShareable, REPEATED_NATIVES } from './launch-state.ts';
import { ProgramArchive, programKey } from './program-archive.ts';
import { readClasses, restore } from './restore.ts';
import type { SavedClasses } from './saved-classes.ts';
import { inMemory } from './snapshot-file.ts';
import { SnapshotStore } from './store.ts';
import { warmUp } from './warm-up.ts';

/** A VM, and the task that brings its library up. The task gives false if it could not, and has said why. */
export interface BootPlan {
  readonly vm: Vm;
  readonly bringUp: () => Task<boolean>;
  /** What the launch does with the boot's snapshot. */
  readonly sharing: 'none' | 'makes' | 'restores';
}

/** What the natives will tell the library of the machine. `user_dir` is the current folder. */
export type DescribeHost = (vm: Vm) => Readonly<Record<string, string | undefined>>;

/** What the boot needs of the layers above it. */
export interface BootParts {
  readonly createVm: (options: VmOptions, memory: Memory) => Vm;
  readonly describeHost: DescribeHost;
  /** The natives that touch nothing outside the VM. */
  readonly ownNatives: readonly VmNatives[];
}

/** Where this launch's snapshots are. One that runs no program has only the boot's. */
interface Cache {
  readonly boot: SnapshotStore;
  readonly program: SnapshotStore | undefined;
}

interface Origin {
  readonly snapshot: Snapshot;
  readonly classes: SavedClasses;
}

/** `stamp` tells this build from any other. */
export function planBoot(
  options: VmOptions,
  stamp: string,
  memory: Memory,
  { createVm, describeHost, ownNatives }: BootParts,
): BootPlan {
  const { cacheFolder } = options;
  const plain = (vm: Vm): BootPlan => {
    vm.classes.space.close();
    return { vm, bringUp: () => bootLibrary(vm), sharing: 'none' };
  };
  if (cacheFolder === undefined || !isShareable(options)) return plain(createVm(options, memory));

  const properties = new Map([...options.properties].filter(([name]) => !isLaunchProperty(name))).set('user.dir', '/');
  const neutral = { ...options, properties };
  const completeProperties = (): void => {
    properties.clear();
    for (const [name, value] of options.properties) properties.set(name, value);
  };
  const first = createVm(neutral, memory);
  const { user_dir: folder, ...host } = hostOrNothing(first, describeHost);
  const files = folder === undefined ? undefined : CacheFolder.open(cacheFolder, { create: true });
  if (!files || folder === undefined) {
    completeProperties();
    return plain(first);
  }

  const key = bootKey(neutral, host, stamp);
  const program = programKey(options);
  const cache: Cache = {
    boot: new SnapshotStore(files, 'boot', key),
    program: program === undefined ? undefined : new SnapshotStore(files, 'program', key + program),
  };
  const { vm, origin } = restoreBest(cache, first, () => createVm(neutral, new Memory()));
  const launch = new Map([['user.dir', folder], ...[...options.properties].filter(([name]) => isLaunchProperty(name))]);
  return {
    vm,
    *bringUp() {
      const start = origin ?? (yield* bootAndSave(vm, cache, ownNatives));
      if (start === 'failed') return false;
      yield* resume(vm, cache, start, start === origin);
      completeProperties();
      yield* adoptLaunch(vm, launch);
      return true;
    },
    sharing: origin ? 'restores' : 'makes',
  };
}

/** Damage shows only when a snapshot is partly in memory, so the next attempt needs a new VM. */
function restoreBest({ boot, program }: Cache, first: Vm, createVm: () => Vm): { vm: Vm; origin?: Origin } {
  let vm = first;
  for (const store of program ? [program, boot] : [boot]) {
    const snapshot = store.read();
    if (!snapshot) continue;
    const classes = restore(vm, snapshot);
    if (classes) {
      vm.options.log.channel('cds').info(`Restored a ${store.kind} snapshot`);
      return { vm, origin: { snapshot, classes } };
    }
    vm.collector.shutDown();
    vm = createVm();
  }
  return { vm };
}

/** Without a current folder there is nothing to describe, and the plain boot fails as `java` does. */
function hostOrNothing(vm: Vm, describeHost: DescribeHost): ReturnType<DescribeHost> {
  try {
    return describeHost(vm);
  } catch (error) {
    if (error instanceof JavaException) return {};
    throw error;
  }
}

/** Makes a booted VM ready for the program. `origin` is the snapshot that it was restored from, or has just made. */
function* resume(vm: Vm, cache: Cache, origin: Origin | undefined, wasRestored: boolean): Task<void> {
  if (origin && cache.program) vm.archive = new ProgramArchive(vm, cache.program, origin.snapshot, origin.classes);
  else vm.classes.space.close();
  if (origin && wasRestored) {
    restoreThreads(vm, origin.snapshot.index.boot);
    yield* adoptProcess(vm);
  }
  // Under `-Xcomp`, what the boot has run is compiled at its next call.
  if (!vm.options.flags.UseInterpreter)
    for (const { record } of vm.classes.methods.values()) vm.memory.setWord(record + MethodRecord.countdown, 0);
}

/** No other thread may run meanwhile, since a snapshot can hold one only before its start; nor may the JIT. */
function* bootAndSave(vm: Vm, { boot }: Cache, ownNatives: readonly VmNatives[]): Task<Origin | 'failed' | undefined> {
  const { compiler, heap, scheduler, classes } = vm;
  vm.compiler = undefined;
  scheduler.isPreemptive = false;
  heap.requests = [];
  if (!(yield* bootLibrary(vm))) return 'failed';
  yield* warmUp(vm);
  const obstacle = obstacleToCapture(vm, (native) => isRepeatable(native, ownNatives));
  const content = obstacle ? undefined : capture(vm);
  const isWritten = content && boot.write(content);
  const reason = obstacle ?? 'it cannot be written';
  vm.options.log
    .channel('cds')
    .info(isWritten ? 'Made a boot snapshot' : `No boot snapshot is made, because ${reason}`);
  classes.space.endBoot(classes.space.end);
  heap.requests = undefined;
  scheduler.isPreemptive = true;
  vm.compiler = compiler;
  if (!isWritten) return undefined;
  const snapshot = inMemory(content);
  return { snapshot, classes: readClasses(vm, snapshot) as SavedClasses };
}

function isRepeatable({ holder, name, key, intrinsic }: JavaMethod, ownNatives: readonly VmNatives[]): boolean {
  const isOwn = intrinsic !== undefined || ownNatives.some((table) => table[holder.name]?.[key]);
  return isOwn ? name !== 'allocateMemory0' : REPEATED_NATIVES.includes(name);
}
