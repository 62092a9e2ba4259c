/** Child processes on `node:child_process`. */
import type { EventEmitter } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { lazy } from '../../../lib/host/lazy.ts';
import type { Descriptor } from '../descriptor.ts';
import type { Children, Launch } from '../host.ts';
import { HostError, lacks, unlessRefused } from '../host-error.ts';
import type { Emulation } from './emulated-descriptor.ts';
import { NodeStream } from './node-stream.ts';
import type { PortableProcessTable } from './process-table.ts';
import { RetriedStream } from './system-streams.ts';

const childProcess = lazy<typeof import('node:child_process')>('node:child_process');
const net = lazy<typeof import('node:net')>('node:net');
const os = lazy<typeof import('node:os')>('node:os');

const SIGNALLED_STATUS = 128;

/** What the next event of this name brings. An error that comes first is thrown. */
function nextEvent<T>(emitter: EventEmitter, name: string): Promise<T> {
  return new Promise((resolve, reject) => emitter.once(name, resolve).once('error', reject));
}

/**
 * Two connected sockets, neither of which reads until it is asked to. The pipes that `spawn` makes will not do: they
 * read at once, which would take a pipeline's data, and one of them cannot serve as both output and error.
 */
async function socketPair(): Promise<[Socket, Socket]> {
  // A socket's path has to be short, which rules out many a TMPDIR. The folder is for its owner alone.
  const folder = unlessRefused(() => mkdtempSync('/tmp/tsjava-')) ?? mkdtempSync(`${os().tmpdir()}/tsjava-`);
  const path = `${folder}/pair`;
  const server = net().createServer({ allowHalfOpen: true, pauseOnConnect: true });
  try {
    await nextEvent(server.listen({ path, exclusive: true }), 'listening');
    const near = new (net().Socket)({ allowHalfOpen: true }).pause().connect({ path });
    const [far] = await Promise.all([nextEvent<Socket>(server, 'connection'), nextEvent(near, 'connect')]);
    return [far, near];
  } finally {
    server.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

function forChild(stream: Descriptor): Socket | number {
  const isReadAhead = stream instanceof RetriedStream && stream.hasReadAhead;
  const handle = stream instanceof NodeStream ? stream.untouchedSocket : stream.fd;
  if (handle === undefined || isReadAhead) throw lacks("a FIFO that holds data as a child's input");
  return handle;
}

function variablesIn(entries: readonly Buffer[]): Record<string, string> {
  return Object.fromEntries(
    entries.map((entry) => {
      const equals = entry.indexOf('=');
      return [entry.toString('utf8', 0, equals), entry.toString('utf8', equals + 1)];
    }),
  );
}

export class PortableChildren implements Children {
  private readonly endings = new Map<number, Promise<number>>();

  constructor(
    private readonly emulation: Emulation,
    private readonly table: PortableProcessTable,
  ) {}

  async pipe(): Promise<{ readEnd: Descriptor; writeEnd: Descriptor }> {
    const [readEnd, writeEnd] = (await socketPair()).map((socket) => new NodeStream(this.emulation).attach(socket));
    return { readEnd, writeEnd };
  }

  async start(path: Buffer, { args, environment, directory, streams }: Launch): Promise<number> {
    const [name, ...rest] = args.map(String);
    const child = childProcess().spawn(String(path), rest, {
      argv0: name,
      cwd: directory?.toString(),
      env: variablesIn(environment),
      stdio: streams.map(forChild),
    });
    const { pid } = child;
    if (pid === undefined) throw await nextEvent(child, 'error');
    this.table.noteChild(pid, path, args);
    const ending = new Promise<number>((resolve) => {
      child.on('exit', (status, signal) => {
        this.table.forgetChild(pid);
        resolve(status ?? SIGNALLED_STATUS + os().constants.signals[signal as NodeJS.Signals]);
      });
    });
    this.endings.set(pid, ending);
    return pid;
  }

  async exitStatus(pid: number, reap: boolean): Promise<number> {
    const ending = this.endings.get(pid);
    if (!ending) throw new HostError('ECHILD');
    const status = await ending;
    if (reap && this.endings.get(pid) === ending) this.endings.delete(pid);
    return status;
  }
}
