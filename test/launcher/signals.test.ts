import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { spawn } from '../../lib/index.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { cleanEnvironment, scratchFolder } from '../support/processes.ts';

t.test("SIGUSR1 ends the program, as it ends java, and does not open Node's inspector", async (t) => {
  const cwd = scratchFolder(t);
  const main = 'public static void main(String[] a) throws Exception { System.out.println(); Thread.sleep(20_000); }';
  writeFileSync(join(cwd, 'Idle.java'), `public class Idle { ${main} }`);
  jdkTool(jdks[0], 'javac', ['Idle.java'], { cwd });
  const child = spawn(['Idle'], { cwd, env: cleanEnvironment({ TSJAVA_JAVA_HOME: jdks[0].home }) });
  await once(child.stdout, 'data');
  child.kill('SIGUSR1');
  t.strictSame(await once(child, 'exit'), [null, 'SIGUSR1']);
});
