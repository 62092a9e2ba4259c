import t from 'tap';
import { jdks } from '../support/jdks.ts';
import { tsjava } from '../support/processes.ts';

for (const option of ['-version', '--version']) {
  t.test(`${option} says the same alone, when no VM is loaded, as after a boot`, async (t) => {
    for (const jdk of jdks) {
      const alone = await tsjava(jdk, [option]);
      t.equal(alone.status, 0);
      t.strictSame(alone, await tsjava(jdk, ['-Dany=value', option]));
    }
  });
}
