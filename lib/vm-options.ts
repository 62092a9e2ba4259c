import type { VmFlags } from './flags/vm-flags.ts';
import type { Log } from './logging/log.ts';

/** All that a VM is made from. The launcher derives it from the command line and the environment. */
export interface VmOptions {
  readonly library: ClassLibrary;
  readonly bootClassPath: BootClassPath;
  /** What `SystemProps.Raw.vmProperties` returns. */
  readonly properties: ReadonlyMap<string, string>;
  /** What `RuntimeMXBean.getInputArguments` returns. */
  readonly inputArguments: readonly string[];
  readonly flags: VmFlags;
  readonly log: Log;
  readonly assertions: Assertions;
  readonly enablePreview: boolean;
  /** False under `--finalization=disabled`. */
  readonly enableFinalization: boolean;
  readonly agents: readonly JavaAgent[];
  /** Where boot snapshots are kept, unless they are not. */
  readonly cacheFolder?: string;
}

/** The data files of a JDK. */
export interface ClassLibrary {
  /** The value of `java.home`. */
  readonly home: string;
  readonly feature: 17 | 25;
  /** As in `17.0.15`. */
  readonly version: string;
  /** It is the one inside the package. */
  readonly isBundled?: boolean;
}

export interface BootClassFile {
  readonly bytes: Uint8Array;
  /** Undefined for a class of the appended path, which is in the boot loader's unnamed module. */
  readonly module: string | undefined;
  /** Where it came from, as `-verbose:class` shows it: `jrt:/java.base` or a path. */
  readonly source: string;
}

export type ImagePlace = readonly [start: number, length: number];

export interface BootClassPath {
  /**
   * Looks in a module's patches and then in the image, and failing that in the appended path. The image holds the
   * modules of other loaders too, so a VM that knows which module has the package should say so: a name searches
   * only that module, and null only the appended path. Otherwise any module of the image will do.
   */
  find(internalName: string, module?: string | null): BootClassFile | undefined;
  /** Where a class lies in the image, if it can be read from there as it is. */
  placeOf(internalName: string, module: string): ImagePlace | undefined;
  readPlace(place: ImagePlace): Uint8Array;
  /** Adds a jar or a folder to the end of the path. */
  append(path: string): void;
}

export interface AssertionDirective {
  /** A binary name, with dots. The unnamed package is the empty string. */
  readonly name: string;
  readonly enabled: boolean;
}

export interface Assertions {
  /** In command-line order, as `ClassLoader.retrieveDirectives` returns them. */
  readonly classes: readonly AssertionDirective[];
  readonly packages: readonly AssertionDirective[];
  /** The default for classes other than the boot loader's. */
  readonly userDefault: boolean;
  /** The name may have dots or slashes. A system class is one of the boot loader. */
  enabledFor(className: string, isSystemClass: boolean): boolean;
}

/** One `-javaagent:JAR=OPTIONS`. */
export interface JavaAgent {
  readonly jar: string;
  readonly options: string | undefined;
}
