import { lazy } from '../host/lazy.ts';
import type { JavaOption } from './option.ts';
import { OPTIONS } from './options.ts';

// Loading commander takes a third of the time in which `java` starts, so an ordinary launch does without it.
const commander = lazy<typeof import('commander')>('commander');

const WIDTH = 100;
const TERM_WIDTH = 32;

export const USAGES: readonly string[] = [
  '[options] <class> [arguments]',
  '[options] -jar <file> [arguments]',
  '[options] -m <module>[/<class>] [arguments]',
  '[options] <source file> [arguments]',
];

/** An option's spellings and its value, as they are listed. */
export function synopsisOf({ names, value = '', needs }: JavaOption): string {
  return `${names.join(', ')}${needs === undefined ? '' : ' '}${value}`;
}

export function descriptionOf({ help, release }: JavaOption): string {
  return release === undefined ? `${help}` : `${help} Only on release ${release}.`;
}

export function listedOptions(extra: boolean): JavaOption[] {
  return OPTIONS.filter((option) => option.help !== undefined && (option.extra ?? false) === extra);
}

function optionList(heading: string, extra: boolean): string {
  const help = new (commander().Help)();
  help.prepareContext({ helpWidth: WIDTH });
  const items = listedOptions(extra).map((option) => {
    const synopsis = synopsisOf(option);
    const fits = synopsis.length <= TERM_WIDTH;
    const item = help.formatItem(fits ? synopsis : ' ', TERM_WIDTH, descriptionOf(option), help);
    return fits ? item : `  ${synopsis}\n${item}`;
  });
  return help.formatItemList(heading, items, help).join('\n');
}

export function standardHelp(): string {
  return `Usage: ${USAGES.map((usage) => `tsjava ${usage}`).join('\n   or: ')}

Runs a Java program, as the java command does.

${optionList('Options:', false)}
Before the program's name, @<file> stands for the arguments in that file, until --disable-@files.
`;
}

export function extraHelp(): string {
  return `${optionList('Extra options:', true)}
"man tsjava" describes the flags, and -XX:+PrintFlagsFinal lists their values.
`;
}
