/**
 * `npm run build:cache`: makes the snapshots that let a first launch start hot, for each JDK on this machine, by
 * running the built tsjava. They go to dist/prebuilt, and are made again only when tsjava or a JDK has changed.
 * docs/cache.md describes them. They are never needed, so a failure is only reported.
 *
 * `TSJAVA_PREBUILD` tells each launch which kind of file it is to write.
 */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { artifactPath } from '../host/artifacts.ts';
import { stampOf, VM_BUNDLE } from '../host/bundles.ts';
import { checksum, HAS_CHECKSUMS, prebuiltFolderPath } from '../host/cache-folder.ts';
import { IS_WINDOWS } from '../host/system.ts';
import type { ClassLibrary } from '../image/library.ts';
import { findLibrary, localLibraries, openImage } from '../launcher/class-library.ts';
import { libraryTime, prebuiltFolderName } from '../snapshot/keys.ts';
import { runScript } from './development-library.ts';

const SOURCE_FOLDER = join(import.meta.dirname, 'training');
const SOURCES = readdirSync(SOURCE_FOLDER).map((name) => join(SOURCE_FOLDER, name));

/** Says what a folder was made from. */
const SUBJECT_FILE = 'made-from.txt';

/** The training is short, so its methods count as hot sooner. */
const TRAINING_FLAGS = ['-XX:CompileThreshold=5000'];

/** So small a heap has the smallest regions, and what fits those fits all. */
const BOOT_FLAGS = ['-Xmx64m'];

const STEP_LIMIT_MILLIS = 300_000;

type Step = 'library' | 'boot' | 'bytecode';

class Prebuild {
  private readonly classes: string;

  constructor(
    private readonly folder: string,
    private readonly work: string,
  ) {
    this.classes = join(work, 'classes');
  }

  /** One compiled program serves all the libraries, some of which may have no compiler. */
  async run(libraries: readonly ClassLibrary[], compiler: ClassLibrary): Promise<void> {
    await this.launch(compiler, undefined, ['-Xshare:off', ...javac(this.classes)]);
    await Promise.all(libraries.map((library) => this.train(library)));
    await this.launch(libraries[0], 'bytecode', ['-cp', this.classes, 'Training', 'brief']);
  }

  private async train(library: ClassLibrary): Promise<void> {
    await this.launch(library, 'library', [...TRAINING_FLAGS, '-cp', this.classes, 'Training']);
    await this.launch(library, 'boot', [...BOOT_FLAGS, '--dry-run', '-cp', this.classes, 'Training']);
    if (hasCompiler(library)) await this.launch(library, 'library', [...TRAINING_FLAGS, ...javac('out')]);
  }

  /** Nothing of this user's environment is to shape the result. */
  private async launch({ home }: ClassLibrary, step: Step | undefined, args: readonly string[]): Promise<void> {
    const { PATH, SystemRoot, TSJAVA_HOST } = process.env;
    await promisify(execFile)(process.execPath, [artifactPath('tsjava.cjs'), '--java-home', home, ...args], {
      cwd: mkdtempSync(join(this.work, 'run-')),
      env: {
        PATH,
        SystemRoot,
        TSJAVA_HOST,
        LC_ALL: 'C.UTF-8',
        TSJAVA_PREBUILT_DIR: this.folder,
        TSJAVA_PREBUILD: step,
      },
      timeout: STEP_LIMIT_MILLIS,
    });
  }
}

function javac(out: string): string[] {
  const options = ['-encoding', 'UTF-8', '-source', '17', '-target', '17', '-nowarn', '-d', out];
  return ['-m', 'jdk.compiler/com.sun.tools.javac.Main', ...options, ...SOURCES];
}

function hasCompiler(library: ClassLibrary): boolean {
  const image = openImage(library);
  const hasModules = ['jdk.compiler', 'java.logging', 'java.xml'].every((name) => image.hasModule(name));
  image.close();
  return hasModules;
}

/** The one that `TSJAVA_JAVA_HOME` names, and the newest of each release. */
function librariesToTrain(local: readonly ClassLibrary[]): ClassLibrary[] {
  const named = process.env.TSJAVA_JAVA_HOME ? [findLibrary(undefined, process.env)] : [];
  const newest = local.filter((library) => library === local.find(({ feature }) => feature === library.feature));
  return [...new Map([...newest, ...named].map((library) => [prebuiltFolderName(library), library])).values()];
}

/** Whether a folder has all that would be made of this subject. If not, it is emptied. */
function isUpToDate(folder: string, subject: string): boolean {
  const file = join(folder, SUBJECT_FILE);
  if (existsSync(file) && readFileSync(file, 'utf8') === subject) return true;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return false;
}

await runScript(async () => {
  // Windows' library cannot be run on another system, and no other library's snapshots are packed with it.
  if (!HAS_CHECKSUMS || (process.env.TSJAVA_PACK_WINDOWS && !IS_WINDOWS)) return 0;
  const folder = prebuiltFolderPath(process.env);
  const stamp = stampOf(readFileSync(artifactPath(VM_BUNDLE.source), 'latin1'));
  const build = stamp + checksum(SOURCES.map((file) => readFileSync(file)).join());
  if (!isUpToDate(folder, build)) writeFileSync(join(folder, SUBJECT_FILE), build);

  const local = localLibraries(process.env);
  const folderOf = (library: ClassLibrary): string => join(folder, prebuiltFolderName(library));
  const libraries = librariesToTrain(local).filter((each) => !isUpToDate(folderOf(each), String(libraryTime(each))));
  const compiler = libraries.length > 0 && local.findLast(hasCompiler);
  if (!compiler) return 0;

  console.error(`Prebuilding the cache for Java ${libraries.map(({ version }) => version).join(' and ')}`);
  const work = mkdtempSync(join(tmpdir(), 'tsjava-prebuild-'));
  try {
    await new Prebuild(folder, work).run(libraries, compiler);
    for (const each of libraries) writeFileSync(join(folderOf(each), SUBJECT_FILE), String(libraryTime(each)));
  } catch (error) {
    console.error(`Warning: first launches will be slow, because this failed: ${(error as Error).message}`);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return 0;
});
