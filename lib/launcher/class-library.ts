/** Finds the class library: the data files of a JDK or JRE. Its programs and native libraries are never used. */

import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { artifactPath } from '../host/artifacts.ts';
import { IS_WINDOWS } from '../host/system.ts';
import { describeSystemError } from '../host/system-error.ts';
import { JImage } from '../image/jimage.ts';
import type { ClassLibrary } from '../image/library.ts';
import { Version } from '../version.ts';
import { OwnError } from './own-error.ts';

const HOW_TO_CHOOSE = 'Name the home folder of a JDK or JRE 17 or 25 with --java-home DIR or TSJAVA_JAVA_HOME.';

export type LibrarySystem = 'Linux' | 'Windows';

/** Linux's library serves macOS too. */
const THIS_SYSTEM: LibrarySystem = IS_WINDOWS ? 'Windows' : 'Linux';

/** The folders in which the installers of JDKs for Windows put them, under `Program Files`. */
const WINDOWS_VENDORS = ['Java', 'Eclipse Adoptium', 'Microsoft', 'Amazon Corretto', 'Zulu', 'BellSoft', 'Semeru'];

/** Where `npm pack` puts the library, beside dist/. */
export function bundledHome(): string {
  return artifactPath('../runtime');
}

/** The library in a folder. Throws `OwnError`, with the reason alone, if there is none that tsjava supports. */
export function inspectLibrary(folder: string, wantedSystem: LibrarySystem = THIS_SYSTEM): ClassLibrary {
  if (!existsSync(folder)) throw new OwnError(`${folder} does not exist`);
  const release = readRelease(folder);
  const entry = (name: string): string | undefined => new RegExp(`^${name}="?([^"\\r\\n]+)`, 'm').exec(release)?.[1];
  const version = entry('JAVA_VERSION');
  const system = entry('OS_NAME') ?? systemByFiles(folder);
  // Releases up to 8 call themselves 1.8.
  const feature = Number.parseInt(version?.replace(/^1\./, '') ?? '', 10);
  if (version === undefined) throw new OwnError(`${folder} has no release file that names a Java version`);
  if (feature !== 17 && feature !== 25) throw new OwnError(`${folder} holds Java ${version}, which is not supported`);
  if (system !== wantedSystem)
    throw new OwnError(`${folder} holds the class library for ${system}, and tsjava needs one for ${wantedSystem}`);
  if (!existsSync(join(folder, 'lib/modules'))) throw new OwnError(`${folder} has no lib/modules file`);
  return {
    home: realpathSync.native(folder),
    feature,
    version,
    implementor: entry('IMPLEMENTOR'),
    isBundled: folder === bundledHome(),
  };
}

/** A runtime from jlink does not name its system. Only Windows' has a table of that system's time zones. */
function systemByFiles(folder: string): LibrarySystem {
  return existsSync(join(folder, 'lib/tzmappings')) ? 'Windows' : 'Linux';
}

function readRelease(folder: string): string {
  try {
    return readFileSync(join(folder, 'release'), 'latin1');
  } catch {
    return '';
  }
}

export function findLibrary(javaHomeOption: string | undefined, env: NodeJS.ProcessEnv): ClassLibrary {
  return chooseLibrary(javaHomeOption, env).library;
}

/** A library that is asked for must be usable. In a search, one that is not is passed over. */
export function chooseLibrary(
  javaHomeOption: string | undefined,
  env: NodeJS.ProcessEnv,
): { library: ClassLibrary; reason: string } {
  const chosen = javaHomeOption ?? (env.TSJAVA_JAVA_HOME || undefined);
  const source = javaHomeOption === undefined ? 'TSJAVA_JAVA_HOME' : '--java-home';
  const passedOver = new Set<string>();
  for (const [home, reason] of chosen === undefined ? searchOrder(env) : [[chosen, `${source} names it`]]) {
    try {
      return { library: inspectLibrary(home), reason };
    } catch (error) {
      if (!(error instanceof OwnError)) throw error;
      passedOver.add(error.message);
    }
  }
  const problem =
    chosen === undefined ? 'found no Java class library to run on' : `cannot use the library that ${source} names`;
  throw new OwnError([problem, ...[...passedOver].map((reason) => `  ${reason}`), HOW_TO_CHOOSE].join('\n'));
}

function* searchOrder(env: NodeJS.ProcessEnv): Generator<[home: string, reason: string]> {
  if (existsSync(bundledHome())) yield [bundledHome(), 'it came with the package'];
  if (env.JAVA_HOME) yield [env.JAVA_HOME, 'JAVA_HOME names it'];
  for (const home of homesOnPath(env)) yield [home, 'its java is on PATH'];
  for (const { home } of newestFirst(installedHomes(env))) yield [home, 'it is the newest that is installed'];
  for (const home of installedHomes(env)) yield [home, 'it is installed'];
}

function* homesOnPath(env: NodeJS.ProcessEnv): Generator<string> {
  for (const folder of (env.PATH ?? '').split(delimiter).filter(Boolean)) {
    const java = join(folder, IS_WINDOWS ? 'java.exe' : 'java');
    if (existsSync(java)) yield dirname(dirname(realpathSync.native(java)));
  }
}

function installFolders(env: NodeJS.ProcessEnv): string[] {
  const under = (base: string | undefined, paths: string[]): string[] =>
    base ? paths.map((path) => join(base, path)) : [];
  if (IS_WINDOWS) {
    return [
      ...under(env.ProgramFiles, WINDOWS_VENDORS),
      ...under(env.LOCALAPPDATA && join(env.LOCALAPPDATA, 'Programs'), WINDOWS_VENDORS),
      ...under(env.USERPROFILE, ['.jdks']),
    ];
  }
  const roots = ['/usr/lib/jvm', '/usr/lib64/jvm', '/usr/java', '/opt/java', '/Library/Java/JavaVirtualMachines'];
  return [...roots, ...under(env.HOME, ['.sdkman/candidates/java', '.jdks'])];
}

/** What the usual install folders hold, whatever the release. */
function installedHomes(env: NodeJS.ProcessEnv): string[] {
  return installFolders(env)
    .flatMap(foldersIn)
    .flatMap((folder) => [folder, join(folder, 'Contents/Home')])
    .filter((home) => existsSync(join(home, 'release')));
}

function foldersIn(root: string): string[] {
  try {
    return readdirSync(root).map((name) => join(root, name));
  } catch {
    return [];
  }
}

function newestFirst(homes: readonly string[]): ClassLibrary[] {
  const usable = homes.flatMap((home) => {
    try {
      const library = inspectLibrary(home);
      return [{ library, version: Version.parse(library.version) }];
    } catch {
      return [];
    }
  });
  return usable.sort((a, b) => b.version.compareTo(a.version)).map(({ library }) => library);
}

/** Every supported library on this machine, the newest first, apart from the bundled one. */
export function localLibraries(env: NodeJS.ProcessEnv): ClassLibrary[] {
  const named = [env.TSJAVA_JAVA_HOME, env.JAVA_HOME].filter((home) => home !== undefined);
  return newestFirst([...named, ...homesOnPath(env), ...installedHomes(env)]);
}

export function openImage({ home }: ClassLibrary): JImage {
  const path = join(home, 'lib/modules');
  try {
    return JImage.open(path);
  } catch (error) {
    throw unusableImage(path, describeSystemError(error));
  }
}

export function unusableImage(path: string, problem: string): OwnError {
  return new OwnError(`cannot use the class library\n  ${path}: ${problem}\n${HOW_TO_CHOOSE}`);
}
