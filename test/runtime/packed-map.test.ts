import fc from 'fast-check';
import t from 'tap';
import { PackedMap, pack } from '../../lib/runtime/packed-map.ts';
import { holds } from '../support/properties.ts';

/** Java's strings can hold halves of surrogate pairs, and the names that every JavaScript object has. */
const names = fc.oneof(
  fc.array(fc.integer({ min: 0, max: 0xffff }), { maxLength: 10 }).map((units) => String.fromCharCode(...units)),
  fc.constantFrom('', '__proto__', 'constructor', '\ud800'),
);

const entries = fc.uniqueArray(fc.tuple(names, fc.nat()), { selector: ([name]) => name, maxLength: 100, size: 'max' });

holds(t, 'a packed map answers as a Map does, after a trip through a file', entries, names, (pairs, other) => {
  const expected = new Map(pairs);
  const packed = new PackedMap(JSON.parse(Buffer.from(JSON.stringify(pack(pairs))).toString()));
  const agrees = (name) => packed.get(name) === expected.get(name);
  return [...expected.keys(), other].every(agrees) && packed.entries().length === expected.size;
});
