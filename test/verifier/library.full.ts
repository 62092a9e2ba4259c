import t from 'tap';
import { onEachJdk } from '../support/jdks.ts';
import { ClassWorld, classesOfLibrary } from './class-world.ts';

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
