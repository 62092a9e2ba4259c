import { initialEnvironment } from './linux/procfs.ts';

/** The environment as `NAME=value` in bytes. Where Node could not decode an entry, the original bytes are found again. */
export function environmentEntries(): Buffer[] {
  return Object.entries(process.env).map(([name, value]) => {
    const entry = `${name}=${value}`;
    const original = entry.includes('\ufffd')
      ? initialEnvironment().find((bytes) => bytes.toString() === entry)
      : undefined;
    return original ?? Buffer.from(entry);
  });
}
