/** The collector's promises, one at a time and in each mode, on the synthetic VM. */
import t from 'tap';
import { HEAP_BASE, KB, MB } from '../../lib/memory/address-map.ts';
import { ArrayHeader, Control, INJECTED_FIELD } from '../../lib/memory/layout.ts';
import { MODES, Node, Reference, SyntheticVm } from './synthetic-vm.ts';

function inEachMode(name, flags, body) {
  for (const [mode, modeFlags] of Object.entries(MODES)) {
    t.test(`${name} (${mode})`, async (t) => {
      const vm = new SyntheticVm({ ShenandoahVerify: true, ...modeFlags, ...flags });
      t.teardown(() => vm.shutDown());
      await body(t, vm);
    });
  }
}

function newNode(vm, local, value, type = vm.types.node) {
  vm.setLocal(local, vm.allocate(type));
  vm.memory.setWord(vm.local(local) + Node.value, value);
}

function newReference(vm, local, kind, referentLocal) {
  vm.setLocal(local, vm.allocate(vm.types[kind]));
  vm.store(vm.local(local) + Reference.referent, vm.local(referentLocal));
}

const valueOfNode = (vm, node) => vm.memory.word(node + Node.value);
const referentOf = (vm, local) => vm.loadWeak(vm.local(local) + Reference.referent);
const isCleared = (vm, local) => vm.core.weakRefersTo(vm.local(local) + Reference.referent, 0) === 1;

/** Chains arrays onto a local until the heap is full, and gives how many bytes that took. */
function fillHeap(vm, local) {
  for (let bytes = 0; ; bytes += 4 * KB) {
    const link = vm.allocate(vm.types.objects, KB - 4);
    if (link === 0) return bytes;
    vm.store(link + ArrayHeader.elements, vm.local(local));
    vm.setLocal(local, link);
  }
}

inEachMode('a weak reference is cleared and enqueued once its referent is unreachable', {}, async (t, vm) => {
  newNode(vm, 0, 7);
  newReference(vm, 1, 'weak', 0);
  await vm.collect();
  t.equal(referentOf(vm, 1), vm.local(0));
  t.same(vm.takePending(), []);
  vm.setLocal(0, 0);
  await vm.collect();
  t.equal(referentOf(vm, 1), 0);
  t.ok(vm.collector.hasPendingReferences());
  t.same(vm.takePending(), [vm.local(1)]);
  await vm.collect();
  t.same(vm.takePending(), [], 'only once');
});

inEachMode('finalization comes after weak references and before phantom ones', {}, async (t, vm) => {
  newNode(vm, 0, 1);
  newNode(vm, 1, 2);
  vm.store(vm.local(0) + Node.left, vm.local(1));
  newReference(vm, 2, 'final', 0);
  newReference(vm, 3, 'weak', 1);
  newReference(vm, 4, 'phantom', 1);
  vm.setLocal(0, 0);
  vm.setLocal(1, 0);
  await vm.collect();
  t.same(new Set(vm.takePending()), new Set([vm.local(2), vm.local(3)]));
  t.same([isCleared(vm, 3), isCleared(vm, 4)], [true, false]);
  t.equal(vm.load(vm.local(2) + Reference.next), vm.local(2), 'the final reference is inactive');
  await vm.collect();
  t.equal(valueOfNode(vm, vm.load(vm.load(vm.local(2) + Reference.referent) + Node.left)), 2);
  vm.store(vm.local(2) + Reference.referent, 0);
  await vm.collect();
  t.same(vm.takePending(), [vm.local(4)]);
});

inEachMode('a soft reference lasts until the heap is full', {}, async (t, vm) => {
  newNode(vm, 0, 7);
  newReference(vm, 1, 'soft', 0);
  vm.setLocal(0, 0);
  await vm.collect();
  t.equal(valueOfNode(vm, referentOf(vm, 1)), 7);
  fillHeap(vm, 2);
  t.ok(isCleared(vm, 1));
});

inEachMode(
  'a soft reference that has gone unused for too long is cleared',
  { SoftRefLRUPolicyMSPerMB: 0 },
  async (t, vm) => {
    const clock = vm.native.allocate(8);
    vm.memory.setWord(Control.softClockAddress, clock);
    newNode(vm, 0, 7);
    newReference(vm, 1, 'soft', 0);
    newNode(vm, 0, 8);
    newReference(vm, 2, 'soft', 0);
    vm.setLocal(0, 0);
    await vm.collect();
    vm.memory.setWord(vm.local(2) + Reference.timestamp, vm.memory.word(clock));
    await vm.collect();
    t.same([isCleared(vm, 1), isCleared(vm, 2)], [true, false]);
  },
);

inEachMode('an owner lives as long as an instance, a mirror or a frame of its classes', {}, async (t, vm) => {
  vm.setLocal(0, vm.allocate(vm.types.mirror));
  const owners = Array.from({ length: 4 }, () => vm.newOwner(1));
  const types = owners.map((owner) => vm.newNodeClass(owner));
  for (const [index, owner] of owners.entries()) {
    vm.collector.addOwner(owner.record, false);
    // A static field that holds an instance must not keep its own class alive.
    newNode(vm, 1, index, types[index]);
    vm.store(owner.slot(0), vm.local(1));
  }
  vm.memory.setWord(vm.local(0) + INJECTED_FIELD, types[0]);
  newNode(vm, 1, 0, types[1]);
  vm.runIn(types[2]);
  await vm.collect();
  t.same([...vm.unloaded], [owners[3].record]);
  t.same(
    owners.slice(0, 3).map((owner) => valueOfNode(vm, vm.load(owner.slot(0)))),
    [0, 1, 2],
  );
  vm.setLocal(0, 0);
  vm.setLocal(1, 0);
  vm.runIn(0);
  await vm.collect();
  t.equal(vm.unloaded.size, 4);
});

inEachMode('a full heap holds nearly its size, and can be filled again', {}, async (t, vm) => {
  for (let round = 0; round < 2; round++) {
    t.ok(fillHeap(vm, 0) > 15.7 * MB);
    vm.setLocal(0, 0);
  }
  t.equal(vm.allocate(vm.types.bytes, 17 * MB), 0);
});

t.test('a slow leak ends in an error, not in endless collections', async (t) => {
  const vm = new SyntheticVm({ ShenandoahGCMode: 'passive', MaxHeapSize: 128 * MB });
  t.teardown(() => vm.shutDown());
  fillHeap(vm, 0);
  for (let count = 0; count < 256; count++) vm.setLocal(0, vm.load(vm.local(0) + ArrayHeader.elements));
  vm.lines.length = 0;
  let allocations = 0;
  while (allocations < 100_000 && vm.allocate(vm.types.bytes, KB) !== 0) allocations++;
  t.ok(allocations > 500 && vm.count(/Pause Full/) < 10, 'the last megabyte is used for a while');
  vm.setLocal(0, 0);
  t.ok(fillHeap(vm, 0) > 127 * MB);
});

inEachMode('compaction moves humongous objects to make room for a larger one', {}, async (t, vm) => {
  for (let index = 0; index < 12; index++) {
    vm.setLocal(index, vm.allocate(vm.types.objects, 250 * KB));
    newNode(vm, 15, index);
    vm.store(vm.local(index) + ArrayHeader.elements + (250 * KB - 1) * 4, vm.local(15));
  }
  for (let index = 0; index < 12; index += 2) vm.setLocal(index, 0);
  const large = vm.allocate(vm.types.bytes, 9 * MB);
  t.not(large, 0);
  t.ok(vm.memory.view(large + ArrayHeader.elements, 9 * MB).equals(Buffer.alloc(9 * MB)), 'it is zeroed');
  for (let index = 1; index < 12; index += 2) {
    t.equal(valueOfNode(vm, vm.load(vm.local(index) + ArrayHeader.elements + (250 * KB - 1) * 4)), index);
  }
});

inEachMode('the memory in use follows the live set and not the limit', { MaxHeapSize: 2048 * MB }, async (t, vm) => {
  for (let count = 0; count < 30_000; count++) vm.allocate(vm.types.bytes, 32 * KB);
  t.ok(vm.collector.usage().committedBytes < 256 * MB);
  t.ok(vm.collector.statistics().allocatedBytes > 900 * MB);
});

t.test('each mode has its own pauses', async (t) => {
  const wanted = {
    generational: ['Init Mark', 'Final Mark', 'Init Update Refs', 'Final Update Refs'],
    partial: ['Init Traversal', 'Final Traversal'],
    'three-phase': ['Init Mark', 'Final Mark', 'Init Update Refs', 'Final Update Refs'],
    'two-phase': ['Init Mark', 'Final Mark', 'Final Evac'],
    traversal: ['Init Traversal', 'Final Traversal'],
    passive: ['Full'],
  };
  for (const [mode, flags] of Object.entries(MODES)) {
    const vm = new SyntheticVm(flags);
    newNode(vm, 0, 1);
    await vm.collect();
    const pauses = vm.lines
      .map((line) => /^GC\(0\) Pause ([A-Za-z ]+) (\(Global\) )?\d.*ms$/.exec(line)?.[1])
      .filter(Boolean);
    t.same(pauses, wanted[mode], mode);
    t.equal(vm.collector.statistics().cycles.count, 1);
    vm.shutDown();
  }
});

t.test('System.gc() follows its flags', async (t) => {
  for (const [flags, cycles, fullCycles] of [
    [{ DisableExplicitGC: true }, 0, 0],
    [{ UseEpsilonGC: true }, 0, 0],
    [{ ExplicitGCInvokesConcurrent: false }, 1, 1],
  ]) {
    const vm = new SyntheticVm(flags);
    await vm.collect();
    t.same([vm.collector.statistics().cycles.count, vm.count(/Pause Full/)], [cycles, fullCycles]);
    vm.shutDown();
  }
});

t.test('Epsilon hands out the whole heap once', async (t) => {
  const vm = new SyntheticVm({ UseEpsilonGC: true });
  t.equal(fillHeap(vm, 0), 16 * MB);
  vm.setLocal(0, 0);
  t.equal(fillHeap(vm, 0), 0);
});

t.test('the verifier reports a damaged heap', async (t) => {
  const vm = new SyntheticVm({ ShenandoahVerify: true });
  t.teardown(() => vm.shutDown());
  newNode(vm, 0, 1);
  while (vm.memory.word(Control.storeBarrier) === 0) vm.allocate(vm.types.bytes, KB);
  newNode(vm, 0, 1);
  vm.memory.setWord(vm.local(0) + Node.left, vm.local(0) + 4);
  const churn = () => {
    for (let count = 0; count < 100_000; count++) vm.allocate(vm.types.bytes, KB);
  };
  t.throws(churn, /heap verification failed after marking: the slot at 0x\w+ holds 0x\w+, which is not aligned/);
});

t.test('of the four pauses of a three-phase cycle, only those around marking need a safepoint', async (t) => {
  const vm = new SyntheticVm({ ShenandoahUpdateRefsEarly: 'on', ShenandoahGCHeuristics: 'aggressive' });
  t.teardown(() => vm.shutDown());
  newNode(vm, 0, 7);
  const before = vm.local(0);
  const totals = () => vm.collector.statistics();
  let pausesAtSafepoints = 0;
  while (totals().cycles.count === 0) {
    if (!vm.collector.poll() || totals().cycles.count > 0) continue;
    const earlier = totals().pauses.count;
    vm.safepoint();
    pausesAtSafepoints += totals().pauses.count - earlier;
  }
  t.same([totals().pauses.count, pausesAtSafepoints], [4, 2]);
  t.not(vm.local(0), before);
  t.equal(valueOfNode(vm, vm.local(0)), 7);
});

inEachMode(
  'a block that the heap has lent is left alone',
  { MaxHeapSize: 32 * MB, SoftMaxHeapSize: 8 * MB },
  async (t, vm) => {
    const [upper, lower] = [vm.collector.lend(4 * MB, true), vm.collector.lend(6 * MB, true)];
    t.equal(upper, HEAP_BASE + 28 * MB);
    t.equal(vm.collector.lend(16 * MB, true), 0, 'the heap keeps a part for itself');
    vm.memory.view(upper, 4 * MB).fill(0xff);
    vm.memory.view(lower, 6 * MB).fill(0xff);
    vm.collector.takeBack(upper, 4 * MB);
    for (let round = 0; round < 2; round++) {
      t.ok(Math.abs(fillHeap(vm, 0) - 26 * MB) < MB, 'objects go on both sides of it');
      vm.setLocal(0, 0);
    }
    t.ok(vm.memory.view(lower, 6 * MB).equals(Buffer.alloc(6 * MB, 0xff)));
    vm.collector.takeBack(lower, 6 * MB);
    const whole = vm.allocate(vm.types.bytes, 30 * MB);
    t.ok(vm.memory.view(whole + ArrayHeader.elements, 30 * MB).equals(Buffer.alloc(30 * MB)), 'it is zeroed for reuse');
  },
);
