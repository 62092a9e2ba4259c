/**
 * `--create-java-home`: a folder that passes for a JDK. Its bin/ holds scripts that start tsjava, and the rest links to
 * the class library. The scripts name the folder itself as the library, so `java.home` leads back to tsjava too.
 */

import {
  chmodSync,
  copyFileSync,
  cpSync,
  existsSync,
  lstatSync,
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
import { IS_WINDOWS } from '../host/system.ts';
import { describeSystemError } from '../host/system-error.ts';
import type { ClassLibrary } from '../image/library.ts';
import { openImage } from './class-library.ts';
import { OwnError } from './own-error.ts';
import { batchFile, pathInBatchFile, type StartScript, shellQuote, shellScript } from './start-scripts.ts';
import { TOOLS } from './tools.ts';

const MARKER = '.tsjava-home';
const MARKER_TEXT = 'Made by tsjava --create-java-home, which may replace what it made here.\n';
const LINKED_FOLDERS = ['lib', 'conf', 'legal', 'include', 'jmods'];

/** Writes `java`, and each tool that the library has. */
export function writeCommands(bin: string, library: ClassLibrary, script: StartScript): void {
  const image = openImage(library);
  const tools = Object.keys(TOOLS).filter((name) => {
    const { module, release = library.feature } = TOOLS[name];
    return release === library.feature && image.hasModule(module);
  });
  image.close();

  mkdirSync(bin, { recursive: true });
  for (const name of ['java', ...tools]) {
    const file = join(bin, name + script.extension);
    // A link in the script's place must not be written through.
    rmSync(file, { force: true });
    writeFileSync(file, script.text(name === 'java' ? '' : ` --tool ${name}`));
    chmodSync(file, 0o755);
  }
}

export function isCreatedHome(folder: string): boolean {
  return existsSync(join(folder, MARKER)) && readFileSync(join(folder, MARKER), 'utf8') === MARKER_TEXT;
}

function startScript(home: string): StartScript {
  const tsjava = artifactPath('tsjava.cjs');
  // Node looks for `--env-file` in all its arguments, the program's too, up to a `--`.
  if (!IS_WINDOWS)
    return shellScript(`exec ${[process.execPath, '--', tsjava, '--java-home', home].map(shellQuote).join(' ')}`);
  const [node = 'node.exe', script] = [process.execPath, tsjava].map((path) =>
    pathInBatchFile(path, join(home, 'bin')),
  );
  if (script) return batchFile(node, script);
  throw new OwnError(`a batch file in ${home} cannot name ${tsjava} in ASCII. Choose a folder that is nearer to it.`);
}

/** Makes the folder, or brings up to date one that it made before. Returns its full path. */
export function createJavaHome(folder: string, library: ClassLibrary): string {
  const home = resolve(folder);
  const script = startScript(home);
  try {
    if (existsSync(home) && readdirSync(home).length > 0 && !isCreatedHome(home)) {
      throw new OwnError(`${folder} is not empty and was not made by --create-java-home, so it is left as it is`);
    }
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, MARKER), MARKER_TEXT);
    // The library may be this very folder, as when JAVA_HOME names it already.
    if (realpathSync(home) !== library.home) linkLibrary(home, library);
    writeCommands(join(home, 'bin'), library, script);
    return home;
  } catch (error) {
    if (error instanceof OwnError) throw error;
    throw new OwnError(`cannot make a Java home in ${folder}: ${describeSystemError(error)}`);
  }
}

/** Anybody may make a junction on Windows, but not on every drive. A copy that takes its place is marked as ours. */
function linkFolder(target: string, link: string): void {
  try {
    symlinkSync(target, link, 'junction');
  } catch (error) {
    if (!IS_WINDOWS) throw error;
  }
  if (!IS_WINDOWS || (existsSync(link) && lstatSync(link).isSymbolicLink())) return;
  mkdirSync(link, { recursive: true });
  writeFileSync(join(link, MARKER), MARKER_TEXT);
  cpSync(target, link, { recursive: true });
}

function linkLibrary(home: string, library: ClassLibrary): void {
  for (const name of LINKED_FOLDERS) {
    const source = join(library.home, name);
    const target = existsSync(source) ? realpathSync(source) : undefined;
    const link = join(home, name);
    // If the user has put a real folder here, it is not ours to delete.
    rmSync(link, { force: true, recursive: isCreatedHome(link) });
    if (target) linkFolder(target, link);
  }
  for (const name of Object.keys(TOOLS)) rmSync(join(home, 'bin', IS_WINDOWS ? `${name}.cmd` : name), { force: true });
  rmSync(join(home, 'release'), { force: true });
  copyFileSync(join(library.home, 'release'), join(home, 'release'));
}
