/** The doctor's report, which `--json` prints as it is. docs/doctor.md describes it for users. */

export interface Report {
  readonly tsjava: string;
  readonly node: NodeReport;
  readonly library: LibraryReport;
  readonly host: HostReport;
  readonly cache: CacheReport;
  readonly jar: JarReport | undefined;
  readonly problems: readonly string[];
  readonly ok: boolean;
}

export interface NodeReport {
  readonly runtime: 'Node' | 'Bun';
  readonly version: string;
  readonly path: string;
  readonly platform: string;
  readonly architecture: string;
  readonly systemRelease: string;
  readonly libc: string | undefined;
}

export type LibraryReport =
  | { readonly home: string; readonly version: string; readonly release: number; readonly chosenBecause: string }
  | { readonly problem: string };

/** A `limited` feature works with one of the documented restrictions. */
export interface Check {
  readonly name: string;
  readonly status: 'ok' | 'limited' | 'failed';
  readonly detail?: string;
}

export interface HostChoice {
  readonly layer: 'linux' | 'portable' | 'windows' | 'unknown';
  readonly chosenBecause: string;
  /** Its version, if it loads. */
  readonly koffi: string | undefined;
}

export interface HostReport extends HostChoice {
  readonly checks: readonly Check[];
}

export interface CacheReport {
  readonly folder: string | undefined;
  readonly state: string;
  readonly files: number;
  readonly bytes: number;
}

export interface NativeLibrary {
  /** Inside a nested jar, as in `lib/a.jar!/liba.so`. */
  readonly path: string;
  readonly system: string;
  readonly processors: readonly string[];
}

export interface FeatureUse {
  readonly feature: string;
  /** The first few classes that refer to it. */
  readonly usedBy: readonly string[];
}

export interface JarReport {
  readonly path: string;
  readonly mainClass?: string;
  /** The newest release that any class needs, apart from those that a multi-release jar keeps for later ones. */
  readonly release?: number;
  readonly classes?: number;
  readonly nestedJars?: readonly string[];
  readonly nativeLibraries?: readonly NativeLibrary[];
  readonly missingFeatures?: readonly FeatureUse[];
  /** What may stop some uses of the program. */
  readonly warnings: readonly string[];
  /** What stops it from running at all. */
  readonly problems: readonly string[];
}
