/**
 * HotSpot's unified logging. A message has a set of tags and a level; each output has selections that say which
 * messages it wants, and decorators that it puts before them. Writes are synchronous, so nothing is lost at exit.
 */
import { STDERR, STDOUT, writeFully } from '../host/write-fully.ts';
import { DEFAULT_DECORATORS, Decorations } from './decorators.ts';
import { admits, type Level, type Selection, selectAll } from './selection.ts';

export type { Level };

export interface LogSink {
  write(text: string): void;
}

export class LogOutput {
  selections: readonly Selection[] = [];
  decorations = new Decorations(DEFAULT_DECORATORS);

  constructor(readonly sink: LogSink) {}
}

/** The messages of one set of tags. */
export class LogChannel {
  /** The outputs that want each level, worked out on first use. */
  private listeners: Partial<Record<Level, readonly LogOutput[]>> = {};

  constructor(
    private readonly tags: readonly string[],
    private readonly outputs: ReadonlyMap<string, LogOutput>,
  ) {}

  /** Cheap: ask before building a costly message. */
  isEnabled(level: Level = 'info'): boolean {
    return this.listenersAt(level).length > 0;
  }

  /** Each line of the text gets its own decorations. */
  write(level: Level, text: string): void {
    for (const { sink, decorations } of this.listenersAt(level)) {
      const occasion = { level, tags: this.tags, epochMillis: Date.now(), uptimeSeconds: process.uptime() };
      const prefix = decorations.prefix(occasion);
      sink.write(`${prefix}${text.split('\n').join(`\n${prefix}`)}\n`);
    }
  }

  trace(text: string): void {
    this.write('trace', text);
  }

  debug(text: string): void {
    this.write('debug', text);
  }

  info(text: string): void {
    this.write('info', text);
  }

  warning(text: string): void {
    this.write('warning', text);
  }

  error(text: string): void {
    this.write('error', text);
  }

  outputsChanged(): void {
    this.listeners = {};
  }

  private listenersAt(level: Level): readonly LogOutput[] {
    this.listeners[level] ??= [...this.outputs.values()].filter(({ selections }) =>
      admits(selections, this.tags, level),
    );
    return this.listeners[level];
  }
}

export class Log {
  private readonly outputs = new Map<string, LogOutput>();
  private readonly channels = new Map<string, LogChannel>();

  /** At first, warnings and errors go to standard output. */
  constructor(
    stdout: LogSink = { write: (text) => writeFully(STDOUT, text) },
    stderr: LogSink = { write: (text) => writeFully(STDERR, text) },
  ) {
    this.addOutput('stdout', stdout);
    this.addOutput('stderr', stderr);
    this.configure('stdout', [selectAll('warning')]);
  }

  channel(...tags: string[]): LogChannel {
    const key = tags.join();
    const channel = this.channels.get(key) ?? new LogChannel(tags, this.outputs);
    this.channels.set(key, channel);
    return channel;
  }

  hasOutput(name: string): boolean {
    return this.outputs.has(name);
  }

  addOutput(name: string, sink: LogSink): void {
    this.outputs.set(name, new LogOutput(sink));
  }

  /** Adds selections to an output, which override its earlier ones, and replaces its decorators if some are given. */
  configure(name: string, selections: readonly Selection[], decorators?: readonly string[]): void {
    const output = this.outputs.get(name);
    if (!output) throw new Error(`there is no log output named ${name}`);
    output.selections = [...output.selections, ...selections];
    if (decorators) output.decorations = new Decorations(decorators);
    for (const channel of this.channels.values()) channel.outputsChanged();
  }

  /** Turns everything off, warnings too. */
  disable(): void {
    for (const name of this.outputs.keys()) this.configure(name, [selectAll('off')]);
  }
}
