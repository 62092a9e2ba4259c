/** Pipes and the console. Windows cannot poll them, so a thread that has to wait does so through one of Node's streams. */
import { closeSync } from 'node:fs';
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { dword, ErrorNumber, kernel32, lastError } from '../../win32/api.ts';
import { inInputCodePage, isConsole } from '../../win32/console.ts';
import { descriptorFor, duplicate, FileType, handleOf, typeOf } from '../../win32/handles.ts';
import { type Descriptor, Poll, readFrom, writeTo } from '../descriptor.ts';
import type { Direction, Host } from '../host.ts';
import { HostError } from '../host-error.ts';
import { FileTraffic, SharedFile } from '../open-file.ts';
import type { Emulation } from '../portable/emulated-descriptor.ts';
import { NodeStream } from '../portable/node-stream.ts';
import { streamOn } from '../portable/system-streams.ts';
import { STDERR, STDOUT } from '../terminal.ts';
import { WindowsFile } from './files.ts';

const peekPipe = kernel32('int PeekNamedPipe(intptr, void *, int, void *, void *, void *)');

/** Ctrl+Z at the start of a line. */
const END_OF_INPUT = '\x1a';

abstract class WindowsStream extends NodeStream {
  protected override readAheadBytes = 1;

  /** As in Node, standard output and error are written on the system thread, in order with the VM's own output. */
  override write(source: Buffer): number {
    if (this.fd === STDOUT || this.fd === STDERR) return writeTo(this.fd, source);
    this.openStream('write');
    return super.write(source);
  }

  /** Windows gives any handle a position, and `FileInputStream.readAllBytes` asks for it. */
  override get position(): number {
    return 0;
  }

  override set position(_offset: number) {
    throw new HostError('ESPIPE');
  }

  protected override keepReading(): void {
    if (!this.hasInputEnded && !this.isClosed) this.openStream('read');
    super.keepReading();
  }

  protected override dispose(): void {
    super.dispose();
    closeSync(this.fd);
  }

  /** Node's stream gets a handle of its own, which it may close when it likes. */
  private openStream(direction: Direction): void {
    if (this.socket || this.isClosed) return;
    const fd = descriptorFor(duplicate(handleOf(this.fd), { isInherited: false }));
    this.attach(streamOn(fd, direction, (piece) => this.receive(piece)).pause());
  }
}

/** What is in the pipe already is read directly. So a pipe that never makes a reader wait costs no stream. */
class Pipe extends WindowsStream {
  override read(target: Buffer): number {
    return this.received.length === 0 && this.peek() > 0 ? readFrom(this.fd, target) : super.read(target);
  }

  override available(): number {
    return this.received.length + this.peek();
  }

  protected override readiness(wanted: number): number {
    return wanted & Poll.in && this.peek() > 0 ? Poll.in : super.readiness(wanted);
  }

  /** Windows lets a pipe have one call at a time, so a look would have to wait for the stream's read to end. */
  private peek(): number {
    if (this.isReading || this.isClosed || this.hasInputEnded) return 0;
    const count = dword();
    if (peekPipe(handleOf(this.fd), null, 0, null, count, null)) return count.readInt32LE();
    if (lastError() === ErrorNumber.brokenPipe) this.hasInputEnded = true;
    return 0;
  }
}

/** Node reads lines from the console as UTF-8, and Java expects them in the console's code page. */
class Console extends WindowsStream {
  private isAtEnd = false;

  override read(target: Buffer): number {
    if (!this.isAtEnd || this.received.length > 0) return super.read(target);
    this.isAtEnd = false;
    return 0;
  }

  protected override readiness(wanted: number): number {
    return this.isAtEnd ? Poll.in : super.readiness(wanted);
  }

  protected override receive(piece: Buffer): void {
    const text = piece.toString();
    this.isAtEnd = text.startsWith(END_OF_INPUT);
    if (this.isAtEnd) this.pauseReading();
    super.receive(inInputCodePage(this.isAtEnd ? '' : text));
  }
}

export function wrapDescriptor(vm: NativeInterface, host: Host, emulation: Emulation, fd: number): Descriptor {
  const type = typeOf(fd);
  if (type === FileType.pipe) return new Pipe(emulation, fd);
  if (type === FileType.character && isConsole(fd)) return new Console(emulation, fd);
  return type === FileType.disk && fd > STDERR ? new WindowsFile(fd, vm.state(FileTraffic)) : new SharedFile(fd, host);
}
