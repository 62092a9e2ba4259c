/** The collector's policies, on a fake clock. */
import fc from 'fast-check';
import t from 'tap';
import { AdaptiveHeuristics } from '../../lib/gc/heuristics/adaptive.ts';
import { AllocationRate } from '../../lib/gc/heuristics/allocation-rate.ts';
import { chooseCollectionSet, copyBudget } from '../../lib/gc/heuristics/collection-set.ts';
import { CompactHeuristics, StaticHeuristics } from '../../lib/gc/heuristics/fixed.ts';
import { tenuringAge } from '../../lib/gc/heuristics/tenuring.ts';
import { generationalWorkingSize, oldGrowth, workingSize } from '../../lib/gc/heuristics/working-size.ts';
import { defaultFlags } from '../../lib/launcher/flag-table.ts';
import { MB } from '../../lib/memory/address-map.ts';
import { holds } from '../support/properties.ts';

const flags = defaultFlags();
const at = (nowMillis, freeMegabytes, allocatedMegabytes) => ({
  nowMillis,
  capacityBytes: 1000 * MB,
  freeBytes: freeMegabytes * MB,
  copyBytes: 0,
  allocatedBytes: allocatedMegabytes * MB,
});

t.test('the rate is sampled ten times a second', async (t) => {
  const rate = new AllocationRate(flags, 0);
  for (let now = 1; now <= 1000; now++) rate.sample(now, now * 500);
  t.same([rate.sampleCount, rate.average, rate.upperBound(3)], [10, 500, 500]);
});

t.test('a forced sample is taken early, and restarts the interval', async (t) => {
  const rate = new AllocationRate(flags, 0);
  rate.forceSample(2, 800);
  t.same([rate.sampleCount, rate.latest], [1, 400]);
  rate.sample(101, 900);
  t.equal(rate.sampleCount, 1);
  rate.sample(102, 1800);
  t.same([rate.sampleCount, rate.latest, rate.average], [2, 10, 205]);
});

t.test('a forced sample under 2 ms after the last carries its bytes over', async (t) => {
  const rate = new AllocationRate(flags, 0);
  rate.sample(100, 1000);
  rate.forceSample(101.9, 51_000);
  t.same([rate.sampleCount, rate.latest], [1, 10]);
  rate.sample(200, 52_000);
  t.same([rate.sampleCount, rate.latest], [2, 510]);
});

t.test('a spike is judged against the last ten seconds', async (t) => {
  const rate = new AllocationRate(flags, 0);
  let [now, bytes] = [0, 0];
  const allocate = (perMillisecond, samples) => {
    for (let count = 0; count < samples; count++) {
      now += 100;
      bytes += 100 * (perMillisecond + (count % 2));
      rate.sample(now, bytes);
    }
    return rate.isSpiking(1.8);
  };
  t.same([allocate(1000, 50), allocate(10, 10), allocate(1000, 1)], [false, false, false]);
  t.same([allocate(10, 100), allocate(1000, 1)], [false, true]);
});

/** Adaptive heuristics that have seen five cycles of 100 ms, at a megabyte a millisecond. */
function trained() {
  const heuristics = new AdaptiveHeuristics(flags, 0);
  for (let start = 1000; start <= 5000; start += 1000) {
    heuristics.cycleStarted(at(start, 500, start));
    heuristics.cycleEnded(at(start + 100, 800, start + 100), 'concurrent');
  }
  return heuristics;
}

t.test('adaptive heuristics learn first, and then start as late as they can', async (t) => {
  const fresh = new AdaptiveHeuristics(flags, 0);
  t.equal(fresh.trigger(at(10, 700, 300)), undefined);
  t.equal(fresh.trigger(at(10, 699, 301)), 'Learning 1 of 5. Free (699M) is below initial threshold (700M)');
  const heuristics = trained();
  t.equal(heuristics.trigger(at(5800, 151, 5800)), undefined, '100 MB for the cycle and 50 MB for spikes');
  t.match(
    heuristics.trigger(at(5800, 149, 5800)),
    /^Average GC time \(100.00 ms\) .* average allocation rate \(1000M\/s\)/,
  );
  t.match(heuristics.trigger(at(5800, 99, 5800)), /below minimum threshold/);
  t.equal(heuristics.trigger(at(5800, 1, 5001)), undefined, 'a program that allocates nothing is left alone');
  t.match(heuristics.trigger(at(305_101, 900, 5001)), /guaranteed interval/);
});

t.test('a spike starts a cycle that the average would not', async (t) => {
  const heuristics = new AdaptiveHeuristics(
    defaultFlags({ ShenandoahLearningSteps: 0, ShenandoahAdaptiveDecayFactor: 0.01 }),
    0,
  );
  heuristics.cycleStarted(at(100, 900, 1));
  heuristics.cycleEnded(at(200, 900, 2), 'concurrent');
  for (let now = 200; now <= 5000; now += 100) heuristics.observe(at(now, 900, now / 100));
  heuristics.observe(at(5100, 400, 550));
  t.match(heuristics.trigger(at(5100, 400, 550)), /instantaneous allocation rate \(5000M\/s\)/);
});

t.test('failures widen the margin, within bounds', async (t) => {
  const heuristics = trained();
  const after = (outcome) => {
    heuristics.cycleEnded(at(6000, 800, 6000), outcome);
    return Number(heuristics.margin.toFixed(3));
  };
  t.same([after('degenerated'), after('full')], [1.9, 2.1]);
  for (let count = 0; count < 20; count++) after('full');
  t.same([heuristics.margin, heuristics.spikeThreshold], [3.291, 0.319]);
});

t.test('three degenerated cycles in a row are followed by a full one', async (t) => {
  const heuristics = trained();
  const answers = ['degenerated', 'degenerated', 'degenerated', 'full'].map((outcome) => {
    heuristics.cycleEnded(at(6000, 800, 6000), outcome);
    return heuristics.shouldDegenerate;
  });
  t.same(answers, [true, true, false, true]);
});

t.test('cycles have two phases while they run back to back', async (t) => {
  const heuristics = trained();
  const answers = [5101, 5202, 5303, 6000].map((start) => {
    heuristics.cycleStarted(at(start, 500, start));
    const isEarly = heuristics.updatesReferencesEarly;
    heuristics.cycleEnded(at(start + 100, 800, start + 100), 'concurrent');
    return isEarly;
  });
  t.same(answers, [true, false, false, true]);
});

t.test('static and compact heuristics follow their thresholds', async (t) => {
  const fixed = new StaticHeuristics(flags, 0);
  t.same([fixed.trigger(at(1, 100, 900)), fixed.trigger(at(1, 99, 901)) !== undefined], [undefined, true]);
  const compact = new CompactHeuristics(defaultFlags({ ShenandoahAllocationThreshold: 10 }), 0);
  t.equal(compact.trigger(at(1, 900, 100)), undefined);
  t.match(compact.trigger(at(1, 899, 101)), /Allocated since last cycle \(101M\)/);
});

const candidatesOf = (livePercents, isCounted = true) =>
  livePercents.map((percent, region) => {
    const liveBytes = (percent * MB) / 100;
    return { region, liveBytes, garbageBytes: MB - liveBytes, isCounted, birth: -region };
  });
const spaceWith = (freeRegions, immediateRegions = 0) => ({
  regionBytes: MB,
  capacityBytes: 100 * MB,
  occupiedBytes: (100 - freeRegions) * MB,
  freeBytes: freeRegions * MB,
  immediateBytes: immediateRegions * MB,
  copyBuffers: 2,
});
const choose = (candidates, space) => chooseCollectionSet(candidates, flags, space).map(({ region }) => region);

t.test('the collection set', async (t) => {
  const candidates = candidatesOf([80, 10, 74, 100, 50]);
  t.same(choose(candidates, spaceWith(50)), [1, 4, 2], 'has the regions over the threshold, emptiest first');
  t.same(choose(candidates, spaceWith(6)), [1, 4, 2, 0], 'has more while space is short');
  t.same(choose(candidates, spaceWith(50, 5)), [], 'is empty if most garbage can be freed without it');
  t.same(
    choose(candidatesOf(Array(9).fill(100), false), spaceWith(6)),
    [8, 7, 6, 5],
    'charges uncounted regions whole',
  );
});

holds(
  t,
  'the copies always fit',
  fc.array(fc.integer({ min: 1, max: 100 })),
  fc.nat(60),
  (livePercents, freeRegions) => {
    const space = spaceWith(freeRegions);
    const live = chooseCollectionSet(candidatesOf(livePercents), flags, space).reduce(
      (sum, each) => sum + each.liveBytes,
      0,
    );
    return live <= copyBudget(flags, space) && live * flags.ShenandoahEvacWaste <= space.freeBytes;
  },
);

t.test('the working size follows the live set, between -Xms and -Xmx', async (t) => {
  const size = (changes, live) => workingSize(defaultFlags({ MaxHeapSize: 2000 * MB, ...changes }), live * MB) / MB;
  t.same([size({}, 0), size({}, 50), size({}, 1000)], [128, 278, 2000]);
  t.same([size({ MinHeapSize: 500 * MB }, 0), size({ SoftMaxHeapSize: 200 * MB }, 50)], [500, 200]);
});

t.test('objects stay young while those of their age are dying', async (t) => {
  const cohorts = (...survivalRates) =>
    Array.from({ length: 16 }, (_, age) => ({
      earlierBytes: age < survivalRates.length ? 10 * MB : 0,
      liveBytes: (survivalRates[age] ?? 0) * 10 * MB,
    }));
  t.equal(tenuringAge(flags, cohorts(0.1, 1, 1), 100 * MB), 1);
  t.equal(tenuringAge(flags, cohorts(0.1, 0.5, 0.8, 0.95), 100 * MB), 3);
  t.equal(tenuringAge(flags, cohorts(0.1, 0.5, 0.8, 0.95), 7 * MB), 2, 'but only as many as there is room for');
  t.equal(tenuringAge(defaultFlags({ ShenandoahGenerationalAdaptiveTenuring: false }), cohorts(1), 100 * MB), 15);
});

t.test('the generations follow the program, within the flags', async (t) => {
  const youngMegabytes = (changes, youngLive, old) => {
    const sizes = { youngLiveBytes: youngLive * MB, scannedCardBytes: 0, oldOccupiedBytes: old * MB };
    return generationalWorkingSize(defaultFlags({ MaxHeapSize: 3000 * MB, ...changes }), sizes) / MB - old;
  };
  t.same([youngMegabytes({}, 0, 0), youngMegabytes({}, 100, 200), youngMegabytes({}, 0, 2000)], [128, 428, 500]);
  t.equal(youngMegabytes({}, 0, 2900), 100);
  t.equal(youngMegabytes({ MaxNewSize: 32 * MB }, 100, 200), 32);
  t.equal(youngMegabytes({ NewSize: 600 * MB }, 0, 200), 600);
  t.equal(youngMegabytes({ ShenandoahMaxYoungPercentage: 10 }, 100, 200), 300);
  const growth = (live) => oldGrowth(defaultFlags({ MaxHeapSize: 3000 * MB }), live * MB) / MB;
  t.same([growth(0), growth(200), growth(2000), growth(2800)], [64, 264, 500, 350]);
});
