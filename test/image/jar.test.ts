import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { parseManifest, readManifest } from '../../lib/image/manifest.ts';
import { DamagedArchiveError } from '../../lib/image/zip-archive.ts';
import { jdks, jdkTool } from '../support/jdks.ts';
import { scratchFolder } from '../support/processes.ts';
import { holds } from '../support/properties.ts';

const folder = scratchFolder(t);
writeFileSync(join(folder, 'data'), 'data');
jdkTool(jdks[0], 'jar', ['cfe', 'app.jar', 'app.Main', 'data'], { cwd: folder });
const jar = readFileSync(join(folder, 'app.jar'));

function mainClassOf(bytes) {
  writeFileSync(join(folder, 'trial.jar'), bytes);
  return readManifest(join(folder, 'trial.jar')).get('main-class');
}

holds(
  t,
  'anything may stand before an archive, and in its comment',
  fc.uint8Array(),
  fc.uint8Array(),
  (before, comment) => {
    const commented = Buffer.concat([before, jar, comment]);
    commented.writeUInt16LE(comment.length, before.length + jar.length - 2);
    assert.equal(mainClassOf(commented), 'app.Main');
  },
);

holds(t, 'as for java, nothing else may stand after it', fc.uint8Array({ minLength: 1 }), (after) => {
  assert.throws(() => mainClassOf(Buffer.concat([jar, after])), DamagedArchiveError);
});

holds(t, 'a damaged byte is harmless or reported', fc.nat(jar.length - 1), fc.nat(255), (index, value) => {
  try {
    mainClassOf(jar.with(index, value));
  } catch (error) {
    assert.ok(error instanceof DamagedArchiveError, error);
  }
});

t.test("an entry's stated size may be wrong", async (t) => {
  const CONTENT_SIZE_BEFORE_NAME = 22;
  const lying = Buffer.from(jar);
  lying.writeUInt32LE(3, lying.lastIndexOf('META-INF/MANIFEST.MF') - CONTENT_SIZE_BEFORE_NAME);
  t.equal(mainClassOf(lying), 'app.Main');
});

t.test('a manifest may be folded within a character', async (t) => {
  const manifest = parseManifest(Buffer.from('TITLE: caf\xc3\r\n \xa9\r\n\r\nName: x\r\n', 'latin1'));
  t.strictSame([...manifest], [['title', 'café']]);
});
