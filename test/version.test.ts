import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { Version } from '../lib/version.ts';
import { holds } from './support/properties.ts';

const absentOr = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const versions = fc
  .record({
    numbers: fc.array(fc.nat(3), { minLength: 1, maxLength: 5 }),
    preRelease: absentOr(fc.stringMatching(/^([1-9]\d?|[a-c]{1,2})$/)),
    build: absentOr(fc.nat(3)),
    optional: absentOr(fc.stringMatching(/^[-a.1]{1,3}$/)),
  })
  .map((parts) => new Version(parts));

t.test('parts', async (t) => {
  t.has(Version.parse('17.0.21.1+2-1-deb12u1-Debian'), { feature: 17, interim: 0, update: 21, patch: 1, build: 2 });
  t.has(Version.parse('25-ea+7-LTS'), { preRelease: 'ea', optional: 'LTS', isLongTermSupport: true, patch: 0 });
  t.has(Version.parse('25+-custom'), { preRelease: undefined, build: undefined, optional: 'custom' });
  t.equal(String(Version.parse('17.1.0.0+3')), '17.1+3');
  t.equal(Version.parse('25.0.1-ea+7').toShortString(), '25.0.1-ea');
});

t.test('what is no version', async (t) => {
  for (const text of ['', '1.', '01', '1.8.0_292', '17+', '17-ea+-x', '17+07', ' 17', '17\n', '99999999999']) {
    t.throws(() => Version.parse(text), RangeError, JSON.stringify(text));
  }
});

t.test('order', async (t) => {
  const ordered = [
    '9',
    '17-2',
    '17-10',
    '17-ea',
    '17',
    '17+-a',
    '17+1',
    '17+1-a',
    '17+10',
    '17.0.0.1',
    '17.0.2',
    '17.1',
  ];
  const sorted = ordered.toReversed().sort((a, b) => Version.parse(a).compareTo(Version.parse(b)));
  t.strictSame(sorted, ordered);
});

holds(t, 'printing and parsing are inverses', versions, (version) => {
  assert.deepEqual(Version.parse(String(version)), version);
});

holds(t, 'only equal versions compare as equal', versions, versions, (a, b) => {
  assert.equal(a.compareTo(b) === 0, String(a) === String(b));
  assert.equal(a.compareTo(b) + b.compareTo(a), 0);
});

holds(t, 'the order is transitive', versions, versions, versions, (a, b, c) => {
  if (a.compareTo(b) <= 0 && b.compareTo(c) <= 0) assert.ok(a.compareTo(c) <= 0);
});
