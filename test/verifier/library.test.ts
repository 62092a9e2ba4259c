import t from 'tap';
import { onEachJdk } from '../support/jdks.ts';
import { ClassWorld, commonClasses } from './class-world.ts';

const MAJOR_VERSION_BYTE = 7;

onEachJdk(t, 'the common classes pass', (t, jdk) => {
  const world = new ClassWorld(jdk);
  t.teardown(() => world.close());
  const names = commonClasses(jdk);
  t.ok(names.length > 500);
  t.strictSame(
    names.flatMap((name) => world.refusalOf(world.read(name))?.message ?? []),
    [],
  );
});

onEachJdk(t, 'inference accepts what checking does', (t, jdk) => {
  const world = new ClassWorld(jdk);
  t.teardown(() => world.close());
  const outcomes = commonClasses(jdk).map((name) => {
    const bytes = Buffer.from(world.read(name));
    bytes[MAJOR_VERSION_BYTE] = 49;
    return world.refusalOf(bytes);
  });
  t.ok(outcomes.filter((refusal) => !refusal).length > 500);
  // The others use lambdas or the methods of interfaces, which that version does not have.
  const isTooNew = /ClassFormatError|Illegal type in constant pool/;
  t.strictSame(
    outcomes.filter((refusal) => refusal && !isTooNew.test(refusal.className + refusal.message)),
    [],
  );
});
