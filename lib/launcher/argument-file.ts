/** The files that `@name` stands for on a command line. */
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { LaunchError } from './launch-error.ts';

const MAX_FILE_MEGABYTES = 64;
const MAX_FILE_BYTES = MAX_FILE_MEGABYTES << 20;
const CHUNK_BYTES = 1 << 16;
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

/** Stops just beyond the limit. The file may be a pipe, whose size is not known and which may never end. */
function readBounded(name: string): Buffer {
  const descriptor = openSync(name, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const pieces: Buffer[] = [];
    for (let total = 0; total <= MAX_FILE_BYTES; ) {
      const count = readSync(descriptor, chunk);
      if (count === 0) break;
      pieces.push(Buffer.from(chunk.subarray(0, count)));
      total += count;
    }
    return Buffer.concat(pieces);
  } finally {
    closeSync(descriptor);
  }
}

export function readArgumentFile(name: string): string[] {
  let bytes: Buffer;
  try {
    bytes = readBounded(name);
  } catch (error) {
    const wasOpened = (error as NodeJS.ErrnoException).syscall !== 'open';
    throw LaunchError.of(wasOpened ? `Error: Failed to read ${name}` : `Error: could not open \`${name}'`);
  }
  if (bytes.length > MAX_FILE_BYTES) {
    throw LaunchError.of(`Error: argument file \`${name}' is larger than ${MAX_FILE_MEGABYTES} MB`);
  }
  return decodeArgumentFile(bytes, name);
}
