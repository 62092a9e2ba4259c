/** Runs Java for a callback from a function that runs in place, whose frames wait below it on Java's own system thread. */
import { writeSync } from 'node:fs';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

const STANDARD_ERROR = 2;

/** Ends the process, since there is no way out through the frames of C. */
function exitBelowC(vm: Vm, status: number): never {
  for (const action of vm.exitActions) void action();
  process.exit(status);
}

export function failBelowC(vm: Vm, reason: string): never {
  writeSync(STANDARD_ERROR, `Error: ${reason}\n`);
  exitBelowC(vm, 1);
}

function endBlocked(vm: Vm): never {
  const { exitStatus } = vm.scheduler;
  if (exitStatus !== undefined) exitBelowC(vm, exitStatus);
  failBelowC(
    vm,
    `tsjava does not support waiting for input or output in a callback from C, as '${vm.stack.method}' does`,
  );
}

/** The call into C must have been made by a full native, so that no WebAssembly frame is live. The task must not throw. */
export function runCallback(vm: Vm, task: Task<void>): void {
  const { stack, scheduler, thread } = vm;
  if (!vm.engine.isAtSafepoint) failBelowC(vm, 'a function that was linked as critical called back into Java');
  if (stack.activations.length === 0) failBelowC(vm, 'tsjava does not support callbacks from a signal handler');
  const floor = stack.activations.length;
  const { isPreemptive } = scheduler;
  scheduler.isPreemptive = false;
  stack.activations.push({ task, handleMark: stack.handleMark });
  for (let outcome = vm.engine.run(floor); outcome !== 'end'; outcome = vm.engine.run(floor)) {
    if (outcome === 'block' && !scheduler.runOthersAboveC()) endBlocked(vm);
    scheduler.useStackOf(thread);
  }
  scheduler.isPreemptive = isPreemptive;
}
