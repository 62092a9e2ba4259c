/** The parts of Windows' natives that run anywhere. test/hosts/windows.ts runs the rest under Wine. */
import t from 'tap';
import { fileTimeOf, millisOf } from '../../native-sim/win32/files.ts';
import { withLongPrefix, withoutLongPrefix } from '../../native-sim/win32/long-paths.ts';
import { ansiEncoding, consoleEncoding } from '../../native-sim/windows/lang/code-pages.ts';
import { zoneFor } from '../../native-sim/windows/lang/zone-mappings.ts';

t.test('only a long path gets the prefix', async (t) => {
  const long = 'folder\\'.repeat(40).concat('file');
  t.equal(withLongPrefix('C:\\short'), 'C:\\short');
  t.equal(withLongPrefix(`C:\\x\\..\\${long}`), `\\\\?\\C:\\${long}`);
  t.equal(withLongPrefix(`\\\\server\\share\\${long}`), `\\\\?\\UNC\\server\\share\\${long}`);
  for (const path of [`C:\\${long}`, `\\\\server\\share\\${long}`])
    t.equal(withoutLongPrefix(withLongPrefix(path)), path);
});

t.test('times count from 1601', async (t) => {
  t.equal(fileTimeOf(0n), 116_444_736_000_000_000n);
  t.equal(millisOf(fileTimeOf(1234n) + 9999n), 1234n);
});

t.test("code pages have Java's names", async (t) => {
  t.same([1252, 932, 936, 65001].map(ansiEncoding), ['Cp1252', 'MS932', 'GBK', 'UTF-8']);
  t.same([0, 437, 932, 65001].map(consoleEncoding), [undefined, 'cp437', 'ms932', 'UTF-8']);
});

t.test("a time zone is that of the user's region, or else the usual one", async (t) => {
  const mappings = 'Some Time:AT:Europe/Vienna:\r\nSome Time:001:Europe/Berlin:\r\n';
  t.equal(zoneFor(mappings, 'Some Time', 'AT'), 'Europe/Vienna');
  t.equal(zoneFor(mappings, 'Some Time', 'US'), 'Europe/Berlin');
  t.equal(zoneFor(mappings, 'Other Time', 'AT'), undefined);
});
