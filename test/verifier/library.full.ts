import { existsSync, readFileSync } from 'node:fs';
import t from 'tap';
import { loadCases } from '../support/cases.ts';
import { jdks, onEachJdk } from '../support/jdks.ts';
import { NODE_APPS } from '../support/packages.ts';
import { ClassWorld, classesOfJar, classesOfLibrary } from './class-world.ts';

onEachJdk(t, 'every class of the library passes', (t, jdk) => {
  const world = new ClassWorld(jdk);
  t.teardown(() => world.close());
  const names = classesOfLibrary(jdk);
  t.ok(names.length > 20_000);
  t.strictSame(
    names.flatMap((name) => world.refusalOf(world.read(name))?.message ?? []),
    [],
  );
});

const namedJars = loadCases(['apps/'])
  .flatMap(({ file }) => readFileSync(file, 'utf8').match(/(\/usr\/share\/java|\$NODE_APPS)\/[\w./-]+\.jar/g) ?? [])
  .map((path) => path.replace('$NODE_APPS', NODE_APPS));

for (const jar of new Set(namedJars)) {
  t.test(`every class of ${jar} passes`, { skip: !existsSync(jar) && 'it is not installed' }, async (t) => {
    const jdk = jdks.at(-1);
    const world = new ClassWorld(jdk, [jar]);
    t.teardown(() => world.close());
    const refusals = classesOfJar(jdk, jar).flatMap((name) => world.refusalOf(world.read(name)) ?? []);
    // A jar may mention classes that it does not ship.
    const faults = refusals.filter(({ className }) => className !== 'java/lang/NoClassDefFoundError');
    t.strictSame(
      faults.map(({ message }) => message),
      [],
    );
  });
}
