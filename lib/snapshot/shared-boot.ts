/** The first two phases of the boot, by way of a snapshot: restored if there is one, and otherwise run and saved. */
import { MethodRecord } from '../memory/layout.ts';
import { bootLibrary } from '../runtime/boot.ts';
import type { JavaMethod } from '../runtime/classes/java-method.ts';
import { JavaException } from '../runtime/java-exception.ts';
import type { Task } from '../runtime/task.ts';
import { restoreThreads } from '../runtime/threads/lifecycle.ts';
import type { Vm } from '../runtime/vm.ts';
import { VM_NATIVES } from '../vm-natives/index.ts';
import type { VmOptions } from '../vm-options.ts';
import { capture, obstacleToCapture } from './capture.ts';
import type { Snapshot } from './image.ts';
import { adoptLaunch, adoptProcess, bootKey, isLaunchProperty, isShareable, REPEATED_NATIVES } from './launch-state.ts';
import { restore } from './restore.ts';
import { SnapshotStore } from './store.ts';
import { warmUp } from './warm-up.ts';

/** A VM, and the task that brings its library up. The task gives false if it could not, and has said why. */
export interface BootPlan {
  readonly vm: Vm;
  readonly bringUp: () => Task<boolean>;
}

/** What the natives will tell the library of the machine. `user_dir` is the current folder. */
export type DescribeHost = (vm: Vm) => Readonly<Record<string, string | undefined>>;

export function planBoot(
  options: VmOptions,
  createVm: (options: VmOptions) => Vm,
  describeHost: DescribeHost,
): BootPlan {
  const { cacheFolder } = options;
  const plain = (vm: Vm): BootPlan => {
    vm.classes.endBoot();
    return { vm, bringUp: () => bootLibrary(vm) };
  };
  if (cacheFolder === undefined || !isShareable(options)) return plain(createVm(options));

  const properties = new Map([...options.properties].filter(([name]) => !isLaunchProperty(name))).set('user.dir', '/');
  const neutral = { ...options, properties };
  const completeProperties = (): void => {
    properties.clear();
    for (const [name, value] of options.properties) properties.set(name, value);
  };
  const vm = createVm(neutral);
  const { user_dir: folder, ...host } = hostOrNothing(vm, describeHost);
  const store = folder === undefined ? undefined : SnapshotStore.open(cacheFolder, bootKey(neutral, host));
  if (!store || folder === undefined) {
    completeProperties();
    return plain(vm);
  }

  const snapshot = store.read();
  if (snapshot && !restore(vm, snapshot)) {
    vm.collector.shutDown();
    return plain(createVm(options));
  }
  const launch = new Map([['user.dir', folder], ...[...options.properties].filter(([name]) => isLaunchProperty(name))]);
  return { vm, bringUp: () => bringUp(vm, store, snapshot, launch, completeProperties) };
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

function* bringUp(
  vm: Vm,
  store: SnapshotStore,
  snapshot: Snapshot | undefined,
  launch: ReadonlyMap<string, string>,
  completeProperties: () => void,
): Task<boolean> {
  if (snapshot) {
    vm.options.log.channel('cds').info('Restored a boot snapshot');
    restoreThreads(vm, snapshot.index);
    yield* adoptProcess(vm);
  } else if (!(yield* bootAndSave(vm, store))) {
    return false;
  }
  // Under `-Xcomp`, what the boot has run is compiled at its next call.
  if (!vm.options.flags.UseInterpreter)
    for (const { record } of vm.classes.methods.values()) vm.memory.setWord(record + MethodRecord.countdown, 0);
  completeProperties();
  yield* adoptLaunch(vm, launch);
  return true;
}

/** No other thread may run meanwhile, since a snapshot can hold one only before its start; nor may the JIT. */
function* bootAndSave(vm: Vm, store: SnapshotStore): Task<boolean> {
  const { compiler, heap, scheduler } = vm;
  vm.compiler = undefined;
  scheduler.isPreemptive = false;
  heap.requests = [];
  if (!(yield* bootLibrary(vm))) return false;
  yield* warmUp(vm);
  const obstacle = obstacleToCapture(vm, isRepeatable);
  if (!obstacle) store.write(capture(vm));
  vm.options.log
    .channel('cds')
    .info(obstacle ? `No boot snapshot is made, because ${obstacle}` : 'Made a boot snapshot');
  vm.classes.endBoot();
  heap.requests = undefined;
  scheduler.isPreemptive = true;
  vm.compiler = compiler;
  return true;
}

function isRepeatable({ holder, name, key, intrinsic }: JavaMethod): boolean {
  const isOwn = intrinsic !== undefined || VM_NATIVES.some((table) => table[holder.name]?.[key]);
  return isOwn ? name !== 'allocateMemory0' : REPEATED_NATIVES.includes(name);
}
