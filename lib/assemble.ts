/** The one place where the runtime, the compiler and the natives meet. */
import { ALL_NATIVES } from '../native-sim/index.ts';
import { hostProperties } from '../native-sim/java.base/jdk/internal/util/system-props.ts';
import type { Bundle } from './host/code-cache.ts';
import { tuneForStartUp, tuneIfRunLasts } from './host/v8-settings.ts';
import { STDOUT, writeFully } from './host/write-fully.ts';
import { DamagedImageError } from './image/jimage.ts';
import { Jit } from './jit/jit.ts';
import { boot } from './runtime/boot.ts';
import { CRASH_STATUS, reportCrash } from './runtime/crash-report.ts';
import type { JavaObject, NativeInterface, Task } from './runtime/native-interface.ts';
import { destroyVm, endThread, fieldHolder, runReporting, stackBytes } from './runtime/threads/lifecycle.ts';
import { threadDump } from './runtime/threads/thread-dump.ts';
import { Abort, Vm } from './runtime/vm.ts';
import { planBoot } from './snapshot/shared-boot.ts';
import type { VmOptions } from './vm-options.ts';

const FAILURE = 1;

function createVm(options: VmOptions): Vm {
  const vm = new Vm(options, ALL_NATIVES);
  if (options.flags.UseCompiler) vm.compiler = new Jit(vm);
  return vm;
}

/** Boots a VM, runs `main` on its main thread, and gives the exit status when the VM has ended. */
export async function runVm(
  options: VmOptions,
  bundle: Bundle,
  main: (vm: NativeInterface) => Task<number>,
): Promise<number> {
  const { vm, bringUp, sharing } = planBoot(options, bundle.stamp, createVm, hostProperties);
  // Later launches call other functions than the first does.
  const learning = options.cacheFolder === undefined || sharing === 'makes' ? undefined : bundle.learning;
  if (learning) vm.atExit(learning.save);
  if (sharing !== 'none' && !learning) tuneForStartUp(sharing);
  tuneIfRunLasts(learning?.stop);
  vm.scheduler.start(stackBytes(vm), function* (thread) {
    if (!(yield* boot(vm, bringUp()))) yield* vm.halt(FAILURE);
    const group = fieldHolder(vm, thread.object as JavaObject).requireObject('group');
    const status = yield* runReporting(vm, main(vm));
    yield* endThread(vm);
    destroyVm(vm, status ?? FAILURE, group);
  });
  const dumpThreads = (): void => writeFully(STDOUT, threadDump(vm));
  if (!options.flags.ReduceSignalUsage) process.on('SIGQUIT', dumpThreads);
  try {
    return await vm.scheduler.run();
  } catch (error) {
    // The VM stopped in the middle of something, so its class data is not fit to keep.
    vm.archive = undefined;
    if (error instanceof Abort) return error.status;
    if (error instanceof DamagedImageError) throw error;
    reportCrash(vm, error);
    return CRASH_STATUS;
  } finally {
    process.off('SIGQUIT', dumpThreads);
    for (const action of vm.exitActions) await action();
    vm.collector.shutDown();
    vm.archive?.save();
  }
}
