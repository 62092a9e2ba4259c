/** What the generational and partial modes do without being asked for a collection, on the synthetic VM. */
import t from 'tap';
import { RegionHeap } from '../../lib/gc/region-heap.ts';
import { Generation } from '../../lib/gc/shared-state.ts';
import { KB, MB } from '../../lib/memory/address-map.ts';
import { ArrayHeader } from '../../lib/memory/layout.ts';
import { MODES, Node, Reference, SyntheticVm } from './synthetic-vm.ts';

const MOST_CHURN = 4_000_000;
const MOST_TABLES = 4;
const MOST_CYCLES_TO_AGE = 40;
const END_OF_CYCLE = /Young: .* Old: /;
const END_OF_OLD_MARKING = /Concurrent cleanup \(Old\).*ms$/;

/** Otherwise old marking waits until a hundred times the old generation's size has been allocated. */
const EAGER_OLD = { ShenandoahGuaranteedOldGCInterval: 50 };

function inModes(modes, name, flags, body) {
  for (const mode of modes) {
    t.test(`${name} (${mode})`, async (t) => {
      const vm = new SyntheticVm({ ShenandoahVerify: true, MaxHeapSize: 32 * MB, ...MODES[mode], ...flags });
      t.teardown(() => vm.shutDown());
      await body(t, vm, new RegionHeap(vm.memory));
    });
  }
}

const inBothModes = (...args) => inModes(['generational', 'partial'], ...args);
const inGenerationalMode = (...args) => inModes(['generational'], ...args);

/** Makes garbage until the log has gained so many lines that match. */
function churnUntil(vm, pattern, times = 1) {
  let [read, found] = [vm.lines.length, 0];
  for (let count = 0; found < times; count++) {
    if (count === MOST_CHURN) throw new Error(`the log never had ${pattern}`);
    vm.allocate(vm.types.bytes, KB);
    vm.poll();
    while (read < vm.lines.length) found += Number(pattern.test(vm.lines[read++]));
  }
}

const element = (array, index) => array + ArrayHeader.elements + index * 4;
const isOld = (heap, object) => heap.isOld(heap.regionAt(object));

function newNode(vm, local, value) {
  vm.setLocal(local, vm.allocate(vm.types.node));
  vm.memory.setWord(vm.local(local) + Node.value, value);
}

/** Puts a humongous array of numbered nodes in local 0. */
function newTable(vm, length) {
  vm.setLocal(0, vm.allocate(vm.types.objects, length));
  for (let index = 0; index < length; index++) {
    newNode(vm, 1, index);
    vm.store(element(vm.local(0), index), vm.local(1));
  }
  vm.setLocal(1, 0);
}

/**
 * The same, and waits until the array and its middle node are old. The partial mode promotes only dense regions, so a
 * node that the workers happen to leave in a sparse one may stay young for good. Then a new table is made.
 */
function newOldTable(vm, heap, length) {
  for (let attempt = 0; attempt < MOST_TABLES; attempt++) {
    newTable(vm, length);
    for (let cycles = 0; cycles < MOST_CYCLES_TO_AGE; cycles++) {
      if (isOld(heap, vm.local(0)) && isOld(heap, nodeAt(vm, length / 2))) return;
      churnUntil(vm, END_OF_CYCLE);
    }
  }
  throw new Error('no table became old');
}

const nodeAt = (vm, index) => vm.load(element(vm.local(0), index));
const valueAt = (vm, index) => vm.memory.word(nodeAt(vm, index) + Node.value);

inBothModes('every kind of store keeps a young object alive from an old one', {}, async (t, vm, heap) => {
  newOldTable(vm, heap, 100_000);
  churnUntil(vm, END_OF_CYCLE, 2);
  newNode(vm, 1, 1);
  vm.store(element(vm.local(0), 10), vm.local(1));
  newNode(vm, 1, 2);
  vm.core.exchangeReference(element(vm.local(0), 20_000), nodeAt(vm, 20_000), vm.local(1));
  vm.setLocal(2, vm.allocate(vm.types.objects, 200));
  for (let index = 0; index < 200; index++) {
    newNode(vm, 1, 3);
    vm.store(element(vm.local(2), index), vm.local(1));
  }
  vm.core.copyReferences(element(vm.local(0), 70_001), element(vm.local(2), 0), 200);
  newNode(vm, 1, 4);
  vm.store(nodeAt(vm, 50_000) + Node.left, vm.local(1));
  vm.setLocal(1, 0);
  vm.setLocal(2, 0);

  churnUntil(vm, END_OF_CYCLE, 3);
  t.same(
    [10, 20_000, 70_001, 70_200].map((index) => valueAt(vm, index)),
    [1, 2, 3, 3],
  );
  t.equal(vm.memory.word(vm.load(nodeAt(vm, 50_000) + Node.left) + Node.value), 4);
});

inBothModes('a young cycle neither marks the old objects nor scans their clean cards', {}, async (t, vm, heap) => {
  newOldTable(vm, heap, 200_000);
  churnUntil(vm, END_OF_CYCLE, 3);
  churnUntil(vm, /remembered set scanning.*ms$/);
  churnUntil(vm, END_OF_CYCLE);
  t.ok(heap.oldBytes > 4 * MB);
  t.ok(heap.markedBytes(Generation.YOUNG) < MB);
  t.match(
    vm.lines.findLast((line) => END_OF_CYCLE.test(line)),
    /Scanned Cards: \d+B$/,
  );
});

inBothModes('the verifier finds a store that marked no card', {}, async (t, vm, heap) => {
  newOldTable(vm, heap, 100_000);
  churnUntil(vm, END_OF_CYCLE, 4);
  newNode(vm, 1, 1);
  vm.memory.setWord(nodeAt(vm, 50_000) + Node.left, vm.local(1));
  t.throws(() => churnUntil(vm, END_OF_CYCLE, 2), /holds the young 0x\w+, but its card is not remembered/);
});

inGenerationalMode('a full region is promoted in place, and a sparse one by copying', {}, async (t, vm, heap) => {
  vm.setLocal(3, vm.allocate(vm.types.bytes, 250 * KB));
  const [full, sparse] = [vm.local(3), []];
  vm.setLocal(0, vm.allocate(vm.types.objects, 100));
  for (let index = 0; index < 100; index++) {
    sparse.push(vm.allocate(vm.types.bytes, 8 * KB));
    vm.store(element(vm.local(0), index), sparse[index]);
    vm.allocate(vm.types.bytes, 20 * KB);
  }
  churnUntil(vm, END_OF_CYCLE, 4);
  t.same([vm.local(3), isOld(heap, full)], [full, true]);
  t.ok(isOld(heap, nodeAt(vm, 50)));
  t.not(nodeAt(vm, 50), sparse[50]);
});

inGenerationalMode('old marking and mixed cycles reclaim old garbage', EAGER_OLD, async (t, vm, heap) => {
  const length = 300_000;
  newOldTable(vm, heap, length);
  const before = heap.oldBytes;
  for (let index = 0; index < length; index++) if (index % 8 !== 0) vm.store(element(vm.local(0), index), 0);
  vm.lines.length = 0;
  while (heap.oldBytes > before / 2) churnUntil(vm, /Mixed collection|cleanup \(Young\)/);
  t.match(vm.lines.join('\n'), /Trigger \(Old\).*Pause Final Mark \(Old\).*Mixed collection/s);
  t.equal(vm.count(/Global|Full/), 0);
  t.same(
    [8, 80_000, 240_000].map((index) => valueAt(vm, index)),
    [8, 80_000, 240_000],
  );
});

for (const [kind, isCleared] of [
  ['weak', true],
  ['phantom', true],
  ['final', false],
]) {
  inGenerationalMode(`a ${kind} reference is enqueued in either generation`, EAGER_OLD, async (t, vm, heap) => {
    const newReference = () => {
      newNode(vm, 2, 7);
      vm.setLocal(3, vm.allocate(vm.types[kind]));
      vm.store(vm.local(3) + Reference.referent, vm.local(2));
    };
    const outcome = () => [vm.takePending(), vm.core.weakRefersTo(vm.local(3) + Reference.referent, 0) === 1];
    newReference();
    newOldTable(vm, heap, 100_000);
    t.ok(isOld(heap, vm.local(2)) && isOld(heap, vm.local(3)));
    vm.setLocal(2, 0);
    churnUntil(vm, END_OF_OLD_MARKING, 2);
    t.same(outcome(), [[vm.local(3)], isCleared], 'by old marking');

    newReference();
    vm.setLocal(2, 0);
    churnUntil(vm, /Concurrent weak references \(Young\).*ms$/, 2);
    t.same(outcome(), [[vm.local(3)], isCleared], 'by a young cycle');
    t.equal(vm.count(/Global|Full/), 0);
  });
}

inBothModes('classes are unloaded by a global cycle once there are many', {}, async (t, vm) => {
  const addOwners = (count) => {
    for (let index = 0; index < count; index++) vm.collector.addOwner(vm.newOwner(1).record, false);
  };
  addOwners(10);
  churnUntil(vm, END_OF_CYCLE, 2);
  t.equal(vm.unloaded.size, 0);
  addOwners(190);
  churnUntil(vm, /Freed \d+ loaders/);
  t.equal(vm.unloaded.size, 200);
  t.match(vm.lines.join('\n'), 'Trigger (Global): Class loaders and hidden classes have grown from 0 to 200');
});

inGenerationalMode('System.gc() takes over from old marking', EAGER_OLD, async (t, vm, heap) => {
  newOldTable(vm, heap, 400_000);
  churnUntil(vm, /Resume marking old/);
  vm.setLocal(0, 0);
  await vm.collect();
  t.same([heap.isMarkingOld, heap.oldBytes], [false, 0]);
});

inBothModes('the pools share the heap between them', {}, async (t, vm, heap) => {
  newOldTable(vm, heap, 200_000);
  await vm.collect();
  const [young, old] = vm.collector.pools();
  t.same([young.name, old.name], ['Shenandoah Young Gen', 'Shenandoah Old Gen']);
  t.equal(young.usage().usedBytes + old.usage().usedBytes, vm.collector.usage().usedBytes);
  t.ok(old.lastCycle.after.usedBytes > 4 * MB);
  t.ok(young.peakUsage().usedBytes > young.usage().usedBytes);
});

const SMALL_YOUNG = { MaxHeapSize: 512 * MB, NewSize: 16 * MB, MaxNewSize: 16 * MB };
inGenerationalMode('-Xmn bounds the young generation', SMALL_YOUNG, async (t, vm) => {
  churnUntil(vm, END_OF_CYCLE, 20);
  t.ok(vm.collector.usage().committedBytes < 32 * MB);
});
