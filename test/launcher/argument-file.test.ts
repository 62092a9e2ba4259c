import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { LaunchError } from '../../lib/errors/launch-error.ts';
import { decodeArgumentFile, parseArgumentFile } from '../../lib/launcher/argument-file.ts';
import { splitWords } from '../../lib/launcher/words.ts';
import { holds } from '../support/properties.ts';

const awkward = fc.string({ unit: fc.constantFrom(...'ab \t\n\r"\'\\#@é日', '😀') });
const quoted = (word) => `"${word.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
const utf16le = (text) => Buffer.from(text, 'utf16le');
const ENCODERS = [Buffer.from, utf16le, (text) => utf16le(text).swap16()];

t.test('syntax', async (t) => {
  t.strictSame(parseArgumentFile('a # note\n"b # c" d#lost\n'), ['a', 'b # c']);
  t.strictSame(parseArgumentFile('"one \\\r\n   two" back\\slash "open\nnext'), [
    'one two',
    'back\\slash',
    'open',
    'next',
  ]);
});

holds(
  t,
  'quoted words come back in every encoding',
  fc.array(awkward),
  fc.constantFrom(' ', '\r\n', ' # a "comment\n', '\t\f'),
  fc.constantFrom(...ENCODERS),
  fc.constantFrom('', '\ufeff'),
  (words, separator, encode, mark) => {
    const text = mark + words.map((word) => quoted(word) + separator).join('');
    assert.deepEqual(decodeArgumentFile(encode(text), 'file'), words);
  },
);

holds(t, 'any bytes are read, or refused by name', fc.uint8Array(), (bytes) => {
  try {
    assert.ok(decodeArgumentFile(Buffer.from(bytes), 'odd').every((word) => !word.includes('\0')));
  } catch (error) {
    assert.ok(error instanceof LaunchError && error.message.includes("`odd'"));
  }
});

t.test('text that cannot be decoded', async (t) => {
  t.throws(() => decodeArgumentFile(Buffer.from('-Da=caf\xe9', 'latin1'), 'f'), /-Da=caf. is not valid UTF-8/);
  t.throws(() => decodeArgumentFile(utf16le('\ufeff-ea').subarray(0, -1), 'f'), /not valid UTF-16/);
  t.strictSame(decodeArgumentFile(Buffer.from('# caf\xe9\n-ea', 'latin1'), 'f'), ['-ea'], 'a comment may be in any');
});

holds(t, "a variable's quoted words come back", fc.array(awkward), (words) => {
  const text = words.map((word) => `'${word.replaceAll("'", `'"'"'`)}'`).join(' \n');
  assert.deepEqual(splitWords(text), words);
  assert.equal(splitWords(`${text} "open`), undefined);
});
