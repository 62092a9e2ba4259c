import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { FlagError } from '../../lib/flags/flag-error.ts';
import { FlagSettings } from '../../lib/flags/flag-settings.ts';
import { settleHeapSizes } from '../../lib/flags/heap-sizing.ts';
import { parseInteger, parseSize } from '../../lib/flags/numbers.ts';
import { VM_FLAGS } from '../../lib/launcher/flag-table.ts';
import { MAX_HEAP_BYTES, MB } from '../../lib/memory/address-map.ts';
import { holds } from '../support/properties.ts';

const GB = 1024 * MB;

function settings(flags, release = 25, warnings = []) {
  const result = new FlagSettings(VM_FLAGS, release, (text) => warnings.push(text));
  for (const flag of flags) result.parse(flag, 'command line');
  return result;
}

function heap(flags, physicalBytes, containerLimitBytes) {
  const draft = settings(flags, 17);
  settleHeapSizes(draft, { physicalBytes, containerLimitBytes });
  return draft.values;
}

holds(t, 'a size is scaled, if it fits', fc.bigInt(0n, 2n ** 40n), fc.nat(4), fc.boolean(), (count, power, isHex) => {
  const bytes = count * 1024n ** BigInt(power);
  const text = (isHex ? `0x${count.toString(16)}` : count) + ['', 'k', 'M', 'g', 'T'][power];
  assert.equal(parseSize(text), bytes < 2n ** 64n ? bytes : undefined);
});

holds(t, 'a size with a stray character is refused', fc.nat(), fc.constantFrom(...' .,-+=_z\n'), (count, stray) => {
  assert.equal(parseSize(`${count}${stray}`) ?? parseSize(`${stray}${count}m`), undefined);
});

holds(t, 'an int is whatever fits 32 bits', fc.bigInt(-(2n ** 32n), 2n ** 32n), (value) => {
  assert.equal(parseInteger(String(value), 'int'), BigInt.asIntN(32, value) === value ? value : undefined);
});

const UNLOCKED = ['+UnlockDiagnosticVMOptions', '+UnlockExperimentalVMOptions'];
const allFlags = settings(UNLOCKED).list();
const valueTexts = fc.oneof(fc.string(), fc.integer().map(String), fc.double().map(String));

holds(
  t,
  'a flag is refused, or lies in its range',
  fc.constantFrom(...allFlags),
  valueTexts,
  ({ name, type, range }, text) => {
    try {
      const value = settings([...UNLOCKED, `${name}=${text}`]).current(name);
      assert.equal(typeof value, type.startsWith('ccstr') ? 'string' : 'number');
      assert.ok(!range || (value >= range[0] && value <= range[1]));
    } catch (error) {
      if (!(error instanceof FlagError)) throw error;
      assert.ok(error.message.includes(name));
    }
  },
);

t.test('names', async (t) => {
  t.throws(() => settings(['+UseG1Gc']), /Did you mean '\(\+\/-\)UseG1GC'\?/);
  t.throws(() => settings(['MaxRAMPercentag=3']), /Did you mean 'MaxRAMPercentage=<value>'\?/);
  t.throws(() => settings(['+toString']), /^Unrecognized VM option 'toString'$/);
  t.equal(settings(['OnOutOfMemoryError=a', 'OnOutOfMemoryError=b']).values.OnOutOfMemoryError, 'a\nb');
});

t.test("HotSpot's flags follow the release", async (t) => {
  const warnings = [];
  t.equal(settings(['+UseBiasedLocking'], 17, warnings).ignoredValue('UseBiasedLocking'), true);
  t.throws(() => settings(['+UseBiasedLocking'], 25), /Unrecognized/);
  settings(['+ZGenerational'], 25, warnings);
  t.match(warnings, [/UseBiasedLocking was deprecated in version 15\.0/, /support was removed in 24\.0/]);
});

t.test("the heap's size", async (t) => {
  t.equal(heap([], 8 * GB).MaxHeapSize, 2 * GB);
  t.equal(heap([], 64 * GB).MaxHeapSize, 3 * GB);
  t.equal(heap([], 64 * GB, 200 * MB).MaxHeapSize, 100 * MB, 'half of a small container');
  t.equal(heap(['MaxRAMPercentage=75'], 64 * GB, GB).MaxHeapSize, 768 * MB);
  t.equal(heap(['MaxRAMFraction=2'], 64 * GB, GB).MaxHeapSize, 512 * MB);
  t.equal(heap(['-UseContainerSupport'], 8 * GB, GB).MaxHeapSize, 2 * GB);
  t.equal(heap(['InitialHeapSize=1g'], 2 * GB).MaxHeapSize, GB);
  t.has(heap(['MaxHeapSize=16g', 'InitialHeapSize=8g'], GB), {
    MaxHeapSize: MAX_HEAP_BYTES,
    InitialHeapSize: MAX_HEAP_BYTES,
  });
});
