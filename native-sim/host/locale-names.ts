/** What the name of a locale, such as `de_CH.UTF-8@euro`, tells by itself. */

/** The name under which `java` reports ASCII. */
export const ASCII = 'ANSI_X3.4-1968';

export function isPosixLocale(locale: string): boolean {
  return locale === 'C' || locale === 'POSIX';
}

export function encodingInName(locale: string): string | undefined {
  const encoding = locale.match(/\.([^@]+)/)?.[1];
  return encoding && /^utf-?8$/i.test(encoding) ? 'UTF-8' : encoding;
}
