/** The locales that glibc has installed. Looking at its files spares a UTF-8 run the load of koffi at start-up. */
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { hasLibc, libc } from './libc.ts';

const LOCALE_FOLDER = '/usr/lib/locale';
const ArchiveHeader = { namesOffset: 20, namesBytes: 24, bytes: 28 } as const;
const LC_CTYPE_MASK = 1;
const CODESET = 14;

export const ASCII = 'ANSI_X3.4-1968';

/** `en_US.UTF-8` is stored as `en_US.utf8`. */
function storedName(locale: string): string {
  return locale.replace(/\.[^@]*/, (codeset) => `.${codeset.toLowerCase().replace(/[^a-z0-9]/g, '')}`);
}

function archivedNames(): string[] {
  const path = `${LOCALE_FOLDER}/locale-archive`;
  if (!existsSync(path)) return [];
  const fd = openSync(path, 'r');
  try {
    const header = Buffer.alloc(ArchiveHeader.bytes);
    readSync(fd, header, 0, header.length, 0);
    const names = Buffer.alloc(header.readUInt32LE(ArchiveHeader.namesBytes));
    readSync(fd, names, 0, names.length, header.readUInt32LE(ArchiveHeader.namesOffset));
    return names.toString('latin1').split('\0');
  } finally {
    closeSync(fd);
  }
}

export function isLocaleInstalled(locale: string): boolean {
  const stored = storedName(locale);
  if (stored === 'C' || stored === 'POSIX' || stored === 'C.utf8') return true;
  const folders = [...(process.env.LOCPATH?.split(':') ?? []), LOCALE_FOLDER];
  const isIn = (folder: string): boolean => [locale, stored].some((name) => existsSync(`${folder}/${name}/LC_CTYPE`));
  return folders.some(isIn) || archivedNames().includes(stored);
}

/** The character set of an installed locale. */
export function codesetOf(locale: string): string {
  if (locale === 'C' || locale === 'POSIX') return ASCII;
  if (/\.utf8(@|$)/.test(storedName(locale))) return 'UTF-8';
  const handle = hasLibc() ? libc<bigint | null>('newlocale', LC_CTYPE_MASK, locale, null) : null;
  if (handle) return libc<string>('nl_langinfo_l', CODESET, handle);
  return locale.match(/\.([^@]+)/)?.[1] ?? 'ISO-8859-1';
}
