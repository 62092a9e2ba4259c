/** Reads the names and the style of the fonts in a TrueType or OpenType file, and no more of it than that takes. */
import { closeSync, openSync, readSync } from 'node:fs';

export interface FontEntry {
  readonly path: string;
  /** The family of up to four styles that Java 2D knows, and then any wider family that it is part of. */
  readonly families: readonly string[];
  readonly style: string;
  readonly fullName: string;
  /** 400 is regular and 700 bold. */
  readonly weight: number;
  /** 5 is normal; less is condensed. */
  readonly width: number;
  readonly isItalic: boolean;
}

type Read = (offset: number, length: number) => Buffer;

const Collection = { count: 8, offsets: 12, MOST_FONTS: 256 } as const;
const Directory = { count: 4, entries: 12 } as const;
const TableEntry = { tag: 0, offset: 8, length: 12, SIZE: 16 } as const;
const NameTable = { count: 2, strings: 4, records: 6 } as const;
const NameRecord = { platform: 0, language: 4, id: 6, length: 8, offset: 10, SIZE: 12 } as const;
const NameId = { family: 1, style: 2, fullName: 4, widerFamily: 16 } as const;
const Os2Table = { weight: 4, width: 6 } as const;
const HeadTable = { style: 44, BOLD: 1, ITALIC: 2 } as const;

const MACINTOSH = 1;
const AMERICAN_ENGLISH = 0x409;
const LONGEST_TABLE = 1 << 18;

/** A file that is no font, or a damaged one, has no entries. */
export function fontsIn(path: string): FontEntry[] {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const read: Read = (offset, length) => {
      const bytes = Buffer.allocUnsafe(Math.min(length, LONGEST_TABLE));
      return bytes.subarray(0, readSync(descriptor as number, bytes, 0, bytes.length, offset));
    };
    return directoryOffsets(read).flatMap((offset) => describe(path, tablesAt(read, offset)) ?? []);
  } catch {
    return [];
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function directoryOffsets(read: Read): number[] {
  const header = read(0, Collection.offsets + 4 * Collection.MOST_FONTS);
  if (header.toString('latin1', 0, 4) !== 'ttcf') return [0];
  const length = Math.min(header.readUInt32BE(Collection.count), Collection.MOST_FONTS);
  return Array.from({ length }, (_, index) => header.readUInt32BE(Collection.offsets + 4 * index));
}

/** For each table by its tag, a function that reads it. */
type Tables = Map<string, () => Buffer>;

function tablesAt(read: Read, offset: number): Tables {
  const count = read(offset, Directory.entries).readUInt16BE(Directory.count);
  const entries = read(offset + Directory.entries, count * TableEntry.SIZE);
  const tables = new Map<string, () => Buffer>();
  for (let at = 0; at < entries.length; at += TableEntry.SIZE) {
    const [start, length] = [
      entries.readUInt32BE(at + TableEntry.offset),
      entries.readUInt32BE(at + TableEntry.length),
    ];
    tables.set(entries.toString('latin1', at, at + 4), () => read(start, length));
  }
  return tables;
}

/** Throws a `RangeError` if the file is cut short. */
export function tablesOfFont({ buffer, byteOffset, length }: Uint8Array, index: number): Tables {
  const read: Read = (offset, size) => Buffer.from(buffer, byteOffset, length).subarray(offset, offset + size);
  return tablesAt(read, directoryOffsets(read)[index] ?? 0);
}

function describe(path: string, tables: Tables): FontEntry | undefined {
  const [nameTable, head, os2] = ['name', 'head', 'OS/2'].map((tag) => tables.get(tag)?.());
  if (!nameTable || !head || !(tables.has('glyf') || tables.has('CFF '))) return undefined;
  const names = namesIn(nameTable);
  const family = names.get(NameId.family);
  if (!family) return undefined;
  const styleBits = head.readUInt16BE(HeadTable.style);
  return {
    path,
    families: [family, names.get(NameId.widerFamily) ?? family],
    style: names.get(NameId.style) ?? 'Regular',
    fullName: names.get(NameId.fullName) ?? family,
    weight: os2?.readUInt16BE(Os2Table.weight) ?? (styleBits & HeadTable.BOLD ? 700 : 400),
    width: os2?.readUInt16BE(Os2Table.width) ?? 5,
    isItalic: (styleBits & HeadTable.ITALIC) !== 0,
  };
}

/** The English names by their ids, or else the first in any language. */
function namesIn(table: Buffer): Map<number, string> {
  const names = new Map<number, string>();
  for (let index = 0; index < table.readUInt16BE(NameTable.count); index++) {
    const field = (offset: number): number => table.readUInt16BE(NameTable.records + index * NameRecord.SIZE + offset);
    const id = field(NameRecord.id);
    if (id > NameId.widerFamily || (names.has(id) && field(NameRecord.language) !== AMERICAN_ENGLISH)) continue;
    const start = table.readUInt16BE(NameTable.strings) + field(NameRecord.offset);
    const text = Buffer.from(table.subarray(start, start + field(NameRecord.length)));
    names.set(
      id,
      field(NameRecord.platform) === MACINTOSH ? text.toString('latin1') : text.swap16().toString('utf16le'),
    );
  }
  return names;
}
