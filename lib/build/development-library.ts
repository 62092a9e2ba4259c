/** A JDK for `npm start`, `npm test` and `npm pack`. On a machine that has none, Debian's is unpacked into a cache. */
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative } from 'node:path';
import type { ClassLibrary } from '../image/library.ts';
import { findLibrary, inspectLibrary, localLibraries } from '../launcher/class-library.ts';
import { OwnError, printOwnError } from '../launcher/own-error.ts';

const RELEASES = [17, 25];
const WHAT_TO_INSTALL =
  'a JDK 17 or 25 is needed. Install one (on Debian or Ubuntu, openjdk-17-jdk-headless), or name its folder in TSJAVA_JAVA_HOME.';

/** Runs a script of the project's, which returns its exit status, and reports an `OwnError` with no stack trace. */
export async function runScript(script: () => number | Promise<number>): Promise<void> {
  try {
    process.exitCode = await script();
  } catch (error) {
    if (!(error instanceof OwnError)) throw error;
    await printOwnError(error.message);
    process.exitCode = 1;
  }
}

/** The library that `TSJAVA_JAVA_HOME` names, or the newest on the machine, or one that has been unpacked. */
export function developmentLibrary(): ClassLibrary {
  if (process.env.TSJAVA_JAVA_HOME) return findLibrary(undefined, process.env);
  return localLibraries(process.env)[0] ?? unpackedJdk();
}

/** Debian's JDK, from the cache if it is there. It needs no privileges, and changes nothing outside the cache. */
export function unpackedJdk(): ClassLibrary {
  const root = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tsjava', 'debian-jdk');
  if (!existsSync(root)) unpackDebianPackages(root);
  const jvms = join(root, 'usr/lib/jvm');
  const [name] = readdirSync(jvms).filter((each) => /^java-\d+-openjdk/.test(each));
  return inspectLibrary(join(jvms, name));
}

function succeeds(command: string, args: readonly string[], cwd: string): boolean {
  return spawnSync(command, args, { cwd, stdio: 'ignore' }).status === 0;
}

function unpackDebianPackages(root: string): void {
  if (!succeeds('apt-get', ['--version'], '.')) throw new OwnError(WHAT_TO_INSTALL);
  console.error(`Found no JDK 17 or 25, so Debian's is being unpacked into ${root}`);
  mkdirSync(dirname(root), { recursive: true });
  const work = mkdtempSync(`${root}-`);
  try {
    const packages = downloadPackages(work);
    const tree = join(work, 'tree');
    if (!packages.every((file) => succeeds('dpkg-deb', ['--extract', file, tree], work)))
      throw new OwnError(WHAT_TO_INSTALL);
    redirectLinks(tree, tree);
    renameSync(tree, root);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** apt gets package lists of its own, since the system's may be empty, and only root can update them. */
function downloadPackages(work: string): string[] {
  mkdirSync(join(work, 'lists/partial'), { recursive: true });
  const settings = ['-o', `Dir::State::Lists=${work}/lists`, '-o', `Dir::Cache=${work}`];
  const apt = (...args: string[]): boolean => succeeds('apt-get', [...settings, ...args], work);
  // One source that fails does not matter if another has the packages.
  apt('update');
  if (
    !RELEASES.some((release) => apt('download', `openjdk-${release}-jre-headless`, `openjdk-${release}-jdk-headless`))
  ) {
    throw new OwnError(`apt could not download OpenJDK, and ${WHAT_TO_INSTALL}`);
  }
  return readdirSync(work).filter((name) => name.endsWith('.deb'));
}

/** The packages keep their configuration in /etc, and link to it by absolute paths. */
function redirectLinks(tree: string, folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) redirectLinks(tree, path);
    const target = entry.isSymbolicLink() ? readlinkSync(path) : '';
    if (isAbsolute(target) && existsSync(join(tree, target))) {
      rmSync(path);
      symlinkSync(relative(folder, join(tree, target)), path);
    }
  }
}
