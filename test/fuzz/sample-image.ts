// A module image of one resource, small enough that a random change is likely to hit its index.
import { deflateSync } from 'node:zlib';

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

function compressed(content, compressorOffset) {
  const stored = deflateSync(content);
  const header = words(0xcafefafa, stored.length, 0, content.length, 0, compressorOffset, 0);
  return Buffer.concat([header, Buffer.of(1), stored]);
}

/** With one slot, the perfect hash is trivial. */
export function sampleImage(module, base, content, compresses) {
  const strings = Buffer.from(`\0${module}\0${base}\0zip\0`);
  const stored = compresses ? compressed(content, strings.indexOf('zip\0')) : content;
  const attributes = { 1: 1, 3: module.length + 2, 6: compresses ? stored.length : 0, 7: content.length };
  const location = Buffer.from([...Object.entries(attributes).flatMap(([kind, value]) => [kind << 3, value]), 0]);
  const header = words(0xcafedada, 1 << 16, 0, 1, 1, location.length, strings.length);
  return Buffer.concat([header, words(-1, 0), location, strings, stored]);
}
