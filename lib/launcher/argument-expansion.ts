/** Puts `JDK_JAVA_OPTIONS` before the command line and replaces @files, as far as the word that names the program. */

import { LaunchError } from '../errors/launch-error.ts';
import { STDERR, writeFully } from '../host/write-fully.ts';
import { readArgumentFile } from './argument-file.ts';
import { findOption } from './options.ts';
import { splitWords } from './words.ts';

const VARIABLE = 'JDK_JAVA_OPTIONS';

class Expansion {
  readonly words: string[] = [];
  hasReachedProgram = false;
  private expectsValue = false;
  private readsFiles = true;

  /** Adds a word, or those that it stands for, and returns what was added. */
  expand(word: string): string[] {
    // The kernel hands over all the options of a #! line as one word.
    const isShebang = !this.hasReachedProgram && this.readsFiles && word.startsWith('--source') && word.includes(' ');
    const options = isShebang && splitWords(word);
    if (options) return this.expandOptions(options, 'this context');
    const replacement = this.replacementOf(word);
    for (const each of replacement) this.add(each);
    return replacement;
  }

  /** The same for words that may tune a launch, but not choose what it does. `origin` names their place in errors. */
  expandOptions(words: readonly string[], origin: string): string[] {
    return words.flatMap((word) => {
      const added = this.expand(word);
      const forbidden = added.find((each) => findOption(each)?.option.choosesAction);
      if (forbidden) {
        const place = forbidden === word ? '' : ` in ${word}`;
        throw LaunchError.of(`Error: Option ${forbidden}${place} is not allowed in ${origin}`);
      }
      if (this.hasReachedProgram) throw LaunchError.of(`Error: Cannot specify main class in ${origin}`);
      return added;
    });
  }

  private replacementOf(word: string): string[] {
    if (this.hasReachedProgram || !this.readsFiles) return [word];
    if (word.startsWith('@@')) return [word.slice(1)];
    if (word.startsWith('@') && word !== '@') return readArgumentFile(word.slice(1));
    return [word];
  }

  private add(word: string): void {
    this.words.push(word);
    if (this.hasReachedProgram) return;
    if (!word.startsWith('-')) {
      this.hasReachedProgram = !this.expectsValue;
      this.expectsValue = false;
      return;
    }
    const match = findOption(word);
    const namesProgram = match?.option.namesProgram ?? false;
    this.expectsValue = match?.option.needs !== undefined && match.value === undefined && !namesProgram;
    this.hasReachedProgram = namesProgram && Boolean(match?.value);
    if (word === '--disable-@files') this.readsFiles = false;
  }
}

function expandVariable(expansion: Expansion, text: string): void {
  writeFully(STDERR, `NOTE: Picked up ${VARIABLE}: ${text}\n`);
  const words = splitWords(text);
  if (!words) throw LaunchError.of(`Error: Unmatched quote in environment variable ${VARIABLE}`);
  expansion.expandOptions(words, `environment variable ${VARIABLE}`);
}

export function expandArguments(args: readonly string[], env: NodeJS.ProcessEnv): string[] {
  const expansion = new Expansion();
  const variable = env[VARIABLE];
  if (variable !== undefined) expandVariable(expansion, variable);
  for (const word of args) expansion.expand(word);
  return expansion.words;
}
