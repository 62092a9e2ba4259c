/** Options from before Java 1.2 that the launcher still translates for the VM. What it says of them depends on the release. */
import { STDERR, writeFully } from '../host/write-fully.ts';

const RENAMED = new Map([
  ['-verbosegc', '-verbose:gc'],
  ['-debug', '-Xdebug'],
  ['-noclassgc', '-Xnoclassgc'],
  ['-verify', '-Xverify:all'],
  ['-verifyremote', '-Xverify:remote'],
]);
const DROPPED_IN_17 = ['-cs', '-checksource', '-noasyncgc'];

function warn(text: string): void {
  writeFully(STDERR, `Warning: ${text}\n`);
}

function warnOfDeprecation(name: string): void {
  warn(`${name} option is deprecated and may be removed in a future release.`);
}

/** The words, none or one, that the VM gets for a word of the command line. */
export function modernSpelling(word: string, release: number): string[] {
  if (word === '-noverify') return ['-Xverify:none'];
  // This has had its effect already. 17 passes it on all the same, and its VM refuses it.
  if (word === '--disable-@files' && release > 17) return [];

  const sizeOption = /^-(mx|ms|ss)/.exec(word)?.[0];
  const renamed = sizeOption ? `-X${word.slice(1)}` : RENAMED.get(word);
  if (renamed) {
    if (release === 17) return [renamed];
    warnOfDeprecation(sizeOption ?? word);
    return word === '-debug' ? [] : [renamed];
  }
  if (release === 17 && word === '-Xfuture') {
    warnOfDeprecation(word);
    return ['-Xverify:all'];
  }
  if (release === 17 && DROPPED_IN_17.includes(word)) {
    warn(`${word} option is no longer supported.`);
    return [];
  }
  return [word];
}
