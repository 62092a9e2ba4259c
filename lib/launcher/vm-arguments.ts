/** Gathers the VM's options from the environment, the command line and the files that they name. */

import { existsSync } from 'node:fs';
import { LaunchError } from '../errors/launch-error.ts';
import type { FlagOrigin } from '../flags/flag.ts';
import { STDERR, writeFully } from '../host/write-fully.ts';
import { readOptionBytes } from './argument-file.ts';
import { splitWords } from './words.ts';

const OPTIONS_FILE = '-XX:VMOptionsFile=';
const FLAGS_FILE = '-XX:Flags=';
/** Old releases read this file unasked. */
const OLD_FLAGS_FILE = '.hotspotrc';

export interface VmArgument {
  readonly word: string;
  readonly origin: FlagOrigin;
}

function readText(file: string, failure: (wasOpened: boolean) => string): string {
  const bytes = readOptionBytes(file, 'options file', (wasOpened) => LaunchError.badOption(failure(wasOpened)));
  return bytes.toString().replace(/^\ufeff/, '');
}

function split(text: string, source: string): string[] {
  const words = splitWords(text);
  if (!words) throw LaunchError.badOption(`Unmatched quote in ${source}`);
  return words;
}

function variableWords(name: string, env: NodeJS.ProcessEnv): string[] {
  const text = env[name];
  if (text === undefined) return [];
  writeFully(STDERR, `Picked up ${name}: ${text}\n`);
  return split(text, name);
}

function optionsFileWords(file: string): string[] {
  const text = readText(file, (wasOpened) => `Could not ${wasOpened ? 'read' : 'open'} options file '${file}'`);
  const words = split(text, file);
  if (words.some((word) => word.startsWith(OPTIONS_FILE))) {
    throw LaunchError.badOption(
      `A VM options file may not refer to a VM options file. Specification of '${OPTIONS_FILE}<file-name>' in the options file '${file}' is an error.`,
    );
  }
  return words;
}

/** Puts the words of an options file in place of the option that names it. Each source may name one. */
function withOptionsFile(words: readonly string[], source: string): string[] {
  const [first, second] = words.filter((word) => word.startsWith(OPTIONS_FILE));
  const inserted = first === undefined ? [] : optionsFileWords(first.slice(OPTIONS_FILE.length));
  if (second === undefined) return words.flatMap((word) => (word === first ? inserted : word));
  throw LaunchError.badOption(
    `The option '${first}' is already specified in the options container '${source}' so the specification of ` +
      `'${second}' in the same options container is an error.`,
  );
}

/** In the order in which they take effect, so that later ones win. */
export function gatherVmArguments(commandLine: readonly string[], env: NodeJS.ProcessEnv): VmArgument[] {
  const sources: [readonly string[], FlagOrigin, string][] = [
    [variableWords('JAVA_TOOL_OPTIONS', env), 'environment', "env_var='JAVA_TOOL_OPTIONS'"],
    [commandLine, 'command line', 'cmd_line_args'],
    [variableWords('_JAVA_OPTIONS', env), 'environment', "env_var='_JAVA_OPTIONS'"],
  ];
  return sources.flatMap(([words, origin, source]) => withOptionsFile(words, source).map((word) => ({ word, origin })));
}

/** The flags in the file that the last `-XX:Flags` names. A word that starts with `#` makes a comment of its line. */
export function flagsFileWords(vmArguments: readonly VmArgument[]): string[] {
  const file = vmArguments.findLast(({ word }) => word.startsWith(FLAGS_FILE))?.word.slice(FLAGS_FILE.length);
  if (file === undefined) return [];
  return split(readText(file, () => `Could not open settings file ${file}`).replace(/(?<=^|\s)#.*/g, ''), file);
}

export function ignoredFileWarning(vmArguments: readonly VmArgument[]): string | undefined {
  if (vmArguments.some(({ word }) => word.startsWith(FLAGS_FILE)) || !existsSync(OLD_FLAGS_FILE)) return undefined;
  return `${OLD_FLAGS_FILE} file is present but has been ignored.  Run with ${FLAGS_FILE}${OLD_FLAGS_FILE} to load the file.`;
}
