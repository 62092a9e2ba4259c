import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { run, spawn } from '../../lib/index.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, scratchFolder } from '../support/processes.ts';

const cwd = scratchFolder(t);
const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdks[0].home, GREETING: 'héllo' });
writeFileSync(
  join(cwd, 'Echo.java'),
  `import java.nio.file.*;
  public class Echo {
    public static void main(String[] args) throws Exception {
      if (args[0].equals("wait")) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> write("hook ran")));
        write("waiting");
        Thread.sleep(100_000);
      }
      System.err.print(System.getenv("GREETING"));
      if (args[0].equals("copy")) {
        byte[] buffer = new byte[8192];
        for (int count; (count = System.in.read(buffer)) > 0; System.out.flush()) System.out.write(buffer, 0, count);
      }
      System.exit(7);
    }
    static void write(String state) {
      try { Files.writeString(Path.of("state"), state); } catch (Exception e) { throw new Error(e); }
    }
  }`,
);
jdkTool(jdks[0], 'javac', ['Echo.java'], { cwd });

t.test('run collects the output and the status', async (t) => {
  const input = '日本語\n'.repeat(50_000);
  t.strictSame(await run(['Echo', 'copy'], { cwd, env, input }), { exitCode: 7, stdout: input, stderr: 'héllo' });
  t.has(await run(['Echo', 'ignore'], { cwd, env, input }), { exitCode: 7 }, 'input need not be read');
});

t.test('spawn holds a dialogue', async (t) => {
  const child = spawn(['Echo', 'copy'], { cwd, env });
  child.stdin.write('ping');
  t.equal(String(await once(child.stdout, 'data')), 'ping');
  child.stdin.end();
  t.strictSame(await once(child, 'close'), [7, null]);
});

t.test('aborting runs the shutdown hooks, and then rejects', async (t) => {
  const state = () => readFileSync(join(cwd, 'state'), 'utf8');
  writeFileSync(join(cwd, 'state'), '');
  const controller = new AbortController();
  const running = run(['Echo', 'wait'], { cwd, env, signal: controller.signal });
  for (let tries = 0; state() !== 'waiting' && tries < 3000; tries++) await setTimeout(20);
  controller.abort();
  await t.rejects(running, { name: 'AbortError' });
  t.equal(state(), 'hook ran');
});

t.test('bad calls are rejected', async (t) => {
  await t.rejects(run('-jar app.jar'), /must be an array/);
  await t.rejects(run(['-version'], { cwd: join(cwd, 'missing') }), { code: 'ENOENT' });
});
