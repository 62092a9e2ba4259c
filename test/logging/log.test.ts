import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Log } from '../../lib/logging/log.ts';
import { configureLog } from '../../lib/logging/log-option.ts';
import { scratchFolder } from '../support/processes.ts';

function logWith(...options) {
  const written = { stdout: '', stderr: '' };
  const sink = (name) => ({
    write: (text) => {
      written[name] += text;
    },
  });
  const log = new Log(sink('stdout'), sink('stderr'));
  for (const option of options) configureLog(log, option);
  return { log, written };
}

t.test('selections', async (t) => {
  const { log } = logWith('gc*=debug,gc+heap=off', 'class+load');
  t.ok(log.channel('gc', 'start').isEnabled('debug'));
  t.notOk(log.channel('gc').isEnabled('trace'));
  t.notOk(log.channel('heap', 'gc').isEnabled('error'));
  t.notOk(log.channel('class').isEnabled('info'));
  t.ok(log.channel('class').isEnabled('warning'));
  configureLog(log, 'disable');
  t.notOk(log.channel('class').isEnabled('warning'));
});

t.test('decorations keep their order, and widen', async (t) => {
  const { log, written } = logWith('gc*:stderr:tags,l', 'gc::none');
  log.channel('gc', 'start').info('one\ntwo');
  log.channel('gc').info('three');
  t.equal(written.stderr, '[info][gc,start] one\n[info][gc,start] two\n[info][gc      ] three\n');
  t.equal(written.stdout, 'three\n');
});

t.test('times', async (t) => {
  const { log, written } = logWith('gc::utc,u');
  log.channel('gc').info('x');
  t.match(written.stdout, /^\[\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}\+0000\]\[\d+\.\d{3}s\] x\n$/);
});

t.test('rotation keeps the newest files', async (t) => {
  const folder = scratchFolder(t);
  const path = join(folder, 'a:b.log');
  const contents = () => readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
  writeFileSync(path, 'earlier run');
  const { log } = logWith(`gc:file="${path}":none:filecount=2,filesize=4`);
  t.strictSame(contents(), ['', 'earlier run']);
  for (const text of ['first', 'second', '3']) log.channel('gc').info(text);
  t.strictSame(contents(), ['3\n', 'second\n', 'first\n']);
});

t.test('errors', async (t) => {
  t.throws(() => logWith('gcc'), /Invalid tag 'gcc'/);
  t.throws(() => logWith('gc=loud'), /Invalid level 'loud'/);
  t.throws(() => logWith('gc::date'), /Invalid decorator 'date'/);
  t.throws(() => logWith('gc:/no/such/a.log'), /Error opening log file '\/no\/such\/a.log': No such file or directory/);
});
