/** Whatever a program does and whenever workers get to run, the heap stays the graph that the program made. */
import fc from 'fast-check';
import t from 'tap';
import { KB, MB } from '../../lib/memory/address-map.ts';
import { RandomMutator } from './random-mutator.ts';
import { MODES, SyntheticVm } from './synthetic-vm.ts';

const AGGRESSIVE = { ShenandoahGCHeuristics: 'aggressive', ShenandoahImmediateThreshold: 100 };

/** Each setting, and a line that the log must have for it to have been put to the test. */
const SETTINGS = {
  'a tight heap': [{ MaxHeapSize: 3 * MB }, /Pause/],
  // A weak slot once gave an object that was two copies behind, just after a two-phase marking.
  'constant collection': [AGGRESSIVE, /Pause/],
  'a work list that overflows': [{ ...AGGRESSIVE, MarkStackSizeMax: 8 * KB, ConcGCThreads: 2 }, /Pause/],
  'allocations that fail': [{ ...AGGRESSIVE, ShenandoahAllocFailureALot: true }, /Pause Degenerated/],
  'copies that fail': [{ ...AGGRESSIVE, ShenandoahOOMDuringEvacALot: true, ConcGCThreads: 3 }, /Pause Full/],
};

/** Objects grow old at once and regions are seldom dense, so that the old generation is busy. */
const QUICK_AGEING = { ShenandoahGenerationalMinTenuringAge: 0, ShenandoahGenerationalMaxTenuringAge: 0 };

const SETTINGS_OF_MODE = {
  generational: {
    'old marking across young cycles': [{ ...AGGRESSIVE, ...QUICK_AGEING, ConcGCThreads: 2 }, /Preempting old/],
    'mixed cycles': [{ ...AGGRESSIVE, ...QUICK_AGEING }, /Mixed collection/],
    'old marking that overflows': [{ ...AGGRESSIVE, ...QUICK_AGEING, MarkStackSizeMax: 12 * KB }, /Final Mark \(Old/],
    'many ages': [{ ...AGGRESSIVE, MaxHeapSize: 64 * MB, ShenandoahGenerationalAdaptiveTenuring: false }, /Age: 15/],
    'promotion in place': [
      { ...QUICK_AGEING, ShenandoahOldGarbageThreshold: 97, ShenandoahGarbageThreshold: 98 },
      /Old: [1-9]/,
    ],
  },
  partial: {
    'promotion in place': [{ ...AGGRESSIVE, ShenandoahOldGarbageThreshold: 90 }, /Pause Final Partial/],
    'a busy old generation': [{ ShenandoahOldGarbageThreshold: 90, MaxHeapSize: 16 * MB }, /Old: [1-9]/],
  },
};

const STEPS = 100_000;
const LEAST_ROUNDS = 3;
const MOST_ROUNDS = 300;

for (const [mode, modeFlags] of Object.entries(MODES)) {
  for (const [setting, [flags, evidence]] of Object.entries({ ...SETTINGS, ...SETTINGS_OF_MODE[mode] })) {
    t.test(`${mode} with ${setting}`, async (t) => {
      const property = fc.asyncProperty(fc.integer(), async (seed) => {
        const vm = new SyntheticVm({ ShenandoahVerify: true, MaxHeapSize: 8 * MB, ...modeFlags, ...flags });
        const hasEvidence = () => vm.lines.some((line) => evidence.test(line));
        try {
          const mutator = new RandomMutator(vm, seed);
          for (let round = 0; round < LEAST_ROUNDS || (!hasEvidence() && round < MOST_ROUNDS); round++) {
            mutator.run(STEPS);
            mutator.checkEverything();
          }
          t.ok(hasEvidence(), `the log has ${evidence}`);
          await vm.collect();
          t.ok(mutator.checkEverything() > 1000, 'a sizeable graph came through');
        } finally {
          vm.shutDown();
        }
      });
      await fc.assert(property, { seed: 20_261_218, numRuns: Number(process.env.GC_RUNS ?? 1), endOnFailure: true });
    });
  }
}
