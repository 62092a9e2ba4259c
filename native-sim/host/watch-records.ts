/** What reading a `FolderWatcher` gives: records of a fixed part, each followed by a name that is padded with NUL. */
export const WatchRecord = { watch: 0, change: 4, cookie: 8, nameBytes: 12, name: 16, bytes: 16 } as const;

/** The bits that the Unix class library has compiled in. */
export const Change = {
  modified: 0x2,
  created: 0x100,
  deleted: 0x200,
  /** Changes were lost. */
  overflow: 0x4000,
  /** The watch has ended, as when its folder is deleted. */
  ended: 0x8000,
} as const;

const NAME_ALIGNMENT = 16;

export function watchRecord(watch: number, change: number, name: Buffer = Buffer.alloc(0)): Buffer {
  const nameBytes = name.length === 0 ? 0 : Math.ceil((name.length + 1) / NAME_ALIGNMENT) * NAME_ALIGNMENT;
  const record = Buffer.alloc(WatchRecord.bytes + nameBytes);
  record.writeInt32LE(watch, WatchRecord.watch);
  record.writeInt32LE(change, WatchRecord.change);
  record.writeInt32LE(nameBytes, WatchRecord.nameBytes);
  record.set(name, WatchRecord.name);
  return record;
}
