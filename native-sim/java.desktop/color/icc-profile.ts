/** The bytes of an ICC profile: a header, a directory of tags, and their data. */

export const HEADER_BYTES = 128;
/** The signature by which Java code names the header. */
export const HEADER_TAG = 0x68656164;

const Directory = { count: HEADER_BYTES, entries: HEADER_BYTES + 4 } as const;
const Entry = { signature: 0, offset: 4, size: 8, SIZE: 12 } as const;

/**
 * The parts of the header that a program can change: from the version to the connection space, from the flags to the
 * rendering intent, and the profile's id.
 */
const SETTABLE = [
  [8, 24],
  [44, 68],
  [84, 100],
];

/** The profile must have a whole directory. A tag that lies outside the profile is left out. */
export function tagsOf(profile: Buffer): Map<number, Buffer> {
  const tags = new Map<number, Buffer>();
  for (let index = 0; index < profile.readUInt32BE(Directory.count); index++) {
    const entry = Directory.entries + index * Entry.SIZE;
    const [offset, size] = [profile.readUInt32BE(entry + Entry.offset), profile.readUInt32BE(entry + Entry.size)];
    const signature = profile.readInt32BE(entry + Entry.signature);
    if (offset > 0 && size > 0 && offset + size <= profile.length && !tags.has(signature)) {
      tags.set(signature, profile.subarray(offset, offset + size));
    }
  }
  return tags;
}

export function withHeader(profile: Buffer, header: Buffer): Buffer {
  const changed = Buffer.from(profile);
  for (const [start, end] of SETTABLE) header.copy(changed, start, start, end);
  return changed;
}

export function withTag(profile: Buffer, signature: number, data: Buffer): Buffer {
  const tags = [...tagsOf(profile).set(signature, data)];
  const padded = (size: number): number => Math.ceil(size / 4) * 4;
  let offset = Directory.entries + tags.length * Entry.SIZE;
  const changed = Buffer.alloc(tags.reduce((size, [, { length }]) => size + padded(length), offset));
  profile.copy(changed, 0, 0, HEADER_BYTES);
  changed.writeUInt32BE(changed.length);
  changed.writeUInt32BE(tags.length, Directory.count);
  for (const [index, [tag, content]] of tags.entries()) {
    const entry = Directory.entries + index * Entry.SIZE;
    changed.writeInt32BE(tag, entry + Entry.signature);
    changed.writeUInt32BE(offset, entry + Entry.offset);
    changed.writeUInt32BE(content.length, entry + Entry.size);
    content.copy(changed, offset);
    offset += padded(content.length);
  }
  return changed;
}
