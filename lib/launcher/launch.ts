/**
 * The `java` command, from its arguments to its exit status:
 *
 *     argument-expansion   JDK_JAVA_OPTIONS and @files
 *     command-line         the launcher's options, the program and its arguments
 *     class-library        which JDK's data files to use
 *     configure-vm         the VM's options and flags
 *     java-main            on Java's main thread: load the main class and call it
 */

import { join } from 'node:path';
import { LaunchError } from '../errors/launch-error.ts';
import { artifactPath } from '../host/artifacts.ts';
import { lazy } from '../host/lazy.ts';
import { IS_WINDOWS } from '../host/system.ts';
import { STDERR, STDOUT, writeFully } from '../host/write-fully.ts';
import { ImageClassPath } from '../image/boot-class-path.ts';
import { DamagedImageError } from '../image/jimage.ts';
import type { ClassLibrary } from '../image/library.ts';
import { readManifest } from '../image/manifest.ts';
import { DamagedArchiveError } from '../image/zip-archive.ts';
import type { NativeInterface, Task } from '../runtime/native-interface.ts';
import type { VmOptions } from '../vm-options.ts';
import { expandArguments } from './argument-expansion.ts';
import { findLibrary, openImage, unusableImage } from './class-library.ts';
import { CommandLine, notWithSource } from './command-line.ts';
import { configureVm } from './configure-vm.ts';
import { extraHelp, standardHelp } from './help.ts';
import { createJavaHome, isCreatedHome } from './java-home.ts';
import { entryPointOf, javaMain } from './java-main.ts';
import { launchTrace, TRACE_VARIABLE } from './launch-trace.ts';
import { type LibraryBuild, readLibraryBuild } from './library-build.ts';
import { OwnError, printOwnError } from './own-error.ts';
import { asksOnlyForVersion } from './version-request.ts';
import { fullVersionText, versionText } from './version-text.ts';

export type RunVm = (options: VmOptions, main: (vm: NativeInterface) => Task<number>) => Promise<number>;

export type RunDoctor = (
  args: readonly string[],
  javaHome: string | undefined,
  env: NodeJS.ProcessEnv,
) => Promise<number>;

export async function launch(args: readonly string[], env: NodeJS.ProcessEnv, runVm: RunVm): Promise<number> {
  try {
    return await carryOut(args, env, runVm);
  } catch (error) {
    if (error instanceof LaunchError) {
      writeFully(STDOUT, error.output.stdout ?? '');
      writeFully(STDERR, error.output.stderr ?? '');
      return error.status;
    }
    const fault = error instanceof DamagedImageError ? unusableImage(error.path, error.message) : error;
    if (!(fault instanceof OwnError)) throw fault;
    await printOwnError(fault.message);
    return 1;
  }
}

function print(stream: number, text: string, status = 0): number {
  writeFully(stream, text);
  return status;
}

function carryOut(args: readonly string[], env: NodeJS.ProcessEnv, runVm: RunVm): number | Promise<number> {
  const words = expandArguments(args, env);
  const line = new CommandLine(words, env);
  const { action, program } = line;
  if (action?.kind === 'help') return print(action.stream, standardHelp());
  if (action?.kind === 'extra help') return print(action.stream, extraHelp());
  if (action?.kind === 'doctor') {
    return lazy<{ runDoctor: RunDoctor }>(artifactPath('doctor.cjs'))().runDoctor(action.args, line.javaHome, env);
  }
  if (!action && !program && line.vmArguments.length === 0 && !line.settingsOption && !line.versionStream) {
    return print(STDERR, standardHelp(), 1);
  }

  const library = findLibrary(line.javaHome, env);
  if (env[TRACE_VARIABLE] !== undefined) {
    // A start script's own option is no part of the user's command line.
    const shown = args[0] === '--java-home' ? words.toSpliced(words.indexOf(args[0]), 2) : words;
    writeFully(STDOUT, launchTrace([ownCommand(args, library)[0], ...shown], line, buildOf(library)));
  }
  if (program?.kind === 'jar' && (library.feature === 17 || !line.mixesJarAndSource)) checkJar(program.name);
  if (line.mixesJarAndSource) throw notWithSource('-jar');
  if (action?.kind === 'full version') return print(action.stream, fullVersionText(buildOf(library), action.stream));
  if (action?.kind === 'create java home') return print(STDOUT, `${createJavaHome(action.folder, library)}\n`);

  const entryPoint = program && entryPointOf(program, library.feature);
  const options = configureVm(
    library,
    line.vmArguments,
    entryPoint && [entryPoint.name, ...entryPoint.args].join(' '),
    env,
  );
  if (action?.kind === 'version' && asksOnlyForVersion(args, env)) {
    return print(action.stream, versionText(options, action.stream));
  }
  return runVm({ ...options, ownCommand: ownCommand(args, library) }, (vm) => javaMain(vm, line));
}

function buildOf(library: ClassLibrary): LibraryBuild {
  return readLibraryBuild(library, new ImageClassPath(openImage(library)));
}

/** The class library reads the manifest again, and tells of any fault but these two. */
function checkJar(jar: string): void {
  try {
    readManifest(jar);
  } catch (error) {
    const problem = error instanceof DamagedArchiveError ? 'Invalid or corrupt' : 'Unable to access';
    throw LaunchError.of(`Error: ${problem} jarfile ${jar}`);
  }
}

/** The `java` in a JDK's own folder is HotSpot, so only a folder that tsjava made has one to name. */
function ownCommand(args: readonly string[], library: ClassLibrary): string[] {
  const isScript = library.isBundled || isCreatedHome(library.home);
  if (!isScript) return [artifactPath('../bin/tsjava.cjs'), ...args];
  return [
    join(library.home, IS_WINDOWS ? 'bin/java.cmd' : 'bin/java'),
    ...args.slice(args[0] === '--java-home' ? 2 : 0),
  ];
}
