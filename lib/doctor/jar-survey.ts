/** Gathers what a jar holds and refers to, entry by entry. */
import { type Manifest, parseManifest } from '../image/manifest.ts';
import { type ClassSummary, summarizeClass } from './class-summary.ts';
import type { JarVisitor } from './jar-contents.ts';
import { NATIVE_LIBRARY_NAME, targetOf } from './native-formats.ts';
import type { NativeLibrary } from './report.ts';

const MANIFEST = 'META-INF/MANIFEST.MF';
const VERSIONED = /^META-INF\/versions\/(\d+)\//;
const LIBRARY_CLASS = /^(javax?|javafx|jdk|sun|com\/sun)\//;
const EXAMPLES_KEPT = 3;

export class JarSurvey implements JarVisitor {
  manifest: Manifest | undefined;
  /** By name. As on a class path, the first of a name counts. */
  readonly classes = new Map<string, Omit<ClassSummary, 'methods'>>();
  /** The paths of the class files that the application's own loader can see. */
  readonly classPathEntries = new Set<string>();
  readonly nestedJars: string[] = [];
  readonly nativeLibraries: NativeLibrary[] = [];
  readonly unreadable: string[] = [];
  /** Each class and method of the JDK that is referred to, with the first classes that do. */
  readonly libraryUses = new Map<string, string[]>();

  /** `release` decides which classes of a multi-release jar apply. */
  constructor(private readonly release: number) {}

  wants(name: string): boolean {
    if (name === MANIFEST || NATIVE_LIBRARY_NAME.test(name)) return true;
    const appliesHere = Number(VERSIONED.exec(name)?.[1] ?? 0) <= this.release;
    return name.endsWith('.class') && !name.endsWith('module-info.class') && appliesHere;
  }

  entry(container: string, name: string, bytes: Buffer): void {
    if (name.endsWith('.class')) this.addClass(container, name, bytes);
    else if (name !== MANIFEST) this.nativeLibraries.push({ path: container + name, ...targetOf(bytes) });
    else if (container === '') this.manifest ??= parseManifest(bytes);
  }

  nestedJar(path: string): void {
    this.nestedJars.push(path);
  }

  unreadableJar(path: string, reason: string): void {
    this.unreadable.push(`${path} ${reason}`);
  }

  private addClass(container: string, path: string, bytes: Buffer): void {
    const summary = summarizeClass(bytes);
    if (!summary) {
      this.unreadable.push(`${container}${path} is not a class file`);
      return;
    }
    const { methods, ...kept } = summary;
    if (!this.nestedJars.includes(container.slice(0, -2))) this.classPathEntries.add(path.replace(VERSIONED, ''));
    // A versioned class is an alternative, so it raises neither the count nor the release that the jar needs.
    if (!VERSIONED.test(path) && !this.classes.has(kept.name)) this.classes.set(kept.name, kept);
    for (const used of [...kept.classes, ...methods].filter((name) => LIBRARY_CLASS.test(name))) {
      const users = this.libraryUses.get(used) ?? [];
      if (users.length < EXAMPLES_KEPT) this.libraryUses.set(used, [...users, kept.name]);
    }
  }
}
