/** The probes for Windows: those that hold on any system, and its own for what it does differently. */
import { hostOf } from '../../native-sim/host/chosen-host.ts';
import { eventually } from '../../native-sim/host/results.ts';
import { getLogicalDrives } from '../../native-sim/win32/files.ts';
import { using } from '../../native-sim/win32/handles.ts';
import { getProcessId, startProcess } from '../../native-sim/win32/processes.ts';
import { expect, expectMessage, kept, MESSAGE, newFile, type Probe, PROBES as UNIX_PROBES } from './probes.ts';

const SHARED = ['files', 'mapped files', 'pipes, selectors', 'TCP', 'UDP', 'process handles', 'calls into C'];

export const PROBES: Readonly<Record<string, Probe>> = {
  ...Object.fromEntries(SHARED.map((name) => [name, UNIX_PROBES[name]])),

  *'file stores'() {
    return expect(getLogicalDrives() !== 0, 'no drives are listed');
  },

  *locks(vm, folder) {
    const { fd } = yield* newFile(vm, folder);
    return expect(hostOf(vm).files.lock(fd, 'exclusive', 0n, 0n), 'a lock on a new file was refused');
  },

  *'Unix sockets'() {
    return 'Node has none on Windows';
  },

  *'child processes'(vm) {
    const { children } = hostOf(vm);
    const { readEnd, writeEnd } = yield* eventually(vm, children.pipe());
    const commandLine = `"${process.execPath}" -e "fs.writeSync(1, '${MESSAGE}'); process.exit(3)"`;
    const child = startProcess({ commandLine, streams: [readEnd.fd, writeEnd.fd, writeEnd.fd] });
    const status = using(child, () => children.exitStatus(getProcessId(child), true));
    writeEnd.close();
    yield* expectMessage(vm, kept(vm, readEnd));
    return expect((yield* vm.await(status)) === 3, 'the exit status was wrong');
  },
};
