import type { Machine } from './host.ts';

/**
 * The environment as `NAME=value` in bytes. `process.env` spoils an entry that is not UTF-8, and has no value for a
 * name that is a number, so those are taken from the entries that the process started with.
 */
export function environmentEntries(machine: Machine): Buffer[] {
  return Object.getOwnPropertyNames(process.env).flatMap((name) => {
    const value = process.env[name];
    const entry = `${name}=${value ?? ''}`;
    if (value !== undefined && !entry.includes('\ufffd')) return Buffer.from(entry);
    const isOriginal = (text: string): boolean => (value === undefined ? text.startsWith(entry) : text === entry);
    const original = machine.initialEnvironment().find((bytes) => isOriginal(bytes.toString()));
    return original ?? (value === undefined ? [] : Buffer.from(entry));
  });
}
