/** The natives with which Java code attaches to a VM, be it HotSpot, another tsjava or this one. */
import { type Stats, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { JavaException } from '../errors/java-exception.ts';
import { lazy } from '../host/lazy.ts';
import { describeSystemError } from '../host/system-error.ts';
import { Registry } from '../runtime/classes/registry.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { illegalArgument, type VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { readPerfData, sharedTemporaryFolder } from './perf-data.ts';

const net = lazy<typeof import('node:net')>('node:net');

const ACCESSIBLE_BY_OTHERS = 0o066;
const ROOT = 0;

const ioError = (message: string): JavaException => new JavaException('java/io/IOException', message);

/** The target sends its whole reply and then closes, so a connection simply collects all of it. */
class Connection {
  readonly socket: Socket = new (net().Socket)();
  readonly reply = this.socket.toArray().then(Buffer.concat, () => Buffer.alloc(0));
  position = 0;
}

class Connections extends Registry<Connection> {}

function* connect(vm: Vm, number: number, path: JavaObject): Task<void> {
  const { socket } = vm.state(Connections).get(number);
  const outcome = new Promise<NodeJS.ErrnoException | undefined>((resolve) => {
    socket.once('error', resolve).connect(path.text, () => resolve(undefined));
  });
  const error = yield* vm.await(outcome);
  if (error?.code === 'ENOENT') throw new JavaException('java/io/FileNotFoundException');
  if (error) throw ioError(error.code === 'ECONNREFUSED' ? 'Connection refused' : error.message);
}

function* read(vm: Vm, number: number, target: JavaObject, offset: number, length: number): Task<number> {
  const connection = vm.state(Connections).get(number);
  const reply = yield* vm.await(connection.reply);
  const count = reply.copy(target.bytes(offset, Math.min(length, target.length - offset)), 0, connection.position);
  connection.position += count;
  return count === 0 ? -1 : count;
}

/** Another user could have put a socket there. */
function checkPermissions(_: Vm, path: JavaObject): void {
  let stats: Stats;
  try {
    stats = statSync(path.text);
  } catch (error) {
    throw ioError(describeSystemError(error));
  }
  const user = process.geteuid?.();
  if ((user === ROOT || stats.uid === user) && (stats.mode & ACCESSIBLE_BY_OTHERS) === 0) return;
  throw ioError(`well-known file ${path.text} is not secure: it belongs to another user, or others can use it`);
}

function sendQuit(_: Vm, pid: number): void {
  try {
    process.kill(pid, 'SIGQUIT');
  } catch (error) {
    throw ioError((error as NodeJS.ErrnoException).code === 'ESRCH' ? 'No such process' : 'Operation not permitted');
  }
}

function attachToCounters(vm: Vm, pid: number): Task<JavaObject> {
  const bytes = readPerfData(pid || process.pid);
  if (!bytes) throw illegalArgument('Process not found');
  return vm.callStatic<JavaObject>('java/nio/ByteBuffer', 'wrap([B)Ljava/nio/ByteBuffer;', vm.newBytes(bytes));
}

export const ATTACH_CLIENT_NATIVES: VmNatives = {
  'sun/tools/attach/VirtualMachineImpl': {
    'sendQuitTo(I)V': sendQuit,
    'checkPermissions(Ljava/lang/String;)V': checkPermissions,
    'socket()I': (vm) => vm.state(Connections).add(new Connection()),
    'connect(ILjava/lang/String;)V': connect,
    'read(I[BII)I': read,
    'write(I[BII)V': (vm, number: number, source: JavaObject, offset: number, length: number) => {
      vm.state(Connections)
        .get(number)
        .socket.write(Buffer.from(source.bytes(offset, length)));
    },
    'close(I)V': (vm, number: number) => {
      vm.state(Connections).get(number).socket.destroy();
      vm.state(Connections).remove(number);
    },
  },
  'jdk/internal/perf/Perf': {
    'attach(Ljava/lang/String;II)Ljava/nio/ByteBuffer;': (vm, _: JavaObject, _user: JavaObject, pid: number) =>
      attachToCounters(vm, pid),
    'attach0(I)Ljava/nio/ByteBuffer;': (vm, _: JavaObject, pid: number) => attachToCounters(vm, pid),
    // The buffer is a copy in the heap.
    'detach(Ljava/nio/ByteBuffer;)V': () => {},
  },
  'jdk/internal/vm/VMSupport': { 'getVMTemporaryDirectory()Ljava/lang/String;': sharedTemporaryFolder },
};
