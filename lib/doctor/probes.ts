/** Short uses of each feature of the host, through the interface that the natives use. Sockets stay on the loopback. */
import { constants, readFileSync, writeFileSync } from 'node:fs';
import { pollFor, read, withTimeout, writeAll } from '../../native-sim/host/blocking-io.ts';
import { hostOf } from '../../native-sim/host/chosen-host.ts';
import { type Descriptor, Poll } from '../../native-sim/host/descriptor.ts';
import { DescriptorTable } from '../../native-sim/host/descriptor-table.ts';
import { succeeds } from '../../native-sim/host/host-error.ts';
import { parseIpAddress } from '../../native-sim/host/ip-address.ts';
import { HostLocale } from '../../native-sim/host/locale.ts';
import { Mappings } from '../../native-sim/host/mappings.ts';
import { endpointIn, type Family, type SocketAddress } from '../../native-sim/host/network.ts';
import { FOREVER } from '../../native-sim/host/readiness.ts';
import { hasRecordLocks } from '../../native-sim/host/record-locks.ts';
import { awaited, eventually } from '../../native-sim/host/results.ts';
import { connect } from '../../native-sim/host/sockets.ts';
import { Change, WatchRecord } from '../../native-sim/host/watch-records.ts';
import { loadKoffi } from '../host/koffi.ts';
import type { NativeInterface, Task } from '../runtime/native-interface.ts';

/** It throws if the feature fails, and gives a restriction if there is one. `folder` is empty and its own. */
export type Probe = (vm: NativeInterface, folder: string) => Task<string | undefined>;

export const MESSAGE = Buffer.from('tsjava');
const LOOPBACK = { bytes: parseIpAddress('127.0.0.1'), scopeId: 0, port: 0 };

export function expect(condition: boolean, otherwise: string): undefined {
  if (!condition) throw new Error(otherwise);
}

/** Has the VM close the descriptor at its end. */
export function kept<T extends Descriptor>(vm: NativeInterface, descriptor: T): T {
  vm.state(DescriptorTable).add(descriptor);
  return descriptor;
}

export function* newFile(vm: NativeInterface, folder: string): Task<Descriptor> {
  const table = vm.state(DescriptorTable);
  const file = table.get(yield* awaited(table.open(`${folder}/file`, constants.O_RDWR | constants.O_CREAT, 0o600)));
  file.write(MESSAGE);
  return file;
}

export function* expectMessage(vm: NativeInterface, source: Descriptor): Task<undefined> {
  const buffer = Buffer.alloc(2 * MESSAGE.length);
  const count = yield* awaited(read(vm, source, () => buffer));
  return expect(buffer.subarray(0, count).equals(MESSAGE), 'the bytes that were sent did not arrive');
}

/** Sends the message, and waits for it as a selector would. */
function* exchange(vm: NativeInterface, sink: Descriptor, source: Descriptor): Task<undefined> {
  const selector = kept(vm, hostOf(vm).channels.selector());
  selector.add(source, Poll.in, false);
  setTimeout(() => writeAll(vm, sink, MESSAGE.length, () => sink.write(MESSAGE)));
  const interests = [{ descriptor: selector, events: Poll.in }];
  yield* awaited(withTimeout(vm, interests, FOREVER, () => selector.take(1, () => {})));
  return yield* expectMessage(vm, source);
}

function* overConnection(vm: NativeInterface, family: Family, address: SocketAddress): Task<undefined> {
  const [listener, client] = [0, 1].map(() => kept(vm, hostOf(vm).network.streamSocket(family)));
  yield* eventually(vm, listener.bind(address));
  yield* eventually(vm, listener.listen(1));
  yield* connect(vm, client, listener.localAddress());
  yield* awaited(pollFor(vm, listener, Poll.in, FOREVER));
  const served = listener.accept()?.socket;
  if (!served) throw new Error('no connection came');
  return yield* exchange(vm, client, kept(vm, served));
}

export const PROBES: Readonly<Record<string, Probe>> = {
  *files(vm, folder) {
    const file = yield* newFile(vm, folder);
    file.position = 0;
    return yield* expectMessage(vm, file);
  },

  *'file names'(vm) {
    const { encoding } = vm.state(HostLocale);
    return encoding === 'UTF-8' ? undefined : `the locale's encoding is ${encoding}, as it would be for java`;
  },

  *'file stores'(vm) {
    return expect(hostOf(vm).machine.mounts(Buffer.from('/proc/mounts')).length > 0, 'no mounts are listed');
  },

  *locks(vm, folder) {
    const { fd } = yield* newFile(vm, folder);
    expect(hostOf(vm).files.lock(fd, 'exclusive', 0n, 0n), 'a lock on a new file was refused');
    return hasRecordLocks() ? undefined : 'they hold only within one process';
  },

  *'mapped files'(vm, folder) {
    const mappings = vm.state(Mappings);
    const address = mappings.map(yield* newFile(vm, folder), 'read-write', 0, MESSAGE.length);
    vm.nativeMemory.view(address, 1).write('T');
    mappings.unmap(address);
    expect(readFileSync(`${folder}/file`, 'latin1') === 'Tsjava', 'a change did not reach the file');
    return hostOf(vm).mapper.copies ? 'they are copies, which other processes do not share' : undefined;
  },

  *'file attributes'(vm, folder) {
    const { fd } = yield* newFile(vm, folder);
    const works = succeeds(() => hostOf(vm).files.writeAttribute(fd, Buffer.from('user.tsjava'), MESSAGE));
    return works ? undefined : 'extended attributes are not available';
  },

  *'watch services'(vm, folder) {
    const watcher = kept(vm, hostOf(vm).channels.folderWatcher());
    watcher.watchFolder(Buffer.from(folder), Change.created);
    // macOS starts a watch a moment after it is asked to, so files keep coming until one is noticed.
    for (let count = 0; (yield* awaited(pollFor(vm, watcher, Poll.in, count && 50))) === 0; count++) {
      writeFileSync(`${folder}/${count}`, '');
    }
    const record = Buffer.alloc(4 * WatchRecord.bytes);
    watcher.read(record);
    return expect(record.readInt32LE(WatchRecord.change) === Change.created, 'a new file was not reported as new');
  },

  *'pipes, selectors'(vm) {
    const { readEnd, writeEnd } = hostOf(vm).channels.pipe();
    return yield* exchange(vm, kept(vm, writeEnd), kept(vm, readEnd));
  },

  TCP: (vm) => overConnection(vm, 'ipv4', LOOPBACK),

  *UDP(vm) {
    const [sender, receiver] = [0, 1].map(() => kept(vm, hostOf(vm).network.datagramSocket('ipv4')));
    for (const socket of [sender, receiver]) yield* eventually(vm, socket.bind(LOOPBACK));
    sender.send(MESSAGE, endpointIn(receiver.localAddress()));
    return yield* expectMessage(vm, receiver);
  },

  'Unix sockets': (vm, folder) => overConnection(vm, 'unix', { path: Buffer.from(`${folder}/socket`) }),

  *'child processes'(vm) {
    const { children } = hostOf(vm);
    const table = vm.state(DescriptorTable);
    const { readEnd, writeEnd } = yield* eventually(vm, children.pipe());
    const nothing = table.get(yield* awaited(table.open('/dev/null', constants.O_RDONLY, 0)));
    const args = ['/bin/sh', '-c', `printf ${MESSAGE}; exit 3`].map((word) => Buffer.from(word));
    const launch = { args, environment: [], directory: undefined, streams: [nothing, writeEnd, writeEnd] };
    const pid = yield* eventually(vm, children.start(args[0], launch));
    writeEnd.close();
    yield* expectMessage(vm, kept(vm, readEnd));
    return expect((yield* vm.await(children.exitStatus(pid, true))) === 3, 'the exit status was wrong');
  },

  *'process handles'(vm) {
    const { processes } = hostOf(vm);
    expect(processes.status(process.pid) !== undefined, 'this process is not listed');
    const listsOthers = processes.all().some(({ pid }) => pid === process.ppid);
    return listsOthers ? undefined : 'only this process and its children are listed';
  },

  *signals(vm) {
    const signalled = new Promise((resolve) => process.once('SIGUSR2', resolve));
    process.kill(process.pid, 'SIGUSR2');
    yield* vm.await(signalled);
    return undefined;
  },

  *'calls into C'() {
    const koffi = process.platform === 'linux' ? loadKoffi() : undefined;
    if (!koffi) return 'JNI and java.lang.foreign need Linux and koffi';
    return expect(koffi.load(null).func('int abs(int)')(-3) === 3, 'a call gave the wrong result');
  },
};
