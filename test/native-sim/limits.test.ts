import { join } from 'node:path';
import t from 'tap';
import { jdkTool, onEachJdk } from '../support/jdks.ts';
import { cleanEnvironment, execute, scratchFolder, TSJAVA } from '../support/processes.ts';

const DATA = join(import.meta.dirname, 'data');

async function tryFeatures(t, jdk, nodeOptions, features) {
  const cwd = scratchFolder(t);
  jdkTool(jdk, 'javac', ['-d', cwd, join(DATA, 'Limits.java')]);
  const env = cleanEnvironment({ TSJAVA_JAVA_HOME: jdk.home });
  const args = [...nodeOptions, TSJAVA, '-Djava.awt.headless=true', 'Limits', ...features];
  const { stdout } = await execute(process.execPath, args, { cwd, env });
  return stdout.split('\n');
}

onEachJdk(t, 'without koffi, the portable host takes over and calls into C fail by name', async (t, jdk) => {
  const hidden = ['--require', join(DATA, 'hide-koffi.cjs')];
  const lines = await tryFeatures(t, jdk, hidden, ['resource', 'copy', 'map', 'socket', 'lock', 'jni']);
  t.same(lines.slice(0, 3), ['cafebabe', 'b', 'x']);
  t.match(lines[3], /^ServerSocket\[addr=localhost/);
  t.match(lines[4], /FileLockImpl.* exclusive valid/);
  t.match(lines[5], /UnsatisfiedLinkError: .*npm install koffi/);
});

onEachJdk(t, 'native libraries fail by name', async (t, jdk) => {
  const [jawt, jni] = await tryFeatures(t, jdk, [], ['jawt', 'jni']);
  t.match(jawt, /UnsatisfiedLinkError: .*does not support the native interface to the windows of AWT/);
  t.match(jni, /UnsatisfiedLinkError: .*libown\.so: .*file too short/);
});
