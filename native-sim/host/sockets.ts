/**
 * BSD sockets through the C library. Node's own sockets cannot be bound without listening, read on demand, selected
 * or given most options, and the class library relies on all of that.
 */
import { JavaException, type NativeInterface, type Task } from '../../lib/runtime/native-interface.ts';
import { IoStatus, whenReady } from './blocking-io.ts';
import { type Descriptor, transferred, WOULD_BLOCK } from './descriptor.ts';
import { DescriptorTable, PRIVATE_FLAGS } from './descriptor-table.ts';
import { Poll } from './linux/abi.ts';
import { Errno, errorText } from './linux/errno.ts';
import { lastErrno, libc, systemCall } from './linux/libc.ts';
import { ADDRESS_STORAGE_BYTES, Family, Option, type SocketOption, SocketType } from './linux/socket-abi.ts';
import { pollNow, Readiness } from './readiness.ts';
import { andThen, awaited, errnoFrom, type Failure, SystemError } from './system-error.ts';

const EXCEPTIONS: Readonly<Record<number, string | undefined>> = {
  [Errno.EPROTO]: 'ProtocolException',
  [Errno.ECONNREFUSED]: 'ConnectException',
  [Errno.ETIMEDOUT]: 'ConnectException',
  [Errno.ENOTCONN]: 'ConnectException',
  [Errno.EHOSTUNREACH]: 'NoRouteToHostException',
  [Errno.EADDRINUSE]: 'BindException',
  [Errno.EADDRNOTAVAIL]: 'BindException',
  [Errno.EACCES]: 'BindException',
};

/** Nothing can be polled for room in the backlog of a Unix domain socket, so we ask again. */
const BACKLOG_RETRY_MILLIS = 10;
/** What the class library's `connect` and `accept` natives return on success. */
export const DONE = 1;

/** The most specific exception for an error of binding or connecting. */
export const connectionFailure: Failure = (errno) =>
  new JavaException(`java/net/${EXCEPTIONS[errno] ?? 'SocketException'}`, errorText(errno));

export const socketException: Failure = (errno) => new JavaException('java/net/SocketException', errorText(errno));

export function openSocket(vm: NativeInterface, family: number, type: number): number {
  return vm.state(DescriptorTable).adopt(systemCall('socket', family, type | PRIVATE_FLAGS, 0));
}

export function socketPair(vm: NativeInterface): number[] {
  const ends = new Int32Array(2);
  systemCall('socketpair', Family.unix, SocketType.stream | PRIVATE_FLAGS, 0, ends);
  return Array.from(ends, (fd) => vm.state(DescriptorTable).adopt(fd));
}

/** Closes what a descriptor has open but keeps its number taken, until the threads that use it have noticed. */
export function preClose(vm: NativeInterface, fd: number): void {
  const table = vm.state(DescriptorTable);
  const [deadEnd, peer] = socketPair(vm);
  table.close(peer);
  table.redirect(deadEnd, fd);
  table.close(deadEnd);
}

export function setOption(fd: number, [level, name]: SocketOption, value: number | NodeJS.TypedArray): void {
  const bytes = typeof value === 'number' ? Int32Array.of(value) : value;
  systemCall('setsockopt', fd, level, name, bytes, bytes.byteLength);
}

/** An option that is a structure of `count` integers. */
export function getOptionWords(fd: number, [level, name]: SocketOption, count: number): Int32Array {
  const words = new Int32Array(count);
  systemCall('getsockopt', fd, level, name, words, Int32Array.of(words.byteLength));
  return words;
}

export function getOption(fd: number, option: SocketOption): number {
  return getOptionWords(fd, option, 1)[0];
}

export function socketName(fd: number, side: 'getsockname' | 'getpeername'): Buffer {
  const address = Buffer.alloc(ADDRESS_STORAGE_BYTES);
  systemCall(side, fd, address, Int32Array.of(address.length));
  return address;
}

/** Throws the error that ended an attempt to connect, if one did. */
export function checkConnected(fd: number): void {
  const errno = getOption(fd, Option.error);
  if (errno !== 0) throw new SystemError(errno);
}

/** `DONE` or an `IoStatus`. */
export function* connect(vm: NativeInterface, socket: Descriptor, address: Buffer): Task<number> {
  const { fd } = socket;
  const start = (): number => errnoFrom(() => systemCall('connect', fd, address, address.length));
  let errno = start();
  for (; errno === Errno.EAGAIN && socket.blocking; errno = start()) {
    if ((yield* vm.state(Readiness).wait([], BACKLOG_RETRY_MILLIS)) === 'interrupted') return IoStatus.interrupted;
  }
  if (errno === 0) return DONE;
  if (errno !== Errno.EINPROGRESS) throw new SystemError(errno);
  if (!socket.blocking) return IoStatus.unavailable;
  const status = yield* awaited(
    whenReady(vm, socket, Poll.out, () => (pollNow(fd, Poll.out) === 0 ? WOULD_BLOCK : DONE)),
  );
  if (status === DONE) checkConnected(fd);
  return status;
}

/** The new descriptor or an `IoStatus`. The peer's address is written to `peer`. */
export function accept(vm: NativeInterface, listener: Descriptor, peer: Buffer): number | Task<number> {
  const attempt = (): number => {
    const fd = libc('accept4', listener.fd, peer, Int32Array.of(peer.length), PRIVATE_FLAGS);
    return fd < 0 && lastErrno() === Errno.ECONNABORTED ? attempt() : transferred(fd);
  };
  return andThen(whenReady(vm, listener, Poll.in, attempt), (fd) =>
    fd < 0 ? fd : vm.state(DescriptorTable).adopt(fd),
  );
}
