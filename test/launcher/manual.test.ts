import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import t from 'tap';
import { VM_FLAGS } from '../../lib/launcher/flag-table.ts';
import { extraHelp, standardHelp } from '../../lib/launcher/help.ts';
import { OPTIONS } from '../../lib/launcher/options.ts';

const PAGE = resolve(import.meta.dirname, '../../man/tsjava.1');
const optionNames = OPTIONS.filter(({ help }) => help).flatMap(({ names }) => names);
const absentFrom = (text, names) => names.filter((name) => !text.includes(name));

t.test('the help and the manual page list every option', async (t) => {
  t.strictSame(absentFrom(standardHelp() + extraHelp(), optionNames), []);
  const page = readFileSync(PAGE, 'utf8').replaceAll('\\-', '-');
  t.strictSame(absentFrom(page, [...optionNames, ...Object.keys(VM_FLAGS)]), []);
});

const groff = spawnSync('groff', ['-man', '-ww', '-Tutf8', PAGE], { encoding: 'utf8' });
t.test('the manual page renders without warnings', { skip: groff.error && 'groff is not installed' }, async (t) => {
  t.equal(groff.stderr, '');
  t.match(groff.stdout, /run a Java program/);
});
