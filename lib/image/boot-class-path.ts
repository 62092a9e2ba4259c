import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { JImage } from './jimage.ts';
import type { BootClassFile, BootClassPath, ImagePlace } from './library.ts';
import { ZipArchive } from './zip-archive.ts';

/** A folder or a jar, opened on first use. As in HotSpot, one that cannot be read holds no classes. */
class PathEntry {
  private reader: ((file: string) => Uint8Array | undefined) | undefined;

  constructor(readonly path: string) {}

  read(file: string): Uint8Array | undefined {
    try {
      this.reader ??= this.open();
      return this.reader(file);
    } catch {
      return undefined;
    }
  }

  private open(): (file: string) => Uint8Array | undefined {
    if (statSync(this.path).isDirectory()) return (file) => readFileSync(join(this.path, file));
    const archive = ZipArchive.open(this.path);
    return (file) => archive.read(file);
  }
}

function search(entries: readonly PathEntry[], file: string, module?: string): BootClassFile | undefined {
  for (const entry of entries) {
    const bytes = entry.read(file);
    if (bytes) return { bytes, module, source: entry.path };
  }
  return undefined;
}

/** The boot loader's classes: the module image, with `--patch-module` before it and `-Xbootclasspath/a` after. */
export class ImageClassPath implements BootClassPath {
  private readonly patches = new Map<string, PathEntry[]>();
  private readonly appended: PathEntry[] = [];

  constructor(private readonly image: JImage) {}

  patch(module: string, paths: readonly string[]): void {
    const entries = paths.map((path) => new PathEntry(path));
    this.patches.set(module, entries);
  }

  append(path: string): void {
    this.appended.push(new PathEntry(path));
  }

  find(internalName: string, module?: string | null): BootClassFile | undefined {
    const file = `${internalName}.class`;
    if (module === null) return search(this.appended, file);
    if (module !== undefined) return this.findInModule(module, file);
    // A patch may add a package that the image does not know, and java.base is loaded before any module is defined.
    const owner = this.image.moduleOf(file.slice(0, Math.max(0, file.lastIndexOf('/')))) ?? 'java.base';
    return this.findInModule(owner, file) ?? search(this.appended, file);
  }

  placeOf(internalName: string, module: string): ImagePlace | undefined {
    return this.image.placeOf(`/${module}/${internalName}.class`);
  }

  readPlace(place: ImagePlace): Uint8Array {
    return this.image.readPlace(place);
  }

  private findInModule(module: string, file: string): BootClassFile | undefined {
    const patches = this.patches.get(module);
    const patched = patches && search(patches, file, module);
    if (patched) return patched;
    const bytes = this.image.read(`/${module}/${file}`);
    return bytes && { bytes, module, source: `jrt:/${module}` };
  }
}
