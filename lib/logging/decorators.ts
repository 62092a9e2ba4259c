import { lazy } from '../host/lazy.ts';
import type { Level } from './selection.ts';

const os = lazy<typeof import('node:os')>('node:os');

/** What is known of a message beside its text. */
export interface Occasion {
  readonly level: Level;
  readonly tags: readonly string[];
  readonly epochMillis: number;
  readonly uptimeSeconds: number;
}

interface Decorator {
  readonly name: string;
  readonly abbreviation: string;
  render(occasion: Occasion): string;
}

/** ISO 8601 with the zone as in `+0100`. */
function timestamp(epochMillis: number, minutesEast: number): string {
  const local = new Date(epochMillis + minutesEast * 60_000).toISOString().slice(0, -1);
  const minutes = Math.abs(minutesEast);
  const zone = String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, '0');
  return `${local}${minutesEast < 0 ? '-' : '+'}${zone}`;
}

/** In the order in which they are printed, whatever the order in the option. */
export const DECORATORS: readonly Decorator[] = [
  { name: 'time', abbreviation: 't', render: (at) => timestamp(at.epochMillis, -new Date().getTimezoneOffset()) },
  { name: 'utctime', abbreviation: 'utc', render: (at) => timestamp(at.epochMillis, 0) },
  { name: 'uptime', abbreviation: 'u', render: (at) => `${at.uptimeSeconds.toFixed(3)}s` },
  { name: 'timemillis', abbreviation: 'tm', render: (at) => `${at.epochMillis}ms` },
  { name: 'uptimemillis', abbreviation: 'um', render: (at) => `${Math.floor(at.uptimeSeconds * 1e3)}ms` },
  { name: 'timenanos', abbreviation: 'tn', render: () => `${process.hrtime.bigint()}ns` },
  { name: 'uptimenanos', abbreviation: 'un', render: (at) => `${Math.floor(at.uptimeSeconds * 1e9)}ns` },
  { name: 'hostname', abbreviation: 'hn', render: () => os().hostname() },
  { name: 'pid', abbreviation: 'p', render: () => String(process.pid) },
  // Every message is written by Node's main thread, whose id is the process's.
  { name: 'tid', abbreviation: 'ti', render: () => String(process.pid) },
  { name: 'level', abbreviation: 'l', render: (at) => at.level },
  { name: 'tags', abbreviation: 'tg', render: (at) => at.tags.join(',') },
];

export const DEFAULT_DECORATORS: readonly string[] = ['uptime', 'level', 'tags'];

/** The bracketed columns before a message. As in HotSpot, a column stays as wide as the widest value it has held. */
export class Decorations {
  private readonly decorators: readonly Decorator[];
  private readonly widths: number[];

  constructor(names: readonly string[]) {
    this.decorators = DECORATORS.filter(({ name }) => names.includes(name));
    this.widths = this.decorators.map(() => 0);
  }

  prefix(occasion: Occasion): string {
    const columns = this.decorators.map((decorator, index) => {
      const text = decorator.render(occasion).padEnd(this.widths[index]);
      this.widths[index] = text.length;
      return `[${text}]`;
    });
    return columns.length === 0 ? '' : `${columns.join('')} `;
  }
}
