/** The collector's flags that HotSpot lacks, so that no case can compare them, on the whole VM. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { POLICY_FILE } from '../../lib/host/huge-pages.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';

const [jdk] = jdks;
const cwd = scratchFolder(t);
jdkTool(jdk, 'javac', ['-d', cwd, join(import.meta.dirname, '../cases/gc-options/data/Churn.java')]);

const churn = (...flags) => tsjava(jdk, ['-Xmx64m', '-Xlog:gc', ...flags, 'Churn', '200'], { cwd });

/** The pauses in a log that are part of a cycle which went well. */
function regularPauses(log) {
  const names = [...log.matchAll(/ Pause ((?:Init|Final) [A-Za-z ]+(?:\(Young\))?) [\d.]+ms$/gm)].map(
    ([, name]) => name,
  );
  return [...new Set(names)].sort();
}

const TRAVERSAL = ['Final Traversal', 'Init Traversal'];
for (const [flags, pauses] of [
  ['-XX:ShenandoahUpdateRefsEarly=on', ['Final Mark', 'Final Update Refs', 'Init Mark', 'Init Update Refs']],
  ['-XX:+UseShenandoahGC -XX:ShenandoahGCMode=traversal', TRAVERSAL],
  ['-XX:+UseShenandoahHeap -XX:ShenandoahGCHeuristics=traversal', TRAVERSAL],
  ['-XX:ShenandoahUpdateRefsEarly=off -XX:ConcGCThreads=2', ['Final Evac', 'Final Mark', 'Init Mark']],
]) {
  t.test(flags, async (t) => {
    const { status, stdout } = await churn(...flags.split(' '));
    t.equal(status, 0);
    t.match(stdout, /^checksum \w+$/m);
    t.same(regularPauses(stdout), pauses);
  });
}

t.test('-XX:ShenandoahGCHeuristics=partial', async (t) => {
  const { status, stdout } = await churn('-XX:ShenandoahGCHeuristics=partial');
  t.equal(status, 0);
  const partialPauses = regularPauses(stdout).filter((name) => !TRAVERSAL.includes(name));
  t.same(partialPauses, ['Final Partial', 'Init Partial']);
});

for (const [flags, label] of [
  ['-XX:+UseG1GC', ' (Young)'],
  ['-XX:+UseShenandoahGC -XX:ShenandoahGCMode=generational -Xmn8m', ' (Young)'],
  ['-XX:+UseShenandoahGC', ''],
]) {
  t.test(`${flags} ${label ? 'has' : 'has no'} generations`, async (t) => {
    const { status, stdout } = await churn(...flags.split(' '));
    t.equal(status, 0);
    t.match(stdout, `Trigger${label}: `);
    t.ok(regularPauses(stdout).includes(`Init Mark${label}`));
  });
}

for (const [flags, message] of [
  ['-XX:ShenandoahGCMode=generational -XX:ShenandoahGCHeuristics=partial', 'cannot be used with'],
  ['-XX:ShenandoahUpdateRefsEarly=soon', 'Unknown -XX:ShenandoahUpdateRefsEarly option'],
  ['-XX:ShenandoahGCMode=satb -XX:ShenandoahGCHeuristics=traversal', 'cannot be used with -XX:ShenandoahGCMode=satb'],
  ['-XX:+UseShenandoahHeap -XX:+UseG1GC', 'Multiple garbage collectors selected'],
  ['-XX:ConcGCThreads=0', 'Shenandoah expects ConcGCThreads > 0'],
  ['-XX:+UnlockExperimentalVMOptions -XX:ShenandoahRegionSize=8m', 'too low to afford the minimum number of regions'],
]) {
  t.test(`${flags} is refused`, async (t) => {
    t.match(await churn(...flags.split(' ')), { status: 1, stdout: message, stderr: /^$/ });
  });
}

t.test('-XX:GCReport is written at exit', async (t) => {
  t.equal((await churn('-XX:GCReport=report.html')).status, 0);
  t.match(readFileSync(join(cwd, 'report.html'), 'utf8'), /Churn 200<\/code>.*<td>Pause Init Mark \(Young\)<\/td>/s);
});

const waitsToBeAsked = existsSync(POLICY_FILE) && readFileSync(POLICY_FILE, 'latin1').includes('[madvise]');

t.test(
  'a heap that grows asks for huge pages',
  { skip: !waitsToBeAsked && 'they are always on, or off' },
  async (t) => {
    jdkTool(jdk, 'javac', ['-d', cwd, join(import.meta.dirname, 'HugePages.java')]);
    const mappings = async (...args) => Number((await tsjava(jdk, ['-Xshare:off', ...args], { cwd })).stdout);
    const ofNode = await mappings('HugePages', '1');
    t.equal(await mappings('HugePages', '40'), ofNode + 1);
    t.equal(await mappings('-XX:-UseTransparentHugePages', 'HugePages', '40'), ofNode);
  },
);
