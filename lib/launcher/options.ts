import { LAUNCHER_OPTIONS } from './launcher-options.ts';
import { MODULE_OPTIONS } from './module-options.ts';
import type { JavaOption } from './option.ts';
import { RUNTIME_OPTIONS } from './runtime-options.ts';

/** The one table of options, from which parsing, the help texts and the manual page all come. */
export const OPTIONS: readonly JavaOption[] = [...LAUNCHER_OPTIONS, ...MODULE_OPTIONS, ...RUNTIME_OPTIONS];

export interface OptionMatch {
  readonly option: JavaOption;
  readonly name: string;
  /** Undefined if the value is the next word. */
  readonly value: string | undefined;
}

/** The first row that fits a word. With no release given, the rows of all releases count. */
export function findOption(word: string, release?: number): OptionMatch | undefined {
  for (const option of OPTIONS) {
    if (release !== undefined && (option.release ?? release) !== release) continue;
    for (const name of option.names) {
      const match = word.startsWith(name) && matchRest(option, name, word.slice(name.length));
      if (match) return match;
    }
  }
  return undefined;
}

function matchRest(option: JavaOption, name: string, rest: string): OptionMatch | undefined {
  if (option.needs !== undefined) {
    if (rest === '') return { option, name, value: undefined };
    return name.startsWith('--') && rest.startsWith('=') ? { option, name, value: rest.slice(1) } : undefined;
  }
  if (rest === '') return { option, name, value: '' };
  if (option.value === undefined) return undefined;
  if (!option.value.startsWith('[')) return { option, name, value: rest };
  return rest.startsWith(':') ? { option, name, value: rest.slice(1) } : undefined;
}
