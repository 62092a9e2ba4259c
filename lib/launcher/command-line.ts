/** The launcher's stage: what to run, with which arguments, and which options are left for the VM. */
import { existsSync } from 'node:fs';
import { LaunchError } from '../errors/launch-error.ts';
import { expandWildcards } from './class-path.ts';
import { findOption, type OptionMatch } from './options.ts';
import { OwnError } from './own-error.ts';
import { TOOLS, toolCommandLine } from './tools.ts';

/** What a launch does in place of running a program. */
export type Action =
  | { readonly kind: 'version' | 'full version' | 'help' | 'extra help'; readonly stream: number }
  | { readonly kind: 'list modules' | 'boot only' }
  | { readonly kind: 'describe module'; readonly module: string }
  | { readonly kind: 'create java home'; readonly folder: string }
  | { readonly kind: 'doctor'; readonly args: readonly string[] };

export interface Program {
  readonly kind: 'class' | 'jar' | 'module' | 'source';
  readonly name: string;
  readonly args: readonly string[];
}

export function notWithSource(option: string): LaunchError {
  return LaunchError.of(`Error: Option ${option} is not allowed with --source`);
}

export class CommandLine {
  readonly vmArguments: string[] = [];
  action: Action | undefined;
  program: Program | undefined;
  javaHome: string | undefined;
  /** The JDK tool that is run, if any. */
  tool: string | undefined;
  isDryRun = false;
  /** An error, but the release decides whether a fault of the jar is told first. */
  mixesJarAndSource = false;
  /** Where to print the version before going on. */
  versionStream: number | undefined;
  /** The whole `-XshowSettings` word. */
  settingsOption: string | undefined;

  /** The next word last, since `shift` moves all of a long array. */
  private unread: string[];
  private programKind: Program['kind'] | undefined;
  private hasClassPath = false;

  /** Reads words in which @files have been expanded. Throws `LaunchError`. */
  constructor(
    words: readonly string[],
    private readonly env: NodeJS.ProcessEnv,
  ) {
    this.unread = words.toReversed();
    if (env.CLASSPATH !== undefined) this.setClassPath(env.CLASSPATH);
    for (let word = this.unread.pop(); word !== undefined; word = this.unread.pop()) {
      if (word.startsWith('-')) this.readOption(word);
      else this.takeProgram(word);
    }
  }

  setClassPath(path: string): void {
    this.vmArguments.push(`-Djava.class.path=${expandWildcards(path)}`);
    this.hasClassPath = true;
  }

  chooseJar(): void {
    if (this.unread.length === 0) throw LaunchError.of('Error: -jar requires jar file specification');
    this.mixesJarAndSource = this.programKind === 'source';
    this.programKind = 'jar';
  }

  chooseModule(moduleAndClass: string, word: string): void {
    if (this.programKind === 'source') throw notWithSource(word);
    this.programKind = 'module';
    this.vmArguments.push(`-Djdk.module.main=${moduleAndClass.split('/')[0]}`);
    this.takeProgram(moduleAndClass);
  }

  chooseSource(release: string): void {
    this.programKind = 'source';
    this.vmArguments.push(`-Djdk.internal.javac.source=${release}`);
  }

  chooseTool(name: string): void {
    if (!Object.hasOwn(TOOLS, name)) {
      throw new OwnError(`there is no tool named ${name}. The tools are ${Object.keys(TOOLS).join(', ')}.`);
    }
    this.tool = name;
    this.unread = toolCommandLine(TOOLS[name], this.unread.toReversed(), this.env).reverse();
  }

  /** The rest of the command line is the doctor's. */
  chooseDoctor(): void {
    this.finishWith({ kind: 'doctor', args: this.unread.toReversed() });
  }

  /** Leaves the rest of the command line unread. */
  finishWith(action: Action): void {
    const isOutranked = action.kind === 'version' && this.action !== undefined && this.action.kind !== 'boot only';
    if (!isOutranked) this.action = action;
    this.unread = [];
  }

  private readOption(word: string): void {
    const match = findOption(word);
    if (word.startsWith('-Djava.class.path=')) this.hasClassPath = true;
    if (!match) {
      this.vmArguments.push(word);
      return;
    }
    const { launch, needs, names } = match.option;
    const value = this.valueFor(match, word);
    if (launch) launch(this, value, word);
    // The VM takes each option as one word, under its long name.
    else this.vmArguments.push(needs === undefined ? word : `${names.at(-1)}=${value}`);
  }

  private valueFor({ option, value }: OptionMatch, word: string): string {
    if (option.needs === undefined) return value ?? '';
    const taken = value ?? (this.unread.at(-1)?.startsWith('-') ? undefined : this.unread.pop());
    // An empty class path is the current folder. Nothing else may be empty.
    if (taken === undefined || (taken === '' && !option.names.includes('-cp'))) {
      throw LaunchError.of(`Error: ${word} requires ${option.needs}`);
    }
    return taken;
  }

  private takeProgram(name: string): void {
    const kind = this.programKind ?? (name.toLowerCase().endsWith('.java') && existsSync(name) ? 'source' : 'class');
    if (kind === 'jar') this.vmArguments.push(`-Djava.class.path=${name}`);
    if (this.programKind === undefined && !this.hasClassPath) this.setClassPath('.');
    if (kind === 'source') this.vmArguments.push('--add-modules=ALL-DEFAULT');
    this.program = { kind, name, args: this.unread.toReversed() };
    this.unread = [];
  }
}
