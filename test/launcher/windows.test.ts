/** The parts of Windows' launcher that run anywhere. test/hosts/windows.ts runs the rest under Wine. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { inspectLibrary } from '../../lib/launcher/class-library.ts';
import { pathInBatchFile } from '../../lib/launcher/start-scripts.ts';
import { patternsIn } from '../../lib/launcher/wildcards.ts';
import { scratchFolder } from '../support/processes.ts';

t.test('a word is a pattern if it has a wildcard outside quotes', async (t) => {
  const patterns = (line) => [...patternsIn(line)];
  t.same(patterns('node *.txt "*.xml" a?b\tplain'), ['*.txt', 'a?b']);
  t.same(patterns('"my files"\\*.txt "C:\\dir\\\\" *.a'), ['my files\\*.txt', '*.a']);
  t.same(patterns('\\"*\\" "a""*"'), ['"*"']);
});

t.test('no word that is quoted whole is a pattern', async () => {
  const quote = (word) => `"${word.replace(/(\\*)("|$)/g, (_, slashes, mark) => slashes + slashes + (mark && '\\"'))}"`;
  const words = fc.array(fc.string({ unit: fc.constantFrom(...'a *?"\\') }));
  fc.assert(
    fc.property(words, (list) => [...patternsIn(`${list.map(quote).join(' ')} *.last`)].join() === '*.last'),
    { seed: 20 },
  );
});

t.test('a batch file names paths in ASCII', async (t) => {
  t.equal(pathInBatchFile('/tools/100%/node', '/home/bin'), '/tools/100%%/node');
  t.equal(pathInBatchFile('/zoë/npm/tsjava.cjs', '/zoë/jdk/bin'), '%~dp0../../npm/tsjava.cjs');
  t.equal(pathInBatchFile('/zoë/npm/tsjava.cjs', '/jdk/bin'), undefined);
});

t.test('a library for the other system is refused, even if its release file names none', async (t) => {
  const home = scratchFolder(t);
  mkdirSync(join(home, 'lib'));
  writeFileSync(join(home, 'release'), 'JAVA_VERSION="17.0.17"\r\n');
  writeFileSync(join(home, 'lib/modules'), '');
  t.throws(() => inspectLibrary(home, 'Windows'), /for Linux, and tsjava needs one for Windows/);
  writeFileSync(join(home, 'lib/tzmappings'), '');
  t.throws(() => inspectLibrary(home, 'Linux'), /for Windows, and tsjava needs one for Linux/);
  t.equal(inspectLibrary(home, 'Windows').feature, 17);
});
