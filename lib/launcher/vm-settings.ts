/** The VM's stage: the settings that its options build up, one option at a time. */

import { LaunchError } from '../errors/launch-error.ts';
import type { FlagOrigin, FlagValue } from '../flags/flag.ts';
import { FlagError, UnknownFlagError } from '../flags/flag-error.ts';
import { FlagSettings } from '../flags/flag-settings.ts';
import { STDERR, STDOUT, writeFully } from '../host/write-fully.ts';
import { Log } from '../logging/log.ts';
import { configureLog, LogOptionError } from '../logging/log-option.ts';
import { VM_NAME } from '../product.ts';
import type { JavaAgent } from '../vm-options.ts';
import { AssertionSettings } from './assertions.ts';
import { VM_FLAGS } from './flag-table.ts';
import { isReservedProperty } from './module-options.ts';
import { findOption } from './options.ts';
import { flagsFileWords, ignoredFileWarning, type VmArgument } from './vm-arguments.ts';

/** Definitions that the launcher makes, which are not among a program's input arguments. */
const LAUNCHER_DEFINITIONS = ['-Djava.class.path', '-Dsun.java.command', '-Dsun.java.launcher'];

const FLAG_PREFIX = '-XX:';

const RESERVED_PROPERTY_WARNING =
  "Ignoring system property options whose names match the '-Djdk.module.*'. names that are reserved for internal use.";

export class VmSettings {
  readonly flags: FlagSettings;
  readonly log = new Log();
  readonly assertions = new AssertionSettings();
  /** From -D and from the options that the class library reads as properties. */
  readonly properties = new Map<string, string>();
  readonly inputArguments: string[] = [];
  readonly patches = new Map<string, readonly string[]>();
  readonly appendedBootPath: string[] = [];
  usesCache = true;
  readonly agents: JavaAgent[] = [];
  readonly ignoredOptions: string[] = [];
  enablePreview = false;
  enableFinalization = true;
  gcLogFile: string | undefined;

  private origin: FlagOrigin = 'config file';
  private forgivesUnknown: boolean;
  private ignoresReservedProperty = false;
  private readonly propertyCounts = new Map<string, number>();

  /** Applies the options. Throws `LaunchError`. */
  constructor(
    readonly release: number,
    vmArguments: readonly VmArgument[],
  ) {
    this.flags = new FlagSettings(VM_FLAGS, release, (text) => this.warn(text));
    // These two also govern the options that stand before them.
    this.forgivesUnknown = lastSwitch(vmArguments, 'IgnoreUnrecognizedVMOptions') ?? false;
    let printsFlags = lastSwitch(vmArguments, 'PrintVMOptions') ?? false;

    for (const flag of flagsFileWords(vmArguments)) {
      if (printsFlags) printFlag(flag);
      this.parseFlag(flag);
      this.inputArguments.push(flag);
      if (flag.slice(1) === 'PrintVMOptions') printsFlags = flag[0] === '+';
    }
    for (const { word } of printsFlags ? vmArguments : []) {
      if (word.startsWith(FLAG_PREFIX)) printFlag(word.slice(FLAG_PREFIX.length));
    }
    if (release > 17) this.forgivesUnknown ||= this.flags.values.IgnoreUnrecognizedVMOptions;
    for (const argument of vmArguments) this.apply(argument);
    const warning = ignoredFileWarning(vmArguments);
    if (warning) this.warn(warning);
    if (this.ignoresReservedProperty) this.warn(RESERVED_PROPERTY_WARNING);
  }

  setFlag(name: string, value: FlagValue): void {
    this.flags.set(name, value, this.origin);
  }

  /** Applies what follows `-XX:`. */
  parseFlag(text: string): void {
    try {
      this.flags.parse(text, this.origin);
    } catch (error) {
      if (error instanceof UnknownFlagError) this.refuseUnknown(error.message);
      else throw error instanceof FlagError ? LaunchError.badOption(error.message) : error;
    }
  }

  /** Applies what follows `-D`. */
  defineProperty(definition: string): void {
    const [name, value = ''] = definition.split(/=(.*)/s);
    const isEmpty = value === '' || value === '""';
    if (name === 'java.ext.dirs' && !isEmpty) {
      throw LaunchError.unsupported(`-D${definition} is not supported.  Use -classpath instead.`);
    }
    if (name === 'java.endorsed.dirs' && !isEmpty) {
      throw LaunchError.unsupported(
        `-D${definition} is not supported. Endorsed standards and standalone APIs`,
        'in modular form will be supported via the concept of upgradeable modules.',
      );
    }
    if (name.startsWith('com.sun.management') && !this.flags.values.ManagementServer) {
      this.setFlag('ManagementServer', true);
      this.addNumberedProperty('jdk.module.addmods', 'jdk.management.agent');
    }
    if (name.startsWith('jdk.module.') && isReservedProperty(name)) this.ignoresReservedProperty = true;
    else this.properties.set(name, value);
  }

  /** Sets the first of `PREFIX.0`, `PREFIX.1` and so on that is free. */
  addNumberedProperty(prefix: string, value: string): void {
    const count = this.propertyCounts.get(prefix) ?? 0;
    this.properties.set(`${prefix}.${count}`, value);
    this.propertyCounts.set(prefix, count + 1);
  }

  /** Applies what follows `-Xlog:`. */
  configureLog(text: string): void {
    try {
      configureLog(this.log, text);
    } catch (error) {
      if (!(error instanceof LogOptionError)) throw error;
      this.log.channel('logging').error(error.message);
      throw LaunchError.badOption(`Invalid -Xlog option '-Xlog:${text}', see error log for details.`);
    }
  }

  /** Ends the launch, unless `IgnoreUnrecognizedVMOptions` is on. */
  refuseUnknown(message: string): void {
    if (!this.forgivesUnknown) throw LaunchError.badOption(message);
  }

  warn(text: string): void {
    if (this.flags.values.PrintWarnings) writeFully(STDERR, `${VM_NAME} warning: ${text}\n`);
  }

  private apply({ word, origin }: VmArgument): void {
    this.origin = origin;
    if (!LAUNCHER_DEFINITIONS.some((prefix) => word.startsWith(prefix))) this.inputArguments.push(word);
    const match = findOption(word, this.release);
    if (match?.option.configure && match.value !== undefined) match.option.configure(this, match.value, word);
    else this.refuseUnknown(`Unrecognized option: ${word}`);
  }
}

function printFlag(text: string): void {
  writeFully(STDOUT, `VM option '${text}'\n`);
}

function lastSwitch(vmArguments: readonly VmArgument[], name: string): boolean | undefined {
  const last = vmArguments.findLast(({ word }) => word === `-XX:+${name}` || word === `-XX:-${name}`);
  return last?.word.startsWith('-XX:+');
}
