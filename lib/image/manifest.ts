import { DamagedArchiveError, ZipArchive } from './zip-archive.ts';

/** The attributes of a manifest's main section, by name in lower case. */
export type Manifest = ReadonlyMap<string, string>;

/** Parses the main section by the JAR specification, under which a last line with no line end does not count. */
export function parseManifest(bytes: Buffer): Manifest {
  // A line may be folded in the middle of a character, so it is unfolded before it is decoded.
  const unfolded = bytes.toString('latin1').replace(/(?<=[^\r\n])(?:\r\n|\r|\n) /g, '');
  const attributes = new Map<string, string>();
  for (const line of unfolded.split(/\r\n|\r|\n/).slice(0, -1)) {
    if (line === '') break;
    const colon = line.indexOf(':');
    if (colon < 0 || line[colon + 1] !== ' ') throw new DamagedArchiveError(`bad manifest line: ${line}`);
    attributes.set(line.slice(0, colon).toLowerCase(), Buffer.from(line.slice(colon + 2), 'latin1').toString());
  }
  return attributes;
}

/** Throws `DamagedArchiveError` if the file is no jar or has no manifest that can be read. */
export function readManifest(jar: string): Manifest {
  const archive = ZipArchive.open(jar);
  try {
    if (archive.hasTrailingBytes) throw new DamagedArchiveError('the archive does not end where its end record says');
    const bytes = archive.read('META-INF/MANIFEST.MF');
    if (!bytes) throw new DamagedArchiveError('no manifest');
    return parseManifest(bytes);
  } finally {
    archive.close();
  }
}
