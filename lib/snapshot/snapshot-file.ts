/**
 * The bytes of a snapshot:
 *
 *     header | table of contents, in JSON | sections
 *
 * Each part has a checksum of its own, so that a section can be read straight into the VM's memory, or not at all.
 */
import { fstatSync, readSync } from 'node:fs';
import { checksum } from '../host/cache-folder.ts';
import { allocateToFill } from '../host/huge-pages.ts';
import { readAt } from '../host/read-at.ts';
import type { Section, Snapshot, SnapshotContent, SnapshotIndex } from './image.ts';

/** The checksum and the length of the table of contents. */
const Header = { checksum: 0, length: 4, SIZE: 8 } as const;

interface Contents {
  readonly key: string;
  readonly libraryTime: number;
  readonly index: SnapshotIndex;
  /** `start` counts from the end of the table. */
  readonly sections: Record<string, { readonly start: number; readonly length: number; readonly checksum: number }>;
}

/** One wide character would double the size of the text that every launch parses. */
function inAscii(json: string): string {
  return json.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The file's parts, in order. */
export function encodeSnapshot({ index, sections }: SnapshotContent, key: string, libraryTime: number): Uint8Array[] {
  const contents: Contents = { key, libraryTime, index, sections: {} };
  let start = 0;
  for (const [name, bytes] of Object.entries(sections)) {
    contents.sections[name] = { start, length: bytes.length, checksum: checksum(bytes) };
    start += bytes.length;
  }
  const json = Buffer.from(inAscii(JSON.stringify(contents)));
  const header = Buffer.alloc(Header.SIZE);
  header.writeUInt32LE(checksum(json), Header.checksum);
  header.writeUInt32LE(json.length, Header.length);
  return [header, json, ...Object.values(sections)];
}

/** Undefined if the table of contents is damaged, or is that of another key or time. A time of 0 matches any. */
export function readSnapshot(descriptor: number, key: string, libraryTime: number): Snapshot | undefined {
  const table = unlessUnreadable(() => readTable(descriptor));
  const contents: Contents | undefined = table && JSON.parse(table.toString('latin1'));
  if (!table || contents?.key !== key) return undefined;
  if (libraryTime !== 0 && contents.libraryTime !== libraryTime) return undefined;
  return {
    index: contents.index,
    lengthOf: (name) => contents.sections[name].length,
    read(name, target = allocateToFill(contents.sections[name].length)) {
      const section = contents.sections[name];
      if (section.length === 0) return target;
      const position = Header.SIZE + table.length + section.start;
      const count = unlessUnreadable(() => readSync(descriptor, target, 0, section.length, position));
      return count === section.length && checksum(target) === section.checksum ? target : undefined;
    },
    hasBytes(name, [start, end], bytes) {
      const position = Header.SIZE + table.length + contents.sections[name].start + start;
      return unlessUnreadable(() => readAt(descriptor, position, end - start))?.equals(bytes) ?? false;
    },
  };
}

function readTable(descriptor: number): Buffer | undefined {
  const header = readAt(descriptor, 0, Header.SIZE);
  const length = header.length === Header.SIZE ? header.readUInt32LE(Header.length) : 0;
  if (length === 0 || length > fstatSync(descriptor).size) return undefined;
  const table = readAt(descriptor, Header.SIZE, length);
  return checksum(table) === header.readUInt32LE(Header.checksum) ? table : undefined;
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** A snapshot that this launch has just made. */
export function inMemory({ index, sections }: SnapshotContent): Snapshot {
  const view = (name: Section): Buffer =>
    Buffer.from(sections[name].buffer, sections[name].byteOffset, sections[name].length);
  return {
    index,
    lengthOf: (name) => sections[name].length,
    read: view,
    hasBytes: (name, extent, bytes) =>
      view(name)
        .subarray(...extent)
        .equals(bytes),
  };
}

const NONE = new Uint8Array();

/** What a VM starts from if there is no snapshot. */
export const NOTHING: SnapshotContent = {
  index: {
    generation: 0,
    owners: {},
    variables: [],
    classEnds: [0],
    methodHolders: [0],
    classIds: [],
    primitiveIds: [],
    dormant: [],
  },
  sections: {
    control: NONE,
    intrinsics: NONE,
    classSpace: NONE,
    links: NONE,
    heap: NONE,
    classes: NONE,
    classFiles: NONE,
    programFiles: NONE,
    code: NONE,
  },
};
