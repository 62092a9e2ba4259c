/**
 * HotSpot's attach protocol, so that the JDK's tools work on this VM. A tool creates a file named for the process and sends
 * QUIT. The VM then listens on a Unix socket. A request is a version, an operation and three arguments, each ended by NUL,
 * and the reply is a status on a line of its own, followed by text.
 */
import { chmodSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { lazy } from '../host/lazy.ts';
import { describeSystemError } from '../host/system-error.ts';
import { STDERR, writeFully } from '../host/write-fully.ts';
import { KB } from '../memory/address-map.ts';
import type { Vm } from '../runtime/vm.ts';
import { perform } from './attach-operations.ts';
import { sharedTemporaryFolder } from './perf-data.ts';

const net = lazy<typeof import('node:net')>('node:net');

const PROTOCOL_VERSION = '1';
const BAD_VERSION = 101;
const WORDS_PER_REQUEST = 5;
const LONGEST_REQUEST_BYTES = 64 * KB;
const OWNER_ONLY = 0o600;
const ROOT = 0;

export class AttachListener {
  private readonly path = join(sharedTemporaryFolder(), `.java_pid${process.pid}`);
  private isStarted = false;

  constructor(private readonly vm: Vm) {}

  /** Whether a tool of this user's, or of root's, is waiting to attach. Something may have deleted an earlier socket. */
  get isWanted(): boolean {
    if (this.vm.options.flags.DisableAttachMechanism) return false;
    const owners = ['.', sharedTemporaryFolder()].map((folder) => ownerOf(join(folder, `.attach_pid${process.pid}`)));
    const isServing = this.isStarted && ownerOf(this.path) !== undefined;
    return (
      !isServing && owners.some((owner) => owner === ROOT || (owner !== undefined && owner === process.geteuid?.()))
    );
  }

  /** The socket's mode is what keeps other users out, so it is made in a private folder and only then put in its place. */
  start(): void {
    const { vm, path } = this;
    const giveUp = (error: unknown): void =>
      writeFully(STDERR, `tsjava: cannot listen for tools at ${path}: ${describeSystemError(error)}\n`);
    try {
      const folder = mkdtempSync(`${path}.`);
      const server = net().createServer({ allowHalfOpen: true }, (socket) => this.accept(socket));
      server.unref().on('error', giveUp).listen(join(folder, 'socket'));
      try {
        chmodSync(join(folder, 'socket'), OWNER_ONLY);
        renameSync(join(folder, 'socket'), path);
      } finally {
        rmSync(folder, { recursive: true });
      }
      if (!this.isStarted) vm.atExit(() => rmSync(path, { force: true }));
      this.isStarted = true;
    } catch (error) {
      giveUp(error);
    }
  }

  private accept(socket: Socket): void {
    let request = '';
    const read = (text: string): void => {
      request += text;
      const words = request.split('\0');
      if (request.length > LONGEST_REQUEST_BYTES) socket.destroy();
      if (words.length <= WORDS_PER_REQUEST) return;
      socket.off('data', read).removeAllListeners('end');
      this.answer(socket, words.slice(0, WORDS_PER_REQUEST));
    };
    socket.setEncoding('utf8').on('data', read);
    socket.on('end', () => socket.destroy()).on('error', () => socket.destroy());
  }

  private answer(socket: Socket, [version, name, ...args]: readonly string[]): void {
    const { vm } = this;
    if (version !== PROTOCOL_VERSION) {
      socket.end(`${BAD_VERSION}\n`);
      return;
    }
    vm.startSystemThread('Attach Listener', function* () {
      const { status, text } = yield* perform(vm, name, args);
      socket.end(`${status}\n${text}`);
    });
  }
}

function ownerOf(path: string): number | undefined {
  try {
    return statSync(path).uid;
  } catch {
    return undefined;
  }
}
