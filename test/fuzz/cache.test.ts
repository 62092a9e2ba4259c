/** A damaged snapshot file gives its true content or nothing. */
import assert from 'node:assert/strict';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { encodeSnapshot, readSnapshot } from '../../lib/snapshot/snapshot-file.ts';
import { scratchFolder } from '../support/processes.ts';
import { fuzz, mutateBytes } from './fuzzer.ts';

class Ignored extends Error {}

const file = join(scratchFolder(t), 'snapshot');
const index = { generation: 3 };
const sections = { heap: Buffer.from('the heap'), links: Buffer.alloc(0), code: Buffer.from('some code') };
const whole = Buffer.concat(encodeSnapshot({ index, sections }, 'key', 0));

function readBack(bytes, key) {
  writeFileSync(file, bytes);
  const descriptor = openSync(file, 'r');
  const snapshot = readSnapshot(descriptor, key, 0);
  const found = Object.keys(sections).map((name) => [name, snapshot?.read(name)]);
  closeSync(descriptor);
  return found.every(([, content]) => content)
    ? { index: snapshot.index, sections: Object.fromEntries(found) }
    : undefined;
}

t.strictSame(readBack(whole, 'key'), { index, sections });
t.equal(readBack(whole, 'another key'), undefined);

fuzz(t, 'snapshot files', { runs: 1000, refusals: [Ignored] }, (random) => {
  const found = readBack(mutateBytes(random, whole), 'key');
  if (!found) throw new Ignored();
  assert.deepEqual(found, { index, sections });
});
