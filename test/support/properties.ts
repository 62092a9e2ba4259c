import fc from 'fast-check';

const SEED = 20_261_218;

/** A subtest that checks a fast-check property, with a fixed seed so that a run can be repeated. */
export function holds(t, name, ...arbitrariesAndPredicate) {
  t.test(name, async (t) => {
    t.doesNotThrow(() => fc.assert(fc.property(...arbitrariesAndPredicate), { seed: SEED, numRuns: 300 }));
  });
}
