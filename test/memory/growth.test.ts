/** The memory that starts small and grows, as on Windows. */
import t from 'tap';
import { HEAP_BASE, MB } from '../../lib/memory/address-map.ts';
import { Memory } from '../../lib/memory/memory.ts';
import { NativeAllocator } from '../../lib/memory/native-allocator.ts';
import { loadCases, testCases } from '../support/cases.ts';

const PAGE_BYTES = 65536;

t.test('a worker cannot grow the memory, and learns of its growth when it enters', async (t) => {
  const shared = new WebAssembly.Memory({ initial: HEAP_BASE / PAGE_BYTES, maximum: 65536, shared: true });
  const worker = new Memory(shared);
  const own = Object.assign(new Memory(shared), { isOwn: true });
  const early = own.view(MB, 1);
  t.notOk(worker.reach(HEAP_BASE + MB));

  const block = new NativeAllocator(own, HEAP_BASE + 64 * MB).allocate(HEAP_BASE);
  own.setWord(block, 7);
  worker.enter();
  t.equal(worker.word(block), 7);
  worker.leave();
  own.bytes[MB] = 9;
  t.equal(early[0], 9, 'a window outlives the growth');
});

t.test('the collector works while it grows', async (t) => {
  const growing = { name: 'a memory that grows', node: ['env', 'TSJAVA_MEMORY=growing', process.execPath] };
  testCases(t, loadCases(['gc/LongList']), { include: (_, release) => release === 17, systems: [growing] });
});
