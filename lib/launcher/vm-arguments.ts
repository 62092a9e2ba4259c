/** Gathers the VM's options from the environment, the command line and the files that they name. */

import { LaunchError } from '../errors/launch-error.ts';
import type { FlagOrigin } from '../flags/flag.ts';
import { STDERR, writeFully } from '../host/write-fully.ts';
import { readOptionBytes } from './argument-file.ts';
import { splitWords } from './words.ts';

const OPTIONS_FILE = '-XX:VMOptionsFile=';
const FLAGS_FILE = '-XX:Flags=';

export interface VmArgument {
  readonly word: string;
  readonly origin: FlagOrigin;
}

function readText(file: string, failure: string): string {
  const bytes = readOptionBytes(file, 'options file', () => LaunchError.badOption(failure));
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
  const words = split(readText(file, `Could not open options file '${file}'`), file);
  if (words.some((word) => word.startsWith(OPTIONS_FILE))) {
    throw LaunchError.badOption(
      `A VM options file may not refer to a VM options file. Specification of '${OPTIONS_FILE}<file-name>' in the options file '${file}' is an error.`,
    );
  }
  return words;
}

/** In the order in which they take effect, so that later ones win. */
export function gatherVmArguments(commandLine: readonly string[], env: NodeJS.ProcessEnv): VmArgument[] {
  const sources: [readonly string[], FlagOrigin][] = [
    [variableWords('JAVA_TOOL_OPTIONS', env), 'environment'],
    [commandLine, 'command line'],
    [variableWords('_JAVA_OPTIONS', env), 'environment'],
  ];
  return sources.flatMap(([words, origin]) =>
    words
      .flatMap((word) => (word.startsWith(OPTIONS_FILE) ? optionsFileWords(word.slice(OPTIONS_FILE.length)) : word))
      .map((word) => ({ word, origin })),
  );
}

/** The flags in the file that the last `-XX:Flags` names. A word that starts with `#` makes a comment of its line. */
export function flagsFileWords(vmArguments: readonly VmArgument[]): string[] {
  const file = vmArguments.findLast(({ word }) => word.startsWith(FLAGS_FILE))?.word.slice(FLAGS_FILE.length);
  if (file === undefined) return [];
  return split(readText(file, `Could not open settings file ${file}`).replace(/(?<=^|\s)#.*/g, ''), file);
}
