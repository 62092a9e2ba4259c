/** The files that `@name` stands for on a command line. */
import { isUtf8 } from 'node:buffer';
import { LaunchError } from '../errors/launch-error.ts';
import { readBounded } from '../host/read-bounded.ts';

const MAX_FILE_MEGABYTES = 64;
const WHITE_SPACE = ' \t\f\r\n';
const LINE_ENDS = '\r\n';
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f' };
const REPLACEMENT_CHARACTER = '\ufffd';

/**
 * White space separates arguments, and `#` starts a comment, which swallows an argument that it touches. Inside quotes
 * a backslash escapes, or continues the line; a line's end closes the quote.
 */
export function parseArgumentFile(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote: string | undefined;
  let at = 0;
  const skipWhile = (isSkipped: (character: string) => boolean): void => {
    while (at < text.length && isSkipped(text[at])) at++;
  };

  while (at < text.length) {
    const character = text[at++];
    if ((quote ? LINE_ENDS : WHITE_SPACE).includes(character)) {
      if (word !== undefined) words.push(word);
      word = quote = undefined;
    } else if (quote && character === '\\') {
      const escaped = text[at++] ?? '\n';
      if (LINE_ENDS.includes(escaped)) skipWhile((next) => WHITE_SPACE.includes(next));
      else word += ESCAPES[escaped] ?? escaped;
    } else if (character === quote) {
      quote = undefined;
    } else if (!quote && (character === '"' || character === "'")) {
      quote = character;
      word ??= '';
    } else if (!quote && character === '#') {
      word = undefined;
      skipWhile((next) => !LINE_ENDS.includes(next));
    } else {
      word = (word ?? '') + character;
    }
  }
  if (word) words.push(word);
  return words;
}

/** Windows tools write UTF-16, with or without a byte-order mark. Options start with ASCII, so a zero byte shows it. */
function detectEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** The arguments in a file's bytes. `name` is for messages. */
export function decodeArgumentFile(bytes: Buffer, name: string): string[] {
  const refuse = (cause: string): LaunchError =>
    LaunchError.of(`Error: cannot decode argument file \`${name}': ${cause}`);
  const encoding = detectEncoding(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: encoding !== 'utf-8' }).decode(bytes);
  } catch {
    throw refuse('it starts as UTF-16 but is not valid UTF-16');
  }
  if (text.includes('\0')) throw refuse('it holds a NUL character, so it is not text in UTF-8 or UTF-16');

  const words = parseArgumentFile(text);
  // Stray bytes in a comment do no harm.
  const damaged = encoding === 'utf-8' && !isUtf8(bytes) && words.find((word) => word.includes(REPLACEMENT_CHARACTER));
  if (damaged) throw refuse(`the argument ${damaged} is not valid UTF-8`);
  return words;
}

/** Reads any file of options. `unreadable` makes the error for one that cannot be opened or read. */
export function readOptionBytes(name: string, kind: string, unreadable: (wasOpened: boolean) => LaunchError): Buffer {
  let bytes: Buffer | undefined;
  try {
    bytes = readBounded(name, MAX_FILE_MEGABYTES << 20);
  } catch (error) {
    throw unreadable((error as NodeJS.ErrnoException).syscall !== 'open');
  }
  if (!bytes) throw LaunchError.of(`Error: ${kind} \`${name}' is larger than ${MAX_FILE_MEGABYTES} MB`);
  return bytes;
}

export function readArgumentFile(name: string): string[] {
  const bytes = readOptionBytes(name, 'argument file', (wasOpened) =>
    LaunchError.of(wasOpened ? `Error: Failed to read ${name}` : `Error: could not open \`${name}'`),
  );
  return decodeArgumentFile(bytes, name);
}
