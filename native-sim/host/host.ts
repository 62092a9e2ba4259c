/**
 * The host interface: what the natives ask of the system, beyond the calls of Node that are the same everywhere.
 *
 * linux/ implements it exactly, through /proc and the C library, portable/ on Node's public APIs, and windows/ through
 * Win32. chosen-host.ts picks one, and no native may import any. These rules hold for every implementation:
 *
 * - No call waits, because all Java threads share one system thread. A call answers `WOULD_BLOCK` or gives a promise,
 *   and blocking-io.ts parks the Java thread alone.
 * - Errors, socket options and signals go by name. Flags for `open` are those of `fs.constants`.
 * - A failure is a `HostError`, or an error of Node's that has a code. What a host cannot do fails through `lacks`.
 */

import type { AccountKind } from './accounts.ts';
import type { Descriptor } from './descriptor.ts';
import type { ErrorCode } from './error-codes.ts';
import type { FileTimes } from './file-times.ts';
import type { Network } from './network.ts';
import type { OpenFile } from './open-file.ts';

/** Where one host knows a result at once and another has to ask Node's event loop. */
export type Eventual<T> = T | Promise<T>;

export type FilePath = string | Buffer;

export interface Host {
  readonly name: 'linux' | 'portable' | 'windows';
  readonly machine: Machine;
  readonly descriptors: DescriptorFacts;
  readonly processes: ProcessTable;
  readonly files: Files;
  readonly mapper: Mapper;
  readonly channels: Channels;
  readonly network: Network;
  readonly children: Children;
}

/** The parts that every run needs, which a host must supply without loading native code. */
export type HostFacts = Pick<Host, 'machine' | 'descriptors' | 'processes'>;
export type HostServices = Omit<Host, keyof HostFacts>;

export interface Machine {
  /** The encoding of a locale such as `de_CH.UTF-8`, or undefined if the system does not have that locale. */
  encodingOfLocale(locale: string): string | undefined;
  /** The locale that applies when the environment names none. */
  defaultLocale(): string;
  /** The `NAME=value` entries that the process started with, for those that `process.env` cannot give. */
  initialEnvironment(): Buffer[];
  /** Accounts that are not in the files of /etc. */
  accountName(kind: AccountKind, id: number): Buffer | undefined;
  accountId(kind: AccountKind, name: Buffer): number | undefined;
  /** The rows of the table that the class library knows by this path. */
  mounts(table: Buffer): Mount[];
  swapBytes(): { total: number; free: number };
  /** The size of this process's address space. */
  virtualMemoryBytes(): number | undefined;
  ephemeralPorts(): { lowest: number; highest: number } | undefined;
  hasIpv6(): boolean;
  /** The interfaces that have an address. A parent has the addresses of its aliases too. */
  networkInterfaces(): NetworkInterface[];
  linkOf(interfaceName: string): NetworkLink | undefined;
}

export type Mount = readonly [device: Buffer, folder: Buffer, type: Buffer, options: Buffer];

export interface NetworkInterface {
  /** An alias has a colon, as in `eth0:1`. */
  readonly name: string;
  readonly index: number;
  readonly addresses: { readonly bytes: Buffer; readonly prefixLength: number }[];
}

export interface NetworkLink {
  readonly isUp: boolean;
  readonly isLoopback: boolean;
  readonly isPointToPoint: boolean;
  readonly hasBroadcast: boolean;
  readonly hasMulticast: boolean;
  readonly mtu: number | undefined;
  readonly hardwareAddress: Buffer;
}

export type Direction = 'read' | 'write';

/** What the system tells of this process's descriptors. Undefined means that it does not tell. */
export interface DescriptorFacts {
  /** Whether `pathThrough` works. */
  readonly havePaths: boolean;
  /** A path that leads to what a descriptor has open, even if that was renamed or never had a name. */
  pathThrough(fd: number): string;
  /** Opens a pipe or terminal a second time, non-blocking, so that other holders of the first keep their mode. */
  reopen(fd: number, direction: Direction): number | undefined;
  offsetOf(fd: number): number | undefined;
  isAppending(fd: number): boolean | undefined;
  openCount(): number | undefined;
  limit(): number | undefined;
  /** On a system where `fstat` does not tell what a descriptor is, this makes the right kind for it. */
  wrap?(fd: number): Descriptor;
}

export interface ProcessStatus {
  readonly pid: number;
  readonly parent: number | undefined;
  /** Since the epoch, or 0 if unknown. Together with the ID it identifies a process. */
  readonly startMillis: number;
}

export interface ProcessDetails {
  readonly cpuMillis: number | undefined;
  /** A user's ID, or on Windows the name. */
  readonly owner: number | string | undefined;
  readonly executable: Buffer | undefined;
  /** The arguments, starting with the program's name. */
  readonly words: readonly Buffer[];
}

export interface ProcessTable {
  status(pid: number): ProcessStatus | undefined;
  details(pid: number): ProcessDetails;
  all(): ProcessStatus[];
}

export type LockType = 'shared' | 'exclusive' | 'none';

/** What Node's `fs` lacks. */
export interface Files {
  /** Moves the offset that the system keeps, and gives the new one. Undefined if this host cannot. */
  seek(fd: number, offset: number, from: 'start' | 'current' | 'end'): number | undefined;
  /** The outcome of `access`, from a host that has a quicker way to it than Node's. */
  accessFailure?(path: Buffer, mode: number): ErrorCode | undefined;
  /** Sets times to the nanosecond. False if this host cannot. */
  setExactTimes(file: FilePath | number, times: FileTimes, followLinks: boolean): boolean;
  /** Sets or clears a record lock. False if another process is in the way. A length of 0 reaches beyond the end. */
  lock(fd: number, type: LockType, start: bigint, length: bigint): boolean;
  makeSpecialFile(path: Buffer, mode: number, device: bigint): void;
  /** Extended attributes. With an empty buffer, the calls that read give the size that they need. */
  readAttribute(fd: number, name: Buffer, value: Buffer): number;
  writeAttribute(fd: number, name: Buffer, value: Buffer): void;
  removeAttribute(fd: number, name: Buffer): void;
  listAttributes(fd: number, names: Buffer): number;
  /** Turns the terminal's echo of typed characters on or off, and tells whether it was on. */
  setEcho(on: boolean): boolean;
}

export type MapMode = 'read-only' | 'read-write' | 'private';

export interface Mapper {
  readonly pageBytes: number;
  /** Whether a mapping costs its whole length at once. */
  readonly copies: boolean;
  /** Makes `pages`, which are whole ones, show `length` bytes of the file. */
  map(pages: Buffer, file: Descriptor, mode: MapMode, position: number, length: number): Mapping;
}

/** Ranges are parts of the mapping's pages that start at a page. */
export interface Mapping {
  force(range: Buffer): Eventual<void>;
  advise(range: Buffer, isNeeded: boolean): void;
  isResident(range: Buffer): boolean;
  /** Where an access beyond the file's end is a fault, this maps the file again over the pages that replaced its own. */
  repair?(): void;
  /** Leaves the pages as ordinary memory. */
  unmap(): void;
}

/** Told of the reads and writes of files, by a host whose mappings are copies and have to be kept in step. */
export interface FileObserver {
  beforeRead(file: OpenFile, position: number, length: number): void;
  afterWrite(file: OpenFile, position: number, bytes: Buffer): void;
}

/** Descriptors other than files and sockets. */
export interface Channels {
  /** Takes over a FIFO or device that is non-blocking, and open for this process alone. */
  adopt(fd: number, direction: Direction | 'both'): AdoptedStream;
  /** Uses a blocking stream that other processes may hold too. Closing the result leaves `fd` to the caller. */
  borrow(fd: number, direction: Direction): Descriptor;
  /** Makes the number `fd` stand for what `source` has open. */
  redirect(source: number, fd: number): void;
  /** A pipe between the threads of this VM. */
  pipe(): { readEnd: Descriptor; writeEnd: Descriptor };
  /** Readable after any write of eight bytes, until the next read. */
  wakeUpCounter(): Descriptor;
  selector(): Selector;
  folderWatcher(): FolderWatcher;
}

export interface AdoptedStream extends Descriptor {
  /** Whether anybody has opened this FIFO for writing since we opened it for reading. */
  hasMetWriter(): boolean;
}

/** A set of descriptors, each with the bits of `Poll` that are wanted. It is itself readable while one is ready. */
export interface Selector extends Descriptor {
  /** With `once`, a descriptor is reported once and then rests until it is modified. */
  add(member: Descriptor, events: number, once: boolean): void;
  modify(member: Descriptor, events: number, once: boolean): void;
  remove(fd: number): void;
  /** Reports at most `limit` ready descriptors, and gives their count. */
  take(limit: number, report: (index: number, fd: number, events: number) => void): number;
}

/** Reading it gives the records of watch-records.ts. */
export interface FolderWatcher extends Descriptor {
  /** Gives the number of the watch, which is the same for the same folder. `changes` has bits of `Change`. */
  watchFolder(path: Buffer, changes: number): number;
  stopWatching(watch: number): void;
}

export interface Launch {
  readonly args: readonly Buffer[];
  readonly environment: readonly Buffer[];
  readonly directory: Buffer | undefined;
  /** What become the child's standard input, output and error. */
  readonly streams: readonly Descriptor[];
}

export interface Children {
  /** A pipe of which one end is for a child. */
  pipe(): Eventual<{ readEnd: Descriptor; writeEnd: Descriptor }>;
  /** Runs the file at the path, which has a slash in it, and gives the child's ID. */
  start(path: Buffer, launch: Launch): Eventual<number>;
  /** The exit status as a shell would give it. Fails with ECHILD for a process that is not a child. */
  exitStatus(pid: number, reap: boolean): Promise<number>;
}
