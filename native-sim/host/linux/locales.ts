/** The locales of the C library. Looking at glibc's files spares a UTF-8 run the load of koffi at start-up. */
import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { linuxLibc } from '../../../lib/host/koffi.ts';
import { ASCII, encodingInName, isPosixLocale } from '../locale-names.ts';
import { hasLibc, libc } from './libc.ts';

const LOCALE_FOLDER = '/usr/lib/locale';
const ArchiveHeader = { namesOffset: 20, namesBytes: 24, bytes: 28 } as const;
const LC_CTYPE_MASK = 1;
const CODESET = 14;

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

function isInstalled(locale: string): boolean {
  const stored = storedName(locale);
  const folders = [...(process.env.LOCPATH?.split(':') ?? []), LOCALE_FOLDER];
  const isIn = (folder: string): boolean => [locale, stored].some((name) => existsSync(`${folder}/${name}/LC_CTYPE`));
  return folders.some(isIn) || archivedNames().includes(stored);
}

export function encodingOfLocale(locale: string): string | undefined {
  if (isPosixLocale(locale)) return ASCII;
  // musl has no locale files: it takes any name, and every locale but C is UTF-8.
  if (storedName(locale) === 'C.utf8' || linuxLibc() === 'musl') return 'UTF-8';
  if (!isInstalled(locale)) return undefined;
  const named = encodingInName(locale);
  if (named === 'UTF-8') return named;
  const handle = hasLibc() ? libc<bigint | null>('newlocale', LC_CTYPE_MASK, locale, null) : null;
  return handle ? libc<string>('nl_langinfo_l', CODESET, handle) : (named ?? 'ISO-8859-1');
}

export function defaultLocale(): string {
  return linuxLibc() === 'musl' ? 'C.UTF-8' : 'C';
}
