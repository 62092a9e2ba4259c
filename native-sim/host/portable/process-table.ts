/** The machine's processes. This one and its children are known here, and `ps` is asked about all others. */
import type { ProcessDetails, ProcessStatus, ProcessTable } from '../host.ts';
import { failureOf } from '../host-error.ts';
import { outputOf } from './commands.ts';

const MAX_PID = 2 ** 31 - 1;
const MICROS_PER_MILLI = 1000;
const STATUS_COLUMNS = ['-o', 'pid=', '-o', 'ppid=', '-o', 'lstart='];

interface KnownProcess extends ProcessStatus {
  readonly executable: Buffer;
  readonly words: readonly Buffer[];
}

function statusesIn(output = ''): ProcessStatus[] {
  return Array.from(output.matchAll(/^ *(\d+) +(\d+) +(.*)$/gm), ([, pid, parent, started]) => ({
    pid: Number(pid),
    parent: Number(parent),
    startMillis: Date.parse(`${started} UTC`) || 0,
  }));
}

/** `ps` shows `[[DAYS-]HOURS:]MINUTES:SECONDS`, on macOS with a fraction. */
function millisIn(time: string): number {
  const [seconds = 0, minutes = 0, hours = 0, days = 0] = time.split(/[-:]/).map(Number).reverse();
  return Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000);
}

function exists(pid: number): boolean {
  return pid > 0 && pid <= MAX_PID && failureOf(() => process.kill(pid, 0)) !== 'ESRCH';
}

export class PortableProcessTable implements ProcessTable {
  private readonly known = new Map<number, KnownProcess>();

  constructor() {
    const { pid, ppid, execPath, execArgv, argv } = process;
    const words = [execPath, ...execArgv, ...argv.slice(1)].map((word) => Buffer.from(word));
    const startMillis = Math.round(Date.now() - process.uptime() * 1000);
    this.known.set(pid, { pid, parent: ppid, startMillis, executable: words[0], words });
  }

  noteChild(pid: number, executable: Buffer, words: readonly Buffer[]): void {
    this.known.set(pid, { pid, parent: process.pid, startMillis: Date.now(), executable, words });
  }

  forgetChild(pid: number): void {
    this.known.delete(pid);
  }

  status(pid: number): ProcessStatus | undefined {
    const known = this.known.get(pid);
    if (known || !exists(pid)) return known;
    const [listed] = statusesIn(outputOf('ps', [...STATUS_COLUMNS, '-p', String(pid)]));
    return listed ?? (exists(pid) ? { pid, parent: undefined, startMillis: 0 } : undefined);
  }

  details(pid: number): ProcessDetails {
    const known = this.known.get(pid);
    if (known && pid === process.pid) {
      const { user, system } = process.cpuUsage();
      return { ...known, owner: process.getuid?.(), cpuMillis: Math.round((user + system) / MICROS_PER_MILLI) };
    }
    const row = outputOf('ps', ['-ww', '-o', 'uid=', '-o', 'time=', '-o', 'args=', '-p', String(pid)]);
    const [owner, time, ...words] = row?.trim().split(/ +/) ?? [];
    const cpuMillis = time === undefined ? undefined : millisIn(time);
    if (known) return { ...known, owner: process.getuid?.(), cpuMillis };
    return {
      cpuMillis,
      owner: owner === undefined ? undefined : Number(owner),
      executable: undefined,
      words: words.map((word) => Buffer.from(word, 'latin1')),
    };
  }

  all(): ProcessStatus[] {
    // `ps` lists itself as a child of ours.
    const isForeign = ({ pid, parent }: ProcessStatus): boolean => !this.known.has(pid) && parent !== process.pid;
    return [...this.known.values(), ...statusesIn(outputOf('ps', ['-A', ...STATUS_COLUMNS])).filter(isForeign)];
  }
}
