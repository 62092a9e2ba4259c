import { join } from 'node:path';
import t from 'tap';
import { scratchFolder } from '../support/processes.ts';
import { compile, skip } from './run.ts';

t.test('what the linker cannot do fails by name', { skip }, async (t) => {
  const run = compile('Misuse', scratchFolder(t));

  const withoutKoffi = await run(
    ['koffi'],
    ['--require', join(import.meta.dirname, '../native-sim/data/hide-koffi.cjs')],
  );
  t.match(withoutKoffi.stdout, /^segments work\n(.*: npm install koffi\n){3}$/);

  t.match(await run(['critical']), { status: 1, stderr: /^Error: .* linked as critical called back into Java\n$/ });
});
