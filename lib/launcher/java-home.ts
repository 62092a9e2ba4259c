/**
 * `--create-java-home`: a folder that passes for a JDK. Its bin/ holds scripts that start tsjava, and the rest links to
 * the class library. The scripts name the folder itself as the library, so `java.home` leads back to tsjava too.
 */

import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { artifactPath } from '../host/artifacts.ts';
import { HIDDEN_PREFIX, IGNORED_SIGNALS_VARIABLE, NODE_VARIABLES, SHUTDOWN_SIGNALS } from '../host/hand-over.ts';
import { describeSystemError } from '../host/system-error.ts';
import type { ClassLibrary } from '../image/library.ts';
import { openImage } from './class-library.ts';
import { OwnError } from './own-error.ts';
import { TOOLS } from './tools.ts';

const MARKER = '.tsjava-home';
const MARKER_TEXT = 'Made by tsjava --create-java-home, which may replace what it made here.\n';
const LINKED_FOLDERS = ['lib', 'conf', 'legal', 'include', 'jmods'];

function shellQuote(word: string): string {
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

/** Writes `java`, and each tool that the library has. `start` is shell text that ends in a command that runs tsjava. */
export function writeCommands(bin: string, library: ClassLibrary, start: string): void {
  const image = openImage(library);
  const tools = Object.keys(TOOLS).filter((name) => {
    const { module, release = library.feature } = TOOLS[name];
    return release === library.feature && image.hasModule(module);
  });
  image.close();

  mkdirSync(bin, { recursive: true });
  for (const name of ['java', ...tools]) {
    const file = join(bin, name);
    // A link in the script's place must not be written through.
    rmSync(file, { force: true });
    writeFileSync(
      file,
      ['#!/bin/sh', ...handOver(), `${start}${name === 'java' ? '' : ` --tool ${name}`} "$@"\n`].join('\n'),
    );
    chmodSync(file, 0o755);
  }
}

export function isCreatedHome(folder: string): boolean {
  return existsSync(join(folder, MARKER)) && readFileSync(join(folder, MARKER), 'utf8') === MARKER_TEXT;
}

/** Makes the folder, or brings up to date one that it made before. Returns its full path. */
export function createJavaHome(folder: string, library: ClassLibrary): string {
  const home = resolve(folder);
  try {
    if (existsSync(home) && readdirSync(home).length > 0 && !isCreatedHome(home)) {
      throw new OwnError(`${folder} is not empty and was not made by --create-java-home, so it is left as it is`);
    }
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, MARKER), MARKER_TEXT);
    // The library may be this very folder, as when JAVA_HOME names it already.
    if (realpathSync(home) !== library.home) linkLibrary(home, library);
    // Node looks for `--env-file` in all its arguments, the program's too, up to a `--`.
    const command = [process.execPath, '--', artifactPath('tsjava.cjs'), '--java-home', home].map(shellQuote).join(' ');
    writeCommands(join(home, 'bin'), library, `exec ${command}`);
    return home;
  } catch (error) {
    if (error instanceof OwnError) throw error;
    throw new OwnError(`cannot make a Java home in ${folder}: ${describeSystemError(error)}`);
  }
}

function linkLibrary(home: string, library: ClassLibrary): void {
  for (const name of LINKED_FOLDERS) {
    const source = join(library.home, name);
    const target = existsSync(source) ? realpathSync(source) : undefined;
    // Not recursive: if the user has put a real folder here, it is not ours to delete.
    rmSync(join(home, name), { force: true });
    if (target) symlinkSync(target, join(home, name));
  }
  for (const name of Object.keys(TOOLS)) rmSync(join(home, 'bin', name), { force: true });
  rmSync(join(home, 'release'), { force: true });
  copyFileSync(join(library.home, 'release'), join(home, 'release'));
}
