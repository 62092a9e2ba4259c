import fc from 'fast-check';
import t from 'tap';
import { HEAP_BASE, MAX_HEAP_BYTES, MB, NATIVE_BASE } from '../../lib/memory/address-map.ts';
import { Memory } from '../../lib/memory/memory.ts';
import { NativeAllocator, Spare } from '../../lib/memory/native-allocator.ts';
import { holds } from '../support/properties.ts';

const HEAP_END = HEAP_BASE + MAX_HEAP_BYTES;
const shared = new NativeAllocator(new Memory(), HEAP_END);
const step = fc.record({ bytes: fc.oneof(fc.nat(100), fc.nat(20_000)), frees: fc.option(fc.nat()) });

holds(t, 'blocks are zeroed, aligned and apart, and all come back', fc.array(step, { maxLength: 40 }), (steps) => {
  const live = [];
  const isIntact = ({ view, tag }) => view.every((byte) => byte === tag);
  for (const [index, { bytes, frees }] of steps.entries()) {
    const address = shared.allocate(bytes);
    const view = shared.memory.view(address, bytes);
    if (address % 16 !== 0 || !isIntact({ view, tag: 0 })) return false;
    live.push({ address, view: view.fill(index + 1), tag: index + 1 });
    if (frees !== null) shared.free(live.splice(frees % live.length, 1)[0].address);
  }
  const areIntact = live.every(isIntact);
  for (const { address } of live) shared.free(address);
  return areIntact && shared.usedBytes === 0;
});

t.test('freed neighbours join, and no block lies in the heap', async (t) => {
  const allocator = new NativeAllocator(new Memory(), HEAP_END);
  const belowHeap = HEAP_BASE - NATIVE_BASE;
  const blocks = [0, 1, 2].map(() => allocator.allocate(belowHeap / 4));
  for (const index of [0, 2, 1]) allocator.free(blocks[index]);
  t.equal(allocator.allocate(belowHeap - MB, false), blocks[0]);
  t.ok(allocator.allocate(100 * MB) > HEAP_END);
  t.equal(allocator.allocate(400 * MB), 0);
});

t.test('what a request must spare is left for others', async (t) => {
  const allocator = new NativeAllocator(new Memory(), HEAP_END);
  const take = (spareBytes) => {
    let megabytes = 0;
    while (allocator.allocate(MB - 16, false, spareBytes) !== 0) megabytes++;
    return megabytes;
  };
  t.ok(take(Spare.FOR_GROWTH) > 400);
  t.ok(allocator.hasRoom(Spare.FOR_VM));
  t.equal(take(Spare.FOR_VM), 16);
  t.equal(take(0), 16);
  t.notOk(allocator.hasRoom(Spare.FOR_VM));
});
