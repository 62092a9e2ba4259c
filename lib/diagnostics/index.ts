/** What lets a user look into a running VM. Until a tool asks, it costs a signal handler and a timer. */
import { IS_WINDOWS } from '../host/system.ts';
import { STDOUT, writeFully } from '../host/write-fully.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import { threadDump } from '../runtime/threads/thread-dump.ts';
import type { Vm } from '../runtime/vm.ts';
import { ATTACH_CLIENT_NATIVES } from './attach-client.ts';
import { AttachListener } from './attach-listener.ts';
import { DIAGNOSTIC_BEAN_NATIVES } from './beans.ts';
import { dumpOnOutOfMemory } from './heap-dump.ts';
import { announceIfRunLasts } from './perf-data.ts';

export const DIAGNOSTIC_NATIVES: readonly VmNatives[] = [ATTACH_CLIENT_NATIVES, DIAGNOSTIC_BEAN_NATIVES];

/** What Ctrl+\ sends, and on Windows Ctrl+Break. */
const DUMP_SIGNAL = IS_WINDOWS ? 'SIGBREAK' : 'SIGQUIT';

export function startDiagnostics(vm: Vm): void {
  const { ReduceSignalUsage, StartAttachListener, DisableAttachMechanism } = vm.options.flags;
  vm.reserve.onFirstOutOfMemory = (error) => dumpOnOutOfMemory(vm, error);
  // On Windows, tools find and reach a VM in other ways, which tsjava does not have.
  if (!IS_WINDOWS) announceIfRunLasts(vm);
  // Without a handler for QUIT, a tool has no way to ask.
  if (!IS_WINDOWS && !DisableAttachMechanism && (StartAttachListener || ReduceSignalUsage))
    vm.state(AttachListener).start();
  if (ReduceSignalUsage) return;
  const onQuit = (): void => {
    const listener = vm.state(AttachListener);
    if (listener.isWanted) listener.start();
    else writeFully(STDOUT, threadDump(vm));
  };
  process.on(DUMP_SIGNAL, onQuit);
  vm.atExit(() => void process.off(DUMP_SIGNAL, onQuit));
}
