/** A damaged snapshot file gives its true content or nothing. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { encodeSnapshot, readSnapshot } from '../../lib/snapshot/snapshot-file.ts';
import { scratchFolder } from '../support/processes.ts';
import { holds } from '../support/properties.ts';

const file = join(scratchFolder(t), 'snapshot');
const index = { generation: 3 };
const sections = { heap: Buffer.from('the heap'), links: Buffer.alloc(0), code: Buffer.from('some code') };
const whole = Buffer.concat(encodeSnapshot({ index, sections }, 'key', crc32));

function readBack(bytes, key = 'key') {
  writeFileSync(file, bytes);
  const descriptor = openSync(file, 'r');
  const snapshot = readSnapshot(descriptor, key, crc32);
  const found = snapshot && Object.fromEntries(Object.keys(sections).map((name) => [name, snapshot.read(name)]));
  closeSync(descriptor);
  return snapshot && { index: snapshot.index, sections: found };
}

t.strictSame(readBack(whole), { index, sections });
t.equal(readBack(whole, 'another key'), undefined);

const position = fc.nat(whole.length - 1);
const changes = fc.array(fc.tuple(position, fc.nat(255)), { maxLength: 4 });
holds(t, 'changed and cut bytes', changes, fc.option(position, { nil: whole.length }), (bytes, length) => {
  const damaged = Buffer.from(whole);
  for (const [at, value] of bytes) damaged[at] = value;
  const found = readBack(damaged.subarray(0, length));
  const isTrue = ([name, content]) => content === undefined || content.equals(sections[name]);
  return !found || (found.index.generation === 3 && Object.entries(found.sections).every(isTrue));
});
