/** The text of the scripts that stand for `java` and the JDK's tools: shell scripts, and for Windows batch files. */
import { isAbsolute, relative } from 'node:path';
import { HIDDEN_PREFIX, IGNORED_SIGNALS_VARIABLE, NODE_VARIABLES, SHUTDOWN_SIGNALS } from '../host/hand-over.ts';

export interface StartScript {
  /** What follows a command's name in that of its file. */
  readonly extension: string;
  /** The script that gives tsjava these options, and then its own arguments. */
  text(options: string): string;
}

export function shellQuote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The lines with which every start script begins. A shell cannot trap a signal that was ignored when it started. */
function handOver(): string[] {
  const hide = (name: string): string =>
    `if [ -n "\${${name}+set}" ]; then export ${HIDDEN_PREFIX}${name}="$${name}"; unset ${name}; fi`;
  const probe = (signal: string): string =>
    `tsjava_ignored=${signal}; trap tsjava_ignored= ${signal}; kill -s ${signal} $$; trap - ${signal}; ` +
    `${IGNORED_SIGNALS_VARIABLE}="$${IGNORED_SIGNALS_VARIABLE} $tsjava_ignored"`;
  return [...NODE_VARIABLES.map(hide), `export ${IGNORED_SIGNALS_VARIABLE}=`, ...SHUTDOWN_SIGNALS.map(probe)];
}

/** `start` is shell text that ends in a command that runs tsjava. */
export function shellScript(start: string): StartScript {
  return { extension: '', text: (options) => ['#!/bin/sh', ...handOver(), `${start}${options} "$@"\n`].join('\n') };
}

/** In a batch file, its own folder, with a backslash at the end. */
export const BATCH_FOLDER = '%~dp0';

/**
 * A path as a batch file in `bin` can name it. cmd reads the file in whatever code page the console has, so only ASCII
 * will do. What is not, such as the user's name, is often a part that the two paths have in common.
 */
export function pathInBatchFile(path: string, bin: string): string | undefined {
  const usable = [path, relative(bin, path)].find((each) => /^[ -~]*$/.test(each));
  return usable && (isAbsolute(usable) ? '' : BATCH_FOLDER) + usable.replaceAll('%', '%%');
}

/** The class library is the folder above the file's own. */
export function batchFile(node: string, tsjava: string): StartScript {
  const hide = (name: string): string[] => [
    `if defined ${name} set "${HIDDEN_PREFIX}${name}=%${name}%"`,
    `set ${name}=`,
  ];
  const text = (options: string): string =>
    [
      '@echo off',
      'setlocal DisableDelayedExpansion',
      ...NODE_VARIABLES.flatMap(hide),
      `"${node}" -- "${tsjava}" --java-home "${BATCH_FOLDER}.."${options} %*`,
      'exit /b %ERRORLEVEL%\r\n',
    ].join('\r\n');
  return { extension: '.cmd', text };
}
