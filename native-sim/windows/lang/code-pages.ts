/** The names that Java has for Windows' code pages. */

const UTF_8 = 65001;
const OWN_NAMES: Readonly<Record<number, string | undefined>> = {
  // A locale that has only Unicode.
  0: 'UTF-8',
  874: 'MS874',
  932: 'MS932',
  936: 'GBK',
  949: 'MS949',
  950: 'MS950',
  1361: 'MS1361',
  54936: 'GB18030',
  [UTF_8]: 'UTF-8',
};
const ASIAN_CONSOLE_PAGES = { first: 874, last: 950 };

export function ansiEncoding(codePage: number): string {
  return OWN_NAMES[codePage] ?? `Cp${codePage}`;
}

/** Undefined for a process that has no console, whose code page is 0. */
export function consoleEncoding(codePage: number): string | undefined {
  if (codePage === 0) return undefined;
  if (codePage === UTF_8) return 'UTF-8';
  const isAsian = codePage >= ASIAN_CONSOLE_PAGES.first && codePage <= ASIAN_CONSOLE_PAGES.last;
  return `${isAsian ? 'ms' : 'cp'}${codePage}`;
}
