import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { examineJar } from '../../lib/doctor/jar-report.ts';
import { inspectLibrary } from '../../lib/launcher/class-library.ts';
import { jdks } from '../support/jdks.ts';
import { scratchFolder } from '../support/processes.ts';
import { classFile, LIBRARIES, manifest, zip } from './jars.ts';

const library = inspectLibrary(jdks[0].home);
const LINUX = { layer: 'linux', koffi: '3', checks: [{ name: 'virtual machine', status: 'ok' }] };
const folder = scratchFolder(t);
const APP = { ...manifest('Main-Class: a.Main'), 'a/Main.class': classFile('a/Main', 11, ['a/Helper']) };

function examine(bytes, host = LINUX) {
  const path = join(folder, 'app.jar');
  writeFileSync(path, bytes);
  return examineJar(path, library, host);
}

t.test('a jar and those inside it are described', async (t) => {
  const inner = zip({
    'b/Ui.class': classFile('b/Ui', 17, ['javax/swing/JFrame', 'java/nowhere/Thing']),
    ...LIBRARIES,
  });
  const report = await examine(
    zip({ ...APP, 'lib/inner.jar': inner, 'META-INF/versions/99/a/Main.class': classFile('a/Main', 99) }),
  );
  t.hasStrict(report, { mainClass: 'a.Main', release: 17, classes: 2, nestedJars: ['lib/inner.jar'] });
  t.same(report.problems, []);
  t.same(
    report.nativeLibraries.map(({ path, system, processors }) => `${path} ${system} ${processors}`),
    [
      'lib/inner.jar!/linux.so Linux (glibc) s390x',
      'lib/inner.jar!/alpine.so.1 Linux (musl) riscv64',
      'lib/inner.jar!/mac.dylib macOS arm64',
      'lib/inner.jar!/windows.dll Windows x64',
      'lib/inner.jar!/cut.so unknown ',
    ],
  );
  t.match(report.missingFeatures, [{ feature: /^windows/, usedBy: ['b.Ui'] }, { feature: /^java\.nowhere/ }]);
  t.match(report.warnings, [/none of its native libraries is for Linux/]);
});

t.test('what the portable host lacks counts only there', async (t) => {
  const jar = zip({ ...APP, 'a/Helper.class': classFile('a/Helper', 8, ['java/nio/file/SecureDirectoryStream']) });
  t.same((await examine(jar)).missingFeatures, []);
  t.match((await examine(jar, { ...LINUX, layer: 'portable' })).missingFeatures, [
    { feature: 'SecureDirectoryStream' },
  ]);
});

t.test('a class that is too new stops the jar only if the main class needs it', async (t) => {
  const withNew = (name) => examine(zip({ ...APP, [`${name}.class`]: classFile(name, 40) }));
  t.match((await withNew('a/Main')).problems, [/a\.Main needs Java 40/]);
  t.match((await withNew('a/Helper')).problems, [/a\.Helper needs Java 40/]);
  const remote = await withNew('a/Optional');
  t.same(remote.problems, []);
  t.match(remote.warnings, [/a\.Optional needs Java 40/]);
});

t.test('the main class has to be where java would find it', async (t) => {
  const problemsOf = async (entries) => (await examine(zip(entries))).problems;
  t.match(await problemsOf({ a: '' }), [/has no manifest/]);
  t.match(await problemsOf(manifest()), [/names no Main-Class/]);
  t.match(await problemsOf({ ...manifest('Main-Class: a.Main'), 'inner.jar': zip(APP) }), [/a\.Main, is missing/]);
  mkdirSync(join(folder, 'my lib'));
  writeFileSync(join(folder, 'my lib/other.jar'), zip(APP));
  t.same(await problemsOf(manifest('Main-Class: a.Main', 'Class-Path: absent.jar my%20lib/other.jar')), []);
});

t.test('a script before the jar, bytes after it and odd names are no obstacle', async (t) => {
  const jar = zip({ ...APP, '../up.class': 'text', 'fake.jar': 'text' });
  const report = await examine(Buffer.concat([Buffer.from('#!/bin/sh\nexec java -jar "$0"\n'), jar, Buffer.alloc(9)]));
  t.same([report.problems, report.warnings.length], [[], 2]);
});

t.test('a hostile jar is refused', async (t) => {
  const nested = (depth) => (depth === 0 ? zip(APP) : zip({ ...APP, 'next.jar': nested(depth - 1) }));
  const many = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`${index}.class`, '']));
  t.match((await examine('no jar')).problems, [/is damaged, or is no jar/]);
  t.match((await examine(nested(30))).problems, [/is nested too deeply/]);
  t.match((await examine(zip(APP, 2 ** 31))).problems, [/is too large: .* unpacks to over 256 MB/]);
  t.match((await examine(zip(many, 2 ** 28))).problems, [/is too large: it unpacks to over/]);
  t.match((await examine(zip({ 'a.class': Buffer.alloc(1e7) }, 10))).problems, [/a\.class cannot be unpacked/]);
  t.match((await examineJar(folder, library, LINUX)).problems, [/is not a file/]);
  t.match((await examineJar(join(folder, 'absent'), library, LINUX)).problems, [/No such file/]);
});

t.test('any damage gives a report, never an exception', async (t) => {
  const jar = zip({ ...APP, 'inner.jar': zip({ ...APP, ...LIBRARIES }) });
  const changes = fc.array(fc.tuple(fc.nat(jar.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const isReported = async (edits) => {
    const damaged = Buffer.from(jar);
    for (const [offset, byte] of edits) damaged[offset] = byte;
    return Array.isArray((await examine(damaged)).problems);
  };
  await fc.assert(fc.asyncProperty(changes, isReported), { seed: 1, numRuns: 150 });
  t.pass();
});
