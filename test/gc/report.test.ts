/** `-XX:GCReport`, as a browser shows it. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { execute, scratchFolder } from '../support/processes.ts';
import { RandomMutator } from './random-mutator.ts';
import { SyntheticVm } from './synthetic-vm.ts';

const CHROMIUM = '/usr/bin/chromium';
const AWKWARD_ARGUMENT = `</code><b id="planted">"&'`;

async function writeReport(file, cycles) {
  process.argv[2] = AWKWARD_ARGUMENT;
  const vm = new SyntheticVm({ GCReport: file });
  const mutator = new RandomMutator(vm, 1);
  for (let cycle = 0; cycle < cycles; cycle++) {
    mutator.run(500);
    await vm.collect();
  }
  vm.shutDown();
  return vm;
}

/** Runs in the page, and leaves what it saw in the title. */
function inspect() {
  const shown = () => [...document.querySelectorAll('figure')].filter((figure) => figure.offsetHeight > 0);
  const captions = () => shown().map((figure) => figure.querySelector('b').textContent);
  const first = captions();
  document.querySelectorAll('.maps input')[3].click();
  document.title = JSON.stringify({
    first,
    stepped: captions(),
    hasRegions: shown()[0].querySelector('path.mark').getBBox().width > 0,
    pauses: document.querySelectorAll('svg[aria-label^=Heap] rect.pause').length,
    isPlanted: document.getElementById('planted') !== null,
    commandLength: document.querySelector('code').textContent.length,
    requests: performance.getEntriesByType('resource').length,
  });
}

t.test('the page works in Chromium', { skip: !existsSync(CHROMIUM) && 'chromium is not installed' }, async (t) => {
  const folder = scratchFolder(t);
  const file = join(folder, 'report.html');
  const vm = await writeReport(file, 3);
  writeFileSync(file, `${readFileSync(file)}<script>const __name = (f) => f; (${inspect})()</script>`);
  const offline = [
    '--disable-background-networking',
    '--disable-component-update',
    '--host-resolver-rules=MAP * ~NOTFOUND',
  ];
  const options = ['--headless', '--no-sandbox', `--user-data-dir=${folder}/profile`, ...offline];
  const { stdout } = await execute(CHROMIUM, [...options, '--dump-dom', `file://${file}`]);
  t.same(JSON.parse(/<title>(.*?)<\/title>/.exec(stdout)[1]), {
    first: ['GC(0) after marking'],
    stepped: ['GC(1) at its end'],
    hasRegions: true,
    pauses: vm.collector.statistics().pauses.count,
    isPlanted: false,
    commandLength: `tsjava ${AWKWARD_ARGUMENT}`.length,
    requests: 0,
  });
});

t.test('the page of a long run keeps a sample of the cycles, and escapes the command line', async (t) => {
  const file = join(scratchFolder(t), 'report.html');
  await writeReport(file, 130);
  const page = readFileSync(file, 'utf8');
  t.match(page, 'One cycle in 4 is shown.');
  t.match(page, '&#60;/code&#62;&#60;b id=&#34;planted');
  t.notMatch(page, /<script|<b id|src=|href=|NaN/);
});

t.test('a report that cannot be written is a warning', async (t) => {
  const vm = await writeReport(join(scratchFolder(t), 'missing/report.html'), 0);
  t.match(vm.lines.at(-1), /^Could not write the GC report to .*report.html: ENOENT$/);
});
