/** What the VM knows of the class library that it runs. */

/** The data files of a JDK. */
export interface ClassLibrary {
  /** The value of `java.home`. */
  readonly home: string;
  readonly feature: 17 | 25;
  /** As in `17.0.15`. */
  readonly version: string;
  /** Who built it, as its release file says. */
  readonly implementor?: string;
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
