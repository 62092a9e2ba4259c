/** What a program's snapshot holds is used only while it is still true. */
import { cpSync, mkdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { jdks, jdkTool, onEachJdk } from '../support/jdks.ts';
import { scratchFolder, tsjava } from '../support/processes.ts';
import { Event, launchBoth, onlyCache } from './launch.ts';

const root = scratchFolder(t);
const source = (name) => join(import.meta.dirname, 'changing', name);
const [first, second] = ['first', 'second'].map((name) => join(root, name));
jdkTool(jdks[0], 'javac', ['-d', first, source('Main.java'), source('first/Parts.java')]);
cpSync(first, second, { recursive: true });
rmSync(join(second, 'Optional.class'));
jdkTool(jdks[0], 'javac', ['-d', second, source('second/Parts.java')]);

onEachJdk(t, 'classes and constants that change between runs', async (t, jdk) => {
  const folder = scratchFolder(t);
  const [cache, classes] = ['cache', 'classes'].map((name) => join(folder, name));
  const launch = (version, ...flags) => {
    rmSync(classes, { recursive: true, force: true });
    cpSync(version, classes, { recursive: true });
    return launchBoth(t, jdk, cache, [...flags, '-cp', classes, 'Main']);
  };
  t.strictSame(await launch(first), [Event.madeBoot, Event.madeProgram]);
  const again = await tsjava(jdk, ['-XX:+PrintCompilation', '-cp', classes, 'Main'], {
    env: onlyCache(cache),
  });
  t.match(again.stdout, /Main::sum .* from an earlier run/);
  t.notMatch(again.stdout, /Main::sum .* of WebAssembly/);
  for (const [version, ...flags] of [[first, '-Dstep=2'], [second], [first], [second, '-Dstep=2']]) {
    t.equal((await launch(version, ...flags))[0], Event.restoredProgram);
  }
});

t.test('a jar that is replaced by one of the same size and time', async (t) => {
  const [jdk] = jdks;
  const folder = scratchFolder(t);
  const [cache, jar, classes] = ['cache', 'app.jar', 'classes'].map((name) => join(folder, name));
  mkdirSync(classes);
  cpSync(first, classes, { recursive: true });
  const pack = () => {
    jdkTool(jdk, 'jar', ['--create', '--no-compress', '--file', jar, '--main-class', 'Main', '-C', classes, '.']);
    utimesSync(jar, 1e9, 1e9);
    return statSync(jar).size;
  };
  const size = pack();
  await launchBoth(t, jdk, cache, ['-jar', jar]);

  // `cost` is `bipush 100; ireturn`.
  const parts = readFileSync(join(classes, 'Parts.class'));
  parts[parts.indexOf(Buffer.from([0x10, 100, 0xac])) + 1] = 101;
  writeFileSync(join(classes, 'Parts.class'), parts);
  t.equal(pack(), size);
  t.equal((await launchBoth(t, jdk, cache, ['-jar', jar]))[0], Event.restoredProgram);
});
