import t from 'tap';
import { AssertionSettings } from '../../lib/launcher/assertions.ts';

t.test('the most specific directive decides', async (t) => {
  const assertions = new AssertionSettings();
  assertions.add('a.b.Off', false);
  assertions.add('a.b...', true);
  assertions.add('a...', false);
  assertions.add('...', true);
  const enabled = ['Main', 'a/One', 'a/b/c/Deep', 'a/b/Off', 'ab/Near'].filter((name) =>
    assertions.enabledFor(name, false),
  );
  t.strictSame(enabled, ['Main', 'a/b/c/Deep']);
});

t.test('system classes have a default of their own', async (t) => {
  const assertions = new AssertionSettings();
  assertions.add('', true);
  t.ok(assertions.enabledFor('app.Main', false));
  t.notOk(assertions.enabledFor('java.util.BitSet', true));
  assertions.setSystemDefault(true);
  t.ok(assertions.enabledFor('java.util.BitSet', true));
});
