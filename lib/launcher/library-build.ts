import { Version } from '../version.ts';
import type { BootClassPath } from '../vm-options.ts';

/** Which build a class library is. */
export interface LibraryBuild {
  /** As in `openjdk`. */
  readonly launcherName: string;
  readonly runtimeName: string;
  /** The vendor's own name for the build, or the empty string. */
  readonly vendorVersion: string;
  readonly version: Version;
  readonly releaseDate: string;
}

export function readLibraryBuild(_classPath: BootClassPath): LibraryBuild {
  throw new Error(`${Version.name}: reading the library's build needs the class file parser`);
}
