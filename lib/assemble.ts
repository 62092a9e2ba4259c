/** The one place where the runtime, the compiler, the calls into C and the natives meet. */

import { unlessRefused } from '../native-sim/host/host-error.ts';
import { VM_PROPERTY_NATIVES } from '../native-sim/java.base/jdk/internal/util/vm-properties.ts';
import { PLATFORM_NATIVES } from '../native-sim/platform-natives.ts';
import { DIAGNOSTIC_NATIVES, startDiagnostics } from './diagnostics/index.ts';
import { startManagementAgent } from './diagnostics/management-agent.ts';
import { Downcalls } from './foreign/downcalls.ts';
import { linkToNative } from './foreign/linker.ts';
import { MappingFaults } from './foreign/mapping-faults.ts';
import type { Bundle } from './host/bundles.ts';
import { tuneForStartUp, tuneIfRunLasts } from './host/v8-settings.ts';
import { DamagedImageError } from './image/jimage.ts';
import { Jit } from './jit/jit.ts';
import { Bindings } from './jni/bindings.ts';
import { NATIVE_LIBRARIES_NATIVES } from './jni/native-libraries.ts';
import type { Memory } from './memory/memory.ts';
import { NO_ARCHIVE } from './runtime/archive-interface.ts';
import { boot } from './runtime/boot.ts';
import { CRASH_STATUS, reportCrash } from './runtime/crash-report.ts';
import type { ForeignCalls } from './runtime/foreign-interface.ts';
import type { NativeInterface, NativeTable, Task } from './runtime/native-interface.ts';
import { destroyVm, endThread, runReporting, stackBytes } from './runtime/threads/lifecycle.ts';
import { Abort, Vm } from './runtime/vm.ts';
import { planBoot } from './snapshot/shared-boot.ts';
import { VM_NATIVES } from './vm-natives/index.ts';
import type { VmOptions } from './vm-options.ts';

const FAILURE = 1;

/** The natives that HotSpot itself supplies. */
const OWN_NATIVES = [...VM_NATIVES, NATIVE_LIBRARIES_NATIVES, ...DIAGNOSTIC_NATIVES];

/** Every native that is written in TypeScript: the VM's own, and those of the JDK's C libraries. */
export const ALL_NATIVES: readonly NativeTable<Vm>[] = [...OWN_NATIVES, ...PLATFORM_NATIVES, VM_PROPERTY_NATIVES];

const FOREIGN_CALLS: ForeignCalls = {
  callJni: (vm, method, args) => vm.state(Bindings).call(method, args),
  linkToNative,
  tryDowncall: (vm, entryPoint) => vm.state(Downcalls).tryCall(entryPoint),
  catchMappingFaults: (vm, repair) => vm.state(MappingFaults).startCatching(repair),
  takeMappingFault: (vm) => vm.state(MappingFaults).take(),
};

function createVm(options: VmOptions, memory: Memory): Vm {
  const vm = new Vm(options, memory, ALL_NATIVES, FOREIGN_CALLS);
  if (options.flags.UseCompiler) vm.compiler = new Jit(vm);
  return vm;
}

/** Boots a VM, runs `main` on its main thread, and gives the exit status when the VM has ended. */
export async function runVm(
  options: VmOptions,
  bundle: Bundle,
  memory: Memory,
  main: (vm: NativeInterface) => Task<number>,
): Promise<number> {
  const { vm, bringUp, sharing } = planBoot(options, bundle.stamp, memory, {
    createVm,
    canDescribeHost: () => unlessRefused(() => process.cwd()) !== undefined,
    ownNatives: OWN_NATIVES,
  });
  // Later launches call other functions than the first does.
  const learning = sharing === 'restores' ? bundle.learning : undefined;
  if (learning) vm.atExit(learning.save);
  if (sharing !== 'none' && !learning) tuneForStartUp(sharing);
  tuneIfRunLasts(learning?.stop);
  vm.scheduler.start(stackBytes(vm), function* () {
    const isUp = (yield* boot(vm, bringUp())) && (yield* startManagementAgent(vm));
    if (!isUp) yield* vm.halt(FAILURE);
    const status = yield* runReporting(vm, main(vm));
    yield* endThread(vm);
    destroyVm(vm, status ?? FAILURE);
  });
  startDiagnostics(vm);
  try {
    return await vm.scheduler.run();
  } catch (error) {
    // The VM stopped in the middle of something, so its class data is not fit to keep.
    vm.archive = NO_ARCHIVE;
    if (error instanceof Abort) return error.status;
    if (error instanceof DamagedImageError) throw error;
    reportCrash(vm, error);
    return CRASH_STATUS;
  } finally {
    for (const action of vm.exitActions) await action();
    vm.collector.shutDown();
    vm.archive.save();
  }
}
