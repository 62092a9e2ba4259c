/** The class library's JMX agent, which reads its own properties, passwords and defaults. */
import { JavaException } from '../errors/java-exception.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

/** Makes sure that a module of the boot loader's is there, though the program did not need it. */
export function* loadModule(vm: Vm, name: string): Task<void> {
  yield* vm.callStatic('jdk/internal/module/Modules', 'loadModule(Ljava/lang/String;)Ljava/lang/Module;', name);
}

export function* callManagementAgent(vm: Vm, method: string): Task<void> {
  yield* loadModule(vm, 'jdk.management.agent');
  yield* vm.callStatic('jdk/internal/agent/Agent', method);
}

/** False if it was asked for and could not start, in which case it has said why. */
export function* startManagementAgent(vm: Vm): Task<boolean> {
  try {
    if (vm.options.flags.ManagementServer) yield* callManagementAgent(vm, 'startAgent()V');
    return true;
  } catch (error) {
    if (!(error instanceof JavaException)) throw error;
    return false;
  }
}
