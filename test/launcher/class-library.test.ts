import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { findLibrary, openImage } from '../../lib/launcher/class-library.ts';
import { scratchFolder } from '../support/processes.ts';

function fakeHome(t, version) {
  const home = scratchFolder(t);
  for (const folder of ['bin', 'lib']) mkdirSync(join(home, folder));
  for (const file of ['bin/java', 'lib/modules']) writeFileSync(join(home, file), 'not the real thing');
  writeFileSync(join(home, 'release'), `JAVA_VERSION="${version}"\n`);
  return home;
}

t.test('the order of the search', async (t) => {
  const [option, variable, javaHome, onPath, old] = ['17', '25', '17.0.1', '25.0.1', '1.8.0_292'].map((version) =>
    fakeHome(t, version),
  );
  const PATH = scratchFolder(t);
  symlinkSync(join(onPath, 'bin/java'), join(PATH, 'java'));

  t.equal(findLibrary(option, { TSJAVA_JAVA_HOME: variable }).home, option);
  t.equal(findLibrary(undefined, { TSJAVA_JAVA_HOME: variable, JAVA_HOME: javaHome }).home, variable);
  t.has(findLibrary(undefined, { JAVA_HOME: javaHome, PATH }), { home: javaHome, feature: 17 });
  t.has(findLibrary(undefined, { JAVA_HOME: old, PATH }), { home: onPath, feature: 25 }, 'an old one is passed over');
});

t.test('a library that is named and cannot be used is refused', async (t) => {
  t.throws(() => findLibrary(fakeHome(t, '21.0.2'), {}), /--java-home names\n.* holds Java 21\.0\.2.*\n.*17 or 25/);
  t.throws(
    () => findLibrary(undefined, { TSJAVA_JAVA_HOME: '/no/such/jdk' }),
    /TSJAVA_JAVA_HOME names\n.*does not exist/,
  );
  t.throws(() => openImage(findLibrary(fakeHome(t, '17'), {})), /lib\/modules: It is not a little-endian module image/);
});
