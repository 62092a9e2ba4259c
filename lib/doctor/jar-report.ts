/** Judges whether a jar can run. A reference to a missing feature is only a warning, since the code may never run. */
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { linuxLibc } from '../host/koffi.ts';
import { describeSystemError } from '../host/system-error.ts';
import type { JImage } from '../image/jimage.ts';
import type { ClassLibrary } from '../image/library.ts';
import { openImage } from '../launcher/class-library.ts';
import { JarReader, RefusedJar } from './jar-contents.ts';
import { JarSurvey } from './jar-survey.ts';
import { canCallC, featuresMissingOn } from './missing-features.ts';
import type { FeatureUse, HostReport, JarReport, NativeLibrary } from './report.ts';

const EXAMPLES_SHOWN = 3;

const dotted = (name: string): string => name.replaceAll('/', '.');
const slashed = (name: string): string => name.trim().replaceAll('.', '/');

/** The files and folders that the manifest adds to the class path. */
function classPathOf(jar: string, { manifest }: JarSurvey): string[] {
  const urls = manifest?.get('class-path')?.split(/\s+/).filter(Boolean) ?? [];
  return [...new Set(urls)].flatMap((url) => {
    try {
      return fileURLToPath(new URL(url, pathToFileURL(jar)));
    } catch {
      return [];
    }
  });
}

/** Surveys the jar and those on its class path, and gives the folders there. */
async function survey(jar: string, found: JarSurvey): Promise<string[]> {
  const reader = new JarReader(found);
  await reader.readFile(jar);
  const paths = classPathOf(jar, found);
  const folders = paths.filter((path) => existsSync(path) && statSync(path).isDirectory());
  for (const path of paths.filter((each) => !folders.includes(each))) {
    await reader.readFile(path, `${path}!/`).catch((error) => {
      found.unreadableJar(`${path}, on the manifest's Class-Path,`, reasonOf(error));
    });
  }
  return folders;
}

function reasonOf(error: unknown): string {
  return error instanceof RefusedJar ? error.message : `cannot be read: ${describeSystemError(error)}`;
}

/**
 * A class that is too new is a problem if it is the main class, or one that this names. Many a jar that runs has newer
 * classes further off, for a feature that few use.
 */
function judgeReleases(
  found: JarSurvey,
  roots: readonly string[],
  feature: number,
): Pick<JarReport, 'problems' | 'warnings'> {
  const unloadable = [...found.classes.values()].filter(({ release, usesPreview }) => release > feature || usesPreview);
  const reached = new Set(roots.flatMap((root) => found.classes.get(root)?.classes ?? []));
  const needed = unloadable.find(({ name }) => reached.has(name));
  const example = needed ?? unloadable[0];
  if (!example) return { problems: [], warnings: [] };
  const { name, release, usesPreview } = example;
  const needs = `${dotted(name)} needs Java ${release}${usesPreview ? ' with --enable-preview' : ''}`;
  if (release === feature) return { problems: [], warnings: [needs] };
  const fault = `${needs}, and the class library is Java ${feature}`;
  return needed
    ? { problems: [fault], warnings: [] }
    : { problems: [], warnings: [`${fault}; the program fails if it loads that class`] };
}

function mainClassProblems(
  mainClass: string | undefined,
  found: JarSurvey,
  folders: readonly string[],
  image?: JImage,
): string[] {
  if (!mainClass) return [found.manifest ? 'its manifest names no Main-Class' : 'it has no manifest'];
  const file = `${slashed(mainClass)}.class`;
  const isFound =
    found.classPathEntries.has(file) ||
    folders.some((folder) => existsSync(join(folder, file))) ||
    image?.moduleOf(file.slice(0, Math.max(file.lastIndexOf('/'), 0))) !== undefined;
  return isFound ? [] : [`its main class, ${mainClass}, is missing or damaged`];
}

function usesOf(feature: string, matches: (name: string) => boolean, { libraryUses }: JarSurvey): FeatureUse[] {
  const users = new Set([...libraryUses].flatMap(([name, classes]) => (matches(name) ? classes : [])));
  return users.size === 0 ? [] : [{ feature, usedBy: [...users].slice(0, EXAMPLES_SHOWN).map(dotted) }];
}

/** A slim library leaves out modules. Only `java.*` packages count, since any other may come from elsewhere. */
function missingPackages(found: JarSurvey, image: JImage): FeatureUse[] {
  const packageOf = (name: string): string => name.slice(0, name.lastIndexOf('/'));
  const packages = new Set([...found.libraryUses.keys()].filter((name) => name.startsWith('java/')).map(packageOf));
  return [...packages]
    .filter((name) => image.moduleOf(name) === undefined)
    .flatMap((name) =>
      usesOf(`${dotted(name)}, which this class library lacks`, (used) => packageOf(used) === name, found),
    );
}

function nativeWarnings(libraries: readonly NativeLibrary[], host: HostReport): string[] {
  if (libraries.length === 0) return [];
  if (!canCallC(host)) return ['it has native libraries, which tsjava can load only on Linux with koffi'];
  const here = `Linux (${linuxLibc()})`;
  const fits = ({ system, processors }: NativeLibrary): boolean =>
    (system === 'Linux' || system === here) && processors.includes(process.arch);
  return libraries.some(fits) ? [] : [`none of its native libraries is for ${here} ${process.arch}`];
}

export async function examineJar(
  path: string,
  library: ClassLibrary | undefined,
  host: HostReport,
): Promise<JarReport> {
  const feature = library?.feature ?? Number.POSITIVE_INFINITY;
  const found = new JarSurvey(feature);
  let folders: string[];
  try {
    folders = await survey(path, found);
  } catch (error) {
    return { path, warnings: [], problems: [`${path} ${reasonOf(error)}`] };
  }
  const isLibraryUsable = library && host.checks[0].status === 'ok';
  const image = isLibraryUsable ? openImage(library) : undefined;
  const mainClass = found.manifest?.get('main-class')?.trim();
  // Spring Boot's main class is a loader, which goes on to the `Start-Class`.
  const roots = [mainClass, found.manifest?.get('start-class')].flatMap((name) => (name ? slashed(name) : []));
  const releases = judgeReleases(found, roots, feature);
  const missingFeatures = [
    ...Object.entries(featuresMissingOn(host)).flatMap(([name, pattern]) =>
      usesOf(name, (used) => pattern.test(used), found),
    ),
    ...(image ? missingPackages(found, image) : []),
  ];
  const problems = [...mainClassProblems(mainClass, found, folders, image), ...releases.problems];
  image?.close();
  return {
    path,
    mainClass,
    release: [...found.classes.values()].reduce((newest, { release }) => Math.max(newest, release), 0) || undefined,
    classes: found.classes.size,
    nestedJars: found.nestedJars,
    nativeLibraries: found.nativeLibraries,
    missingFeatures,
    warnings: [
      ...found.unreadable.slice(0, EXAMPLES_SHOWN),
      ...releases.warnings,
      ...nativeWarnings(found.nativeLibraries, host),
      ...(missingFeatures.length > 0 ? ['it refers to features that are missing here, and fails if it uses them'] : []),
    ],
    problems: problems.map((problem) => `${path}: ${problem}`),
  };
}
