import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';

const jdk = jdks.at(-1);
const cwd = scratchFolder(t);
writeFileSync(
  join(cwd, 'Probe.java'),
  `public class Probe {
    public static void main(String[] args) {
      System.out.println(switch (args[0]) {
        case "heap" -> Runtime.getRuntime().maxMemory() >> 20;
        case "fill" -> new long[1 << 29].length;
        default -> java.time.ZoneId.of("Asia/Tokyo").getRules().getOffset(java.time.Instant.EPOCH);
      });
    }
  }`,
);
jdkTool(jdk, 'javac', ['Probe.java'], { cwd });

t.test('too large a heap is cut down, and the limit is named when it is reached', async (t) => {
  t.strictSame(await tsjava(jdk, ['-Xmx64g', 'Probe', 'heap'], { cwd }), { status: 0, stdout: '3584\n', stderr: '' });
  t.match(await tsjava(jdk, ['-Xmx64g', 'Probe', 'fill'], { cwd }), {
    status: 1,
    stderr: /^tsjava: .* 3584 MB.*OutOfMemory/s,
  });
});

t.test('a library in a folder that the locale cannot name', async (t) => {
  const home = join(cwd, 'zoë');
  mkdirSync(home);
  for (const name of ['release', 'lib', 'conf']) symlinkSync(join(jdk.home, name), join(home, name));
  const result = await tsjava(jdk, ['--java-home', home, 'Probe', 'zone'], { cwd, env: { LC_ALL: 'C' } });
  t.strictSame(result, { status: 0, stdout: '+09:00\n', stderr: '' });
});

t.test('flags that have no effect are named on request', async (t) => {
  const { stdout } = await tsjava(jdk, ['-Xlog:arguments', '-XX:+UseG1GC', '-Xshare:off', '-Xss2m', '-version']);
  t.strictSame(stdout.match(/(?<=Ignored.*: ).*/g), ['UseG1GC']);
});
